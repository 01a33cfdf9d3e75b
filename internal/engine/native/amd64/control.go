package amd64

import (
	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
)

const (
	ret  = 0xC3
	call = 0xE8
)

func number(r target.Reg) gpr { return gpr(r % target.FirstFloat) }

// operand names a location. A constant must not be an address.
func (a *assembler) operand(l target.Location) operand {
	switch l.Kind {
	case target.Register:
		return reg(number(l.Reg))
	case target.Stack:
		return mem(rsp, l.Offset)
	case target.Context:
		return mem(context, l.Offset)
	}
	return a.constant(l.Value.Bits())
}

// immediate returns an integer constant that an instruction of its width can hold.
func immediate(l target.Location) (n int32, fits bool) {
	if l.Kind != target.Constant || l.Value.Op != ir.Const {
		return 0, false
	}
	return int32(l.Value.Aux), fits32(l.Value.Aux)
}

// Move implements target.Assembler.
func (a *assembler) Move(to, from target.Location) {
	switch {
	case from.Kind == target.Constant:
		a.moveConstant(to, from.Value)
	case to.IsFloat() && from.Kind == target.Register && !from.IsFloat():
		a.vex(vmovqIn, true, number(to.Reg), 0, a.operand(from), 0)
	case to.IsFloat():
		a.loadFloat(number(to.Reg), a.operand(from))
	case from.IsFloat() && to.Kind == target.Register:
		a.vex(vmovqOut, true, number(from.Reg), 0, a.operand(to), 0)
	case from.IsFloat():
		a.vex(vmovsdStore, false, number(from.Reg), 0, a.operand(to), 0)
	case to.Kind == target.Register:
		a.load(true, number(to.Reg), a.operand(from))
	case from.Kind == target.Register:
		a.op(movStore, true, number(from.Reg), a.operand(to), 0)
	default:
		a.loadFloat(xmm15, a.operand(from))
		a.vex(vmovsdStore, false, xmm15, 0, a.operand(to), 0)
	}
}

func (a *assembler) moveConstant(to target.Location, v *ir.Value) {
	r, bits := number(to.Reg), v.Bits()
	switch {
	case to.Kind != target.Register && v.Op == ir.Const && fits32(int64(bits)):
		a.op(movImmediate, true, 0, a.operand(to), 4)
		a.imm32(int32(bits))
	// No instruction moves 64 constant bits to memory, or an address to a float register.
	case to.Kind != target.Register || to.IsFloat() && v.Op == ir.Data:
		a.moveConstant(target.In(rax), v)
		a.Move(to, target.In(rax))
	case v.Op == ir.Data:
		a.op(lea, true, r, mem(context, int32(v.Aux)), 0)
	case to.IsFloat() && bits == 0:
		a.vex(vxorps, false, r, r, reg(r), 0)
	case to.IsFloat():
		a.loadFloat(r, a.constant(bits))
	case bits == 0:
		a.alu(xor, false, r, reg(r))
	default:
		a.loadBits(r, bits)
	}
}

var intConditions = [...]cc{ir.Eq: equal, ir.Ne: notEqual, ir.Lt: less, ir.Ge: atLeast, ir.Le: atMost, ir.Gt: greater,
	ir.LtU: below, ir.GeU: aboveOrEqual, ir.LeU: belowOrEqual, ir.GtU: above}

// negatedIf relies on the encoding, in which a condition and its opposite differ in the lowest bit.
func (c cc) negatedIf(negate bool) cc { return c ^ cc(bit(negate, 1)) }

// compare sets the flags, and returns the condition under which c holds.
func (a *assembler) compare(c ir.Cond, t ir.Type, x, y target.Location) cc {
	if t == ir.F64 {
		return a.compareFloats(c, x, y)
	} else if c.TestsTag() {
		return a.compareTag(a.operand(x), ir.Tag(y.Value.Aux)).negatedIf(c == ir.IsNot)
	}
	wide, r := t != ir.I32, number(x.Reg)
	switch n, fits := immediate(y); {
	case !fits:
		a.alu(cmp, wide, r, a.operand(y))
	case n != 0:
		a.aluImmediate(cmp, wide, reg(r), n)
	// The last instruction may have set the zero flag by this register, but its other flags do not compare it with 0.
	case c.Orders() || a.flags != flags{len(a.Code), r, wide}:
		a.op(test, wide, r, reg(r), 0)
	}
	return intConditions[c]
}

func (a *assembler) compareTag(x operand, tag ir.Tag) cc {
	if tag == ir.Number {
		a.alu(cmp, true, x.base, a.constant(ir.FirstBoxed))
		return below
	}
	a.load(true, rax, x)
	// With its sign extended, a prefix is a small negative number, which fits a short immediate.
	a.shift(sarField, true, rax, tag.PayloadBits())
	a.aluImmediate(cmp, false, reg(rax), int32(int64(tag.Prefix())>>tag.PayloadBits()))
	return equal
}

// compareFloats relies on NaN comparing as below.
func (a *assembler) compareFloats(c ir.Cond, x, y target.Location) cc {
	switch c {
	case ir.Eq, ir.Ne:
		// Equality needs two flags after vucomisd, so this takes a mask instead.
		a.maskOf(ir.Eq, x, y)
		a.vex(vmovqOut, false, xmm15, 0, reg(rax), 0)
		a.op(test, false, rax, reg(rax), 0)
		return notEqual.negatedIf(c == ir.Ne)
	case ir.Lt, ir.Le, ir.GtU, ir.GeU:
		c, x, y = c.Swap(), y, x // so that NaN falls on the right side
		if x.Kind != target.Register {
			a.Move(target.In(target.FirstFloat+xmm15), x)
			x = target.In(target.FirstFloat + xmm15)
		}
	}
	a.vex(vucomisd, false, number(x.Reg), 0, a.operand(y), 0)
	return [...]cc{ir.Gt: above, ir.Ge: aboveOrEqual, ir.LtU: below, ir.LeU: belowOrEqual}[c]
}

// Branch implements target.Assembler.
func (a *assembler) Branch(c ir.Cond, t ir.Type, x, y target.Location, to target.Label) {
	if t != ir.F64 || c.Orders() {
		a.jump(a.compare(c, t, x, y), to)
		return
	}
	a.vex(vucomisd, false, number(x.Reg), 0, a.operand(y), 0)
	if c == ir.Eq {
		a.skip(unordered, func() { a.jump(equal, to) })
	} else {
		a.jump(notEqual, to)
		a.jump(unordered, to)
	}
}

// Jump implements target.Assembler.
func (a *assembler) Jump(to target.Label) { a.jump(always, to) }

// Burn implements target.Assembler. A subtraction fuses with jl, but not with js.
func (a *assembler) Burn(amount int32, to target.Label) {
	a.aluImmediate(sub, true, reg(fuel), amount)
	a.jump(less, to)
}

// Prologue implements target.Assembler. The call has pushed the frame's top word.
func (a *assembler) Prologue(frameSize int) { a.aluImmediate(sub, true, reg(rsp), int32(frameSize-8)) }

// Return implements target.Assembler.
func (a *assembler) Return(frameSize int) {
	a.aluImmediate(add, true, reg(rsp), int32(frameSize-8))
	a.bytes(ret)
}

// Call implements target.Assembler.
func (a *assembler) Call(s target.Symbol) {
	a.bytes(call)
	a.relocate(s)
}

// CallIndirect implements target.Assembler.
func (a *assembler) CallIndirect() {
	a.addressToRAX()
	a.relocate(target.TableSymbol)
	a.op(jumpGroup, false, callField, operand{mode: indexed, base: rax, index: r11, scale: 3}, 0)
}

// addressToRAX begins a lea, which a 32-bit distance from the next instruction must follow.
func (a *assembler) addressToRAX() { a.bytes(0x48, lea.code, rax<<3|5) }

// Request implements target.Assembler.
func (a *assembler) Request(request int32, stop target.Symbol) {
	a.loadBits(rax, uint64(request))
	a.Call(stop)
}
