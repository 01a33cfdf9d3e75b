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
func (f *pageLifter) callBuiltin(s *analysis.Step, b bytecode.Builtin, args []operand) *ir.Value {
	inGo := func() *ir.Value { return f.refine(f.builtinInGo(b, valuesOf(args)), s.Result.Abstract) }
	switch n := len(args); {
	case b == bytecode.StrOrd && n == 1 && isCharacter(s.Operands[0]):
		at := s.Operands[0].MadeBy(bytecode.At)
		return f.ordAt(f.AsString(f.operand(at[0]).v), f.Index(f.operand(at[1]).v), func() *ir.Value { return f.stringBuiltin(b, args, inGo) })
	case b == bytecode.ListSetAt && n == 3:
		return f.setAt(s, args[0], args[1], args[2])
	case b == bytecode.ListRemoveAt && n == 2:
		return f.removeAt(s, args[0], args[1])
	case b == bytecode.ListSlice && n == 4:
		return f.slice(s, args)
	case b == bytecode.ListFind && n == 2:
		return f.find(f.requireList(args[0], b.String()), args[1])
	case b == bytecode.ListFill && n == 2:
		count, class := f.require(args[0], dynamic.TagNumber, b.String()), s.Result.Class()
		return f.Box(object.TagList, f.CallHost(fillHost, count, args[1].v, f.I32(int32(traits(class)))))
	case builtin.Math(b) != nil && n == 1:
		return f.Number(f.math(b, f.require(args[0], dynamic.TagNumber, b.String())))
	case (b == bytecode.IsNaN || b == bytecode.IsInf) && n == 1:
		return f.classify(b, args[0].v)
	case b >= bytecode.StrFormat && b <= bytecode.StrChr:
		return f.stringBuiltin(b, args, inGo)
	}
	return inGo()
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
