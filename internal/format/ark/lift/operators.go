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

func (f *pageLifter) unary(s *analysis.Step) *ir.Value {
	switch x := f.operand(s.Operands[0]); s.Op {
	case bytecode.Len:
		return f.Unary(ir.IntToFloat, f.lengthOf(x, "len"))
	case bytecode.Empty:
		return f.boolean(s, f.Cmp(f.CompareConst(ir.Eq, f.lengthOf(x, "empty?"), 0)))
	case bytecode.Head:
		return f.narrow(f.macro("head", ir.Tagged, emitter.head, x), s.Result.Abstract)
	case bytecode.Tail:
		return f.tail(s, x)
	case bytecode.IsNil:
		return f.boolean(s, f.Cmp(f.Is(x.v, dynamic.TagNil)))
	case bytecode.ToNum:
		return f.macro("toNumber", ir.Tagged, emitter.toNumber, x)
	case bytecode.ToStr:
		return f.ToString(x.v).Value()
	case bytecode.Type:
		return f.callStub("type", ir.Tagged, emitter.typeName, x.v)
	default:
		return f.boolean(s, f.not(x))
	}
}

var arithmetic = map[*isa.Op]ir.Op{bytecode.Sub: ir.Sub, bytecode.Mul: ir.Mul, bytecode.Div: ir.Div, bytecode.Mod: ir.Rem}

func (f *pageLifter) binary(s *analysis.Step) *ir.Value {
	x, y := s.Operands[0], s.Operands[1]
	areNumbers := x.Tags == analysis.Number && y.Tags == analysis.Number
	switch s.Op {
	case bytecode.Add:
		if areNumbers {
			return f.Binary(ir.Add, f.number(x, "+"), f.number(y, "+"))
		}
		return f.narrow(f.macro("+", ir.Tagged, emitter.add, f.operand(x), f.operand(y)), s.Result.Abstract)
	case bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod:
		who := bytecode.Spelling(s.Op)
		a, b := f.number(x, who), f.number(y, who)
		if s.Op == bytecode.Div {
			f.Guard(f.Compare(ir.Ne, b, f.F64(0)), divisionTrap)
		}
		return f.Binary(arithmetic[s.Op], a, b)
	case bytecode.And:
		return f.boolean(s, f.Binary(ir.And, f.truth(x), f.truth(y)))
	case bytecode.Or:
		return f.boolean(s, f.Binary(ir.Or, f.truth(x), f.truth(y)))
	case bytecode.At:
		return f.narrow(f.macro("@", ir.Tagged, emitter.at, f.operand(x), f.operand(y)), s.Result.Abstract)
	case bytecode.Assert:
		f.assert(f.operand(x), f.operand(y))
		return nil
	}
	if areNumbers {
		return f.boolean(s, f.Cmp(f.Compare(comparisons[s.Op], f.as(ir.F64, f.value(x)), f.as(ir.F64, f.value(y)))))
	}
	return f.boolean(s, f.compare(s, f.operand(x), f.operand(y)))
}

// compare gives the outcome of a comparison as an I32.
func (f *pageLifter) compare(s *analysis.Step, x, y operand) *ir.Value {
	op := s.Op
	if op != bytecode.Eq && op != bytecode.Neq {
		return f.macro(bytecode.Spelling(op), ir.I32, func(e emitter, args operands) *ir.Value { return e.order(op, args[0], args[1]) }, x, y)
	}
	test, found := f.typeTest(s)
	if !found {
		test = f.Equal(x.tagged(), y.tagged())
	}
	if op == bytecode.Neq {
		test = test.Not()
	}
	return f.Cmp(test)
}

func (e emitter) assert(condition, message operand) {
	e.If(e.Compare(ir.Eq, condition.v, e.Constant(dynamic.False)), func() {
		e.MarkCold()
		e.Trap(assertionTrap, message.v)
	}, nil)
}

func (e emitter) add(args operands) *ir.Value {
	x, y := args[0], args[1]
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

// comparisons has the condition for each comparison of numbers. Those that the
// language defines by negation hold for NaN.
var comparisons = map[*isa.Op]ir.Cond{
	bytecode.Eq: ir.Eq, bytecode.Neq: ir.Ne, bytecode.Lt: ir.Lt, bytecode.Le: ir.Le, bytecode.Gt: ir.GtU, bytecode.Ge: ir.GeU,
}

func (e emitter) order(op *isa.Op, x, y operand) *ir.Value {
	return e.FirstOf(func(need tagged.Guard) *ir.Value {
		if !need(e.is(x, dynamic.TagNumber)) || !need(e.is(y, dynamic.TagNumber)) {
			return nil
		}
		return e.Cmp(e.Compare(comparisons[op], e.Float(x.v), e.Float(y.v)))
	}, e.orderStrings(comparisons[op], x, y), e.SlowPath(func() *ir.Value { return e.CallHost(orderHost, e.I32(int32(op.Code)), x.v, y.v) }))
}

// typeTest makes (= (type x) "List") and its like a test of the tag.
func (f *pageLifter) typeTest(s *analysis.Step) (test ir.Test, found bool) {
	for i, v := range s.Operands {
		x := v.MadeBy(bytecode.Type)
		if x == nil {
			continue
		}
		name, known := f.t.TextOf(f.value(s.Operands[1-i]))
		for tag := range namedTags.All {
			if known && object.Types[tag].String() == name {
				return f.is(f.operand(x[0]), tag), true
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
