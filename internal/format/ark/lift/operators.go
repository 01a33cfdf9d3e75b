package lift

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

func (e emitter) unary(op *isa.Op, x operand) *ir.Value {
	who := bytecode.Spelling(op)
	switch op {
	case bytecode.Len:
		return e.box(analysis.Number, e.Unary(ir.IntToFloat, e.lengthOf(x, who)))
	case bytecode.Empty:
		return e.boolean(e.CompareConst(ir.Eq, e.lengthOf(x, who), 0))
	case bytecode.Head:
		return e.head(x)
	case bytecode.IsNil:
		return e.boolean(e.Is(x.v, dynamic.TagNil))
	case bytecode.ToNum:
		return e.CallHost(toNumberHost, e.require(x, analysis.String, who, "a String"))
	case bytecode.ToStr:
		if x.Kinds == analysis.String {
			return x.v
		}
		return e.box(analysis.String, e.CallHost(toStringHost, x.v))
	case bytecode.Type:
		return e.Call(e.t.routine("type", tagged(1), ir.Tagged, emitter.typeName), x.v)
	}
	return e.box(analysis.Bool, e.not(x))
}

var arithmetic = map[*isa.Op]ir.Op{bytecode.Sub: ir.Sub, bytecode.Mul: ir.Mul, bytecode.Div: ir.Div, bytecode.Mod: ir.Rem}

func (e emitter) binary(op *isa.Op, x, y operand) *ir.Value {
	switch op {
	case bytecode.Add:
		return e.add(x, y)
	case bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod:
		a, b := e.requireNumber(x, bytecode.Spelling(op)), e.requireNumber(y, bytecode.Spelling(op))
		if op == bytecode.Div {
			e.Guard(e.Compare(ir.Ne, b, e.F64(0)), divisionTrap)
		}
		return e.box(analysis.Number, e.Binary(arithmetic[op], a, b))
	case bytecode.Eq:
		return e.box(analysis.Bool, e.equal(x, y))
	case bytecode.Neq:
		return e.boolean(e.NonZero(e.equal(x, y)).Not())
	case bytecode.And:
		return e.box(analysis.Bool, e.Binary(ir.And, e.isTrue(x), e.isTrue(y)))
	case bytecode.Or:
		return e.box(analysis.Bool, e.Binary(ir.Or, e.isTrue(x), e.isTrue(y)))
	case bytecode.At:
		return e.at(x, y)
	case bytecode.Assert:
		e.If(e.Compare(ir.Eq, x.v, e.constant(dynamic.False)), func() {
			e.MarkCold()
			e.Trap(assertionTrap, y.v)
		}, nil)
		return nil
	}
	return e.box(analysis.Bool, e.order(op, x, y))
}

func (e emitter) add(x, y operand) *ir.Value {
	return e.orString(x, analysis.Number, "+", "a Number or a String", func(a *ir.Value) *ir.Value {
		return e.box(analysis.Number, e.Binary(ir.Add, a, e.require(y, analysis.Number, "+", "a Number to add to a Number")))
	}, func(a *ir.Value) *ir.Value {
		if x.May(analysis.Number) {
			e.MarkCold()
		}
		return e.box(analysis.String, e.CallHost(joinHost, a, e.require(y, analysis.String, "+", "a String to add to a String")))
	})
}

// isTrue gives an I32 1 if x is exactly true, else 0.
func (e emitter) isTrue(x operand) *ir.Value {
	if x.Kinds == analysis.Bool {
		return e.unbox(analysis.Bool, x.v)
	}
	return e.Cmp(e.Compare(ir.Eq, x.v, e.constant(dynamic.True)))
}

func (e emitter) not(x operand) *ir.Value {
	if x.Kinds == analysis.Number {
		return e.Cmp(e.Compare(ir.Eq, e.unbox(analysis.Number, x.v), e.F64(0)))
	}
	return e.ifAll(each(e.is(x, analysis.Bool)),
		func() *ir.Value { return e.Cmp(e.NonZero(e.unbox(analysis.Bool, x.v)).Not()) },
		func() *ir.Value { return e.CallHost(notHost, x.v) })
}

// ordering has the condition for each comparison of numbers. Those that the
// language defines by negation hold for NaN.
var ordering = map[*isa.Op]ir.Cond{bytecode.Lt: ir.Lt, bytecode.Le: ir.Le, bytecode.Gt: ir.GtU, bytecode.Ge: ir.GeU}

func (e emitter) order(op *isa.Op, x, y operand) *ir.Value {
	return e.ifAll(each(e.is(x, analysis.Number), e.is(y, analysis.Number)),
		func() *ir.Value { return e.compareNumbers(ordering[op], x.v, y.v) },
		func() *ir.Value { return e.CallHost(orderHost, e.I32(int32(op.Code)), x.v, y.v) })
}

func (e emitter) compareNumbers(c ir.Cond, x, y *ir.Value) *ir.Value {
	return e.Cmp(e.Compare(c, e.unbox(analysis.Number, x), e.unbox(analysis.Number, y)))
}

// equal gives an I32 1 if x = y, else 0.
func (e emitter) equal(x, y operand) *ir.Value {
	byContent := x.Kinds & y.Kinds & (analysis.Number | analysis.String | analysis.List)
	if e.t.flow.General {
		byContent = analysis.Any // closures may share a scope
	}
	unlessNumbers := func() *ir.Value {
		switch byContent &^ analysis.Number {
		case 0:
			return e.Cmp(e.Compare(ir.Eq, x.v, y.v))
		case analysis.String:
			return e.ifAll(each(e.is(x, analysis.String), e.is(y, analysis.String)), func() *ir.Value {
				return e.Call(e.t.equalStrings(), e.unbox(analysis.String, x.v), e.unbox(analysis.String, y.v))
			}, func() *ir.Value { return e.Cmp(e.Compare(ir.Eq, x.v, y.v)) })
		}
		return e.Call(e.t.routine("equal", tagged(2), ir.I32, emitter.equalObjects), x.v, y.v)
	}
	return e.ifAll(each(e.is(x, analysis.Number), e.is(y, analysis.Number)),
		func() *ir.Value { return e.compareNumbers(ir.Eq, x.v, y.v) }, unlessNumbers)
}

// equalStrings returns a routine that settles most cases by length and first byte.
func (t *translator) equalStrings() *ir.Func {
	return t.routine("equal strings", []ir.Type{ir.I64, ir.I64}, ir.I32, func(e emitter) *ir.Value {
		a, b := e.Func.Param(0), e.Func.Param(1)
		length := dynamic.EmitLength(e.Builder, a)
		e.returnIf(e.Compare(ir.Ne, length, dynamic.EmitLength(e.Builder, b)), e.I32(0))
		e.returnIf(e.CompareConst(ir.Eq, length, 0), e.I32(1))
		e.returnIf(e.Compare(ir.Ne, dynamic.EmitByte(e.Builder, a, nil), dynamic.EmitByte(e.Builder, b, nil)), e.I32(0))
		e.returnIf(e.CompareConst(ir.Eq, length, 1), e.I32(1))
		e.returnIf(e.Compare(ir.Eq, a, b), e.I32(1))
		return e.CallHost(equalHost, e.box(analysis.String, a), e.box(analysis.String, b))
	})
}

func (e emitter) returnIf(test ir.Test, result *ir.Value) {
	e.If(test, func() { e.Return(result) }, nil)
}

// equalObjects is the body of the routine that compares values which are not both numbers.
func (e emitter) equalObjects() *ir.Value {
	x, y := e.Func.Param(0), e.Func.Param(1)
	ifBoth := func(tag ir.Tag, then func()) {
		e.If(e.Is(x, tag), func() {
			e.returnIf(e.Is(y, tag).Not(), e.I32(0))
			then()
		}, nil)
	}
	ifBoth(dynamic.TagString, func() {
		e.Return(e.Call(e.t.equalStrings(), e.unbox(analysis.String, x), e.unbox(analysis.String, y)))
	})
	ifBoth(object.TagList, func() {
		length := e.length(anyList(e.unbox(analysis.List, x)))
		e.returnIf(e.Compare(ir.Ne, length, e.length(anyList(e.unbox(analysis.List, y)))), e.I32(0))
		e.returnIf(e.CompareConst(ir.Eq, length, 0), e.I32(1))
		e.Return(e.CallHost(equalHost, x, y))
	})
	if e.t.flow.General {
		ifBoth(object.TagClosure, func() { e.Return(e.CallHost(equalHost, x, y)) })
	}
	return e.Cmp(e.Compare(ir.Eq, x, y))
}

// typeName is the body of the routine for the type operator.
func (e emitter) typeName() *ir.Value {
	x := e.Func.Param(0)
	for _, c := range []struct {
		tag ir.Tag
		t   object.Type
	}{
		{dynamic.TagNumber, object.NumberType}, {object.TagList, object.ListType}, {dynamic.TagString, object.StringType},
		{dynamic.TagNil, object.NilType}, {dynamic.TagBool, object.BoolType}, {object.TagClosure, object.ClosureType},
		{dynamic.TagAbsent, object.UndefinedType},
	} {
		e.returnIf(e.Is(x, c.tag), e.text(c.t.String()))
	}
	e.returnIf(e.CompareConst(ir.Lt, e.unbox(analysis.Plain, x), object.FirstBuiltin), e.text(object.FunctionType.String()))
	return e.text(object.CProcType.String())
}
