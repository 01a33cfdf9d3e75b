package arm64

// An opcode is an instruction with all its operand fields zero. For integers it
// is the 32-bit form.
type opcode uint32

const (
	// On registers, of which the second may be shifted left.
	add, sub, adds, subs opcode = 0x0B000000, 0x4B000000, 0x2B000000, 0x6B000000
	and, orr, eor        opcode = 0x0A000000, 0x2A000000, 0x4A000000
	addShiftedRight      opcode = 0x0B400000
	addExtended          opcode = 0x0B206000 // the form that can name the stack pointer

	// These turn add, sub, adds or subs, and and, orr or eor, into the form with an immediate.
	arithmeticImmediate, logicalImmediate opcode = 0x1A000000, 0x18000000
	// This turns an addition into a subtraction, and back.
	negated opcode = 0x40000000

	udiv, sdiv        opcode = 0x1AC00800, 0x1AC00C00
	lslv, lsrv, asrv  opcode = 0x1AC02000, 0x1AC02400, 0x1AC02800
	madd, msub        opcode = 0x1B000000, 0x1B008000
	smulh, umulh      opcode = 0x1B400000, 0x1BC00000
	sbfm, ubfm        opcode = 0x13000000, 0x53000000
	movn, movz, movk  opcode = 0x12800000, 0x52800000, 0x72800000
	csel, csinc, ccmn opcode = 0x1A800000, 0x1A800400, 0x3A400800

	fadd, fsub, fmul, fdiv  opcode = 0x1E602800, 0x1E603800, 0x1E600800, 0x1E601800
	fmadd                   opcode = 0x1F400000
	fmov, fabs, fneg, fsqrt opcode = 0x1E604000, 0x1E60C000, 0x1E614000, 0x1E61C000
	frintm, frintp          opcode = 0x1E654000, 0x1E64C000
	fcmp, fcmpZero, fcsel   opcode = 0x1E602000, 0x1E602008, 0x1E600C00
	scvtf, fcvtzs           opcode = 0x1E620000, 0x1E780000
	fmovIn, fmovOut         opcode = 0x9E670000, 0x9E660000
	fmovImmediate, fzero    opcode = 0x1E601000, 0x6F00E400

	b, bl, bcond, cbz, cbnz opcode = 0x14000000, 0x94000000, 0x54000000, 0x34000000, 0x35000000
	br, blr, ret            opcode = 0xD61F0000, 0xD63F0000, 0xD65F0000
	adr, adrp, nop          opcode = 0x10000000, 0x90000000, 0xD503201F

	ldrLiteral, ldrFloatLiteral opcode = 0x58000000, 0x5C000000
)

// An access is a load or a store, in the form with a small unscaled offset.
type access opcode

const (
	str8, str16, str32, str64, strFloat access = 0x38000000, 0x78000000, 0xB8000000, 0xF8000000, 0xFC000000

	loads           access = 1 << 22
	ldr64, ldrFloat        = str64 | loads, strFloat | loads
)

// load returns the load that undoes a store.
func (op access) load() access { return op | loads }

// scale returns the size of the access, as a power of two.
func (op access) scale() uint8 { return uint8(op >> 30) }

// A cc is a condition on the flags. Each is beside its opposite.
type cc uint8

const (
	eq cc = iota
	ne
	hs
	lo
	mi
	pl
	vs
	vc
	hi
	ls
	ge
	lt
	gt
	le
)
