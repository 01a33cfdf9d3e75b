package arm64

import (
	"math/bits"

	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Accepts implements target.Assembler. Only a copy can read a slot; a constant
// is taken where an immediate or the zero register can stand for it.
func (a *assembler) Accepts(v *ir.Value, i int, kind target.Kind) bool {
	switch arg, accesses := v.Args[i], v.Op == ir.Load || v.Op == ir.Store; {
	case v.KeepsBits():
		return true
	case kind != target.Constant:
		return false
	case accesses && i == 0:
		return arg.Op == ir.Data
	case arg.Op != ir.Const:
		return false
	case accesses:
		return i == 1 || arg.Aux == 0
	case i >= 2:
		return arg.Aux == 0 && arg.Type != ir.F64
	default:
		return i == 1 && isImmediate(v, arg)
	}
}

// isImmediate reports whether the instructions for v can hold k, its second argument.
func isImmediate(v, k *ir.Value) bool {
	if k.Type == ir.F64 {
		return v.Op.Tests() && k.Float() == 0
	}
	switch v.Op {
	case ir.Add, ir.Sub:
		return fits(k.Aux, 24)
	case ir.And, ir.Or, ir.Xor:
		_, found := bitmask(k.Type == ir.I64, k.Bits())
		return found
	case ir.Shl, ir.Shr, ir.Sar:
		return true
	case ir.Div, ir.Rem, ir.DivU, ir.RemU:
		return avoidsDivider(v)
	case ir.Mul:
		return bits.OnesCount64(k.Bits()-1) == 1
	}
	return v.Op.Tests() && isArithmetic(k.Aux)
}

// Clobbers implements target.Assembler.
func (a *assembler) Clobbers(*ir.Value) target.Regs { return 0 }

var (
	intOpcodes = [...]opcode{ir.Add: add, ir.Sub: sub, ir.Div: sdiv, ir.DivU: udiv, ir.Rem: sdiv, ir.RemU: udiv,
		ir.Mul: madd, ir.And: and, ir.Or: orr, ir.Xor: eor, ir.Shl: lslv, ir.Shr: lsrv, ir.Sar: asrv}
	floatOpcodes = [...]opcode{ir.Add: fadd, ir.Sub: fsub, ir.Mul: fmul, ir.Div: fdiv,
		ir.Neg: fneg, ir.Sqrt: fsqrt, ir.Floor: frintm, ir.Ceil: frintp, ir.Abs: fabs}
)

// Compute implements target.Assembler.
func (a *assembler) Compute(v *ir.Value, result target.Reg, args []target.Location) {
	a.keepInReach()
	switch d, n, wide := number(result), number(args[0].Reg), v.Type != ir.I32; {
	case v.Op == ir.Load:
		a.access(storeFor(v.Type, v.Width).load(), d, v, args)
	case v.Op == ir.Store && args[2].Kind == target.Constant && v.Args[2].Type == ir.F64:
		a.access(str64, zero, v, args)
	case v.Op == ir.Store:
		a.access(storeFor(v.Args[2].Type, v.Width), source(args[2]), v, args)
		if v.Width == ir.Traced {
			a.markCard(v, args)
		}
	case v.Op == ir.Cmp:
		a.conditional(csinc, false, d, zero, zero, a.compare(v.Cond, v.Args[0].Type, args[0], args[1])^1)
	case v.Op == ir.Select && v.Type == ir.F64:
		a.conditional(fcsel, false, d, source(args[2]), source(args[3]), a.compare(v.Cond, v.Args[0].Type, args[0], args[1]))
	case v.Op == ir.Select:
		a.conditional(csel, wide, d, source(args[2]), source(args[3]), a.compare(v.Cond, v.Args[0].Type, args[0], args[1]))
	case v.KeepsBits():
		a.Move(target.In(result), args[0])
	case v.Op.IsConversion():
		a.convert(v, d, n)
	case v.Op == ir.FMA:
		a.rrri(fmadd, false, d, n, number(args[1].Reg), uint8(number(args[2].Reg)))
	case v.Type == ir.F64 && len(args) == 1:
		a.rr(floatOpcodes[v.Op], false, d, n)
	case v.Type == ir.F64:
		a.rrr(floatOpcodes[v.Op], false, d, n, number(args[1].Reg))
	case v.Op == ir.Neg:
		a.rrr(sub, wide, d, zero, n)
	case args[1].Kind == target.Constant && v.Op.Divides():
		a.divideByConstant(v, d, n)
	case args[1].Kind == target.Constant:
		a.withImmediate(v.Op, d, n, args[1].Value)
	default:
		a.withRegister(v.Op, wide, d, n, number(args[1].Reg))
	}
}

func storeFor(t ir.Type, w ir.Width) access {
	switch t {
	case ir.I32:
		return [...]access{ir.Whole: str32, ir.U8: str8, ir.U16: str16}[w]
	case ir.F64:
		return strFloat
	}
	return str64
}

// markCard is the write barrier, for a store whose base is no constant. Only the
// low half of the address chooses the card.
func (a *assembler) markCard(v *ir.Value, args []target.Location) {
	at, offset := number(args[0].Reg), v.Aux
	if index := args[1]; index.Kind == target.Constant {
		offset += int64(index.Value.Bits() << v.Scale)
	} else {
		a.rrri(add, true, pointer, at, number(index.Reg), v.Scale)
		at = pointer
	}
	if offset != 0 {
		a.addImmediate(true, pointer, at, offset)
		at = pointer
	}
	a.shiftRight(ubfm, false, pointer, at, heap.CardShift)
	a.loadBits(spare, 1)
	a.indexed(str8, spare, context, pointer, 0, vm.CardsOffset)
}

func (a *assembler) access(op access, r gpr, v *ir.Value, args []target.Location) {
	base, offset := number(args[0].Reg), v.Aux
	if args[0].Kind == target.Constant {
		base, offset = context, offset+args[0].Value.Aux
	}
	if index := args[1]; index.Kind == target.Constant {
		a.memory(op, r, base, offset+int64(index.Value.Bits()<<v.Scale))
	} else {
		a.indexed(op, r, base, number(index.Reg), v.Scale, offset)
	}
}

func (a *assembler) convert(v *ir.Value, d, n gpr) {
	switch {
	case v.Op == ir.SignExt:
		a.bitfield(sbfm, true, d, n, 0, 31)
	case v.Op == ir.IntToFloat:
		a.rr(scvtf, v.Args[0].Type == ir.I64, d, n)
	case v.Op == ir.FloatToInt:
		a.truncate(d, n)
	case v.Op == ir.Box && d == n:
		a.halfword(movk, true, d, v.Tag.Prefix(), 48)
		if v.Tag >= ir.FirstImmediate {
			a.halfword(movk, true, d, v.Tag.Prefix(), 32)
		}
	case v.Op == ir.Box:
		a.loadBits(d, v.Tag.Prefix())
		a.rrr(orr, true, d, d, n)
	case v.Type == ir.I32: // Trunc or Unbox
		a.rrr(orr, false, d, zero, n)
	default:
		a.bitfield(ubfm, true, d, n, 0, uint32(bits.Len64(heap.AddressMask)-1))
	}
}

// truncate corrects fcvtzs, which gives 0 for NaN and the greatest integer for
// a float that is too large. Both are made to set V: adding 1 overflows.
func (a *assembler) truncate(d, n gpr) {
	const justV = 1
	a.rr(fcvtzs, true, d, n)
	a.rrr(fcmp, false, 0, n, n)
	a.conditional(ccmn, true, justV, d, 1, vc)
	a.loadBits(link, 1<<63)
	a.conditional(csel, true, d, d, link, vc)
}

func (a *assembler) withRegister(op ir.Op, wide bool, d, n, m gpr) {
	switch op {
	case ir.Mul:
		a.rrri(intOpcodes[op], wide, d, n, m, uint8(zero))
	case ir.Rem, ir.RemU:
		a.rrr(intOpcodes[op], wide, pointer, n, m)
		a.rrri(msub, wide, d, pointer, m, uint8(n))
	default:
		a.rrr(intOpcodes[op], wide, d, n, m)
	}
}

func (a *assembler) withImmediate(op ir.Op, d, n gpr, k *ir.Value) {
	wide, top := k.Type == ir.I64, uint32(k.Type.Bits()-1)
	switch count := uint32(k.Aux) & top; op {
	case ir.Add:
		a.addImmediate(wide, d, n, k.Aux)
	case ir.Sub:
		a.addImmediate(wide, d, n, -k.Aux)
	case ir.Mul: // by one more than a power of two
		a.rrri(add, wide, d, n, n, uint8(bits.TrailingZeros64(k.Bits()-1)))
	case ir.Shl:
		a.bitfield(ubfm, wide, d, n, -count&top, top-count)
	case ir.Shr:
		a.shiftRight(ubfm, wide, d, n, int(count))
	case ir.Sar:
		a.shiftRight(sbfm, wide, d, n, int(count))
	default:
		immediate, _ := bitmask(wide, k.Bits())
		a.rri(intOpcodes[op]^logicalImmediate, wide, d, n, immediate)
	}
}
