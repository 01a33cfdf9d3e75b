package amd64

// An alu is an arithmetic instruction of the original eight, by its number.
type alu gpr

const (
	add alu = 0
	or  alu = 1
	sbb alu = 3
	and alu = 4
	sub alu = 5
	xor alu = 6
	cmp alu = 7
)

// The instructions that share an opcode, by the number in the register field.
const (
	negField, mulField, imulField            gpr = 3, 4, 5
	divField, idivField                      gpr = 6, 7
	shlField, shrField, sarField             gpr = 4, 5, 7
	popField, callField, jmpField, pushField gpr = 0, 2, 4, 6
)

var (
	movLoad, movStore         = opcode{code: 0x8B}, opcode{code: 0x89}
	movStore8, movStore16     = opcode{code: 0x88}, opcode{prefix: 0x66, code: 0x89}
	movImmediate, movImm8     = opcode{code: 0xC7}, opcode{code: 0xC6}
	movzx8, movzx16, movsxd   = opcode{escape: map0F, code: 0xB6}, opcode{escape: map0F, code: 0xB7}, opcode{code: 0x63}
	lea, test                 = opcode{code: 0x8D}, opcode{code: 0x85}
	aluImm8, aluImm32         = opcode{code: 0x83}, opcode{code: 0x81}
	imul, imulImm8, imulImm32 = opcode{escape: map0F, code: 0xAF}, opcode{code: 0x6B}, opcode{code: 0x69}
	shiftImmediate            = opcode{code: 0xC1}
	unaryGroup                = opcode{code: 0xF7}
	popGroup, jumpGroup       = opcode{code: 0x8F}, opcode{code: 0xFF}

	shlx, shrx, sarx = opcode{0x66, map0F38, 0xF7}, opcode{0xF2, map0F38, 0xF7}, opcode{0xF3, map0F38, 0xF7}

	vmovsdLoad, vmovsdStore = opcode{0xF2, map0F, 0x10}, opcode{0xF2, map0F, 0x11}
	vmovqIn, vmovqOut       = opcode{0x66, map0F, 0x6E}, opcode{0x66, map0F, 0x7E}
	vmovaps                 = opcode{0, map0F, 0x28}
	vandps, vxorps          = opcode{0, map0F, 0x54}, opcode{0, map0F, 0x57}
	vaddsd, vsubsd          = opcode{0xF2, map0F, 0x58}, opcode{0xF2, map0F, 0x5C}
	vmulsd, vdivsd          = opcode{0xF2, map0F, 0x59}, opcode{0xF2, map0F, 0x5E}
	vsqrtsd, vroundsd       = opcode{0xF2, map0F, 0x51}, opcode{0x66, map0F3A, 0x0B}
	vcvtsi2sd, vcvttsd2si   = opcode{0xF2, map0F, 0x2A}, opcode{0xF2, map0F, 0x2C}
	vucomisd, vcmpsd        = opcode{0x66, map0F, 0x2E}, opcode{0xF2, map0F, 0xC2}
	// The upper half of its immediate is the register of the mask.
	vblendvpd = opcode{0x66, map0F3A, 0x4B}
	// The digits say which operands are multiplied, and which is added. These two are wide.
	vfmadd132sd, vfmadd231sd = opcode{0x66, map0F38, 0x99}, opcode{0x66, map0F38, 0xB9}
)

func cmov(c cc) opcode { return opcode{escape: map0F, code: 0x40 | byte(c)} }

func setcc(c cc) opcode { return opcode{escape: map0F, code: 0x90 | byte(c)} }

func (a *assembler) alu(op alu, wide bool, r gpr, rm operand) {
	a.op(opcode{code: byte(op)<<3 | 3}, wide, r, rm, 0)
}

func (a *assembler) aluImmediate(op alu, wide bool, rm operand, n int32) {
	a.opImmediate(aluImm8, aluImm32, wide, gpr(op), rm, n)
}

func (a *assembler) shift(field gpr, wide bool, r gpr, count byte) {
	a.op(shiftImmediate, wide, field, reg(r), 1)
	a.bytes(count)
}

// load copies an operand to an integer register, unless it is there.
func (a *assembler) load(wide bool, r gpr, rm operand) {
	if !rm.is(r) {
		a.op(movLoad, wide, r, rm, 0)
	}
}

// loadBits loads a constant without changing the flags.
func (a *assembler) loadBits(r gpr, bits uint64) {
	wide := bits>>32 != 0
	if wide && fits32(int64(bits)) {
		a.op(movImmediate, true, 0, reg(r), 4)
		a.imm32(int32(bits))
		return
	}
	if rex := bit(wide, 8) | byte(r>>3); rex != 0 {
		a.bytes(0x40 | rex)
	}
	a.bytes(0xB8 | byte(r&7))
	a.imm32(int32(bits))
	if wide {
		a.imm32(int32(bits >> 32))
	}
}

// loadFloat copies an operand to a float register, unless it is there.
func (a *assembler) loadFloat(x gpr, rm operand) {
	if rm.mode != direct {
		a.vex(vmovsdLoad, false, x, 0, rm, 0)
	} else if rm.base != x {
		a.vex(vmovaps, false, x, 0, rm, 0)
	}
}
