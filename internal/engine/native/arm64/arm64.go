// Package arm64 selects and encodes A64 instructions, from the base set of Armv8.0.
//
// X27 is the context and X26 the fuel. X16, X17 and D31 are scratch, and so is
// X30, since every function saves its return address on entry. X18 belongs to
// the system, and X28 and X29 to Go: nothing here touches them. The stack
// pointer moves only by whole frames, so it stays a multiple of 16.
//
// Floats are never multiplied and added in one step, which would round differently.
package arm64

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/arch/arm64/arm64asm"

	"github.com/whelkvm/whelk/internal/engine/native/target"
)

// A gpr is the number of a register, integer or float, in an encoding.
type gpr uint8

const (
	handle  gpr = 15
	pointer gpr = 16 // scratch, for an address or a partial result
	spare   gpr = 17
	fuel    gpr = 26
	context gpr = 27
	link    gpr = 30 // scratch, for an immediate that does not fit its instruction
	// Which of these two a 31 means depends on the instruction.
	sp, zero gpr = 31, 31
	d31      gpr = 31
)

var (
	intRegs   = []target.Reg{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 19, 20, 21, 22, 23, 24, 25}
	floatRegs = []target.Reg{32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47,
		48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62}

	convention = target.Convention{
		Allocatable: [2][]target.Reg{intRegs, floatRegs},
		Params:      [2][]target.Reg{intRegs[:12], floatRegs[:8]},
		Handle:      target.Reg(handle),
		Spare:       target.Reg(spare),
	}
)

// Target is the instruction set.
type Target struct{}

// Convention implements target.Target.
func (Target) Convention() *target.Convention { return &convention }

// NewAssembler implements target.Target.
func (Target) NewAssembler() target.Assembler { return &assembler{} }

// Patch implements target.Target. The code must come to lie at the start of a page.
func (Target) Patch(code []byte, at, to int) bool {
	if opcode(binary.LittleEndian.Uint32(code[at:])) == bl {
		return setDistance(code, at, to, longReach)
	}
	pages := to>>12 - at>>12
	setBits(code, at, uint32(pages)&3<<29|uint32(pages>>2)&(1<<19-1)<<5)
	setBits(code, at+4, uint32(to)&0xFFF<<10)
	return fits(int64(pages), 21)
}

// Disassemble implements target.Target.
func (Target) Disassemble(code []byte, at int, name func(int) string) (text string, size int) {
	in, err := arm64asm.Decode(code[at:])
	if err != nil {
		return fmt.Sprintf(".word %#x", binary.LittleEndian.Uint32(code[at:])), 4
	}
	text = strings.TrimSpace(arm64asm.GNUSyntax(in))
	for _, arg := range in.Args {
		if distance, relative := arg.(arm64asm.PCRel); relative && in.Op != arm64asm.ADRP {
			text = text[:strings.LastIndexByte(text, ' ')+1] + name(at+int(distance))
		}
	}
	return text, 4
}

// Glue implements target.Target. Its calls and returns are paired, so that
// leaving for Go does not upset the processor's prediction of returns.
func (Target) Glue() (g target.Glue) {
	a := &assembler{}
	field := func(op access, r gpr, offset int32) { a.memory(op, r, context, int64(offset)) }
	switchStack := func(save, load int32) {
		a.addImmediate(true, pointer, sp, 0)
		field(str64, pointer, save)
		field(ldr64, pointer, load)
		a.addImmediate(true, sp, pointer, 0)
	}
	toGuest := func(bare bool) {
		switchStack(target.GoSPOffset, target.SPOffset)
		a.eachRegister(bare, access.load)
		field(ldr64, link, target.PCOffset)
	}
	toGo := func(bare bool) {
		switchStack(target.SPOffset, target.GoSPOffset)
		a.eachRegister(bare, func(store access) access { return store })
		field(ldr64, link, target.GoPCOffset)
	}
	stop := func(bare bool) (start int) {
		a.Align()
		resume := a.Offset()
		toGuest(bare)
		a.rr(ret, false, 0, link)

		a.Align()
		start = a.Offset()
		field(str64, spare, target.RequestOffset)
		field(str64, link, target.PCOffset)
		toGo(bare)
		a.emit(adr, false, uint32(resume-a.Offset())>>2&(1<<19-1)<<5) // to X0
		a.rr(br, false, 0, link)
		return start
	}

	g.Enter = a.Offset()
	field(str64, link, target.GoPCOffset)
	toGuest(false)
	a.rr(blr, false, 0, link)
	toGo(false)
	a.loadBits(0, 0)
	a.rr(ret, false, 0, link)

	g.Stop = stop(false)
	g.BareStop = stop(true)
	g.Code = a.Code
	return g
}

// eachRegister saves or restores the fuel and, unless bare, the allocatable registers, in pairs where it can.
func (a *assembler) eachRegister(bare bool, direction func(store access) access) {
	a.memory(direction(str64), fuel, context, int64(target.FuelOffset))
	if bare {
		return
	}
	a.addImmediate(true, pointer, context, int64(target.RegistersOffset))
	for class, op := range [...]access{direction(str64), direction(strFloat)} {
		for regs := convention.Allocatable[class]; len(regs) > 0; regs = regs[1:] {
			if r := regs[0]; slices.Contains(regs, r+1) {
				a.pair(op, number(r), number(r+1), pointer, 8*int64(r))
				regs = regs[1:]
			} else {
				a.memory(op, number(r), pointer, 8*int64(r))
			}
		}
	}
}
