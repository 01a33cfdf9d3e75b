package analysis

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/compile"
	"github.com/whelkvm/whelk/internal/source"
)

// These tests are about how much is proved. That it is true is tested by
// running programs, in package ark.

func analyse(t *testing.T, text string) *Program {
	t.Helper()
	in := &format.Input{File: source.NewFile("test.ark", []byte(text)), Report: new(source.Report)}
	m := compile.Compile(in)
	if m == nil {
		t.Fatal(in.Report.Diagnostics()[0].Render(false))
	}
	return Analyse(m, Options{})
}

// expect compares, for each program, the words that describe gives for its steps.
func expect(t *testing.T, cases map[string]string, describe func(p *Program, s *Step) string) {
	t.Helper()
	for text, want := range cases {
		p := analyse(t, text)
		var words []string
		for _, f := range p.Functions {
			for s := range f.steps {
				if word := describe(p, s); word != "" {
					words = append(words, word)
				}
			}
		}
		if got := strings.Join(words, " "); got != want {
			t.Errorf("%s\ngives %q, want %q", text, got, want)
		}
	}
}

func TestOnlyWhatACalleeLooksForIsExposed(t *testing.T) {
	expect(t, map[string]string{
		`(let f (fun (n) (f n))) (mut n 1) (f n)`:                                        "main.f",
		`(let n 1) (let get (fun () n)) (let f (fun (n) (+ n 1))) (f (get))`:             "main.n",
		`(let get (fun () n)) (let mid (fun (m) (get))) (let f (fun (n) (mid n))) (f 1)`: "main.get main.mid f.n",
		`(let f (fun (k) ((fun (&k) k)))) (f 1)`:                                         "",
		`(let unused (fun () x)) (mut x 1) (print x)`:                                    "",
	}, func(p *Program, s *Step) string {
		if s.binds() && (s.Local.Exposed || s.Local == p.Global(s.Arg()) && p.Names[s.Arg()].Folded) {
			return p.PageName(s.block.function.Page) + "." + p.Symbols[s.Arg()]
		}
		return ""
	})
}

func TestCalleesAreKnown(t *testing.T) {
	expect(t, map[string]string{
		`(let f (fun () 1)) (let apply (fun (f) (f))) (let g (fun () (f))) (apply g)`:           "apply f|g g",
		`(let f (fun () 1)) (let same (fun (f) f)) (let g (fun () (f))) ((same g))`:             "same g f",
		`(let apply (fun (h) (h))) (let f (fun () 1)) (let g (fun () 2)) (apply f) (apply g)`:   "apply apply f g",
		`(let m (fun () 1)) (let make (fun () (fun (&m) ()))) (let all [(make)]) ((@ all 0).m)`: "make m",
	}, func(p *Program, s *Step) string {
		var names []string
		if s.Op == bytecode.Call {
			for _, f := range s.Callee().Functions {
				names = append(names, p.PageName(f.Page))
			}
		}
		slices.Sort(names)
		return strings.Join(names, "|")
	})
}

func TestOnlyALoopThatConsumesNeedsARealStack(t *testing.T) {
	expect(t, map[string]string{
		`(let f (fun (c) (while c {(print) 1 2}))) (f false)`: "",
		`(while true (print (if false 1)))`:                   "",
		`(while true (mut x (if false 1)))`:                   "MUT",
	}, func(_ *Program, s *Step) string {
		if len(s.Fetch()) > 0 {
			return s.Op.Name
		}
		return ""
	})
}

func TestUpdatesAreInPlaceAtALastUse(t *testing.T) {
	expect(t, map[string]string{
		`(mut a [0]) (while true (set a (list:setAt a 0 (@ a 0))))`:                               "exclusive",
		`(mut a [0]) (let f (fun () (set a (append a 1)))) (f) (f)`:                               "exclusive",
		`(let f (fun (l) (append l 1))) (let n (fun (l) (len l))) (mut a []) (n a) (set a (f a))`: "exclusive",
		`(mut a [0 1]) (set a (list:setAt (list:setAt a 0 (@ a 1)) 1 (@ a 0)))`:                   "exclusive exclusive",
		`(let make (fun () {(mut a []) (fun (&a) (set a (append a 1)))})) ((make))`:               "exclusive",
		`(mut a [0]) (mut b a) (set a (append a 1)) (print b)`:                                    "unless-shared",
		`(mut a [0]) (print (append a 1) a)`:                                                      "copy",
		`(mut g [[0]]) (set g (list:setAt g 0 (list:setAt (@ g 0) 0 1)))`:                         "within exclusive",
	}, func(_ *Program, s *Step) string {
		switch {
		case s.Updated() == nil:
			return ""
		case !s.InPlace:
			return "copy"
		case s.Within() != nil:
			return "within"
		case s.Updated().Class().Notes.Exclusive:
			return "exclusive"
		}
		return "unless-shared"
	})
}

func TestItemsAreTakenOrBorrowedWhereTheyCanBe(t *testing.T) {
	expect(t, map[string]string{
		`(mut g [[0]]) (mut y (len g)) (mut r (@ g y)) (set g (list:setAt g y (append r 1))) (print g)`: "taken",
		`(mut g [[0]]) (mut r (@ g 0)) (print (append r 1) g)`:                                          "marked",
		`(let f (fun (pair) [(append (@ pair 0) 1) (len (@ pair 1))])) (f [[0] [1]])`:                   "read taken",
		`(mut g [(append [] 0)]) (let r (@ g 0)) (print (len r) g)`:                                     "read",
	}, func(_ *Program, s *Step) string {
		switch {
		case s.Op != bytecode.At:
			return ""
		case s.Takes:
			return "taken"
		case slices.Contains(s.Result.Consumer.Share(), s.Result):
			return "marked"
		}
		return "read"
	})
}

// repeated returns some copies of a text, each with its own number in place of every "#".
func repeated(text string, copies int) string {
	var all strings.Builder
	for i := range copies {
		all.WriteString(strings.ReplaceAll(text, "#", fmt.Sprint(i)))
	}
	return all.String()
}

// describeHot lists what is known at each step of the functions whose names start with "hot".
func describeHot(p *Program) string {
	var all strings.Builder
	for _, f := range p.Functions {
		for s := range f.steps {
			if s.Result != nil && strings.HasPrefix(p.PageName(f.Page), "hot") {
				fmt.Fprintln(&all, s.Op.Name, s.Result.Tags, len(s.Result.Candidates()), s.InPlace, s.Local != nil && s.Local.Exposed)
			}
		}
	}
	return all.String()
}

func TestOtherCodeCostsNoPrecision(t *testing.T) {
	const library = `(import "List.ark")`
	hot := `(mut n 0) (mut all []) (let get (fun () n)) (let add (fun () (set all (append all 1))))
		(let hot-shadow (fun (n) (get)))
		(let hot-loop (fun (v7 v300) {(mut mine [v7 v300]) (hot-shadow 1) (add) (append mine 1)}))
		(let hot-map (fun () (@ (list:map [1 2] (fun (x) (* x x))) 0)))
		(let hot-table (fun (i) ((@ [` + repeated("(fun (x) (+ x #))", 20) + `] i) i)))
		(hot-loop 1 2) (hot-map) (hot-table (len all))`
	want := describeHot(analyse(t, library+hot))
	for name, cold := range map[string]string{
		"instances": repeated(`(let c# (fun () (list:map ["a"] (fun (s) (+ s "#"))))) (c#)`, 400),
		"shadowed":  repeated(`(let g# (fun () v#)) (let c# (fun (v#) (g#))) (c# "a")`, 600),
		"table":     `((@ [` + repeated(`(fun (x) "#")`, 20) + `] 0) "a")`,
		"chain":     `((fun () {` + strings.Repeat("(let l '{", 20) + strings.Repeat("}) ('(l))", 20) + `}))`,
	} {
		if got := describeHot(analyse(t, library+cold+hot)); got != want {
			t.Errorf("after the %s it finds\n%s\nand not\n%s", name, got, want)
		}
	}
}

func TestATableThatIsNeverCalledIsNotEntered(t *testing.T) {
	p := analyse(t, `(print (len [`+repeated("(fun (x) #)", 20)+`]))`)
	if len(p.entered) != 1 {
		t.Errorf("%d functions are entered", len(p.entered))
	}
}

func TestALiteralIsOneStep(t *testing.T) {
	expect(t, map[string]string{
		`(print [1 "a" [nil [] true] math:pi])`: "8",
		`(mut x 1) (print [[1 2] x [3]])`:       "2 3 1",
		`(print [1 (if true 2 3)] [print])`:     "1 1",
	}, func(_ *Program, s *Step) string {
		if s.Op != bytecode.List {
			return ""
		}
		return fmt.Sprint(s.Index - s.First + 1)
	})
}

func TestANameSetIsExactUntilItIsTooLarge(t *testing.T) {
	var even, odd nameSet
	for i := range mostWords / 2 {
		even.add(64 * i)
		odd.add(64*i + 33)
	}
	both := even.union(odd)
	for i := range 64 * mostWords {
		if want := i < 32*mostWords && (i%64 == 0 || i%64 == 33); both.has(i) != want {
			t.Fatalf("has(%d) is %t", i, !want)
		}
	}
	both.add(1 << 15)
	if !both.isEverything() || even.size() != mostWords/2 {
		t.Errorf("the sizes are %d and %d", both.size(), even.size())
	}
}

func TestAGlobalIsFoldedIfEverySearchKnowsIt(t *testing.T) {
	expect(t, map[string]string{
		`(let n 1) (let g (fun () n)) (let f (fun () (g))) (print (f))`: "n g",
		`(let f (fun () n)) (if (time) (let n 1)) (print (f))`:          "",
		`(let f (fun () n)) (f) (let n 1)`:                              "",
		`(mut n 1) (let f (fun () (set n 1))) (f)`:                      "",
		`(mut n 1) (let f (fun () n)) (f) (set n 2) (f)`:                "",
		`(let n 1) (let f (fun () n)) (let g (fun (n) (f))) (g 1)`:      "f",
	}, func(p *Program, s *Step) string {
		if s.binds() && p.Names[s.Arg()].Folded {
			return p.Symbols[s.Arg()]
		}
		return ""
	})
}
