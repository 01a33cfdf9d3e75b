package lift

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

func (e emitter) unary(op *isa.Op, x operand) *ir.Value {
	who := bytecode.Spelling(op)
	switch op {
	case bytecode.Len:
		return e.Integer(e.lengthOf(x, who))
	case bytecode.Empty:
		return e.Boolean(e.CompareConst(ir.Eq, e.lengthOf(x, who), 0))
	case bytecode.Head:
		return e.head(x)
	case bytecode.IsNil:
		return e.Boolean(e.Is(x.v, dynamic.TagNil))
	case bytecode.ToNum:
		return e.toNumber(e.StringAt(e.require(x, dynamic.TagString, who)))
	case bytecode.ToStr:
		return e.ToString(x.v).Value()
	case bytecode.Type:
		return e.callStub("type", ir.Tagged, emitter.typeName, x.v)
	}
	return e.Box(dynamic.TagBool, e.not(x))
}

var arithmetic = map[*isa.Op]ir.Op{bytecode.Sub: ir.Sub, bytecode.Mul: ir.Mul, bytecode.Div: ir.Div, bytecode.Mod: ir.Rem}

func (e emitter) binary(op *isa.Op, x, y operand) *ir.Value {
	switch op {
	case bytecode.Add:
		return e.add(x, y)
	case bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod:
		a, b := e.require(x, dynamic.TagNumber, bytecode.Spelling(op)), e.require(y, dynamic.TagNumber, bytecode.Spelling(op))
		if op == bytecode.Div {
			e.Guard(e.Compare(ir.Ne, b, e.F64(0)), divisionTrap)
		}
		return e.Number(e.Binary(arithmetic[op], a, b))
	case bytecode.Eq:
		return e.Boolean(e.Equal(x.tagged(), y.tagged()))
	case bytecode.Neq:
		return e.Boolean(e.Equal(x.tagged(), y.tagged()).Not())
	case bytecode.And:
		return e.Box(dynamic.TagBool, e.Binary(ir.And, e.isTrue(x), e.isTrue(y)))
	case bytecode.Or:
		return e.Box(dynamic.TagBool, e.Binary(ir.Or, e.isTrue(x), e.isTrue(y)))
	case bytecode.At:
		return e.at(x, y)
	case bytecode.Assert:
		e.If(e.Compare(ir.Eq, x.v, e.Constant(dynamic.False)), func() {
			e.MarkCold()
			e.Trap(assertionTrap, y.v)
		}, nil)
		return nil
	}
	return e.Box(dynamic.TagBool, e.order(op, x, y))
}

func (e emitter) add(x, y operand) *ir.Value {
	return e.orString(x, dynamic.TagNumber, "+", "a Number or a String", func(a *ir.Value) *ir.Value {
		return e.Number(e.Binary(ir.Add, a, e.Require(y.tagged(), dynamic.TagNumber, "+", "a Number to add to a Number")))
	}, func(a *ir.Value) *ir.Value {
		if x.May(analysis.Number) {
			e.MarkCold()
		}
		b := e.Require(y.tagged(), dynamic.TagString, "+", "a String to add to a String")
		return e.Concat(e.StringAt(a).Value(), e.StringAt(b).Value()).Value()
	})
}

// isTrue gives an I32 1 if x is exactly true, else 0.
func (e emitter) isTrue(x operand) *ir.Value {
	if x.Tags == analysis.Bool {
		return e.Payload(dynamic.TagBool, x.v)
	}
	return e.Cmp(e.Compare(ir.Eq, x.v, e.Constant(dynamic.True)))
}

func (e emitter) not(x operand) *ir.Value {
	if x.Tags == analysis.Number {
		return e.Cmp(e.Compare(ir.Eq, e.Float(x.v), e.F64(0)))
	}
	return e.Guarded(tagged.When(e.is(x, dynamic.TagBool), func() *ir.Value { return e.Cmp(e.IsTrue(x.v).Not()) }),
		func() *ir.Value { return e.CallHost(notHost, x.v) })
}

// ordering has the condition for each comparison of numbers. Those that the
// language defines by negation hold for NaN.
var ordering = map[*isa.Op]ir.Cond{bytecode.Lt: ir.Lt, bytecode.Le: ir.Le, bytecode.Gt: ir.GtU, bytecode.Ge: ir.GeU}

func (e emitter) order(op *isa.Op, x, y operand) *ir.Value {
	return e.FirstOf(func(need tagged.Guard) *ir.Value {
		if !need(e.is(x, dynamic.TagNumber)) || !need(e.is(y, dynamic.TagNumber)) {
			return nil
		}
		return e.Cmp(e.Compare(ordering[op], e.Float(x.v), e.Float(y.v)))
	}, e.orderStrings(ordering[op], x, y), e.SlowPath(func() *ir.Value { return e.CallHost(orderHost, e.I32(int32(op.Code)), x.v, y.v) }))
}

// typeTest makes (= (type x) "List") and its like a test of the tag.
func (f *pageLifter) typeTest(s *analysis.Step) (test ir.Test, found bool) {
	for i, v := range s.Operands {
		x := v.MadeBy(bytecode.Type)
		name, known := f.t.TextOf(f.operand(s.Operands[1-i]).v)
		for tag := range namedTags.All {
			if x != nil && known && object.Types[tag].String() == name {
				test = f.is(f.operand(x[0]), tag)
				if s.Op == bytecode.Neq {
					test = test.Not()
				}
				return test, true
			}
		}
	}
	return test, false
}

// namedTags has the tags of all types but CProc.
const namedTags = analysis.Number | analysis.String | analysis.List | analysis.Bool | analysis.Nil | analysis.Closure | analysis.Plain

// typeName is the body of the stub for the type operator.
func (e emitter) typeName(args []*ir.Value) *ir.Value {
	for tag := range namedTags.All {
		e.ReturnIf(e.Is(args[0], tag), e.Text(object.Types[tag].String()))
	}
	return e.Text(object.CProcType.String())
}
