package amd64

import (
	"encoding/binary"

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

// An encoder appends instructions, and resolves labels and constants at the end.
type encoder struct {
	code        []byte
	labels      []int32
	jumps       []fixup
	pool        []uint64
	poolIndex   map[uint64]int32
	poolUses    []fixup
	relocations []target.Relocation
	flags       flags
}

// A flags says that the instruction that ends at an offset has set the zero flag by a register.
type flags struct {
	end  int
	reg  gpr
	wide bool
}

// A fixup is a 32-bit distance from the end of an instruction to something not yet placed.
type fixup struct{ at, end, index int32 }

func (e *encoder) bytes(b ...byte) { e.code = append(e.code, b...) }

func (e *encoder) imm32(n int32) { e.code = binary.LittleEndian.AppendUint32(e.code, uint32(n)) }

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
func (e *encoder) op(op opcode, wide bool, r gpr, rm operand, immediate int32) {
	if op.prefix != 0 {
		e.bytes(op.prefix)
	}
	// Without REX, the low bytes of registers 4 to 7 cannot be named.
	if rex := bit(wide, 8) | extension(r, rm); rex != 0 || op == movStore8 && r >= 4 {
		e.bytes(0x40 | rex)
	}
	if op.escape == map0F {
		e.bytes(0x0F)
	}
	e.bytes(op.code)
	e.modRM(r, rm, immediate)
}

// vex emits an instruction of three operands. One that has only two takes 0 for v.
func (e *encoder) vex(op opcode, wide bool, r, v gpr, rm operand, immediate int32) {
	var prefix byte
	switch op.prefix {
	case 0x66:
		prefix = 1
	case 0xF3:
		prefix = 2
	case 0xF2:
		prefix = 3
	}
	ext, last := extension(r, rm), ^byte(v)&15<<3|prefix
	if ext&3 == 0 && !wide && op.escape == map0F {
		e.bytes(0xC5, ^ext&4<<5|last, op.code)
	} else {
		e.bytes(0xC4, ^ext&7<<5|op.escape, bit(wide, 0x80)|last, op.code)
	}
	e.modRM(r, rm, immediate)
}

func (e *encoder) modRM(r gpr, rm operand, immediate int32) {
	field, base := byte(r&7<<3), byte(rm.base&7)
	switch rm.mode {
	case direct:
		e.bytes(0xC0 | field | base)
		return
	case pooled:
		e.bytes(field | 5)
		at := int32(len(e.code))
		e.poolUses = append(e.poolUses, fixup{at, at + 4 + immediate, rm.disp})
		e.imm32(0)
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
		e.bytes(field|4, rm.scale<<6|byte(rm.index&7<<3)|base)
	case base == 4:
		e.bytes(field|4, 0x24)
	default:
		e.bytes(field | base)
	}
	if field&0x40 != 0 {
		e.bytes(byte(rm.disp))
	} else if field&0x80 != 0 {
		e.imm32(rm.disp)
	}
}

func fits8(n int64) bool { return n == int64(int8(n)) }

func fits32(n int64) bool { return n == int64(int32(n)) }

// opImmediate emits the form of an instruction that suits the size of its immediate.
func (e *encoder) opImmediate(short, long opcode, wide bool, r gpr, rm operand, n int32) {
	if fits8(int64(n)) {
		e.op(short, wide, r, rm, 1)
		e.bytes(byte(n))
	} else {
		e.op(long, wide, r, rm, 4)
		e.imm32(n)
	}
}

// constant returns an operand that reads 64 bits.
func (e *encoder) constant(bits uint64) operand {
	index, found := e.poolIndex[bits]
	if !found {
		if e.poolIndex == nil {
			e.poolIndex = map[uint64]int32{}
		}
		index = int32(len(e.pool))
		e.poolIndex[bits], e.pool = index, append(e.pool, bits)
	}
	return operand{mode: pooled, disp: index}
}

// Offset implements target.Assembler.
func (e *encoder) Offset() int { return len(e.code) }

// NewLabel implements target.Assembler.
func (e *encoder) NewLabel() target.Label {
	e.labels = append(e.labels, -1)
	return target.Label(len(e.labels) - 1)
}

// Bind implements target.Assembler.
func (e *encoder) Bind(l target.Label) { e.labels[l], e.flags = int32(len(e.code)), flags{} }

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

func (e *encoder) jump(c cc, to target.Label) {
	short, long := []byte{0x70 | byte(c)}, []byte{0x0F, 0x80 | byte(c)}
	if c == always {
		short, long = []byte{0xEB}, []byte{0xE9}
	}
	if distance := int64(e.labels[to]) - int64(len(e.code)+2); e.labels[to] >= 0 && fits8(distance) {
		e.bytes(short[0], byte(distance))
		return
	}
	e.bytes(long...)
	at := int32(len(e.code))
	e.jumps = append(e.jumps, fixup{at, at + 4, int32(to)})
	e.imm32(0)
}

// skip emits a few instructions that are jumped over under a condition.
func (e *encoder) skip(c cc, emit func()) {
	if c == always {
		e.bytes(0xEB, 0)
	} else {
		e.bytes(0x70|byte(c), 0)
	}
	start := len(e.code)
	emit()
	e.code[start-1] = byte(len(e.code) - start)
}

// relocate emits a 32-bit distance to a symbol, at the end of an instruction.
func (e *encoder) relocate(s target.Symbol) {
	e.relocations = append(e.relocations, target.Relocation{Offset: int32(len(e.code)), Symbol: s})
	e.imm32(0)
}

var nops = [...]string{"", "\x90", "\x66\x90", "\x0F\x1F\x00", "\x0F\x1F\x40\x00", "\x0F\x1F\x44\x00\x00",
	"\x66\x0F\x1F\x44\x00\x00", "\x0F\x1F\x80\x00\x00\x00\x00", "\x0F\x1F\x84\x00\x00\x00\x00\x00",
	"\x66\x0F\x1F\x84\x00\x00\x00\x00\x00"}

// Align implements target.Assembler.
func (e *encoder) Align() {
	for len(e.code)%32 != 0 {
		e.code = append(e.code, nops[min(32-len(e.code)%32, len(nops)-1)]...)
	}
}

// Finish implements target.Assembler.
func (e *encoder) Finish() (target.Object, bool) {
	text := len(e.code)
	for _, j := range e.jumps {
		binary.LittleEndian.PutUint32(e.code[j.at:], uint32(e.labels[j.index]-j.end))
	}
	if len(e.pool) > 0 {
		e.bytes(make([]byte, -text&7)...)
		for _, use := range e.poolUses {
			binary.LittleEndian.PutUint32(e.code[use.at:], uint32(int32(len(e.code))+8*use.index-use.end))
		}
		for _, bits := range append(e.pool, 0) { // a float's mask is read as 16 bytes
			e.code = binary.LittleEndian.AppendUint64(e.code, bits)
		}
	}
	return target.Object{Code: e.code, Text: text, Relocations: e.relocations}, fits32(int64(len(e.code)))
}
