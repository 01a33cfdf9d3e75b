package lift

import (
	"math"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/elementary"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// callBuiltin lifts a call of a known builtin. The commonest are compiled.
func (f *pageLifter) callBuiltin(s *analysis.Step, b bytecode.Builtin) *ir.Value {
	if builtin.Math(b) != nil && s.Arg() == 1 {
		return f.math(b, f.number(s.Operands[0], b.String()))
	}
	args := f.operands(s.Arguments())
	switch n := len(args); {
	case b == bytecode.StrOrd && n == 1 && isCharacter(s.Operands[0]):
		at := s.Operands[0].MadeBy(bytecode.At)
		return f.macro("str:ord @", ir.Tagged, emitter.ordAt, f.operand(at[0]), f.operand(at[1]), args[0])
	case b == bytecode.ListSetAt && n == 3:
		return f.update(s, b.String(), emitter.setAt, args[0], args[1], operand{v: args[2].v})
	case b == bytecode.ListRemoveAt && n == 2:
		return f.update(s, b.String(), emitter.removeAt, args[0], args[1])
	case b == bytecode.ListSlice && n == 4:
		return f.slice(s, args)
	case b == bytecode.ListFind && n == 2:
		return f.find(f.requireList(args[0], b.String()), args[1])
	case b == bytecode.ListFill && n == 2:
		count, class := f.require(args[0], dynamic.TagNumber, b.String()), s.Result.Class()
		return f.Box(object.TagList, f.CallHost(fillHost, count, args[1].v, f.I32(int32(traits(class)))))
	case (b == bytecode.IsNaN || b == bytecode.IsInf) && n == 1:
		return f.classify(b, args[0].v)
	case b == bytecode.StrFormat && n > 1: // which is no macro, since the pieces of its template are static data
		return f.stringBuiltin(b, args)
	case (b == bytecode.StrOrd || b == bytecode.StrChr) && n == 1 || (b == bytecode.StrFind || b == bytecode.StrRemoveAt) && n == 2:
		return f.macro(b.String(), ir.Tagged, func(e emitter, args operands) *ir.Value { return e.stringBuiltin(b, args[:n]) }, args...)
	}
	return f.builtinInGo(b, valuesOf(args))
}

// isCharacter reports whether v is what "@" gives for a string and a number.
func isCharacter(v *analysis.Value) bool {
	at := v.MadeBy(bytecode.At)
	return at != nil && at[0].Tags == analysis.String && at[1].Tags == analysis.Number
}

func (e emitter) builtinInGo(b bytecode.Builtin, args []*ir.Value) *ir.Value {
	if len(args) > vm.MaxHostArgs {
		return e.callGo(e.Constant(object.Builtin(b)), args)
	}
	var writes ir.AliasSet
	if b <= bytecode.ListSetAt {
		writes = listCapacity.Set() // it marks the items that it copies
	}
	return e.callHost(b.String(), ir.Tagged, writes, func(m *vm.Machine, args []uint64) uint64 {
		return uint64(builtin.Call(m, b, dynamic.Arguments(args)))
	}, args...)
}

func (e emitter) math(b bytecode.Builtin, x *ir.Value) *ir.Value {
	functions := elementary.Emitter{Emitter: e.Emitter}
	switch b {
	case bytecode.Floor:
		return e.Unary(ir.Floor, x)
	case bytecode.Ceil:
		return e.Unary(ir.Ceil, x)
	case bytecode.Round:
		return functions.Round(x)
	case bytecode.Exp:
		return functions.Exp(x)
	case bytecode.Ln:
		e.Guard(e.Compare(ir.GtU, x, e.F64(0)), e.t.TrapOf(builtin.LnDomain))
		return functions.Ln(x)
	case bytecode.Sin:
		return functions.Sin(x)
	case bytecode.Cos:
		return functions.Cos(x)
	}
	return functions.InGo(b.String(), builtin.Math(b), x)
}

// classify is math:NaN? or math:Inf?, which take a value of any type.
func (e emitter) classify(b bytecode.Builtin, v *ir.Value) *ir.Value {
	return e.Choose(e.Is(v, dynamic.TagNumber), func() *ir.Value {
		x := e.Float(v)
		if b == bytecode.IsNaN {
			return e.Boolean(e.Compare(ir.Ne, x, x))
		}
		return e.Boolean(e.Compare(ir.Gt, e.Unary(ir.Abs, x), e.F64(math.MaxFloat64)))
	}, func() *ir.Value { return e.Constant(dynamic.False) })
}
