package arm64

import (
	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
)

func number(r target.Reg) gpr { return gpr(r % target.FirstFloat) }

// source names an operand that is in a register, or is the constant 0.
func source(l target.Location) gpr {
	if l.Kind == target.Constant {
		return zero
	}
	return number(l.Reg)
}

// Move implements target.Assembler.
func (a *assembler) Move(to, from target.Location) {
	a.keepInReach()
	switch d, n := number(to.Reg), number(from.Reg); {
	case to == from:
	case from.Kind == target.Constant:
		a.moveConstant(to, from.Value)
	case to.Kind != target.Register && from.Kind != target.Register:
		a.transfer(ldrFloat, d31, from)
		a.transfer(strFloat, d31, to)
	case to.Kind != target.Register:
		a.transfer(storeOf(from), n, to)
	case from.Kind != target.Register:
		a.transfer(storeOf(to).load(), d, from)
	case to.IsFloat() && from.IsFloat():
		a.rr(fmov, false, d, n)
	case to.IsFloat():
		a.rr(fmovIn, false, d, n)
	case from.IsFloat():
		a.rr(fmovOut, false, d, n)
	default:
		a.rrr(orr, true, d, zero, n)
	}
}

func storeOf(register target.Location) access {
	if register.IsFloat() {
		return strFloat
	}
	return str64
}

// transfer accesses a location in the stack or the context.
func (a *assembler) transfer(op access, r gpr, at target.Location) {
	base := sp
	if at.Kind == target.Context {
		base = context
	}
	a.memory(op, r, base, int64(at.Offset))
}

func (a *assembler) moveConstant(to target.Location, v *ir.Value) {
	switch d := number(to.Reg); {
	case to.Kind != target.Register && v.IsConst(0):
		a.transfer(str64, zero, to)
	case to.Kind != target.Register || to.IsFloat() && v.Op == ir.Data:
		a.moveConstant(target.In(convention.Spare), v)
		a.Move(to, target.In(convention.Spare))
	case v.Op == ir.Data:
		a.addImmediate(true, d, context, v.Aux)
	case to.IsFloat():
		a.loadFloat(d, v.Bits())
	default:
		a.loadBits(d, v.Bits())
	}
}

var (
	intConditions = [...]cc{ir.Eq: eq, ir.Ne: ne, ir.Lt: lt, ir.Ge: ge, ir.Le: le, ir.Gt: gt,
		ir.LtU: lo, ir.GeU: hs, ir.LeU: ls, ir.GtU: hi}
	// A comparison with NaN sets just C and V.
	floatConditions = [...]cc{ir.Eq: eq, ir.Ne: ne, ir.Lt: mi, ir.Ge: ge, ir.Le: ls, ir.Gt: gt,
		ir.LtU: lt, ir.GeU: pl, ir.LeU: le, ir.GtU: hi}
)

// compare sets the flags, and returns the condition under which c holds.
func (a *assembler) compare(c ir.Cond, t ir.Type, x, y target.Location) cc {
	switch n, constant := number(x.Reg), y.Kind == target.Constant; {
	case c == ir.Is:
		return a.compareTag(n, ir.Tag(y.Value.Aux))
	case c == ir.IsNot:
		return a.compareTag(n, ir.Tag(y.Value.Aux)) ^ 1 // the opposite of a condition differs in the lowest bit
	case t == ir.F64 && constant:
		a.rr(fcmpZero, false, 0, n)
	case t == ir.F64:
		a.rrr(fcmp, false, 0, n, number(y.Reg))
	case constant:
		a.arithmetic(subs, t != ir.I32, zero, n, y.Value.Aux)
	default:
		a.rrr(subs, t != ir.I32, zero, n, number(y.Reg))
	}
	if t == ir.F64 {
		return floatConditions[c]
	}
	return intConditions[c]
}

// compareTag relies on a prefix, once its sign is extended, being a small negative number.
func (a *assembler) compareTag(n gpr, tag ir.Tag) cc {
	a.shiftRight(sbfm, true, pointer, n, int(tag.PayloadBits()))
	// A Number is whatever lies below the first prefix.
	a.arithmetic(subs, true, zero, pointer, int64(max(tag, 1).Prefix())>>tag.PayloadBits())
	if tag == ir.Number {
		return lo
	}
	return eq
}

// Branch implements target.Assembler.
func (a *assembler) Branch(c ir.Cond, t ir.Type, x, y target.Location, to target.Label) {
	a.keepInReach()
	withZero := t != ir.F64 && y.Kind == target.Constant && y.Value.IsConst(0)
	switch {
	case withZero && (c == ir.Eq || c == ir.LeU):
		a.branch(cbz, t != ir.I32, uint8(x.Reg), to)
	case withZero && (c == ir.Ne || c == ir.GtU):
		a.branch(cbnz, t != ir.I32, uint8(x.Reg), to)
	default:
		a.branch(bcond, false, uint8(a.compare(c, t, x, y)), to)
	}
}

// Jump implements target.Assembler.
func (a *assembler) Jump(to target.Label) {
	a.keepInReach()
	a.jump(to)
}

// Burn implements target.Assembler.
func (a *assembler) Burn(amount int32, to target.Label) {
	a.keepInReach()
	if isArithmetic(int64(amount)) {
		a.arithmetic(subs, true, fuel, fuel, int64(amount))
	} else {
		a.loadBits(link, uint64(amount))
		a.rrr(subs, true, fuel, fuel, link)
	}
	a.branch(bcond, false, uint8(lt), to)
}

// Prologue implements target.Assembler. Like a caller's arguments, the return
// address is written below the stack pointer: Go takes signals on another stack.
func (a *assembler) Prologue(frameSize int) {
	a.memory(str64, link, sp, -8)
	a.addImmediate(true, sp, sp, -int64(frameSize))
}

// Return implements target.Assembler.
func (a *assembler) Return(frameSize int) {
	a.keepInReach()
	a.addImmediate(true, sp, sp, int64(frameSize))
	a.memory(ldr64, link, sp, -8)
	a.rr(ret, false, 0, link)
}

// Call implements target.Assembler.
func (a *assembler) Call(s target.Symbol) {
	a.keepInReach()
	a.Relocate(s)
	a.emit(bl, false, 0)
}

// CallIndirect implements target.Assembler.
func (a *assembler) CallIndirect() {
	a.keepInReach()
	a.Relocate(target.TableSymbol)
	a.rr(adrp, false, pointer, 0)
	a.arithmetic(add, true, pointer, pointer, 0)
	a.indexed(ldr64, pointer, pointer, handle, 3, 0)
	a.rr(blr, false, 0, pointer)
}

// Request implements target.Assembler.
func (a *assembler) Request(request int32, stop target.Symbol) {
	a.loadBits(spare, uint64(request))
	a.Call(stop)
}
