// Package snekkytest makes random Snekky programs, and says what they print.
//
// Its evaluator has its own scanner, parser, values and library, and imports
// nothing of whelk's, so a fault in the product cannot hide in both.
package snekkytest

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A kind is the type that the generator means an expression to have. Programs
// are mostly well typed, so that they run far, and always end.
type kind int

const (
	aNumber kind = iota
	aBoolean
	aString
	aList     // of numbers, never empty
	aRecord   // a hash with numbers under x and y
	aTable    // a hash of numbers, under any keys
	aFunction // from a number to a number
	anObject  // a hash with a number under count, and the closures add(n) and get()
	anything
	kinds
)

// holes has the letter that stands for each kind in a template, after a "#".
const holes = "nbslrtfoa"

type binding struct {
	name    string
	kind    kind
	mutable bool
}

// A context is what lies around the point being generated, within its function.
type context struct {
	inFunction bool
	loops      int
	operands   int // expressions, whose operands a leftover value would displace
}

type generator struct {
	*rand.Rand
	context
	visible []binding
	names   int
	depth   int
	// allowed says which templates this program may use. Each program does without
	// some, since many fast paths depend on what the whole program never does.
	allowed map[string]bool
}

// Program returns the program for a seed. Fuel bounds the calls that it makes.
func Program(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), allowed: map[string]bool{}}
	program := "mut fuel = 200;\n"
	for k := range kinds {
		g.depth = 3
		program += g.declare(k) + "\n"
	}
	g.depth = 0
	program += g.statements(10)
	for _, b := range g.visible {
		program += "Sys.println(" + b.name + ");\n"
	}
	return program
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// allows decides once whether the program uses a template. Few use one that starts with "?".
func (g *generator) allows(template string) bool {
	if _, decided := g.allowed[template]; !decided {
		g.allowed[template] = (g.IntN(4) == 0) == strings.HasPrefix(template, "?")
	}
	return g.allowed[template]
}

// expand picks a template and fills its holes, in order. Besides those for
// expressions there are #B for a block, #V for a block that gives a number, #F for
// a function's body, and #k for a key that often recurs.
func (g *generator) expand(templates ...string) string {
	g.depth++
	defer func() { g.depth-- }()
	template := g.pick(templates...)
	for tries := 0; tries < 8 && !g.allows(template); tries++ {
		template = g.pick(templates...)
	}
	parts := strings.Split(strings.TrimPrefix(template, "?"), "#")
	for i, part := range parts[1:] {
		parts[1+i] = g.fill(part[0]) + part[1:]
	}
	return strings.Join(parts, "")
}

func (g *generator) fill(hole byte) string {
	switch hole {
	case 'B':
		return g.block("")
	case 'V':
		return g.block("#n")
	case 'F':
		return g.body()
	case 'k':
		return g.expand(keys...)
	}
	return g.expr(kind(strings.IndexByte(holes, hole)))
}

func (g *generator) expr(k kind) string {
	g.operands++
	defer func() { g.operands-- }()
	if g.IntN(4000) == 0 {
		k = kind(g.IntN(int(kinds)))
	}
	switch name := g.variable(k, false); {
	case name != "" && g.IntN(4) < g.depth:
		return name
	case g.IntN(7) < g.depth:
		return "(" + g.pick(leaves[k]...) + ")"
	case k == aFunction && g.IntN(3) > 0:
		return g.function()
	}
	return "(" + g.expand(forms[k]...) + ")"
}

// variable returns the name of a visible variable, or sometimes "".
func (g *generator) variable(k kind, mutable bool) string {
	names := []string{""}
	for _, b := range g.visible {
		if b.kind == k && (b.mutable || !mutable) {
			names = append(names, b.name, b.name, b.name)
		}
	}
	return g.pick(names...)
}

func (g *generator) bind(k kind, mutable bool) string {
	g.names++
	name := fmt.Sprint("v", g.names)
	g.visible = append(g.visible, binding{name, k, mutable})
	return name
}

// scope opens a scope, and returns what closes it.
func (g *generator) scope() (end func()) {
	visible, outer := len(g.visible), g.context
	return func() { g.visible, g.context = g.visible[:visible], outer }
}

func (g *generator) declare(k kind) string {
	if k == aFunction && g.IntN(2) == 0 {
		name := g.bind(k, false)
		return fmt.Sprintf("mut %s = null; %[1]s = %s;", name, g.function())
	}
	value, keyword := g.expr(k), g.pick("let", "mut")
	return fmt.Sprintf("%s %s = %s;", keyword, g.bind(k, keyword == "mut"), value)
}

func (g *generator) destructure() string {
	if g.IntN(2) == 0 {
		subject := g.expand("#l", "[#n, #a]")
		return fmt.Sprintf("mut [%s, %s] = %s;", g.bind(aNumber, true), g.bind(anything, true), subject)
	}
	return g.expand(patterns...)
}

func (g *generator) function() string {
	defer g.scope()()
	return "(func(mut " + g.bind(aNumber, true) + ") " + g.body() + ")"
}

func (g *generator) body() string {
	defer g.scope()()
	g.context = context{inFunction: true}
	return "{ if fuel <= 0 { return 1; } fuel -= 1; " + g.block("#n") + " }"
}

func (g *generator) block(value string) string {
	defer g.scope()()
	g.depth++
	defer func() { g.depth-- }()
	return "{ 0; " + g.statements(g.IntN(max(6-g.depth, 2-g.depth/8))) + g.expand(value) + " }"
}

func (g *generator) statements(count int) string {
	var out strings.Builder
	for range count {
		out.WriteString(g.statement() + "\n")
	}
	return out.String()
}

func (g *generator) statement() string {
	k := kind(g.IntN(int(kinds)))
	switch g.IntN(16) {
	case 0, 1:
		return g.declare(k)
	case 2:
		return g.destructure()
	case 3:
		if name := g.variable(k, true); name != "" {
			return name + " = " + g.expr(k) + ";"
		}
	case 4, 5:
		if name := g.variable(aNumber, true); name != "" {
			return name + g.expand(" += #n;", " -= 1;", " *= #n;", " %= 1000;", " ^= #n;", " <<= 1;")
		}
	case 6, 7:
		return g.loop("")
	case 8:
		return g.closuresFromLoop()
	case 9:
		exits := slices.Repeat([]string{"if #b { break; }", "if #b { continue; }"}, g.loops)
		if g.inFunction {
			exits = append(exits, "if #b { return #n; }")
		}
		if g.operands == 0 || g.IntN(8) == 0 {
			exits = append(exits, leftovers...)
		}
		return g.expand(append(exits, "if #b #B")...)
	}
	return g.expand(statements...)
}

// closuresFromLoop keeps a closure from each iteration, and calls them all afterwards.
func (g *generator) closuresFromLoop() string {
	g.names++
	name := fmt.Sprint("made", g.names)
	return fmt.Sprintf("let %s = []; %s Sys.println(%[1]s.map(func(f) { [f(1), f(2)] }));", name, g.loop(name))
}

// loop returns a loop, which adds a closure to the named array if there is one.
func (g *generator) loop(closures string) string {
	defer g.scope()()
	var head string
	switch g.IntN(7) {
	case 0, 1:
		subject := g.expand("(#n & 3)..(#n & 7)", "(-2)...(#n & 3)", "[0...3][0]", "0.5..2.5", "0...4")
		head = "for mut " + g.bind(aNumber, true) + " in " + subject
	case 2:
		subject := g.expand("[#n, #n]", "[#n].fill(1, 1, 3)", "#l.filter(func(n) { fuel -= 1; fuel > 0 })")
		head = "for mut [" + g.bind(aNumber, true) + ", " + g.bind(aNumber, true) + "] in " + subject
	case 3:
		subject := g.expand("#r", "#t", "#t")
		head = "for let [" + g.bind(aNumber, false) + ", " + g.bind(aString, false) + "] in " + subject
	case 4:
		subject := g.expand("#s.substr(#n & 7, 4)")
		head = "for let " + g.bind(aString, false) + " in " + subject
	case 5:
		subject := g.expand("[#a, #a]", "({k: #a})", "(if #b { 1..2 } else { [#n] })", countdown)
		head = "for let " + g.bind(anything, false) + " in " + subject
	default:
		head = fmt.Sprintf("mut %s = 0; while { %[1]s += 1; %[1]s < 4 }", g.bind(aNumber, false))
	}
	g.loops++
	if closures == "" {
		return head + " " + g.block("")
	}
	first := g.expr(aNumber)
	shared := g.bind(aNumber, true)
	return fmt.Sprintf("%s { mut %s = %s; %s.push(func(n) { %[2]s += n; %[2]s + %[5]s }); %s }",
		head, shared, first, closures, cmp.Or(g.variable(aNumber, false), "0"), g.block(""))
}
