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

// An assembler appends instructions in one sweep, and never moves them.
//
// So that a function of any size can use instructions of short reach, a long one
// is interrupted by islands. An island has the literals that were asked for
// since the last, and a long jump for each branch whose label is still to come.
type assembler struct {
	target.Buffer
	jumps       []fixup // of long reach, to labels
	branches    []fixup // of short reach, to labels
	literalUses []fixup
	lastIsland  int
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

// Align implements target.Assembler.
func (a *assembler) Align() {
	for len(a.Code)%16 != 0 {
		a.emit(nop, false, 0)
	}
}

func (a *assembler) jump(to target.Label) {
	a.jumps = append(a.jumps, fixup{int32(len(a.Code)), int32(to)})
	a.emit(b, false, 0)
}

// branch emits bcond, cbz or cbnz. The operand is a cc or a gpr.
func (a *assembler) branch(op opcode, wide bool, operand uint8, to target.Label) {
	at := len(a.Code)
	if bound := int(a.Labels[to]); bound < 0 || fits(int64(bound-at)/4, shortReach.bits) {
		a.branches = append(a.branches, fixup{int32(at), int32(to)})
		a.emit(op, wide, uint32(operand))
		return
	}
	// The label is too far back, so the opposite branch skips over a long jump.
	if op == bcond {
		operand ^= 1
	} else {
		op ^= cbz ^ cbnz
	}
	a.emit(op, wide, uint32(operand))
	a.jump(to)
	setDistance(a.Code, at, len(a.Code), shortReach)
}

func (a *assembler) literal(op opcode, d gpr, bits uint64) {
	a.literalUses = append(a.literalUses, fixup{int32(len(a.Code)), int32(a.Constants.Index(bits))})
	a.rr(op, false, d, 0)
}

// keepInReach emits an island if one is due. It comes before each operation.
func (a *assembler) keepInReach() {
	if len(a.Code)-a.lastIsland >= islandInterval {
		past := a.NewLabel()
		a.jump(past)
		a.emitIsland()
		a.Bind(past)
	}
}

func (a *assembler) emitIsland() {
	for _, f := range a.branches {
		to := int(a.Labels[f.index])
		if to < 0 {
			to = len(a.Code)
			a.jump(target.Label(f.index))
		}
		setDistance(a.Code, int(f.at), to, shortReach)
	}
	if len(a.literalUses) > 0 && len(a.Code)%8 != 0 {
		a.emit(nop, false, 0)
	}
	for _, f := range a.literalUses {
		setDistance(a.Code, int(f.at), len(a.Code)+8*int(f.index), shortReach)
	}
	a.EmitConstants()
	a.branches, a.literalUses, a.lastIsland = a.branches[:0], a.literalUses[:0], len(a.Code)
}

// Finish implements target.Assembler.
func (a *assembler) Finish() (target.Object, bool) {
	a.Text = len(a.Code)
	a.emitIsland()
	reached := true
	for _, f := range a.jumps {
		reached = setDistance(a.Code, int(f.at), int(a.Labels[f.index]), longReach) && reached
	}
	return a.Object, reached
}
