package snailtest

import (
	"fmt"
	"math"
	"strings"
)

func (g *generator) statements(n, depth int) {
	for range n {
		g.allowance -= g.repeats
		g.statement(depth)
	}
}

func (g *generator) statement(depth int) {
	switch n := g.IntN(100); {
	case n < 12:
		g.let(g.anyType())
	case n < 42 || depth == 0 && n >= 60:
		g.line("%s;", g.assignment(g.anyType(), pick(g, 1, 2, 3, 5)))
	case n < 49:
		g.line("println(%s);", g.expr(g.anyType(), 3))
	case n < 54:
		if fn := g.affordable(func(*function) bool { return true }); fn != nil {
			g.line("%s;", g.call(fn, 2))
		}
	case n < 57:
		g.rotation()
	case n < 60:
		g.earlyExit()
	case n < 74:
		g.ifChain(depth - 1)
	case n < 77:
		g.crowd(depth - 1)
	case n < 88:
		g.arrayLoop(depth - 1)
	default:
		g.countedLoop(depth - 1)
	}
}

func (g *generator) let(t *typ) {
	v := variable{name: g.newName("v"), typ: t}
	if g.chance(20) {
		g.line("let %s: %s;", v.name, t.name)
	} else {
		g.line("let %s = %s;", v.name, g.expr(t, 3))
	}
	g.visible = append(g.visible, v)
}

func (g *generator) returnStatement() {
	if g.current == nil || g.current.result == nil {
		g.line("return;")
	} else {
		g.line("return %s;", g.expr(g.current.result, 3))
	}
}

func (g *generator) earlyExit() {
	switch {
	case g.loops > 0 && g.chance(70):
		g.line("if (%s) { break; }", g.condition(2))
	case g.current != nil:
		g.scope("if ("+g.condition(2)+")", g.returnStatement)
	}
}

func (g *generator) ifChain(depth int) {
	body := func() { g.statements(g.IntN(4), depth) }
	g.scope("if ("+g.condition(3)+")", body)
	for g.chance(20) {
		g.scope("else if ("+g.condition(2)+")", body)
	}
	if g.chance(50) {
		g.scope("else", body)
	}
}

// rotation passes values round a cycle of variables, which becomes a cycle of register moves.
func (g *generator) rotation() {
	first, found := g.variable(func(v variable) bool { return !v.counter })
	if !found {
		return
	}
	spare, hole := g.newName("v"), first.name
	g.line("let %s = %s;", spare, hole)
	for range 1 + g.IntN(4) {
		next, _ := g.variable(func(v variable) bool { return !v.counter && v.typ == first.typ })
		g.line("%s = %s;", hole, next.name)
		hole = next.name
	}
	g.line("%s = %s;", hole, spare)
}

// crowd keeps more values alive than there are registers, across other statements.
func (g *generator) crowd(depth int) {
	first := len(g.visible)
	for range 8 + g.IntN(24) {
		g.let(pick(g, i32, i32, i32, i32, i32, g.anyType()))
	}
	crowd := g.visible[first:]
	g.allowance -= len(crowd) * g.repeats
	g.countedLoop(depth)
	var terms []string
	for _, v := range crowd {
		if v.typ == i32 {
			terms = append(terms, v.name+pick(g, " + ", " - ", " * 3 + "))
		} else {
			g.line("println(%s);", v.name)
		}
	}
	g.line("println(%s0);", strings.Join(terms, ""))
}

// loop writes a loop that runs at most the given number of times, if that is affordable.
func (g *generator) loop(heading string, counter variable, times int, body func()) {
	if g.repeats*times*4 > g.allowance {
		return
	}
	counter.typ, counter.counter = i32, true
	g.scope(heading, func() {
		g.visible = append(g.visible, counter)
		g.repeats, g.loops = g.repeats*times, g.loops+1
		body()
		g.repeats, g.loops = g.repeats/times, g.loops-1
	})
}

// countedLoop counts over a short range, which may lie at the edge of the integers or wrap round it.
func (g *generator) countedLoop(depth int) {
	i, times := variable{name: g.newName("k")}, 1+g.IntN(9)
	body := func() { g.statements(1+g.IntN(4), depth) }
	from := pick(g, 0, 0, 1, -3, math.MaxInt32-int32(times), math.MinInt32)
	heading := fmt.Sprintf("for (let # = %d; # < %d; # += 1)", from, from+int32(times))
	switch g.IntN(7) {
	case 0:
		heading = fmt.Sprintf("for (let # = %d; # > %d; # -= 1)", from+int32(times), from)
	case 1:
		heading = fmt.Sprintf("for (let # = %d; # > 0; # += 3)", math.MaxInt32-3*times+1+g.IntN(3))
	case 2:
		heading = fmt.Sprintf("for (let # = %s; # != 0; # /= %d)", g.integer(2), pick(g, 256, -1000, 4097))
		times = 4
	case 3:
		heading = fmt.Sprintf("for (let # = 0; # < %d && %s; # += 1)", times, g.plainCondition())
	case 4:
		g.line("let %s = %d;", i.name, times)
		heading = "while ((# -= 1) >= 0)"
	}
	g.loop(strings.ReplaceAll(heading, "#", i.name), i, times, body)
}

// arrayLoop walks an array in one of the ways that tempt a compiler to drop bounds checks.
func (g *generator) arrayLoop(depth int) {
	array, found := g.variable(func(v variable) bool { return v.typ.elem != nil })
	if !found {
		return
	}
	i, n := variable{name: g.newName("k")}, array.typ.length
	low, high := 0, n-1
	if g.IntN(500) < g.recklessness {
		low, high = pick(g, 0, -1), pick(g, n-1, n, n)
	}
	shift := pick(g, 0, 0, 0, 1, -1, 5)
	if shift == 0 && low == 0 && high == n-1 {
		i.below = n
	}
	first, last := low+shift, high+shift
	heading := pick(g,
		fmt.Sprintf("for (let # = %d; # < %d; # += 1)", first, last+1),
		fmt.Sprintf("for (let # = %d; # <= %d; # += %d)", first, last, 1+g.IntN(3)),
		fmt.Sprintf("for (let # = %d; # != %d; # += 1)", first, last+1),
		fmt.Sprintf("for (let # = %d; # >= %d; # -= %d)", last, first, 1+g.IntN(2)),
		fmt.Sprintf("for (let # = %d; %d < #; # = # - 1)", last, first-1),
		fmt.Sprintf("for (let # = %d + %s; # < %d; # += 1)", first, g.wrapped(g.leaf(), n), last+1),
		fmt.Sprintf("for (let # = %d; # <= %d - %s; # += 1)", first, last, g.wrapped(g.leaf(), n)),
	)
	element := fmt.Sprintf("%s[%s - %d]", array.name, i.name, shift)
	if shift == 0 {
		element = fmt.Sprintf("%s[%s]", array.name, i.name)
	}
	g.loop(strings.ReplaceAll(heading, "#", i.name), i, n+2, func() {
		g.statements(g.IntN(2), depth)
		if t := array.typ.elem; g.chance(50) {
			g.line("%s;", g.store(element, t, 2))
		} else {
			v := variable{name: g.newName("v"), typ: t}
			g.line("let %s = %s;", v.name, element)
			g.visible = append(g.visible, v)
		}
		g.statements(1+g.IntN(2), depth)
	})
}
