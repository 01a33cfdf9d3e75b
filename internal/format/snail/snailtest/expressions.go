package snailtest

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

var (
	edgeValues = []int{0, 1, -1, 2, 127, 128, -128, -129, 255, 256, 4095, 4096, 32767, 32768, 65535, 65536,
		1 << 30, math.MaxInt32, math.MaxInt32 - 1, math.MinInt32, math.MinInt32 + 1}
	divisors = []int{1, -1, 2, -2, 3, -3, 4, 5, 6, 7, -7, 8, 10, 16, 100, 641, 1000003, 1 << 16, 1 << 30, math.MaxInt32, math.MinInt32}
)

// variable picks a visible variable that suits, favouring recent ones.
func (g *generator) variable(suits func(variable) bool) (v variable, found bool) {
	var suitable []variable
	for _, v := range g.visible {
		if suits(v) {
			suitable = append(suitable, v)
		}
	}
	if len(suitable) == 0 {
		return v, false
	}
	return suitable[max(g.IntN(len(suitable)), g.IntN(len(suitable)))], true
}

// place returns a variable or an element of type t, or "".
func (g *generator) place(t *typ, depth int, writing bool) string {
	v, found := g.variable(func(v variable) bool {
		within := v.typ
		for within != t && within != nil {
			within = within.elem
		}
		return within == t && (!writing || !v.counter)
	})
	if !found {
		return ""
	}
	for ; v.typ != t; v.typ = v.typ.elem {
		v.name += "[" + g.index(v.typ.length, depth-1) + "]"
	}
	return v.name
}

func (g *generator) index(length, depth int) string {
	if g.reckless() {
		return pick(g, g.integer(depth), g.leaf()+" % "+strconv.Itoa(length), strconv.Itoa(length), "-1")
	}
	if v, found := g.variable(func(v variable) bool { return v.below > 0 && v.below <= length }); found && g.chance(70) {
		return pick(g, v.name, v.name, v.name+" / 2", fmt.Sprintf("%d - %s", length-1, v.name), fmt.Sprintf("(%s + 1) %% %d", v.name, length))
	}
	if depth <= 0 || g.chance(40) {
		return strconv.Itoa(g.IntN(length))
	}
	return g.wrapped(g.integer(depth), length)
}

// wrapped brings any integer into the range of indexes of an array.
func (g *generator) wrapped(x string, length int) string {
	return fmt.Sprintf("(%s %% %d + %[2]d) %% %[2]d", x, length)
}

func (g *generator) expr(t *typ, depth int) string {
	if t == i32 {
		return g.integer(depth)
	}
	// A string has at most one part that is not a constant or a number, so that none grows quickly.
	if t == text && depth > 0 && g.chance(40) {
		if g.chance(50) {
			return "(" + g.integer(depth-1) + " + " + g.expr(t, depth-1) + ")"
		}
		return "(" + g.expr(t, depth-1) + " + " + pick(g, g.leaf(), `"é"`, "("+g.plainCondition()+")") + ")"
	}
	if call := g.callFor(t, depth); call != "" {
		return call
	}
	if place := g.place(t, depth, false); place != "" && g.chance(70) {
		return place
	}
	if t == text {
		return pick(g, `""`, `"a"`, `"1"`, `"two words"`)
	}
	elems := make([]string, t.length)
	for i := range elems {
		elems[i] = g.expr(t.elem, min(depth-1, 8/t.length))
	}
	return "[" + strings.Join(elems, ", ") + "]"
}

func (g *generator) leaf() string {
	if v, found := g.variable(func(v variable) bool { return v.typ == i32 }); found && g.chance(70) {
		return v.name
	}
	return strconv.Itoa(pick(g, g.IntN(10), g.IntN(100)-50, pick(g, edgeValues...), int(int32(g.Uint32()))))
}

// integer returns an operand: an expression that needs no brackets.
func (g *generator) integer(depth int) string {
	if depth <= 0 {
		return g.leaf()
	}
	x := ""
	switch n := g.IntN(100); {
	case n < 40:
		x = "(" + g.integer(depth-1) + pick(g, " + ", " - ", " * ") + g.integer(g.IntN(depth)) + ")"
	case n < 54:
		x = "(" + g.integer(depth-1) + pick(g, " / ", " % ") + g.divisor(depth-1) + ")"
	case n < 57:
		x = "-" + g.integer(depth-1)
	case n < 75:
		x = g.place(i32, depth, false)
	case n < 79:
		x = "(" + g.assignment(i32, depth-1) + ")"
	case n < 80:
		x = g.comb(6 + g.IntN(24))
	case n < 92:
		x = g.callFor(i32, depth)
	}
	if x == "" {
		return g.leaf()
	}
	return x
}

// comb nests to the right, so that every left operand waits in a register.
func (g *generator) comb(teeth int) string {
	var b strings.Builder
	for range teeth {
		b.WriteString("(" + g.leaf() + " * " + g.leaf() + pick(g, " + ", " - "))
	}
	return b.String() + g.integer(1) + strings.Repeat(")", teeth)
}

func (g *generator) divisor(depth int) string {
	switch {
	case g.reckless():
		return pick(g, g.integer(depth), "("+g.leaf()+" % 2)")
	case g.chance(65):
		return strconv.Itoa(pick(g, divisors...))
	}
	return pick(g, "("+g.integer(depth)+" * 2 - 1)", "("+g.integer(depth)+" % 3 - 3)") // odd, or negative
}

// plainCondition has no effects and costs nothing. It starts with a bracket, so
// that it is never the comparison of bare numbers that makes an else dead.
func (g *generator) plainCondition() string {
	return "(" + g.leaf() + ")" + g.comparison() + g.leaf()
}

func (g *generator) comparison() string { return pick(g, " < ", " <= ", " > ", " >= ", " == ", " != ") }

func (g *generator) condition(depth int) string {
	switch n := g.IntN(100); {
	case depth <= 0 || n < 20:
		return g.plainCondition()
	case n < 50:
		return "(" + g.integer(depth-1) + ")" + g.comparison() + g.integer(depth-1)
	case n < 60:
		return fmt.Sprintf("%s %% %d == %d", g.integer(depth-1), pick(g, 2, 2, 3, 4), pick(g, 0, 0, 1, -1))
	case n < 64:
		return g.integer(depth - 1)
	case n < 70:
		return "!(" + g.condition(depth-1) + ")"
	case n < 74:
		return g.expr(text, 1) + pick(g, " == ", " != ") + g.expr(text, 1)
	case n < 80:
		return fmt.Sprintf("(%s || %s) == (%s && %s)", g.condition(depth-1), g.leaf(), g.leaf(), g.condition(depth-1))
	}
	return "(" + g.condition(depth-1) + pick(g, " && ", " || ") + g.condition(depth-1) + ")"
}

// assignment returns just a value if there is nowhere to store one.
func (g *generator) assignment(t *typ, depth int) string {
	if place := g.place(t, depth, true); place != "" {
		return g.store(place, t, depth)
	}
	return g.expr(t, depth)
}

func (g *generator) store(place string, t *typ, depth int) string {
	switch {
	case t == i32 && g.chance(6):
		return place + " /= " + g.divisor(depth)
	case t == i32:
		return place + pick(g, " = ", " = ", " += ", " += ", " -= ", " *= ") + g.integer(depth)
	case t == text && g.chance(30):
		return place + " += " + g.integer(depth)
	}
	return place + " = " + g.expr(t, depth)
}

// affordable picks a function that suits, and charges for calling it. It may return nil.
func (g *generator) affordable(suits func(*function) bool) *function {
	for _, i := range g.Perm(len(g.functions)) {
		if fn := g.functions[i]; suits(fn) && fn.cost*g.repeats <= g.allowance {
			g.allowance -= fn.cost * g.repeats
			return fn
		}
	}
	return nil
}

// callFor returns a call that gives a t, or "".
func (g *generator) callFor(t *typ, depth int) string {
	if depth <= 0 || t != i32 && g.chance(70) {
		return ""
	}
	if g.selfCalls > 0 && g.repeats == 1 && g.current.result == t {
		return g.selfCall()
	}
	if fn := g.affordable(func(fn *function) bool { return fn.result == t }); fn != nil {
		return g.call(fn, depth-1)
	}
	return ""
}

func (g *generator) call(fn *function, depth int) string {
	return g.callWith(fn, fmt.Sprintf("%s %% %d", g.leaf(), recursionDepth+1), depth)
}

func (g *generator) selfCall() string {
	g.selfCalls--
	return g.callWith(g.current, pick(g, "depth - 1", "depth - 1", "depth - 2"), 1)
}

func (g *generator) callWith(fn *function, recursion string, depth int) string {
	args := make([]string, len(fn.params))
	for i, t := range fn.params {
		args[i] = recursion
		if i > 0 || !fn.recursive {
			args[i] = g.expr(t, min(depth, 6/len(args)+1))
		}
	}
	return fn.name + "(" + strings.Join(args, ", ") + ")"
}
