package arm64

import (
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/engine/native/target"
)

// A reach is the field in which an instruction holds a distance, in words.
type reach struct{ bits, shift int }

var (
	longReach  = reach{26, 0} // 128 MiB each way: b and bl
	shortReach = reach{19, 5} // 1 MiB: conditional branches, and loads of literals
)

// An island comes after at most this much code. What it must hold is at most
// twice as large, so all of it is within short reach.
const islandInterval = 256 << 10

// An encoder appends instructions in one sweep, and never moves them.
//
// So that a function of any size can use instructions of short reach, a long one
// is interrupted by islands. An island has the literals that were asked for
// since the last, and a long jump for each branch whose label is still to come.
type encoder struct {
	code        []byte
	labels      []int32
	jumps       []fixup // of long reach, to labels
	branches    []fixup // of short reach, to labels
	literalUses []fixup
	literals    []uint64
	literalAt   map[uint64]int32
	lastIsland  int
	relocations []target.Relocation
}

// A fixup is an instruction that refers to a label or a literal, by its index.
type fixup struct{ at, index int32 }

func setBits(code []byte, at int, bits uint32) {
	binary.LittleEndian.PutUint32(code[at:], binary.LittleEndian.Uint32(code[at:])|bits)
}

// setDistance makes an instruction refer to an offset, and reports whether that is in reach.
func setDistance(code []byte, at, to int, r reach) bool {
	words := (to - at) / 4
	setBits(code, at, uint32(words)&(1<<r.bits-1)<<r.shift)
	return fits(int64(words), r.bits)
}

// Offset implements target.Assembler.
func (e *encoder) Offset() int { return len(e.code) }

// NewLabel implements target.Assembler.
func (e *encoder) NewLabel() target.Label {
	e.labels = append(e.labels, -1)
	return target.Label(len(e.labels) - 1)
}

// Bind implements target.Assembler.
func (e *encoder) Bind(l target.Label) { e.labels[l] = int32(len(e.code)) }

// Align implements target.Assembler.
func (e *encoder) Align() {
	for len(e.code)%16 != 0 {
		e.emit(nop, false, 0)
	}
}

func (e *encoder) jump(to target.Label) {
	e.jumps = append(e.jumps, fixup{int32(len(e.code)), int32(to)})
	e.emit(b, false, 0)
}

// branch emits bcond, cbz or cbnz. The operand is a cc or a gpr.
func (e *encoder) branch(op opcode, wide bool, operand uint8, to target.Label) {
	at := len(e.code)
	if bound := int(e.labels[to]); bound < 0 || fits(int64(bound-at)/4, shortReach.bits) {
		e.branches = append(e.branches, fixup{int32(at), int32(to)})
		e.emit(op, wide, uint32(operand))
		return
	}
	// The label is too far back, so the opposite branch skips over a long jump.
	if op == bcond {
		operand ^= 1
	} else {
		op ^= cbz ^ cbnz
	}
	e.emit(op, wide, uint32(operand))
	e.jump(to)
	setDistance(e.code, at, len(e.code), shortReach)
}

func (e *encoder) literal(op opcode, d gpr, bits uint64) {
	index, found := e.literalAt[bits]
	if !found {
		if e.literalAt == nil {
			e.literalAt = map[uint64]int32{}
		}
		index = int32(len(e.literals))
		e.literalAt[bits], e.literals = index, append(e.literals, bits)
	}
	e.literalUses = append(e.literalUses, fixup{int32(len(e.code)), index})
	e.rr(op, false, d, 0)
}

// relocate says that the next instruction refers to a symbol.
func (e *encoder) relocate(s target.Symbol) {
	e.relocations = append(e.relocations, target.Relocation{Offset: int32(len(e.code)), Symbol: s})
}

// keepInReach emits an island if one is due. It comes before each operation.
func (e *encoder) keepInReach() {
	if len(e.code)-e.lastIsland >= islandInterval {
		past := e.NewLabel()
		e.jump(past)
		e.emitIsland()
		e.Bind(past)
	}
}

func (e *encoder) emitIsland() {
	for _, f := range e.branches {
		to := int(e.labels[f.index])
		if to < 0 {
			to = len(e.code)
			e.jump(target.Label(f.index))
		}
		setDistance(e.code, int(f.at), to, shortReach)
	}
	if len(e.literals) > 0 && len(e.code)%8 != 0 {
		e.emit(nop, false, 0)
	}
	for _, f := range e.literalUses {
		setDistance(e.code, int(f.at), len(e.code)+8*int(f.index), shortReach)
	}
	for _, bits := range e.literals {
		e.code = binary.LittleEndian.AppendUint64(e.code, bits)
	}
	clear(e.literalAt)
	e.branches, e.literalUses, e.literals, e.lastIsland = e.branches[:0], e.literalUses[:0], e.literals[:0], len(e.code)
}

// Finish implements target.Assembler.
func (e *encoder) Finish() (target.Object, bool) {
	text, reached := len(e.code), true
	e.emitIsland()
	for _, f := range e.jumps {
		reached = setDistance(e.code, int(f.at), int(e.labels[f.index]), longReach) && reached
	}
	return target.Object{Code: e.code, Text: text, Relocations: e.relocations}, reached
}
