package irtest

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// A way emits an expression of a sort.
type way = func(sort) *ir.Value

func (g *generator) value(s sort) *ir.Value {
	if g.depth >= g.nesting || g.oneIn(4) {
		return g.leaf(s)
	}
	g.depth++
	defer func() { g.depth-- }()
	g.step()
	if g.oneIn(6) {
		return rerun(g, func() *ir.Value { return g.compound(s) })
	}
	return g.compound(s)
}

func (g *generator) compound(s sort) *ir.Value {
	if g.oneIn(4) {
		return favour[way](g, "any sort", g.selection, g.choice, g.callValue, g.elementValue, g.fieldValue)(s)
	}
	switch s {
	case int32s, int64s:
		return favour[way](g, "integer", g.arithmetic, g.arithmetic, g.bitwise, g.shift, g.division, g.offset,
			g.clamped, g.negation, g.resized, g.fromFloat, g.truth, g.rawValue, g.payload, g.lengthValue)(s)
	case floats:
		return favour[way](g, "float", g.arithmetic, g.arithmetic, g.division, g.rounding, g.negation,
			g.fromInteger, g.wholeValue, g.fromBits, g.rawValue, g.payload)(s)
	case wholes:
		return favour[way](g, "whole", g.arithmetic, g.offset, g.wholeDivision, g.clamped, g.negation, g.fromInteger, g.wholeBitwise, g.payload)(s)
	case values, numbers:
		return favour[way](g, "tagged", g.boxed, g.dynamicArithmetic, g.enclosed)(s)
	case nodes:
		return favour[way](g, "node", g.newNode, g.payload)(s)
	}
	return g.newArray(s)
}

func (g *generator) leaf(s sort) *ir.Value {
	if globals := g.globalsOf(s); len(globals) > 0 && g.oneIn(4) {
		return g.GetGlobal(pick(g, globals...).Global)
	}
	switch variables := g.variablesOf(s); {
	case len(variables) > 0 && g.oneIn(4):
		return g.Get(variables[len(variables)-1].Var) // most likely a loop's counter
	case len(variables) > 0 && (!g.oneIn(4) || s > nodes):
		return g.Get(pick(g, variables...).Var)
	case s <= values && s != wholes && g.weight == 1 && g.oneIn(2):
		return g.CallHost(g.inputHost(s.irType()))
	}
	return g.constant(s)
}

func (g *generator) globalsOf(s sort) []global {
	return slices.DeleteFunc(slices.Clone(g.globals), func(x global) bool { return x.sort != s })
}

func (g *generator) constant(s sort) *ir.Value {
	switch {
	case s == nodes && g.oneIn(2):
		return g.I64(0)
	case s >= nodes:
		return g.Data(g.staticObject(s))
	case s == values && g.oneIn(6):
		return g.Box(nodeTag, g.Data(g.staticObject(nodes)))
	}
	return g.Func.Const(s.irType(), int64(g.bits(s)))
}

// bits returns a value of a sort that holds no address.
func (g *generator) bits(s sort) uint64 {
	n, t := int64(g.IntN(12)-2), s.irType()
	switch style := favour(g, "constant", "small", "small", "edge", "power", "any"); {
	case style == "edge" && (s == wholes || s == numbers):
		return math.Float64bits(pick(g, wholeEdges...))
	case style == "edge":
		return pick(g, Edges(t)...)
	case style == "power":
		n = pick[int64](g, 1, 1, -1)<<g.Int64N(t.Bits()) + pick[int64](g, 0, 0, -1, 1)
	case style == "any" && (s == floats || s == values):
		return math.Float64bits(g.NormFloat64() * 100)
	case style == "any":
		n = int64(g.Uint64()) >> g.IntN(64)
	}
	switch t {
	case ir.I32:
		return uint64(uint32(n))
	case ir.I64:
		return uint64(n)
	}
	return math.Float64bits(float64(n))
}

// operands returns two values, of which either may be a constant, or both the same.
func (g *generator) operands(s sort) (x, y *ir.Value) {
	x = g.value(s)
	switch g.IntN(10) {
	case 0:
		return x, x
	case 1:
		return g.constant(s), x
	case 2, 3, 4:
		return x, g.constant(s)
	}
	return x, g.value(s)
}

func (g *generator) binary(s sort, ops ...ir.Op) *ir.Value {
	x, y := g.operands(s)
	return g.Binary(pick(g, ops...), x, y)
}

func (g *generator) arithmetic(s sort) *ir.Value {
	return g.binary(s, ir.Add, ir.Add, ir.Sub, ir.Mul)
}

func (g *generator) bitwise(s sort) *ir.Value { return g.binary(s, ir.And, ir.And, ir.Or, ir.Xor) }

func (g *generator) shift(s sort) *ir.Value { return g.binary(s, ir.Shl, ir.Shr, ir.Sar) }

func (g *generator) negation(s sort) *ir.Value { return g.Unary(ir.Neg, g.value(s)) }

// number returns a constant of a type that is not Tagged.
func (g *generator) number(t ir.Type, n int64) *ir.Value {
	if t == ir.F64 {
		return g.F64(float64(n))
	}
	return g.Func.Const(t, n)
}

func (g *generator) nudge(x *ir.Value) *ir.Value {
	return g.Binary(pick(g, ir.Add, ir.Sub), x, g.number(x.Type, pick[int64](g, 1, 1, 2, -1)))
}

func (g *generator) offset(s sort) *ir.Value { return g.nudge(g.value(s)) }

func (g *generator) division(s sort) *ir.Value {
	if s == floats {
		return g.binary(s, ir.Div, ir.Rem)
	}
	op := pick(g, ir.Div, ir.Rem, ir.Div, ir.Rem, ir.DivU, ir.RemU)
	x, y := g.operands(s)
	if g.oneIn(5) {
		return g.Binary(op, x, g.BinaryConst(ir.Or, y, 1))
	}
	return g.checked(g.NonZero(y), s, func() *ir.Value { return g.Binary(op, x, y) })
}

func (g *generator) resized(s sort) *ir.Value {
	switch {
	case s == int64s:
		return g.Unary(pick(g, ir.SignExt, ir.ZeroExt), g.value(int32s))
	case g.oneIn(8):
		return g.CallHost(mixHost, g.value(int32s), g.value(int64s))
	}
	return g.Unary(ir.Trunc, g.value(int64s))
}

func (g *generator) truth(s sort) *ir.Value {
	holds := func() *ir.Value { return g.Cmp(g.test()) }
	var x *ir.Value
	switch one := g.Int32N(2); g.IntN(6) {
	case 0:
		x = g.Choose(g.test(), holds, func() *ir.Value { return g.I32(one) })
	case 1:
		x = g.Select(g.test(), g.I32(one), g.I32(1-one))
	case 2:
		x = g.Binary(pick(g, ir.Sub, ir.Xor, ir.And), g.I32(1), holds())
	default:
		x = holds()
	}
	return g.convert(x, s.irType())
}

// clamped has a range that the optimiser can see, and is often at one end of it.
func (g *generator) clamped(s sort) *ir.Value {
	x, t := g.value(intSort(s.irType())), s.irType()
	for _, c := range []ir.Cond{ir.Lt, ir.Gt} {
		inner, limit := x, g.constant(intSort(t))
		x = g.Choose(g.Compare(c, inner, limit), func() *ir.Value { return limit }, func() *ir.Value { return inner })
	}
	return g.convert(x, t)
}

func (g *generator) fromFloat(s sort) *ir.Value {
	switch x := g.value(pick(g, floats, wholes)); {
	case s == int32s:
		return g.Unary(ir.Wrap, x)
	case g.oneIn(4):
		return g.Bitcast(ir.I64, g.withoutNaN(x))
	default:
		return g.Unary(ir.FloatToInt, x)
	}
}

func (g *generator) withoutNaN(x *ir.Value) *ir.Value {
	return g.Select(g.Compare(ir.Eq, x, x), x, g.F64(1.5))
}

func (g *generator) rounding(s sort) *ir.Value {
	if pick(g, true, false, false, false) {
		return g.FMA(g.value(s), g.value(s), g.value(s))
	}
	return g.Unary(pick(g, ir.Sqrt, ir.Floor, ir.Ceil, ir.Abs), g.value(s))
}

func (g *generator) fromInteger(sort) *ir.Value {
	return g.Unary(ir.IntToFloat, g.value(pick(g, int32s, int32s, int64s)))
}

func (g *generator) fromBits(sort) *ir.Value { return g.withoutNaN(g.Bitcast(ir.F64, g.value(int64s))) }

func (g *generator) selection(s sort) *ir.Value {
	if s <= wholes && g.oneIn(3) { // the least or the greatest
		x, y := g.operands(s)
		return g.Select(g.Compare(g.cond(), x, y), x, y)
	}
	return g.Select(g.test(), g.value(s), g.value(s))
}

func (g *generator) choice(s sort) *ir.Value {
	arm := func() *ir.Value {
		if g.oneIn(8) {
			g.MarkCold()
		}
		return g.value(s)
	}
	return g.Choose(g.test(), arm, arm)
}

func (g *generator) cond() ir.Cond { return pick(g, Comparisons...) }

// Comparisons are the conditions that compare two numbers.
var Comparisons = []ir.Cond{ir.Eq, ir.Ne, ir.Lt, ir.Ge, ir.Le, ir.Gt, ir.LtU, ir.GeU, ir.LeU, ir.GtU}

func (g *generator) test() ir.Test {
	g.depth++
	defer func() { g.depth-- }()
	if g.oneIn(4) {
		return rerun(g, g.freshTest)
	}
	return g.freshTest()
}

func (g *generator) freshTest() ir.Test {
	switch s := favour(g, "test", int32s, int32s, int64s, floats, wholes, values); {
	case s == values:
		return g.taggedTest()
	case s == int32s && g.depth <= g.nesting && g.oneIn(5):
		return g.CompareConst(pick(g, ir.Ne, ir.Eq), g.truth(s), pick[int64](g, 0, 0, 1, 2))
	case s <= int64s && g.oneIn(6):
		bit := g.BinaryConst(ir.And, g.value(s), 1<<g.Int64N(s.irType().Bits()))
		return g.CompareConst(pick(g, ir.Eq, ir.Ne), bit, 0)
	case g.oneIn(6):
		return g.Compare(g.cond(), g.value(s), g.number(s.irType(), 0))
	default:
		x, y := g.operands(s)
		return g.Compare(g.cond(), x, y)
	}
}

// checked emits then where a test is known to hold. Where it does not, the
// program traps, or carries on with some value of the sort.
func (g *generator) checked(test ir.Test, s sort, then func() *ir.Value) *ir.Value {
	if g.oneIn(g.caution) {
		g.insist(test)
		return then()
	}
	if s == nothing {
		g.If(test, func() { then() }, nil)
		return nil
	}
	return g.Choose(test, then, func() *ir.Value { return g.leaf(s) })
}

// insist traps unless a test holds.
func (g *generator) insist(test ir.Test) {
	var shown []*ir.Value
	if test.A.Type != ir.I64 || !test.B.IsConst(0) { // or it may be an address
		shown = []*ir.Value{test.A, test.B}
	}
	g.step()
	if g.oneIn(4) {
		g.If(test.Not(), func() { g.Trap(g.newTrap(shown...), shown...) }, nil)
	} else {
		g.Guard(test, g.newTrap(shown...))
	}
}
