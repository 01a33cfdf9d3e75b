package irtest

import "github.com/whelkvm/whelk/internal/ir"

// This file emits what the lifter of a dynamic language would.

func (g *generator) wholeValue(sort) *ir.Value { return g.value(wholes) }

func (g *generator) wholeDivision(s sort) *ir.Value {
	x, y := g.operands(s)
	switch g.IntN(6) {
	case 0:
		return g.Unary(pick(g, ir.Floor, ir.Ceil), g.Binary(ir.Div, x, y))
	case 1:
		return g.Unary(ir.Abs, x)
	case 2:
		return g.Binary(ir.Div, g.Binary(ir.Sub, x, g.Binary(ir.Rem, x, y)), y)
	case 3:
		return g.Binary(ir.Rem, x, g.F64(pick[float64](g, 2, 3, 10, 256, 1000003, 1<<31, 1<<32)))
	}
	return g.Binary(ir.Rem, x, y)
}

func (g *generator) wholeBitwise(s sort) *ir.Value {
	x, y := g.operands(s)
	op := pick(g, ir.And, ir.Or, ir.Xor, ir.Shl, ir.Shr, ir.Sar)
	return g.Unary(ir.IntToFloat, g.Binary(op, g.Unary(ir.Wrap, x), g.Unary(ir.Wrap, y)))
}

func (g *generator) boxed(s sort) *ir.Value {
	switch content := favour(g, "boxed", floats, wholes, numbers, int32s, nodes); {
	case s == numbers:
		return g.Box(ir.Number, g.value(wholes))
	case content == numbers:
		return g.value(numbers)
	case content == int32s:
		return g.Box(pick(g, flagTag, countTag), g.value(int32s))
	case content == nodes:
		return g.Box(nodeTag, g.newNode(nodes))
	case g.oneIn(8):
		return g.Bitcast(ir.Tagged, g.value(content))
	default:
		return g.Box(ir.Number, g.value(content))
	}
}

// payload takes a value of a sort out of a tagged one.
func (g *generator) payload(s sort) *ir.Value {
	from, tag := values, ir.Number
	switch s {
	case int64s:
		return g.Bitcast(ir.I64, g.Box(countTag, g.value(int32s)))
	case int32s:
		tag = pick(g, flagTag, countTag)
	case wholes:
		from = numbers
	case nodes:
		tag = nodeTag
	}
	x := g.value(from)
	unbox := func() *ir.Value { return g.Unbox(tag, s.irType(), x) }
	switch {
	case from == numbers && g.oneIn(2):
		g.insist(g.Is(x, tag))
		return unbox()
	case g.oneIn(6):
		return g.Select(g.Is(x, tag), unbox(), g.leaf(s))
	}
	return g.checked(g.Is(x, tag), s, unbox)
}

// dynamicArithmetic has a quick way for two numbers, and a cold one through Go.
func (g *generator) dynamicArithmetic(s sort) *ir.Value {
	x, y := g.operands(s)
	slow := func() *ir.Value {
		g.MarkCold()
		return g.CallHost(encloseHost, x)
	}
	op := pick(g, ir.Add, ir.Add, ir.Sub, ir.Mul, ir.Rem, ir.Div)
	return g.Choose(g.Is(x, ir.Number), func() *ir.Value {
		return g.Choose(g.Is(y, ir.Number), func() *ir.Value {
			return g.Box(ir.Number, g.Binary(op, g.Unbox(ir.Number, ir.F64, x), g.Unbox(ir.Number, ir.F64, y)))
		}, slow)
	}, slow)
}

func (g *generator) enclosed(s sort) *ir.Value { return g.CallHost(encloseHost, g.value(s)) }

func (g *generator) taggedTest() ir.Test {
	x, equality := g.value(pick(g, values, values, numbers)), pick(g, ir.Eq, ir.Ne)
	switch g.IntN(4) {
	case 0: // against anything but NaN
		y := g.value(values)
		number := g.Box(ir.Number, g.withoutNaN(g.Unbox(ir.Number, ir.F64, y)))
		return g.Compare(equality, x, g.Select(g.Is(y, ir.Number), number, y))
	case 1:
		return g.Compare(equality, x, pick(g, g.constant(numbers), g.Tagged(flagTag.Prefix()), g.Tagged(flagTag.Prefix()|1)))
	}
	test := g.Is(x, pick(g, ir.Number, ir.Number, flagTag, nodeTag, countTag, ir.Tag(g.IntN(8))))
	return pick(g, test, test.Not())
}
