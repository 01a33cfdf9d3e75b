package lift

import (
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// callBuiltin lifts a call of a known builtin. The commonest are compiled.
func (f *frame) callBuiltin(s *analysis.Step, b bytecode.Builtin, args []operand) *ir.Value {
	inGo := func() *ir.Value { return f.refine(f.builtinInGo(b, valuesOf(args)), s.Result.Facts) }
	switch n := len(args); {
	case b == bytecode.ListSetAt && n == 3:
		return f.setAt(s, args[0], args[1], args[2])
	case b == bytecode.ListRemoveAt && n == 2:
		return f.removeAt(s, args[0], args[1])
	case b == bytecode.ListFill && n == 2:
		count, family := f.requireNumber(args[0], b.String()), s.Result.Family()
		return f.box(analysis.List, f.CallHost(fillHost, count, args[1].v, f.I32(int32(traits(family)))))
	case builtin.Math(b) != nil && n == 1:
		return f.box(analysis.Number, f.math(b, f.requireNumber(args[0], b.String())))
	case b == bytecode.StrOrd && n == 1:
		return f.ord(f.require(args[0], analysis.String, b.String(), "a String"), inGo)
	case b == bytecode.StrChr && n == 1:
		return f.chr(f.index(args[0], b.String()), inGo)
	}
	return inGo()
}

func (e emitter) builtinInGo(b bytecode.Builtin, args []*ir.Value) *ir.Value {
	if len(args) > vm.MaxHostArgs {
		return e.callGo(e.constant(object.Builtin(b)), args)
	}
	host := ir.Host{Name: fmt.Sprintf("%s/%d", b, len(args)), Params: tagged(len(args)), Result: ir.Tagged,
		Call: func(m *vm.Machine, args []uint64) uint64 { return uint64(builtin.Call(m, b, dynamic.Arguments(args))) }}
	if b <= bytecode.ListSetAt {
		host.Writes = listCapacity.Set() // it marks the items that it copies
	}
	return e.CallHost(e.t.host(host), args...)
}

func (e emitter) math(b bytecode.Builtin, x *ir.Value) *ir.Value {
	switch b {
	case bytecode.Floor:
		return e.Unary(ir.Floor, x)
	case bytecode.Ceil:
		return e.Unary(ir.Ceil, x)
	case bytecode.Ln:
		e.Guard(e.Compare(ir.GtU, x, e.F64(0)), e.t.trapf(builtin.LnDomain))
	}
	function := builtin.Math(b)
	return e.CallHost(e.t.host(ir.Host{Name: b.String(), Params: []ir.Type{ir.F64}, Result: ir.F64, Pure: true,
		Call: func(_ *vm.Machine, args []uint64) uint64 {
			return uint64(dynamic.Number(function(math.Float64frombits(args[0]))))
		}}), x)
}

// ord is str:ord, with a short cut for one byte of ASCII.
func (e emitter) ord(s *ir.Value, inGo func() *ir.Value) *ir.Value {
	var c *ir.Value
	return e.ifAll([]func() ir.Test{
		func() ir.Test { return e.CompareConst(ir.Eq, dynamic.EmitLength(e.Builder, s), 1) },
		func() ir.Test {
			c = dynamic.EmitByte(e.Builder, s, nil)
			return e.CompareConst(ir.Lt, c, utf8.RuneSelf)
		},
	}, func() *ir.Value { return e.box(analysis.Number, e.Unary(ir.IntToFloat, c)) }, func() *ir.Value {
		// The optimiser cannot tell that the result is whole.
		return e.box(analysis.Number, e.Unary(ir.IntToFloat, e.Unary(ir.Wrap, e.unbox(analysis.Number, inGo()))))
	})
}

// chr is str:chr, with a short cut for ASCII.
func (e emitter) chr(code *ir.Value, inGo func() *ir.Value) *ir.Value {
	return e.ifAll(each(e.CompareConst(ir.LtU, e.BinaryConst(ir.Sub, code, 1), utf8.RuneSelf-1)), func() *ir.Value {
		return e.box(analysis.String, e.t.byteTable().Emit(e.Builder, e.Unary(ir.Trunc, code)))
	}, inGo)
}
