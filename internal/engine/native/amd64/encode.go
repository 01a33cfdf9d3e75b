package amd64

import (
	"encoding/binary"
	"slices"

	"github.com/whelkvm/whelk/internal/engine/native/target"
)

// A gpr is the number of a register, integer or float, in an encoding.
type gpr uint8

// An operand is what a ModRM byte can name: a register, or memory.
type operand struct {
	mode        mode
	base, index gpr
	scale       uint8
	disp        int32 // for pooled, the index of the constant
}

type mode uint8

const (
	direct  mode = iota
	based        // base + disp
	indexed      // base + index << scale + disp
	pooled       // a constant after the function's code
)

func reg(r gpr) operand { return operand{base: r} }

func mem(base gpr, disp int32) operand { return operand{mode: based, base: base, disp: disp} }

func (o operand) is(r gpr) bool { return o.mode == direct && o.base == r }

// An opcode is the bytes that select an instruction. In a VEX encoding, its
// prefix and escape are folded into the VEX bytes.
type opcode struct{ prefix, escape, code byte }

// The escapes, numbered as in VEX.
const (
	map0F = 1 + iota
	map0F38
	map0F3A
)

// An assembler appends instructions, and resolves labels and constants at the end.
type assembler struct {
	target.Buffer
	jumps, poolUses []fixup
	flags           flags
	outOfLine       []func() // emit the rare cases of instructions, after the function
}

// A flags says that the instruction that ends at an offset has set the zero flag by a register.
type flags struct {
	end  int
	reg  gpr
	wide bool
}

// A fixup is a 32-bit distance from the end of an instruction to something not yet placed.
type fixup struct{ at, end, index int32 }

func (a *assembler) bytes(b ...byte) { a.Code = append(a.Code, b...) }

func (a *assembler) imm32(n int32) { a.Code = binary.LittleEndian.AppendUint32(a.Code, uint32(n)) }

func bit(set bool, value byte) byte {
	if set {
		return value
	}
	return 0
}

// extension returns the REX bits that hold the high bit of each register.
func extension(r gpr, rm operand) byte {
	return byte(r>>3<<2) | bit(rm.mode == indexed, byte(rm.index>>3<<1)) | bit(rm.mode != pooled, byte(rm.base>>3))
}

// op emits a legacy instruction, which an immediate of the given size will follow.
func (a *assembler) op(op opcode, wide bool, r gpr, rm operand, immediate int32) {
	if op.prefix != 0 {
		a.bytes(op.prefix)
	}
	// Without REX, the low bytes of registers 4 to 7 cannot be named.
	if rex := bit(wide, 8) | extension(r, rm); rex != 0 || op == movStore8 && r >= 4 {
		a.bytes(0x40 | rex)
	}
	if op.escape == map0F {
		a.bytes(0x0F)
	}
	a.bytes(op.code)
	a.modRM(r, rm, immediate)
}

// vex emits an instruction of three operands. One that has only two takes 0 for v.
func (a *assembler) vex(op opcode, wide bool, r, v gpr, rm operand, immediate int32) {
	prefix := byte(slices.Index([]byte{0, 0x66, 0xF3, 0xF2}, op.prefix)) // as VEX numbers them
	ext, last := extension(r, rm), ^byte(v)&15<<3|prefix
	if ext&3 == 0 && !wide && op.escape == map0F {
		a.bytes(0xC5, ^ext&4<<5|last, op.code)
	} else {
		a.bytes(0xC4, ^ext&7<<5|op.escape, bit(wide, 0x80)|last, op.code)
	}
	a.modRM(r, rm, immediate)
}

func (a *assembler) modRM(r gpr, rm operand, immediate int32) {
	field, base := byte(r&7<<3), byte(rm.base&7)
	switch rm.mode {
	case direct:
		a.bytes(0xC0 | field | base)
		return
	case pooled:
		a.bytes(field | 5)
		at := int32(len(a.Code))
		a.poolUses = append(a.poolUses, fixup{at, at + 4 + immediate, rm.disp})
		a.imm32(0)
		return
	}
	switch {
	case rm.disp == 0 && base != 5:
	case fits8(int64(rm.disp)):
		field |= 0x40
	default:
		field |= 0x80
	}
	switch {
	case rm.mode == indexed:
		a.bytes(field|4, rm.scale<<6|byte(rm.index&7<<3)|base)
	case base == 4:
		a.bytes(field|4, 0x24)
	default:
		a.bytes(field | base)
	}
	if field&0x40 != 0 {
		a.bytes(byte(rm.disp))
	} else if field&0x80 != 0 {
		a.imm32(rm.disp)
	}
}

func fits8(n int64) bool { return n == int64(int8(n)) }

func fits32(n int64) bool { return n == int64(int32(n)) }

// opImmediate emits the form of an instruction that suits the size of its immediate.
func (a *assembler) opImmediate(short, long opcode, wide bool, r gpr, rm operand, n int32) {
	if fits8(int64(n)) {
		a.op(short, wide, r, rm, 1)
		a.bytes(byte(n))
	} else {
		a.op(long, wide, r, rm, 4)
		a.imm32(n)
	}
}

// constant returns an operand that reads 64 bits.
func (a *assembler) constant(bits uint64) operand {
	return operand{mode: pooled, disp: int32(a.Constants.Index(bits))}
}

// Bind implements target.Assembler.
func (a *assembler) Bind(l target.Label) { a.Labels[l], a.flags = int32(len(a.Code)), flags{} }

// A cc is a condition on the flags. Each is beside its opposite.
type cc byte

const (
	below        cc = 0x2
	aboveOrEqual cc = 0x3
	equal        cc = 0x4
	notEqual     cc = 0x5
	belowOrEqual cc = 0x6
	above        cc = 0x7
	unordered    cc = 0xA
	less         cc = 0xC
	atLeast      cc = 0xD
	atMost       cc = 0xE
	greater      cc = 0xF
	always       cc = 0x10
)

func (a *assembler) jump(c cc, to target.Label) {
	short, long := []byte{0x70 | byte(c)}, []byte{0x0F, 0x80 | byte(c)}
	if c == always {
		short, long = []byte{0xEB}, []byte{0xE9}
	}
	if distance := int64(a.Labels[to]) - int64(len(a.Code)+2); a.Labels[to] >= 0 && fits8(distance) {
		a.bytes(short[0], byte(distance))
		return
	}
	a.bytes(long...)
	at := int32(len(a.Code))
	a.jumps = append(a.jumps, fixup{at, at + 4, int32(to)})
	a.imm32(0)
}

// skip emits a few instructions that are jumped over under a condition.
func (a *assembler) skip(c cc, emit func()) {
	if c == always {
		a.bytes(0xEB, 0)
	} else {
		a.bytes(0x70|byte(c), 0)
	}
	start := len(a.Code)
	emit()
	a.Code[start-1] = byte(len(a.Code) - start)
}

// relocate emits a 32-bit distance to a symbol, at the end of an instruction.
func (a *assembler) relocate(s target.Symbol) {
	a.Relocate(s)
	a.imm32(0)
}

var nops = [...]string{"", "\x90", "\x66\x90", "\x0F\x1F\x00", "\x0F\x1F\x40\x00", "\x0F\x1F\x44\x00\x00",
	"\x66\x0F\x1F\x44\x00\x00", "\x0F\x1F\x80\x00\x00\x00\x00", "\x0F\x1F\x84\x00\x00\x00\x00\x00",
	"\x66\x0F\x1F\x84\x00\x00\x00\x00\x00"}

// Align implements target.Assembler.
func (a *assembler) Align() {
	for len(a.Code)%32 != 0 {
		a.Code = append(a.Code, nops[min(32-len(a.Code)%32, len(nops)-1)]...)
	}
}

// Finish implements target.Assembler.
func (a *assembler) Finish() (target.Object, bool) {
	for _, emit := range a.outOfLine {
		emit()
	}
	a.Text = len(a.Code)
	for _, j := range a.jumps {
		binary.LittleEndian.PutUint32(a.Code[j.at:], uint32(a.Labels[j.index]-j.end))
	}
	if len(a.poolUses) > 0 {
		a.bytes(make([]byte, -a.Text&7)...)
		for _, use := range a.poolUses {
			binary.LittleEndian.PutUint32(a.Code[use.at:], uint32(int32(len(a.Code))+8*use.index-use.end))
		}
		a.EmitConstants()
		a.bytes(make([]byte, 8)...) // a float's mask is read as 16 bytes
	}
	return a.Object, fits32(int64(len(a.Code)))
}
