package ark_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
)

// The generator writes programs from a grammar. A name's first letter gives its
// type, so most programs run to their end, and there are few names, so that
// they hide each other often. Each program uses only some of the rules, which
// leaves the analyses something to prove.
//
// In a rule, <x> is an expansion of x and $x a variable of that type, the same
// one throughout the rule; %x is a variable chosen afresh. The types are
// n(umber), l(ist of numbers), g(rid of lists), s(tring), o(bject), c(allback
// from list to list), v(alue of any type) and b(oolean). Lists are never empty.
// The first rule for each type, and those up to a blank one, end the recursion.
var grammar = map[string][]string{
	"n": {"%n", "%n", "0", "1", "2", "7", "-3", "0.5", "(len %l)", "(head %l)", "",
		"(+ <n> <n>)", "(- <n> <n>)", "(mod (* <n> <n>) 97)", "(/ <n> 2)", "(math:floor <n>)", "(len <l>)", "(len <s>)",
		"(@ $l (mod <n> (len $l)))", "(@ <l> 0)", "(@ <l> -1)", "(head <l>)", "(len (tail <l>))", "(@ (tail (append <l> 1 2)) (* 0 (len <l>)))", "(@ (@ %g 0) 0)", "<o>.n0", "(list:find <l> <n>)",
		"(if <b> <n> <n>)", "{<do> <n>}", "{<n> <do> <n>}", "<call n>", "(<o>.count)", "(<o>)", "{<n> (if <b> <n>)}"},
	"i": {"0", "(mod (len %l) (len $l))", "(- (len $l) 1)", "", "(mod (len <l>) (len $l))"},
	"l": {"%l", "%l", "%l", "[1 2 3]", "(list:fill 40 4)", "",
		"[<n> <n>]", "(list:fill 70 <n>)", "(list:setAt $l <i> <n>)", "(list:setAt <l> 0 <n>)", "(append <l> <n>)", "(append %l <n> <n>)",
		"(list:setAt (list:setAt $l 0 (@ $l -1)) <i> (@ $l 0))", "(if (< (len $l) 90) (concat $l <l>) $l)", "(concat [] <l>)",
		"(if (> (len $l) 1) (tail $l) $l)", "(tail (append <l> <n>))", "(list:removeAt (append <l> 5) 0)", "(list:reverse <l>)",
		"(list:fill 130 <n>)", "(concat [<n>] <l>)", "(if (< (len $l) 150) (concat <l> [<n>] $l) $l)", "(list:slice $l <i> (len $l) 1)",
		"(list:slice $l 0 (+ <i> 1) 1)", "(list:slice (append <l> 6) 0 1 2)", "(if (> (len $l) 1) (list:removeAt $l (- (len $l) 1)) $l)",
		"(@ <g> 0)", "(@ %g -1)", "(head <g>)", "<o>.l0", "(<o>.get)", "(if <b> <l> <l>)", "{<do> <l>}", "<call l>", "(<c> <l>)",
		"((if <b> list:setAt (fun (l0 n0 n1) l0)) <l> 0 <n>)", "((if <b> <c> <o>.swap) <l>)", "('<l>)"},
	"g": {"%g", "%g", "[[1] [2 3]]", "",
		"[<l> <l>]", "(list:fill 3 <l>)", "(list:fill 35 <l>)", "(append <g> <l>)", "(list:setAt <g> 0 <l>)", "(concat <g> [<l>])",
		"(list:setAt $g 0 (list:setAt (@ $g 0) 0 <n>))", "(list:setAt $g 0 (append (@ $g -1) <n>))", "(list:reverse <g>)",
		"(list:fill 100 %l)", "(concat [<l>] <g>)", "(list:slice $g 0 (len $g) 1)", "(list:setAt $g 0 (concat [<n>] (@ $g 0)))",
		"(tail (append <g> <l>))", "(if <b> <g> <g>)", "<call g>"},
	"s": {"%s", `"ab"`, `""`, "", "(+ <s> <s>)", "(tail <s>)", "(head <s>)", "(toString <v>)", "(type <v>)", `(@ (+ <s> "x") -1)`},
	"b": {"true", "false", "(< %n %n)", "", "(< <n> <n>)", "(>= <n> <n>)", "(= <n> <n>)", "(= <v> <v>)", "(!= <l> <l>)", "(> <v> <v>)", "(<= <v> <v>)",
		`(= (type <v>) "List")`, `(!= "Nil" (type <v>))`, "(and <b> <b>)", "(or <b> <v> <b>)", "(not <v>)", "(not <b>)", "(nil? <v>)", "(empty? <s>)", "(= <s> <s>)", `(hasField <o> "n1")`, "<v>"},
	"v": {"%v", "%l", "%n", "nil", "", "<n>", "<l>", "<g>", "<s>", "<b>", "<o>", "<c>", "[<v> <v>]", "math:NaN", "print", "(toNumber <s>)", "{<v> <do>}"},
	"o": {"%o", "", "(make <n> <l>)", "(other <l> <n>)", "(if <b> <o> <o>)"},
	"c": {"%c", "list:reverse", "", "(fun ($l) (append $l 1))", "(fun (l1 &l0) {(set l0 (append l0 (len l1))) l0})", "(fun ($l) %l)",
		"(fun (l2) (list:setAt l2 0 %n))", "(fun (l0 &n0) {(set n0 (+ n0 1)) (list:setAt l0 0 n0)})", "(fun (l2) {(set $l (append $l 9)) l2})"},
	"do": {"(set %n (+ %n 1))", "(set $l (list:setAt $l <i> %n))", "(set $l (append $l %n))", "(print %l)", "",
		"(set %n <n>)", "(set %l <l>)", "(set %l <l>)", "(set %g <g>)", "(set %s <s>)", "(set %v <v>)", "(set %o <o>)", "(set %c <c>)",
		"(mut %n <n>)", "(mut %l <l>)", "(mut %l <l>)", "(mut %g <g>)", "(mut %v <v>)", "(mut %o <o>)",
		"(set $l (list:setAt $l <i> <n>))", "(mut $l (list:setAt $l <i> <n>))", "(set $l (append $l <n>))", "(set $l (<c> $l))",
		"(if (> (len $l) 1) (set $l (tail $l)))", "(if (> (len $l) 1) (set $l (list:removeAt $l <i>)))",
		"(set $g (list:setAt $g 0 (list:setAt (@ $g 0) 0 <n>)))", "(set $g (list:setAt $g 0 (append (@ $g 0) <n>)))",
		"(set $g (list:setAt $g (- (len $g) 1) (list:setAt (@ $g 0) 0 <n>)))", "(set $g (append $g <l>))",
		"(set cube (list:setAt cube 0 (list:setAt (@ cube 0) 0 (append (@ (@ cube 0) 0) <n>))))", "(set cube [<g> <g>])", "(set %g (@ cube 0))",
		"{(mut $l (@ $g 0)) (set $l (append $l <n>)) (set $g (list:setAt $g 0 $l))}", "(set $g (list:setAt $g 0 (<c> (head $g))))",
		"{(set $n (- (len $g) 1)) (set $l (@ $g $n)) <do> (set $l (list:setAt $l 0 <n>)) (set $g (list:setAt $g (mod $n (len $g)) $l))}",
		"{(set $n 0) (set $l (@ $g $n)) (set $l (list:setAt $l 0 <n>)) <do> (set $g (list:setAt $g $n $l))}",
		"{(mut $g [<l> <l>]) (set %l (@ $g 0)) <do> (set %l (@ $g 1)) (set $g <g>)}", "{(mut row (head <g>)) <do> (print row)}",
		"(print <l> <l> <n>)", "(print <g> <n>)", "(print <v> <v>)", "(<o>.put <n>)", "(<o>.swap <l>)", "<call n>", "<call l>", "<v>",
		"(if <b> <do>)", "(if <b> <do> <do>)", "{<do> <do>}", "<loop>", "<loop>", "(del %v)", "(set %v (if <b> <v>))"},
	"risk": {"(let %n <n>)", "(let %l <l>)", "(del %l)", "(assert <b> <s>)", "(@ <v> <n>)", "(+ <v> <v>)", "({<v>} <l>)", "{<v>}.l0", "(print late)", "(mut late <l>)"},
}

// objects defines two kinds of closure whose methods have the same names.
const objects = `
(let make (fun (n0 l0) {
    (let put (fun (n1) (set l0 (append l0 n1))))
    (let get (fun () l0))
    (let count (fun () {(set n0 (+ n0 1)) n0}))
    (let swap (fun (l1) {(mut l2 l0) (set l0 (list:setAt l1 0 n0)) l2}))
    (fun (&n0 &l0 &put &get &count &swap) {(put n0) (count)})}))
(let other (fun (l0 n1) {
    (mut n0 n1)
    (mut get (fun () (append l0 n1)))
    (let put (fun (n2) (set l0 (list:setAt l0 0 n2))))
    (let count (fun (&n1) {(set n1 (* n1 2)) (+ n0 n1)}))
    (let swap (fun (l0) l0))
    (fun (&swap &count &get &put &l0 &n1 &n0) {(set l0 (append l0 n0)) n0})}))
`

var initialValues = [][2]string{
	{"n", "3"}, {"l", "[4 5 6]"}, {"g", "[[1 2] (list:fill 36 0)]"}, {"s", `"seed"`}, {"v", "nil"}, {"o", "(make 1 [2])"}, {"c", "(fun (l0) l0)"},
}

const namesPerType = 3

type signature struct{ result, params string }

type generator struct {
	*rand.Rand
	rules     map[string][]string
	functions []signature
	loops     int
	risky     bool
}

func generate(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), rules: map[string][]string{}}
	g.chooseRules()
	var b strings.Builder
	b.WriteString(objects + "(mut cube [[[1]] [[2] [3]]])\n(let declare (fun (late) nil))\n")
	shown := "cube"
	for _, initial := range initialValues {
		for i := range namesPerType {
			if initial[0] == "l" && g.IntN(2) == 0 {
				initial[1] = fmt.Sprintf("(list:fill %d %d)", 30+g.IntN(130), i)
			}
			fmt.Fprintf(&b, "(mut %s%d %s) ", initial[0], i, initial[1])
			shown += fmt.Sprintf(" %s%d", initial[0], i)
		}
	}
	for range g.IntN(7) {
		b.WriteString("\n" + g.function())
	}
	for range 3 + g.IntN(12) {
		b.WriteString("\n" + g.expand("do", 1+g.IntN(4), nil))
	}
	return b.String() + "\n(print " + shown + " o0.l0 o1.l0)"
}

func (g *generator) chooseRules() {
	share := []float64{0.1, 0.25, 0.5, 1}[g.IntN(4)]
	for _, kind := range strings.Fields("n i l g s b v o c do risk") {
		for i, rule := range grammar[kind] {
			if i == 0 || rule == "" || g.Float64() < share || strings.HasPrefix(rule, "<call") && g.IntN(3) > 0 {
				g.rules[kind] = append(g.rules[kind], rule)
			}
		}
	}
	g.risky = g.IntN(4) == 0
}

func (g *generator) name(kind string) string { return fmt.Sprint(kind, g.IntN(namesPerType)) }

// function defines one that calls only those before it.
func (g *generator) function() string {
	f := signature{result: string("nllg"[g.IntN(4)])}
	var params []string
	for range g.IntN(4) {
		kind := string("nlllgco"[g.IntN(7)])
		f.params, params = f.params+kind, append(params, g.name(kind))
	}
	var body []string
	for range g.IntN(4) {
		body = append(body, g.expand("do", 2, nil))
	}
	body = append(body, g.expand(f.result, 2, nil))
	g.functions = append(g.functions, f)
	return fmt.Sprintf("(let f%d (fun (%s) {%s}))", len(g.functions)-1, strings.Join(params, " "), strings.Join(body, "\n    "))
}

var placeholder = regexp.MustCompile(`<(call [a-z]|[a-z]+)>|[$%][a-z]`)

// expand applies a rule. Chosen holds the variables that the rule around it has named with $.
func (g *generator) expand(kind string, depth int, chosen map[string]string) string {
	switch {
	case strings.HasPrefix(kind, "call"):
		return g.call(kind[len(kind)-1:], depth)
	case kind == "loop":
		g.loops++
		counter := fmt.Sprint("k", g.loops)
		return fmt.Sprintf("{(mut %[1]s 0) (while (< %[1]s %d) {%s %s (set %[1]s (+ %[1]s 1))})}",
			counter, g.IntN(7), g.expand("do", depth, nil), g.expand("do", depth, nil))
	case kind == "do" && g.risky && depth > 0 && g.IntN(12) == 0:
		kind = "risk"
	}
	if kind != "i" {
		chosen = map[string]string{}
	}
	return placeholder.ReplaceAllStringFunc(g.rule(kind, depth), func(p string) string {
		switch p[0] {
		case '<':
			return g.expand(p[1:len(p)-1], depth-1, chosen)
		case '%':
			return g.name(p[1:])
		}
		if chosen[p] == "" {
			chosen[p] = g.name(p[1:])
		}
		return chosen[p]
	})
}

func (g *generator) rule(kind string, depth int) string {
	rules := g.rules[kind]
	for i, rule := range rules {
		if rule == "" && depth <= 0 {
			rules = rules[:i]
			break
		}
	}
	if rule := rules[g.IntN(len(rules))]; rule != "" {
		return rule
	}
	return rules[0]
}

func (g *generator) call(result string, depth int) string {
	for _, i := range g.Perm(len(g.functions)) {
		if f := g.functions[i]; f.result == result {
			text := fmt.Sprint("(f", i)
			for _, kind := range f.params {
				text += " " + g.expand(string(kind), depth-1, nil)
			}
			return text + ")"
		}
	}
	return g.expand(result, 0, nil)
}
