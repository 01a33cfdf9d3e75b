package arm64

import (
	"encoding/binary"
	"math/bits"
)

func (a *assembler) emit(op opcode, wide bool, fields uint32) {
	if wide {
		fields |= 1 << 31
	}
	a.Code = binary.LittleEndian.AppendUint32(a.Code, uint32(op)|fields)
}

// rrri emits an instruction of three registers, and the six bits that lie among
// them: a shift, a fourth register or a condition.
func (a *assembler) rrri(op opcode, wide bool, d, n, m gpr, middle uint8) {
	a.emit(op, wide, uint32(m)<<16|uint32(middle)<<10|uint32(n)<<5|uint32(d))
}

func (a *assembler) rrr(op opcode, wide bool, d, n, m gpr) { a.rrri(op, wide, d, n, m, 0) }

func (a *assembler) rr(op opcode, wide bool, d, n gpr) { a.rrri(op, wide, d, n, 0, 0) }

// rri emits an instruction of two registers and an encoded immediate.
func (a *assembler) rri(op opcode, wide bool, d, n gpr, immediate uint32) {
	a.emit(op, wide, immediate<<10|uint32(n)<<5|uint32(d))
}

func (a *assembler) conditional(op opcode, wide bool, d, n, m gpr, c cc) {
	a.rrri(op, wide, d, n, m, uint8(c)<<2)
}

// fits reports whether n is a signed number of so many bits.
func fits(n int64, bits int) bool { return n>>(bits-1) == n>>63 }

// isArithmetic reports whether one instruction can add or subtract n.
func isArithmetic(n int64) bool {
	size := uint64(max(n, -n))
	return size < 1<<12 || size&^0xFFF000 == 0
}

// arithmetic emits add, sub, adds or subs with an immediate that isArithmetic.
func (a *assembler) arithmetic(op opcode, wide bool, d, n gpr, k int64) {
	if k < 0 {
		op, k = op^negated, -k
	}
	if k >= 1<<12 {
		k = 1<<12 | k>>12
	}
	a.rri(op^arithmeticImmediate, wide, d, n, uint32(k))
}

// addImmediate adds any constant. Either register may be the stack pointer.
func (a *assembler) addImmediate(wide bool, d, n gpr, k int64) {
	switch low := k % (1 << 12); {
	case isArithmetic(k):
		a.arithmetic(add, wide, d, n, k)
	case isArithmetic(k - low):
		a.arithmetic(add, wide, d, n, k-low)
		a.arithmetic(add, wide, d, d, low)
	default:
		a.loadBits(link, uint64(k))
		a.rrr(addExtended, wide, d, n, link)
	}
}

// bitmask encodes the immediate of a logical instruction: a run of ones, rotated
// within a power of two bits, and repeated.
func bitmask(wide bool, k uint64) (immediate uint32, found bool) {
	if !wide {
		k = k<<32 | k<<32>>32
	}
	starts := k &^ bits.RotateLeft64(k, 1)
	runs := bits.OnesCount64(starts)
	if bits.OnesCount(uint(runs)) != 1 || bits.RotateLeft64(k, 64/runs) != k {
		return 0, false
	}
	period, ones := 64/runs, bits.OnesCount64(k)/runs
	rotation := -bits.TrailingZeros64(starts) & (period - 1)
	return uint32(period&64<<6 | rotation<<6 | -2*period&63 | (ones - 1)), true
}

// bitfield emits sbfm or ubfm, which rotate right and keep the bits up to top.
func (a *assembler) bitfield(op opcode, wide bool, d, n gpr, rotation, top uint32) {
	if wide {
		rotation |= 64
	}
	a.rri(op, wide, d, n, rotation<<6|top)
}

func topBit(wide bool) uint8 {
	if wide {
		return 63
	}
	return 31
}

// shiftRight brings in the sign with sbfm, or zeroes with ubfm.
func (a *assembler) shiftRight(op opcode, wide bool, d, n gpr, count int) {
	a.bitfield(op, wide, d, n, uint32(count), uint32(topBit(wide)))
}

// halvesOf returns how many of the four halfwords of k are not zero.
func halvesOf(k uint64) (n int) {
	for ; k != 0; k >>= 16 {
		if uint16(k) != 0 {
			n++
		}
	}
	return n
}

// loadBits loads a constant, in at most two instructions, without changing the flags.
func (a *assembler) loadBits(d gpr, k uint64) {
	wide, inverse := k>>32 != 0, ^k
	if !wide {
		inverse = uint64(^uint32(k))
	}
	op, differing := movz, k
	if halvesOf(inverse) < halvesOf(k) {
		op, differing = movn, inverse
	}
	switch immediate, isMask := bitmask(wide, k); {
	case halvesOf(differing) > 1 && isMask:
		a.rri(orr^logicalImmediate, wide, d, zero, immediate)
	case halvesOf(differing) > 2:
		a.literal(ldrLiteral, d, k)
	default:
		first := bits.TrailingZeros64(differing) & 48
		a.halfword(op, wide, d, differing, first)
		if rest := differing &^ (0xFFFF << first); rest != 0 {
			a.halfword(movk, wide, d, k, bits.TrailingZeros64(rest)&48)
		}
	}
}

// halfword emits movz, movn or movk with the 16 bits of k that start at a shift.
func (a *assembler) halfword(op opcode, wide bool, d gpr, k uint64, shift int) {
	a.emit(op, wide, uint32(shift)<<17|uint32(uint16(k>>shift))<<5|uint32(d))
}

// loadFloat loads the bits of a float.
func (a *assembler) loadFloat(d gpr, k uint64) {
	switch exponent := k >> 54 & 0x1FF; {
	case k == 0:
		a.rr(fzero, false, d, 0)
	case k<<16 == 0 && (exponent == 0x100 || exponent == 0xFF):
		a.emit(fmovImmediate, false, uint32(k>>63<<7|k>>48&0x7F)<<13|uint32(d))
	default:
		a.literal(ldrFloatLiteral, d, k)
	}
}

func (op access) reachesScaled(offset int64) bool {
	return offset&^(0xFFF<<op.scale()) == 0
}

// memory accesses base + offset, for any offset. The base may be the stack pointer.
func (a *assembler) memory(op access, r, base gpr, offset int64) {
	const scaledForm = 1 << 24
	switch low := offset & 0xFFF; {
	case op.reachesScaled(offset):
		a.rri(opcode(op|scaledForm), false, r, base, uint32(offset>>op.scale()))
	case fits(offset, 9):
		a.rri(opcode(op), false, r, base, uint32(offset&0x1FF<<2))
	case op.reachesScaled(low) && isArithmetic(offset-low):
		a.arithmetic(add, true, pointer, base, offset-low)
		a.memory(op, r, pointer, low)
	default:
		a.loadBits(link, uint64(offset))
		a.indexed(op, r, base, link, 0, 0)
	}
}

// indexed accesses base + index << scale + offset.
func (a *assembler) indexed(op access, r, base, index gpr, scale uint8, offset int64) {
	const indexedForm = 0x00206800
	if offset == 0 && (scale == 0 || scale == op.scale()) {
		a.rrri(opcode(op|indexedForm), false, r, base, index, min(scale, 1)<<2)
		return
	}
	a.rrri(add, true, pointer, base, index, scale)
	a.memory(op, r, pointer, offset)
}

// pair is two accesses of 64 bits in a row, at an offset below 512.
func (a *assembler) pair(op access, first, second, base gpr, offset int64) {
	form := opcode(0xA9000000)
	if op.load() == ldrFloat {
		form = 0x6D000000
	}
	a.rri(form|opcode(op&loads), false, first, base, uint32(offset/8)<<5|uint32(second))
}
