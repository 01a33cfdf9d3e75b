package ark_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/format/ark"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/source"
)

func TestSessionKeepsItsState(t *testing.T) {
	formattest.Converse(t, ark.Format, [][2]string{
		{`(mut words ["" "one"]) !{twice (x) (+ x x)}`, ""},
		{`(let even? (fun (n) (if (= n 0) true (odd? (- n 1)))))`, ""},
		{`(let odd? (fun (n) (if (= n 0) false (even? (- n 1))))) (even? 7)`, "false\n"},
		{`!{twice 0} (let y 1) (missing)`, "Unknown name: missing"},
		{`y`, "Unknown name: y"},
		{`(twice (@ words 1))`, "\"oneone\"\n"},
		{`(import "List.ark") (let counter (fun (&words) (set words (append words (type 1)))))`, ""},
		{`(let fail (fun (words) (/ 1 0))) (counter) (fail 1)`, "division by zero"},
		{`(import "List.ark") (print (list:map counter.words (fun (w) (len w))) words sys:args)`, "[0 3 6][\"\" \"one\"][]\n"},
		{`(let counter 1)`, "counter is already bound in this scope; use mut or set to change it"},
		{`# nothing`, ""},
		{`counter.words`, "[\"\" \"one\" \"Number\"]\n"},
		{`[(hasField counter "words") (hasField counter "n") (< even? odd?) (< counter counter)]`, "[true false true false]\n"},
		{`counter.n`, "this closure has no field n"},
		{`(odd? 1 2)`, "odd? takes 1 argument, but is given 2"},
		{`((len words))`, "the Number 2 cannot be called"},
		{`(let show print) (show 1 2)`, "12\n"},
		{"(fun (" + strings.Repeat("p ", 5000) + ") 1)", "fun@1 has 5000 parameters, and the limit at a prompt is 4094"},
	})
}

func TestLaterEntriesSeeTheScopesOfEarlierFunctions(t *testing.T) {
	formattest.Converse(t, ark.Format, [][2]string{
		{`(mut x "global") (let with (fun (x f) { (let y 2) (f) x })) (let idle (fun () 0))`, ""},
		{`[(with 1 idle) (with 1 idle) (with 1 idle) (with 1 idle)]`, "[1 1 1 1]\n"},
		{`(let peek (fun () (print x))) (with 5 (fun () { (peek) (set x (+ x y)) }))`, "5\n7\n"},
		{`(with 5 (fun () (set y 0)))`, "y is a constant, and cannot be set"},
		{`(peek)`, "global\n"},
		{`(let object (fun (&x &peek) (/ 1 0))) (set x "changed") (object.peek) (object)`, "global\ndivision by zero"},
		{`(peek) (with 0 (fun () (object.peek)))`, "changed\nglobal\n0\n"},
		{`((fun () y))`, "y is not bound here"},
	})
}

func TestAFailedEntryLeavesListsAsTheyWere(t *testing.T) {
	formattest.Converse(t, ark.Format, [][2]string{
		{`(mut a (append [1] 2)) (let c (append [1] 2)) (let spoil (fun (l) { (set l (list:setAt l 0 9)) (/ 1 0) }))`, ""},
		{`(set a (spoil a))`, "division by zero"},
		{`(set a [(list:setAt a 0 9) (/ 1 (- (len a) 2))])`, "division by zero"},
		{`(set a [(/ 1 0) (list:setAt a 0 9)])`, "division by zero"},
		{`(set c (list:setAt c 0 9))`, "c is a constant, and cannot be set"},
		{`(list:setAt a 0 9)`, "[9 2]\n"},
		{`(mut b a)`, ""},
		{`(set b (list:setAt b 1 7)) [a b c]`, "[[1 2] [1 7] [1 2]]\n"},
	})
}

func TestHotEntriesAreOptimised(t *testing.T) {
	formattest.HotEntry(t, ark.Format, "true\n", "(mut i 0)", "(while (< i 3000000) (set i (+ i 1))) (= i 3000000)")
	formattest.HotEntry(t, ark.Format, "1000000\n", "(mut i 0) (mut l [])", "(while (< i 1000000) { (set l (append l i)) (set i (+ i 1)) }) (len l)")
	formattest.HotEntry(t, ark.Format, "832040\n", "(let fib (fun (n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))))", "(fib 30)")
	formattest.HotEntry(t, ark.Format, "true\n", "(mut n 0) (let bump (fun () (set n (+ n 1))))", "(let counter (fun (&n &bump) ()))",
		"(while (< counter.n 3000000) (counter.bump)) (= n 0)")
}

func TestOptimisedEntriesCanBeStopped(t *testing.T) {
	formattest.StoppedEntry(t, ark.Format, "(mut n 0) (while true (set n (+ n 1)))", "(> n 1000)", "true\n")
	formattest.StoppedEntry(t, ark.Format, "(let n 10) (let f (fun (n) (if (< n 2) n (+ (f (- n 1)) (f (- n 2)))))) (let g (fun () (f n))) (f 100)", "(g)", "55\n")
}

func numberedEntry(n int) string {
	if n%10 == 9 {
		return "(let mistake)"
	}
	return fmt.Sprintf(`!{m%d (x) (+ x %[1]d)} (let s%[1]d "text %[1]d") (let f%[1]d (fun (x &s%[1]d) (m%[1]d x))) (+ (f%[1]d 1) (f0 2))`, n)
}

func TestEntriesCostTheSameInALongSession(t *testing.T) {
	formattest.SteadyCost(t, ark.Format, numberedEntry)
}

func BenchmarkEntry(b *testing.B) { formattest.TimeEntries(b, ark.Format, numberedEntry) }

// entriesOf makes an entry of each form up to the last definition of a function. The
// rest stay together, since one may use a value that another has left on the stack.
func entriesOf(text string) (entries []string) {
	forms := syntax.Parse(source.NewFile("", []byte(text)), new(source.Report)).Forms
	for _, form := range forms {
		if int(form.At.Start) > strings.LastIndex(text, "\n(let f")+1 {
			return append(entries, text[form.At.Start:])
		}
		entries = append(entries, form.At.Text())
	}
	return entries
}

func TestRandomProgramsAtThePrompt(t *testing.T) {
	t.Parallel()
	page := regexp.MustCompile(`(Closure<|Function ?@ ?)\d+`) // a session has its own numbers for them
	for seed := range seeds.Take(t, 24) {
		text := generate(seed)
		want, end := evaluate(compileText(t, text))
		if end == gaveUp {
			continue
		}
		p := formattest.NewPrompt(t, ark.Format, formattest.SessionModes[seed%3])
		var got strings.Builder
		problem := ""
		for _, entry := range entriesOf(text) {
			var output string
			output, problem = p.Enter(entry + " nil") // so that no value is printed
			got.WriteString(output)
			if problem != "" {
				break
			}
		}
		if page.ReplaceAllString(got.String(), "") != page.ReplaceAllString(want, "") || (problem != "") != (end == failed) {
			t.Fatalf("%s\nprinted\n%s\nand ended with %q; want\n%s", text, &got, problem, want)
		}
	}
}
