package amd64

import (
	"math"

	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Accepts implements target.Assembler. The second operand of most instructions
// can be an immediate or memory, and a constant of any size can be in memory.
func (a *assembler) Accepts(v *ir.Value, i int, kind target.Kind) bool {
	switch arg := v.Args[i]; {
	case v.Op == ir.Load || v.Op == ir.Store:
		return kind == target.Constant && acceptsInAccess(v, i)
	case arg.Op == ir.Data:
		return false
	case v.Op == ir.Shl || v.Op == ir.Shr || v.Op == ir.Sar:
		return i == 1 && kind == target.Constant
	case v.Op.Divides() && v.Type != ir.F64:
		return i == 1 || divisionOf(v) == byInstruction
	case v.Op == ir.Select:
		return i == 1 || i > 1 && v.Type != ir.F64
	case len(v.Args) == 1:
		return kind == target.Stack && v.Op.IsConversion()
	}
	return i == 1
}

func acceptsInAccess(v *ir.Value, i int) bool {
	const near = 1 << 29 // so that the three parts of a displacement cannot overflow
	switch arg := v.Args[i]; {
	case i == 2:
		return arg.Op == ir.Const && fits32(arg.Aux) && v.Width != ir.U16
	case v.Aux < -near || v.Aux > near:
		return false
	case i == 0:
		return arg.Op == ir.Data && arg.Aux < near
	default:
		return arg.Op == ir.Const && arg.Bits() < near>>3
	}
}

// Clobbers implements target.Assembler.
func (a *assembler) Clobbers(v *ir.Value) target.Regs {
	if v.Op.Divides() && v.Type != ir.F64 && (divisionOf(v) == byInstruction || divisionOf(v) == byHighProduct) {
		return target.Reg(rdx).Set()
	}
	return 0
}

// Compute implements target.Assembler.
func (a *assembler) Compute(v *ir.Value, result target.Reg, args []target.Location) {
	r := number(result)
	switch {
	case v.Op == ir.Load:
		a.loadMemory(v, r, address(v, args))
	case v.Op == ir.Store:
		a.storeMemory(v, address(v, args), args[2])
		if v.Width == ir.Traced {
			a.markCard(address(v, args))
		}
	case v.Op == ir.Cmp:
		a.op(setcc(a.compare(v.Cond, v.Args[0].Type, args[0], args[1])), false, 0, reg(rax), 0)
		a.op(movzx8, false, r, reg(rax), 0)
	case v.Op == ir.Select && v.Type == ir.F64:
		a.blend(v, r, args)
	case v.Op == ir.Select:
		a.choose(a.compare(v.Cond, v.Args[0].Type, args[0], args[1]), result, args[2], args[3])
	case v.Op.IsConversion():
		a.convert(v, result, args[0])
	case v.Op == ir.FMA:
		a.multiplyAdd(r, number(args[0].Reg), a.operand(args[1]), number(args[2].Reg))
	case v.Type == ir.F64:
		a.computeFloat(v.Op, r, args)
	case v.Op.Divides():
		a.divide(v, r, args[0], args[1])
	case v.Op == ir.Neg:
		a.load(true, r, a.operand(args[0]))
		a.op(unaryGroup, v.Type == ir.I64, negField, reg(r), 0)
	default:
		a.computeInt(v.Op, v.Type == ir.I64, r, args[0], args[1])
	}
}

func address(v *ir.Value, args []target.Location) operand {
	at := mem(number(args[0].Reg), int32(v.Aux))
	if args[0].Kind == target.Constant {
		at = mem(context, int32(v.Aux+args[0].Value.Aux))
	}
	if args[1].Kind == target.Constant {
		at.disp += int32(args[1].Value.Aux << v.Scale)
	} else {
		at.mode, at.index, at.scale = indexed, number(args[1].Reg), v.Scale
	}
	return at
}

func (a *assembler) loadMemory(v *ir.Value, r gpr, at operand) {
	if v.Type == ir.F64 {
		a.loadFloat(r, at)
	} else {
		a.op([...]opcode{ir.Whole: movLoad, ir.U8: movzx8, ir.U16: movzx16}[v.Width], v.Type != ir.I32, r, at, 0)
	}
}

// markCard is the write barrier. A 32-bit lea keeps just the bits that choose the card.
func (a *assembler) markCard(at operand) {
	a.op(lea, false, rax, at, 0)
	a.shift(shrField, false, rax, heap.CardShift)
	a.op(movImm8, false, 0, operand{mode: indexed, base: context, index: rax, disp: vm.CardsOffset}, 1)
	a.bytes(1)
}

func (a *assembler) storeMemory(v *ir.Value, at operand, value target.Location) {
	wide := v.Args[2].Type != ir.I32
	switch n, constant := immediate(value); {
	case constant && v.Width == ir.U8:
		a.op(movImm8, false, 0, at, 1)
		a.bytes(byte(n))
	case constant:
		a.op(movImmediate, wide, 0, at, 4)
		a.imm32(n)
	case value.IsFloat():
		a.vex(vmovsdStore, false, number(value.Reg), 0, at, 0)
	default:
		a.op([...]opcode{ir.Whole: movStore, ir.U8: movStore8, ir.U16: movStore16, ir.Traced: movStore}[v.Width], wide, number(value.Reg), at, 0)
	}
}

// predicates has the immediate of vcmpsd for each condition. All are the quiet forms.
var predicates = [...]byte{
	ir.Eq: 0x00, ir.Ne: 0x04, ir.Lt: 0x11, ir.Le: 0x12, ir.Ge: 0x1D, ir.Gt: 0x1E, ir.LtU: 0x19, ir.LeU: 0x1A, ir.GeU: 0x15, ir.GtU: 0x16,
}

// maskOf sets all the bits of xmm15 if a condition holds of two floats, and otherwise clears them.
func (a *assembler) maskOf(c ir.Cond, x, y target.Location) {
	a.vex(vcmpsd, false, xmm15, number(x.Reg), a.operand(y), 1)
	a.bytes(predicates[c])
}

// blend selects a float. There is no cmov for those, so the test becomes the sign of a mask.
func (a *assembler) blend(v *ir.Value, r gpr, args []target.Location) {
	if t := v.Args[0].Type; t == ir.F64 {
		a.maskOf(v.Cond, args[0], args[1])
	} else {
		a.op(setcc(a.compare(v.Cond, t, args[0], args[1])), false, 0, reg(rax), 0)
		a.shift(shlField, true, rax, 63)
		a.vex(vmovqIn, true, xmm15, 0, reg(rax), 0)
	}
	a.vex(vblendvpd, false, r, number(args[3].Reg), reg(number(args[2].Reg)), 1)
	a.bytes(byte(xmm15) << 4)
}

// choose moves one of two integers by the flags.
func (a *assembler) choose(c cc, result target.Reg, yes, no target.Location) {
	r := number(result)
	// The result is loaded with no first, which must not destroy yes, and cmov takes no immediate.
	if yes.Is(result) || yes.Kind == target.Constant && !no.Is(result) {
		c, yes, no = c^1, no, yes
	}
	if no.Kind == target.Constant {
		a.loadBits(r, no.Value.Bits())
	} else {
		a.load(true, r, a.operand(no))
	}
	a.op(cmov(c), true, r, a.operand(yes), 0)
}

func (a *assembler) convert(v *ir.Value, result target.Reg, from target.Location) {
	r, x := number(result), a.operand(from)
	switch {
	case v.Op == ir.SignExt:
		a.op(movsxd, true, r, x, 0)
	case v.Op == ir.Trunc || v.Op == ir.Unbox && v.Type == ir.I32:
		a.op(movLoad, false, r, x, 0)
	case v.Op == ir.IntToFloat:
		a.vex(vxorps, false, r, r, reg(r), 0) // or it would wait for the register's last writer
		a.vex(vcvtsi2sd, v.Args[0].Type == ir.I64, r, r, x, 0)
	case v.Op == ir.FloatToInt:
		a.vex(vcvttsd2si, true, r, 0, x, 0)
	case v.Op == ir.Box && v.Tag != ir.Number:
		a.load(true, r, x)
		a.alu(or, true, r, a.constant(v.Tag.Prefix()))
	case v.Op == ir.Unbox && v.Tag != ir.Number:
		a.load(true, r, x)
		a.alu(and, true, r, a.constant(heap.AddressMask))
	default:
		a.Move(target.In(result), from)
	}
}

func (a *assembler) computeFloat(op ir.Op, r gpr, args []target.Location) {
	x := number(args[0].Reg)
	switch op {
	case ir.Neg:
		a.vex(vxorps, false, r, x, a.constant(1<<63), 0)
	case ir.Abs:
		a.vex(vandps, false, r, x, a.constant(math.MaxInt64), 0)
	case ir.Sqrt:
		a.vex(vsqrtsd, false, r, x, reg(x), 0)
	case ir.Floor, ir.Ceil:
		const down, up, quietly = 1, 2, 8
		a.vex(vroundsd, false, r, x, reg(x), 1)
		a.bytes(quietly | [...]byte{ir.Floor: down, ir.Ceil: up}[op])
	default:
		a.vex([...]opcode{ir.Add: vaddsd, ir.Sub: vsubsd, ir.Mul: vmulsd, ir.Div: vdivsd}[op], false, r, x, a.operand(args[1]), 0)
	}
}

// multiplyAdd computes x * y + z. The instructions overwrite one of the three.
func (a *assembler) multiplyAdd(r, x gpr, y operand, z gpr) {
	switch {
	case y.is(r):
		a.vex(vfmadd132sd, true, r, z, reg(x), 0)
	case r == x:
		a.vex(vfmadd132sd, true, r, z, y, 0)
	default:
		a.loadFloat(r, reg(z))
		a.vex(vfmadd231sd, true, r, x, y, 0)
	}
}

func (a *assembler) computeInt(op ir.Op, wide bool, r gpr, x, y target.Location) {
	switch n, fits := immediate(y); {
	case op == ir.Shl || op == ir.Shr || op == ir.Sar:
		a.shiftBy(op, wide, r, number(x.Reg), y)
	case fits:
		a.withImmediate(op, wide, r, number(x.Reg), n)
	default:
		a.withOperand(op, wide, r, number(x.Reg), a.operand(y))
	}
}

var alus = [...]alu{ir.Add: add, ir.Sub: sub, ir.And: and, ir.Or: or, ir.Xor: xor}

func (a *assembler) withImmediate(op ir.Op, wide bool, r, x gpr, n int32) {
	switch {
	// lea adds without a move first.
	case op == ir.Add && r != x:
		a.op(lea, wide, r, mem(x, n), 0)
	// x + x*2, x + x*4 or x + x*8.
	case op == ir.Mul && (n == 3 || n == 5 || n == 9):
		a.op(lea, wide, r, operand{mode: indexed, base: x, index: x, scale: uint8(n/4 + 1)}, 0)
	case op == ir.Mul:
		a.opImmediate(imulImm8, imulImm32, wide, r, reg(x), n)
	default:
		a.load(true, r, reg(x))
		a.aluImmediate(alus[op], wide, reg(r), n)
		a.flags = flags{len(a.Code), r, wide}
	}
}

func (a *assembler) withOperand(op ir.Op, wide bool, r, x gpr, y operand) {
	switch {
	case r == x:
	// The result has the register of the second operand, which must be saved unless the two commute.
	case y.is(r) && op == ir.Sub:
		a.load(true, rax, y)
		a.load(true, r, reg(x))
		y = reg(rax)
	case y.is(r):
		y = reg(x)
	case op == ir.Add && y.mode == direct:
		a.op(lea, wide, r, operand{mode: indexed, base: x, index: y.base}, 0)
		return
	default:
		a.load(true, r, reg(x))
	}
	if op == ir.Mul {
		a.op(imul, wide, r, y, 0)
	} else {
		a.alu(alus[op], wide, r, y)
		a.flags = flags{len(a.Code), r, wide}
	}
}

func (a *assembler) shiftBy(op ir.Op, wide bool, r, x gpr, count target.Location) {
	if count.Kind == target.Register {
		a.vex([...]opcode{ir.Shl: shlx, ir.Shr: shrx, ir.Sar: sarx}[op], wide, r, number(count.Reg), reg(x), 0)
		return
	}
	if n := byte(count.Value.Aux) & (31 | bit(wide, 32)); op == ir.Shl && n == 1 {
		a.withOperand(ir.Add, wide, r, x, reg(x))
	} else {
		a.load(true, r, reg(x))
		a.shift([...]gpr{ir.Shl: shlField, ir.Shr: shrField, ir.Sar: sarField}[op], wide, r, n)
	}
}
