package ark_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/ark"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Each of these keeps a second way to a list, updates the list, and then prints
// both. NEW makes a list, and <x> is an update of x.
var aliases = map[string]string{
	"another name":           `(mut a NEW) (mut b a) (set a <a>) (print a b)`,
	"the other name":         `(mut a NEW) (mut b a) (set b <b>) (print a b)`,
	"a later read":           `(mut a NEW) (mut b <a>) (print a b)`,
	"the next pass":          `(mut a NEW) (mut i 0) (while (< i 3) {(print <a>) (set i (+ i 1))})`,
	"an item":                `(mut a NEW) (mut b [a]) (set a <a>) (print a b)`,
	"an appended item":       `(mut a NEW) (mut b (append [] a)) (set a <a>) (print a b)`,
	"an assigned item":       `(mut a NEW) (mut b (list:setAt [0] 0 a)) (set a <a>) (print a b)`,
	"an item taken out":      `(mut g [NEW]) (mut a (@ g 0)) (set a <a>) (print a g)`,
	"a head":                 `(mut g [NEW]) (print <(head g)>) (print g)`,
	"a filling":              `(mut a NEW) (mut g (list:fill 2 a)) (set a <a>) (print a g)`,
	"an indirect builtin":    `(mut a NEW) (mut g ((if true list:setAt print) [0] 0 a)) (set a <a>) (print a g)`,
	"a capture":              `(mut a NEW) (let c (fun (&a) a)) (set a <a>) (print a (c))`,
	"a captured original":    `(mut a NEW) (let c (fun (&a) (set a <a>))) (c) (print a c.a)`,
	"a constructor":          `(let make (fun (a) (fun (&a) (set a <a>)))) (mut b NEW) (let c (make b)) (let d (make b)) (c) (print b c.a d.a)`,
	"two fields":             `(let make (fun () {(mut a NEW) (mut b a) (fun (&a &b) (set a <a>))})) (let c (make)) (c) (print c.a c.b)`,
	"a field read":           `(mut a NEW) (let c (fun (&a) (set a <a>))) (c) (mut b c.a) (c) (print b c.a)`,
	"a field on the stack":   `(mut a NEW) (let c (fun (&a) (set a <a>))) (c) (print c.a (c) c.a)`,
	"a field updated":        `(let make (fun (a) (fun (&a) ()))) (let c (make NEW)) (mut b <c.a>) (set b <b>) (print b c.a)`,
	"a field's last use":     `(let make (fun (a) {(set a <a>) (fun (&a) <a>)})) (let c (make NEW)) (print (c) (c))`,
	"a method":               `(let make (fun (a) {(let m (fun () (set a <a>))) (fun (&a &m) a)})) (let c (make NEW)) (c.m) (print (c) (c.m) (c))`,
	"a caller's variable":    `(let f (fun (p) <p>)) (mut a NEW) (print (f a) a)`,
	"a caller's scope":       `(let f (fun () <a>)) (let g (fun (a) {(print (f)) a})) (print (g NEW))`,
	"a hidden global":        `(mut a NEW) (let f (fun () {(mut a <a>) a})) (print (f) a)`,
	"a hiding in between":    `(mut a NEW) (let f (fun () {(set a (list:setAt a {(mut a 1) 0} 9)) a})) (print (f) a)`,
	"a callee's read":        `(mut a NEW) (let f (fun (p) {(set p <p>) (print a) p})) (set a (f a)) (print a)`,
	"a callee's write":       `(mut a NEW) (let f (fun (p) {(set a <a>) (print p)})) (f a) (print a)`,
	"the stack":              `(mut a NEW) (print a {(set a <a>) a})`,
	"the stack in a call":    `(mut a NEW) (let f (fun () (set a <a>))) (print a (f) a)`,
	"the stack in a loop":    `(mut a NEW) (mut i 0) (print a {(while (< i 2) {(set a <a>) (set i (+ i 1))}) a})`,
	"a tall stack":           `(mut a NEW) (print ` + strings.Repeat("a ", 40) + `{(set a <a>) 0} {a (set a <a>)})`,
	"a leftover":             `(let f (fun (a) {a (set a <a>)})) (print (f NEW))`,
	"the real stack":         `(mut a NEW) a a (set a <a>) (mut all []) (while (< (len all) 2) {(mut b {}) (set all (append all <b>))}) (print all)`,
	"a merge":                `(mut a NEW) (mut b (if true a [])) (set b <b>) (print a b)`,
	"two arguments":          `(let f (fun (p q) {(set p <p>) (print q) p})) (mut a NEW) (print (f a a))`,
	"a result":               `(mut a NEW) (let f (fun () a)) (mut b (f)) (set b <b>) (print a b)`,
	"a returned argument":    `(let same (fun (p) p)) (mut a NEW) (mut b (same a)) (set b <b>) (print a b)`,
	"a tail":                 `(mut a NEW) (mut b (tail a)) (set a <a>) (set b <b>) (print a b)`,
	"a tail on the stack":    `(mut a NEW) (print (@ (tail a) {(set a <a>) 0}) (head (tail a)) a)`,
	"the room after":         `(mut a (append NEW 1)) (mut b (append a 2)) (mut c (append a 3)) (set a <a>) (print a b c)`,
	"a tail's room":          `(mut a (append NEW 1)) (mut b (append (tail a) 2)) (set a (append a 3)) (set a <a>) (print a b)`,
	"itself":                 `(mut a NEW) (set a (append a a)) (set a <a>) (print a)`,
	"a history":              `(mut a NEW) (mut all []) (while (< (len all) 3) {(set all (append all a)) (set a <a>)}) (print all a)`,
	"a twin row":             `(mut g (list:fill 2 NEW)) (set g (list:setAt g 0 <(@ g 0)>)) (print g)`,
	"another row":            `(mut g [NEW NEW]) (set g (list:setAt g 1 <(@ g 0)>)) (print g)`,
	"a shared grid":          `(mut g [NEW]) (mut h g) (set g (list:setAt g 0 <(@ g 0)>)) (print g h)`,
	"a copied grid":          `(mut g [NEW 1]) (mut h (list:setAt g 1 2)) (set h (list:setAt h 0 <(@ h 0)>)) (print g h)`,
	"a reversed grid":        `(mut g [NEW]) (mut h (list:reverse g)) (set g (list:setAt g 0 <(@ g 0)>)) (print g h)`,
	"a joined grid":          `(mut g [NEW]) (mut h (concat [] g)) (set g (list:setAt g 0 <(@ g 0)>)) (print g h)`,
	"a row on the stack":     `(mut g [NEW]) (print (@ g 0) {(set g (list:setAt g 0 <(@ g 0)>)) g})`,
	"a row lent":             `(mut g [NEW]) (let f (fun (row) {(set g (list:setAt g 0 <(@ g 0)>)) (print row)})) (f (@ g 0)) (print g)`,
	"a row put back":         `(mut g [NEW]) (mut h g) (mut y 0) (mut r (@ g y)) (set r <r>) (set g (list:setAt g y r)) (print g h)`,
	"a row read again":       `(mut g [NEW]) (mut r (@ g 0)) (set r <r>) (print (@ g -1)) (set g (list:setAt g 0 r)) (print g)`,
	"a row seen by a call":   `(mut g [NEW]) (let f (fun () (print g))) (mut r (@ g 0)) (set r <r>) (f) (set g (list:setAt g 0 r)) (print g)`,
	"a row put elsewhere":    `(mut g [NEW 0]) (mut y 0) (mut r (@ g y)) (set r <r>) (set y 1) (set g (list:setAt g y r)) (print g)`,
	"an index set by a call": `(mut g [NEW 0]) (mut y 0) (let f (fun () (set y 1))) (mut r (@ g y)) (set r <r>) (f) (set g (list:setAt g y r)) (print g)`,
	"an index loaded before": `(mut g [NEW 0]) (mut y 1) (let f (fun (p) <p>)) (set g (list:setAt g y {(set y 0) (f (@ g y))})) (print g)`,
	"a row not put back":     `(mut g [NEW]) (mut r (@ g 0)) (set r <r>) (if (empty? r) (set g (list:setAt g 0 r))) (print g r)`,
	"a grid on the stack":    `(mut g [NEW]) (print g {(mut r (@ g 0)) (set r <r>) (set g []) r})`,
	"a row taken twice":      `(let f (fun (g) [<(@ g 0)> <(head g)>])) (print (f [NEW]))`,
	"a row waiting":          `(let f (fun (g) (print (@ g 0) <(@ g 0)>))) (f [NEW])`,
	"a caller's pair":        `(let f (fun (g) <(@ g 0)>)) (mut h [NEW]) (print (f h) h (@ h 0) (f h))`,
	"a captured pair":        `(mut g [NEW]) (mut r (@ g 0)) (set r <r>) (let c (fun (&g) g)) (print r (c))`,
	"a borrowed row":         `(let f (fun (g) {(let r (@ g 0)) (set g (list:setAt g 0 <(@ g 0)>)) (print r g)})) (f [NEW])`,
	"a row borrowed above":   `(let f (fun (g) <(@ g 0)>)) (let k (fun (g) {(let r (@ g 0)) (print (f g)) (print r)})) (k [NEW])`,
	"a row's grid given":     `(let f (fun (g) (list:setAt g 0 <(@ g 0)>))) (mut h [NEW]) (print (@ h 0) (f h))`,
}

var updates = []string{"(list:setAt X 1 99)", "(append X 99)", "(concat X [98 99])", "(list:removeAt X 1)", "(append (tail X) 99)",
	"(concat [99] X)", "(concat [99] (list:removeAt X 0))", "(append (list:slice X 0 SOME 1) 99)"}

func counting(n int) string {
	var items []string
	for i := range n {
		items = append(items, fmt.Sprint(i))
	}
	return "[" + strings.Join(items, " ") + "]"
}

func TestUpdatesAreNeverSeenThroughAnAlias(t *testing.T) {
	for name, pattern := range aliases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for _, update := range updates {
				for some, fresh := range map[string]string{"2": counting(6), "100": "(append " + counting(110) + " 110)"} {
					before, after, _ := strings.Cut(strings.ReplaceAll(update, "SOME", some), "X")
					text := strings.NewReplacer("(< ", "(< ", "<", before, ">", after, "NEW", fresh).Replace(pattern)
					if end := agreeWithReference(t, compileText(t, text), false); end != halted {
						t.Fatalf("%s does not run to its end", text)
					}
					want, _ := evaluate(compileText(t, text))
					p := formattest.NewPrompt(t, ark.Format, formattest.Mode{})
					p.Expect(text+" nil", want)
					p.Machine.Close()
				}
			}
		})
	}
}

// Each loop here runs N times over a list of N items. With a copy on each pass
// it would allocate 80 GB, and so need thousands of collections.
var linearLoops = map[string]string{
	"a local":      `(let f (fun (a) {EACH (set a (list:setAt a i i)) END a})) (mut a (f (list:fill N 0)))`,
	"a global":     `(mut a (list:fill N 0)) (let put (fun (i) (set a (list:setAt a i i)))) EACH (put i) END`,
	"an argument":  `(let put (fun (l i) (list:setAt l i i))) (mut a (list:fill N 0)) EACH (set a (put a i)) END`,
	"a reader":     `(let get (fun (l i) (@ l i))) (mut a (list:fill N 0)) EACH (set a (list:setAt a i (+ i (get a i)))) END`,
	"a swap":       `(mut a (list:fill N 0)) EACH (set a (list:setAt (list:setAt a 0 i) i (+ i (* 0 (@ a 0))))) END`,
	"a peek":       `(mut a (list:fill N 0)) EACH (set a (list:setAt a i (+ i (* 0 (head (tail (tail a))))))) END`,
	"a row":        `(mut g [(list:fill N 0)]) EACH (set g (list:setAt g 0 (list:setAt (@ g 0) i i))) END (mut a (@ g 0))`,
	"a row's name": `(mut g [(list:fill N 0)]) EACH (mut a (@ g 0)) (set a (list:setAt a i i)) (set g (list:setAt g 0 a)) END`,
	"a pair":       `(let put (fun (l i) [(list:setAt l i i) 0])) (mut a (list:fill N 0)) EACH (set a (head (put a i))) END`,
	"a field":      `(mut a []) (let add (fun (i) (set a (append a i)))) (let o (fun (&a &add) ())) EACH (o.add i) END (set a o.a)`,
	"an alias":     `(mut a []) EACH (mut b a) (set a (list:setAt (append b 0) i i)) END`,
	"a snapshot":   `(mut a []) EACH (mut old a) (set a (append a i)) (assert (= i (len old)) "") END`,
	"a queue":      `(mut a (list:fill N 0)) EACH (set a (list:setAt (append (tail a) 0) (- N 1) i)) END`,
	"a held queue": `(mut g [(list:fill N 0)]) EACH (set g [(append (tail (head g)) i)]) END (mut a (head g))`,
	"a stack":      `(mut a []) EACH (set a (concat a [i i])) (set a (list:removeAt a (+ i 1))) END`,
	"going back":   `(mut a (list:fill N 0)) EACH (mut b (list:setAt (append a 1) 0 1)) (set a (list:setAt a i (* i (head b)))) END`,
	"an old read":  `(mut a (list:fill N 0)) EACH (mut old a) (set a (list:setAt a i i)) (assert (= 0 (@ old i)) "") END`,
	"two lines":    `(mut a (list:fill N 0)) (mut b a) EACH (set a (list:setAt a i i)) (set b (list:setAt b i (@ a 0))) END`,
	"a front":      `(mut a []) EACH (set a (concat [(- N i 1)] a)) END`,
	"a held front": `(mut g [[]]) EACH (set g [(concat [(- N i 1)] (tail (concat [0] (head g))))]) END (mut a (head g))`,
	"a held stack": `(mut g [[]]) EACH (set g [(append (head g) i 0)]) (set g [(list:removeAt (head g) (+ i 1))]) END (mut a (head g))`,
	"a slice":      `(mut a []) EACH (set a (list:slice (append a i 0) 0 (+ i 1) 1)) END`,
	"a held slice": `(mut g [(list:fill N 0)]) EACH (set g [(append (list:slice (head g) 1 N 1) i)]) END (mut a (head g))`,
	"a removal":    `(mut g [(list:fill N 0)]) EACH (set g [(append (list:removeAt (head g) 0) i)]) END (mut a (head g))`,
	"a set tail":   `(mut g [(list:fill N 0)]) EACH (set g [(list:setAt (append (tail (head g)) 0) (- N 1) i)]) END (mut a (head g))`,
	"a fold":       `(import "List.ark") (mut a (list:foldLeft (list:fill N 0) [] (fun (l x) (append l (len l)))))`,
}

// A collectionCounter ends a run that collects too often.
type collectionCounter struct {
	m    *vm.Machine
	left int
}

func (*collectionCounter) MarkRoots(func(...uint64)) {}
func (*collectionCounter) Close()                    {}

func (c *collectionCounter) Collected(func(uint64) bool) {
	c.left--
	if c.left < 0 {
		c.m.Trapf("too many collections")
	}
}

var collections = vm.NewLocal(func(m *vm.Machine) *collectionCounter { return &collectionCounter{m, 100} })

func TestLoopsOfUpdatesAllocateLinearly(t *testing.T) {
	const n = 100_000
	spell := strings.NewReplacer("EACH", fmt.Sprintf("(mut i 0) (while (< i %d) {", n), "END", "(set i (+ i 1))})", "N", fmt.Sprint(n))
	for name, pattern := range linearLoops {
		t.Run(name, func(t *testing.T) {
			var output bytes.Buffer
			module := formattest.Compile(t, ark.Format, spell.Replace(pattern+`(print (len a) " " (@ a 77) " " (@ a -1))`))
			m, executable, _ := formattest.Start(t, module, formattest.Setup{}, formattest.Mode{}, &output)
			defer m.Close()
			collections.Of(m)
			if err := executable.Run(t.Context(), m); err != nil || output.String() != "100000 77 99999\n" {
				t.Errorf("printed %q and ended with %v", &output, err)
			}
		})
	}
}
