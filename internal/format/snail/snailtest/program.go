// Package snailtest makes random Snail programs, and says what they should do.
//
// Program writes a well-typed program that ends quickly, shaped to trouble an
// optimiser and a register allocator. Evaluate runs source by walking its tree,
// sharing nothing with the compiler but the parser, so the two can be compared.
package snailtest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A typ is "i32", "string", or an array of another.
type typ struct {
	name   string
	elem   *typ
	length int
}

var (
	i32  = &typ{name: "i32"}
	text = &typ{name: "string"}
)

func arrayOf(elem *typ, length int) *typ {
	return &typ{fmt.Sprintf("[%s; %d]", elem.name, length), elem, length}
}

type variable struct {
	name string
	typ  *typ
	// counter marks a variable that only its loop or recursion may change.
	counter bool
	// below, if not 0, says that the value is from 0 up to but not including it.
	below int
}

type function struct {
	name   string
	params []*typ
	result *typ // or nil
	// recursive says that the first parameter is the depth still allowed.
	recursive bool
	cost      int
}

// These bound the number of statements that a call executes, and how deeply it recurses.
const (
	functionCost   = 1500
	mainCost       = 20_000
	recursionDepth = 4
)

type generator struct {
	*rand.Rand
	out    strings.Builder
	indent int
	names  int
	// recklessness is the chance in 1000 that an index or a divisor goes unguarded.
	recklessness int

	arrays    []*typ
	functions []*function
	visible   []variable

	current   *function
	selfCalls int // that the current function may still make
	allowance int // of cost, in the current function
	repeats   int // how often the current statement may run, in one call
	loops     int
}

// Program returns the source of a program, which is always the same for a seed.
// About one in five ends in a run-time error.
func Program(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0x534E4131)), repeats: 1}
	if g.chance(35) {
		g.recklessness = 5 + g.IntN(60)
	}
	g.chooseArrayTypes()
	for range g.IntN(6) {
		g.let(g.anyType())
	}
	for range g.IntN(6) {
		g.function()
	}
	g.main()
	return g.out.String()
}

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

func (g *generator) reckless() bool { return g.IntN(1000) < g.recklessness }

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) line(format string, args ...any) {
	g.out.WriteString(strings.Repeat("    ", g.indent))
	fmt.Fprintf(&g.out, format+"\n", args...)
}

func (g *generator) newName(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func (g *generator) chooseArrayTypes() {
	row := arrayOf(i32, 2+g.IntN(7))
	g.arrays = []*typ{row, row, arrayOf(i32, pick(g, 1, 4, 8, 16, 17, 33)), arrayOf(row, 1+g.IntN(4)), arrayOf(text, 1+g.IntN(3))}
}

func (g *generator) anyType() *typ {
	switch n := g.IntN(100); {
	case n < 65:
		return i32
	case n < 72:
		return text
	}
	return pick(g, g.arrays...)
}

func (g *generator) function() {
	fn := &function{name: g.newName("f"), recursive: g.chance(30)}
	outer := len(g.visible)
	var params []string
	for i := range pick(g, 0, 1, 1, 2, 2, 3, 4, 6, 9, 14, 20) {
		p := variable{name: g.newName("p"), typ: g.anyType()}
		if i == 0 && fn.recursive {
			p.name, p.typ, p.counter = "depth", i32, true
		}
		g.visible, fn.params, params = append(g.visible, p), append(fn.params, p.typ), append(params, p.name+": "+p.typ.name)
	}
	fn.recursive = fn.recursive && len(params) > 0
	arrow := ""
	if g.chance(85) {
		fn.result = g.anyType()
		arrow = " -> " + fn.result.name
	}
	g.current = fn
	g.scope(fmt.Sprintf("fn %s(%s)%s", fn.name, strings.Join(params, ", "), arrow), g.functionBody)
	g.visible, g.functions = g.visible[:outer], append(g.functions, fn)
}

func (g *generator) functionBody() {
	fn, activations := g.current, 1
	g.allowance = functionCost
	if fn.recursive {
		activations = 2 << recursionDepth
		g.allowance = 4 * functionCost / activations
		g.scope("if (depth <= 0)", g.returnStatement)
		g.selfCalls = 2
	}
	allowed := g.allowance
	g.statements(pick(g, 0, 1, 3, 6), 3)
	switch {
	case g.selfCalls > 0 && fn.result == i32:
		g.line("return %s;", pick(g, "", "", g.integer(1)+" + ", g.integer(1)+" * ", g.selfCall()+" + ")+g.selfCall())
	case g.selfCalls > 0:
		g.line("return %s;", g.selfCall())
	case g.chance(90):
		g.returnStatement()
	}
	fn.cost, g.selfCalls = (1+allowed-g.allowance)*activations, 0
}

func (g *generator) main() {
	g.current, g.allowance = nil, mainCost
	g.scope("fn main()", func() {
		g.let(i32)
		g.let(pick(g, g.arrays...))
		g.statements(3+g.IntN(10), 3)
		for _, fn := range g.functions {
			if fn.result == nil {
				g.line("%s;", g.call(fn, 2))
			} else {
				g.line("println(%s);", g.call(fn, 2))
			}
		}
		for _, v := range g.visible {
			g.line("println(%s);", v.name)
		}
	})
}

// scope writes a heading and a block.
func (g *generator) scope(heading string, body func()) {
	outer := len(g.visible)
	g.line("%s {", heading)
	g.indent++
	body()
	g.indent--
	g.line("}")
	g.visible = g.visible[:outer]
}
