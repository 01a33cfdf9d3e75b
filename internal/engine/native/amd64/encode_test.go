package amd64

import (
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"golang.org/x/arch/x86/x86asm"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/ir/irtest"
)

// A bank names the sixteen registers of one size.
type bank func(gpr) x86asm.Reg

func from(first x86asm.Reg) bank { return func(r gpr) x86asm.Reg { return first + x86asm.Reg(r) } }

var words, longs, quads, xmms = from(x86asm.AX), from(x86asm.EAX), from(x86asm.RAX), from(x86asm.X0)

// lowBytes skips AH to BH.
func lowBytes(r gpr) x86asm.Reg { return x86asm.AL + x86asm.Reg(r+4*min(r/4, 1)) }

// arg returns what the decoder should make of an operand.
func (o operand) arg(b bank) x86asm.Arg {
	switch o.mode {
	case direct:
		return b(o.base)
	case based:
		return x86asm.Mem{Base: quads(o.base), Disp: int64(o.disp)}
	}
	return x86asm.Mem{Base: quads(o.base), Index: quads(o.index), Scale: 1 << o.scale, Disp: int64(o.disp)}
}

// operands lists every register, every base with every size of displacement, and every base with every index.
func operands() (list []operand) {
	displacements := []int32{0, 1, 127, 128, -128, -129, math.MaxInt32, math.MinInt32}
	for base := range gpr(16) {
		list = append(list, reg(base))
		for _, disp := range displacements {
			list = append(list, mem(base, disp))
		}
		for index := range gpr(16) {
			if index != rsp {
				list = append(list, operand{indexed, base, index, uint8(base+index) % 4, 0},
					operand{indexed, base, index, uint8(index) % 4, displacements[(base+index/4)%8]})
			}
		}
	}
	return list
}

func decode(t *testing.T, code []byte) x86asm.Inst {
	t.Helper()
	in, err := x86asm.Decode(code, 64)
	if err != nil {
		t.Fatalf("% x: %v", code, err)
	}
	for i, arg := range in.Args {
		if m, isMemory := arg.(x86asm.Mem); isMemory {
			m.Disp = int64(int32(m.Disp))
			if m.Index == 0 {
				m.Scale = 0
			}
			in.Args[i] = m
		}
	}
	return in
}

// expect checks that emit gives just one instruction.
func expect(t *testing.T, emit func(*assembler), name string, args ...x86asm.Arg) {
	t.Helper()
	var (
		a    assembler
		want x86asm.Args
	)
	emit(&a)
	copy(want[:], args)
	if in := decode(t, a.Code); in.Len != len(a.Code) || !strings.EqualFold(in.Op.String(), name) || in.Args != want {
		t.Fatalf("% x is %v in %d bytes, want %s %v", a.Code, in, in.Len, name, args)
	}
}

// An instruction's shape has a letter for each operand, in Intel's order: r for
// the register field, m for the ModRM operand, and v for the third of VEX.
type instruction struct {
	name       string
	op         opcode
	wide       bool
	shape      string
	r, m       bank
	memoryOnly bool
}

func (in instruction) args(r, v gpr, rm operand) (args []x86asm.Arg) {
	for _, letter := range in.shape {
		switch letter {
		case 'r':
			args = append(args, in.r(r))
		case 'v':
			args = append(args, in.r(v))
		case 'm':
			args = append(args, rm.arg(in.m))
		default:
			args = append(args, x86asm.Imm(9))
		}
	}
	return args
}

func (in instruction) check(t *testing.T, emit func(a *assembler, r, v gpr, rm operand)) {
	t.Run(fmt.Sprint(in.name, "-", in.shape, "-", in.r(0)), func(t *testing.T) {
		for i, rm := range operands() {
			for r := range gpr(16) {
				if v := (r + gpr(i)) % 16; rm.mode != direct || !in.memoryOnly {
					expect(t, func(a *assembler) { emit(a, r, v, rm) }, in.name, in.args(r, v, rm)...)
				}
			}
		}
	})
}

func TestLegacyInstructions(t *testing.T) {
	list := []instruction{
		{"mov", movStore8, false, "mr", lowBytes, nil, true}, {"mov", movStore16, false, "mr", words, words, false},
		{"movzx", movzx8, false, "rm", longs, nil, true}, {"movzx", movzx16, false, "rm", longs, words, false},
		{"movsxd", movsxd, true, "rm", quads, longs, false},
	}
	for wide, b := range map[bool]bank{false: longs, true: quads} {
		list = append(list, instruction{"mov", movLoad, wide, "rm", b, b, false}, instruction{"mov", movStore, wide, "mr", b, b, false},
			instruction{"lea", lea, wide, "rm", b, b, true}, instruction{"test", test, wide, "mr", b, b, false},
			instruction{"imul", imul, wide, "rm", b, b, false}, instruction{"cmovl", cmov(less), wide, "rm", b, b, false})
		for op, name := range aluNames {
			instruction{name: name, shape: "rm", r: b, m: b}.check(t, func(a *assembler, r, _ gpr, rm operand) { a.alu(op, wide, r, rm) })
		}
	}
	for _, in := range list {
		in.check(t, func(a *assembler, r, _ gpr, rm operand) { a.op(in.op, in.wide, r, rm, 0) })
	}
}

var aluNames = map[alu]string{add: "add", or: "or", and: "and", sub: "sub", xor: "xor", cmp: "cmp"}

func TestVEXInstructions(t *testing.T) {
	list := []instruction{
		{"vmovsd", vmovsdLoad, false, "rm", xmms, nil, true}, {"vmovsd", vmovsdStore, false, "mr", xmms, nil, true},
		{"vmovq", vmovqIn, true, "rm", xmms, quads, false}, {"vmovq", vmovqOut, true, "mr", xmms, quads, false},
		{"vmovd", vmovqOut, false, "mr", xmms, longs, false}, {"vmovaps", vmovaps, false, "rm", xmms, xmms, false},
		{"vcvtsi2sd", vcvtsi2sd, false, "rvm", xmms, longs, false}, {"vcvtsi2sd", vcvtsi2sd, true, "rvm", xmms, quads, false},
		{"vcvttsd2si", vcvttsd2si, true, "rm", quads, xmms, false}, {"vucomisd", vucomisd, false, "rm", xmms, xmms, false},
		{"vroundsd", vroundsd, false, "rvmi", xmms, xmms, false}, {"vcmpsd", vcmpsd, false, "rvmi", xmms, xmms, false},
		{"vfmadd132sd", vfmadd132sd, true, "rvm", xmms, xmms, false}, {"vfmadd231sd", vfmadd231sd, true, "rvm", xmms, xmms, false},
	}
	for name, op := range map[string]opcode{"vandps": vandps, "vxorps": vxorps, "vaddsd": vaddsd, "vsubsd": vsubsd,
		"vmulsd": vmulsd, "vdivsd": vdivsd, "vsqrtsd": vsqrtsd} {
		list = append(list, instruction{name, op, false, "rvm", xmms, xmms, false})
	}
	for name, op := range map[string]opcode{"shlx": shlx, "shrx": shrx, "sarx": sarx} {
		list = append(list, instruction{name, op, false, "rmv", longs, longs, false}, instruction{name, op, true, "rmv", quads, quads, false})
	}
	for _, in := range list {
		in.check(t, func(a *assembler, r, v gpr, rm operand) {
			if !strings.Contains(in.shape, "v") {
				v = 0
			}
			a.vex(in.op, in.wide, r, v, rm, 0)
			if strings.Contains(in.shape, "i") {
				a.bytes(9)
			}
		})
	}
}

func TestInstructionsOfOneOperand(t *testing.T) {
	for _, rm := range operands() {
		for wide, b := range map[bool]bank{false: longs, true: quads} {
			for field, name := range map[gpr]string{negField: "neg", imulField: "imul", divField: "div", idivField: "idiv"} {
				expect(t, func(a *assembler) { a.op(unaryGroup, wide, field, rm, 0) }, name, rm.arg(b))
			}
			for _, n := range []int32{0, 127, 128, -128, -129, math.MaxInt32, math.MinInt32} {
				for op, name := range aluNames {
					expect(t, func(a *assembler) { a.aluImmediate(op, wide, rm, n) }, name, rm.arg(b), x86asm.Imm(n))
				}
				expect(t, func(a *assembler) { a.opImmediate(imulImm8, imulImm32, wide, r9, rm, n) }, "imul", b(r9), rm.arg(b), x86asm.Imm(n))
			}
			for field, name := range map[gpr]string{shlField: "shl", shrField: "shr", sarField: "sar"} {
				expect(t, func(a *assembler) { a.shift(field, wide, rm.base, 31) }, name, b(rm.base), x86asm.Imm(31))
			}
		}
		for field, name := range map[gpr]string{callField: "call", jmpField: "jmp", pushField: "push"} {
			expect(t, func(a *assembler) { a.op(jumpGroup, false, field, rm, 0) }, name, rm.arg(quads))
		}
		expect(t, func(a *assembler) { a.op(popGroup, false, popField, rm, 0) }, "pop", rm.arg(quads))
	}
}

func TestLoadBits(t *testing.T) {
	for r := range gpr(16) {
		for _, bits := range irtest.Edges(ir.I64) {
			if emit := func(a *assembler) { a.loadBits(r, bits) }; bits>>32 == 0 {
				expect(t, emit, "mov", longs(r), x86asm.Imm(int32(bits)))
			} else {
				expect(t, emit, "mov", quads(r), x86asm.Imm(bits))
			}
		}
	}
}

func TestJumpsLandOnTheirLabels(t *testing.T) {
	for c, name := range map[cc]string{below: "JB", aboveOrEqual: "JAE", equal: "JE", notEqual: "JNE", belowOrEqual: "JBE", above: "JA",
		unordered: "JP", less: "JL", atLeast: "JGE", atMost: "JLE", greater: "JG", always: "JMP"} {
		for gap := range 140 {
			var a assembler
			back, ahead := a.NewLabel(), a.NewLabel()
			a.Bind(back)
			a.jump(c, ahead)
			a.bytes(make([]byte, gap)...)
			second := a.Offset()
			a.jump(c, back)
			a.Bind(ahead)
			object, _ := a.Finish()
			for at, to := range map[int]int{0: object.Text, second: 0} {
				if in := decode(t, object.Code[at:]); in.Op.String() != name || at+in.Len+int(in.Args[0].(x86asm.Rel)) != to {
					t.Fatalf("%v at %d, want %s to %d", in, at, name, to)
				}
			}
		}
	}
}

func TestPooledConstantsAreFoundPastAnImmediate(t *testing.T) {
	var a assembler
	constants := []uint64{11, 22, 11, 33}
	a.alu(add, true, r13, a.constant(constants[0]))
	a.aluImmediate(cmp, true, a.constant(constants[1]), 1)
	a.aluImmediate(cmp, true, a.constant(constants[2]), 1000)
	a.loadFloat(9, a.constant(constants[3]))
	object, _ := a.Finish()
	at := 0
	for _, want := range constants {
		in := decode(t, object.Code[at:])
		m, first := in.Args[0].(x86asm.Mem)
		at += in.Len
		if !first {
			m = in.Args[1].(x86asm.Mem)
		}
		if got := binary.LittleEndian.Uint64(object.Code[at+int(m.Disp):]); got != want {
			t.Errorf("%v reads %d, want %d", in, got, want)
		}
	}
}

func TestAlignPadsWithNops(t *testing.T) {
	for start := 1; start < 32; start++ {
		var a assembler
		a.Code = make([]byte, start)
		a.Align()
		if len(a.Code) != 32 {
			t.Fatalf("%d bytes became %d", start, len(a.Code))
		}
		for at := start; at < len(a.Code); at += decode(t, a.Code[at:]).Len {
			if in := decode(t, a.Code[at:]); in.Op != x86asm.NOP {
				t.Errorf("the padding has %v", in)
			}
		}
	}
}
