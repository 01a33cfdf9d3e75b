// Package amd64 selects and encodes x86-64 instructions. It needs FMA, and AVX
// and BMI2, whose three-operand forms spare the allocator all fixed registers but one.
//
// R15 is the context and R14 the fuel. RAX and XMM15 are scratch. Division may
// also destroy RDX.
package amd64

import (
	"encoding/binary"
	"slices"
	"strings"

	"golang.org/x/arch/x86/x86asm"

	"github.com/whelkvm/whelk/internal/engine/native/target"
)

const (
	rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi = 0, 1, 2, 3, 4, 5, 6, 7
	r8, r9, r10, r11, r12, r13             = 8, 9, 10, 11, 12, 13
	fuel, context                          = 14, 15
	xmm15                                  = 15
)

var convention = target.Convention{
	Allocatable: [2][]target.Reg{
		{rdi, rsi, rcx, rbx, r8, r9, r10, r11, rbp, r12, r13, rdx},
		{32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46},
	},
	Params: [2][]target.Reg{{rdi, rsi, rcx, rbx, r8, r9, r10, rbp}, {32, 33, 34, 35, 36, 37, 38, 39}},
	Handle: r11,
	Spare:  rax,
}

// Target is the instruction set.
type Target struct{}

// Convention implements target.Target.
func (Target) Convention() *target.Convention { return &convention }

// NewAssembler implements target.Target.
func (Target) NewAssembler() target.Assembler { return &assembler{} }

// Patch implements target.Target.
func (Target) Patch(code []byte, at, to int) bool {
	binary.LittleEndian.PutUint32(code[at:], uint32(to-at-4))
	return fits32(int64(to - at - 4))
}

// Disassemble implements target.Target.
func (Target) Disassemble(code []byte, at int, name func(int) string) (text string, size int) {
	in, err := x86asm.Decode(code[at:], 64)
	if err != nil {
		return "?", 1
	}
	if distance, jumps := in.Args[0].(x86asm.Rel); jumps {
		return strings.ToLower(in.Op.String()) + " " + name(at+in.Len+int(distance)), in.Len
	}
	for i, arg := range in.Args {
		if m, isMemory := arg.(x86asm.Mem); isMemory && m.Base == 0 {
			m.Base = x86asm.RIP // which the decoder leaves out of a VEX instruction
			in.Args[i] = m
		}
	}
	return x86asm.IntelSyntax(in, 0, nil), in.Len
}

// Glue implements target.Target. Its calls and returns are paired, so that
// leaving for Go does not upset the processor's prediction of returns.
func (Target) Glue() (g target.Glue) {
	a := &assembler{}
	field := func(offset int32) operand { return mem(context, offset) }
	eachRegister := func(bare bool, move func(r, saved target.Location)) {
		move(target.In(fuel), target.Location{Kind: target.Context, Offset: target.FuelOffset})
		if bare {
			return
		}
		for _, r := range slices.Concat(convention.Allocatable[:]...) {
			move(target.In(r), target.Saved(r))
		}
	}
	toGuest := func(bare bool) {
		a.op(movStore, true, rsp, field(target.GoSPOffset), 0)
		a.op(movStore, true, rbp, field(target.GoFPOffset), 0)
		a.load(true, rsp, field(target.SPOffset))
		eachRegister(bare, a.Move)
	}
	toGo := func(bare bool) {
		eachRegister(bare, func(r, saved target.Location) { a.Move(saved, r) })
		a.load(true, rsp, field(target.GoSPOffset))
		a.load(true, rbp, field(target.GoFPOffset))
	}
	stop := func(bare bool) (start int) {
		a.Align()
		resume := a.Offset()
		toGuest(bare)
		a.op(jumpGroup, false, pushField, field(target.PCOffset), 0)
		a.bytes(ret)

		a.Align()
		start = a.Offset()
		a.op(movStore, true, rax, field(target.RequestOffset), 0)
		a.op(popGroup, false, popField, field(target.PCOffset), 0)
		a.op(movStore, true, rsp, field(target.SPOffset), 0)
		toGo(bare)
		a.addressToRAX()
		a.imm32(int32(resume - a.Offset() - 4))
		a.op(jumpGroup, false, jmpField, field(target.GoPCOffset), 0)
		return start
	}

	g.Enter = a.Offset()
	a.op(popGroup, false, popField, field(target.GoPCOffset), 0)
	toGuest(false)
	a.op(jumpGroup, false, callField, field(target.PCOffset), 0)
	toGo(false)
	a.loadBits(rax, 0)
	a.op(jumpGroup, false, pushField, field(target.GoPCOffset), 0)
	a.bytes(ret)

	g.Stop = stop(false)
	g.BareStop = stop(true)
	g.Code = a.Code
	return g
}
