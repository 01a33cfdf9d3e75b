package arm64

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/bits"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/ir/irtest"
)

// listing has the decoder's text for each instruction.
func listing(code []byte) (lines []string) {
	for at := 0; at < len(code); at += 4 {
		text, _ := Target{}.Disassemble(code, at, func(offset int) string { return fmt.Sprint("@", offset) })
		lines = append(lines, text)
	}
	return lines
}

// expect checks what emit gives. In the text, instructions are parted by "; ".
func expect(t *testing.T, emit func(*assembler), format string, args ...any) {
	t.Helper()
	var a assembler
	emit(&a)
	object, _ := a.Finish()
	if got, want := strings.Join(listing(object.Code[:object.Text]), "; "), fmt.Sprintf(format, args...); got != want {
		t.Fatalf("% x is\n%s, want\n%s", a.Code, got, want)
	}
}

var prefixes = map[bool]string{false: "w", true: "x"}

// eachTriple puts every register but 31 in each of three fields.
func eachTriple(try func(d, n, m gpr)) {
	for d := range gpr(31) {
		for _, stride := range []gpr{0, 1, 13} {
			try(d, (d+stride)%31, (d+2*stride)%31)
		}
	}
}

func TestInstructionsOnRegisters(t *testing.T) {
	eachTriple(func(d, n, m gpr) {
		for wide, p := range prefixes {
			regs := fmt.Sprintf("%s%d, %[1]s%[3]d, %[1]s%[4]d", p, d, n, m)
			for op, name := range map[opcode]string{add: "add", sub: "sub", adds: "adds", subs: "subs", and: "and", orr: "orr", eor: "eor",
				udiv: "udiv", sdiv: "sdiv", lslv: "lsl", lsrv: "lsr", asrv: "asr"} {
				expect(t, func(a *assembler) { a.rrr(op, wide, d, n, m) }, "%s %s", name, regs)
			}
			expect(t, func(a *assembler) { a.rrri(add, wide, d, n, m, 31) }, "add %s, lsl #31", regs)
			expect(t, func(a *assembler) { a.rrri(madd, wide, d, n, m, uint8(zero)) }, "mul %s", regs)
			expect(t, func(a *assembler) { a.rrri(msub, wide, d, n, m, uint8(n)) }, "msub %s, %s%d", regs, p, n)
			expect(t, func(a *assembler) { a.conditional(csel, wide, d, n, m, le) }, "csel %s, le", regs)
			expect(t, func(a *assembler) { a.rr(scvtf, wide, d, n) }, "scvtf d%d, %s%d", d, p, n)
		}
		for op, name := range map[opcode]string{fadd: "fadd", fsub: "fsub", fmul: "fmul", fdiv: "fdiv"} {
			expect(t, func(a *assembler) { a.rrr(op, false, d, n, m) }, "%s d%d, d%d, d%d", name, d, n, m)
		}
		expect(t, func(e *assembler) { e.rrri(fmadd, false, d, n, m, uint8(n)) }, "fmadd d%d, d%d, d%d, d%[2]d", d, n, m)
		for op, format := range map[opcode]string{fmov: "fmov d%d, d%d", fabs: "fabs d%d, d%d", fneg: "fneg d%d, d%d", fsqrt: "fsqrt d%d, d%d",
			frintm: "frintm d%d, d%d", frintp: "frintp d%d, d%d", fmovIn: "fmov d%d, x%d", fmovOut: "fmov x%d, d%d"} {
			expect(t, func(a *assembler) { a.rr(op, false, d, n) }, format, d, n)
		}
		expect(t, func(a *assembler) { a.rrri(smulh, true, d, n, m, uint8(zero)) }, "smulh x%d, x%d, x%d", d, n, m)
		expect(t, func(a *assembler) { a.rrri(umulh, true, d, n, m, uint8(zero)) }, "umulh x%d, x%d, x%d", d, n, m)
		expect(t, func(a *assembler) { a.rrri(addShiftedRight, true, d, n, m, 63) }, "add x%d, x%d, x%d, lsr #63", d, n, m)
		expect(t, func(a *assembler) { a.rr(fcvtzs, true, d, n) }, "fcvtzs x%d, d%d", d, n)
		expect(t, func(a *assembler) { a.rrr(fcmp, false, 0, n, m) }, "fcmp d%d, d%d", n, m)
		expect(t, func(a *assembler) { a.rr(fcmpZero, false, 0, n) }, "fcmp d%d, #0", n)
		expect(t, func(a *assembler) { a.conditional(fcsel, false, d, n, m, mi) }, "fcsel d%d, d%d, d%d, mi", d, n, m)
		expect(t, func(a *assembler) { a.conditional(ccmn, true, 1, n, 1, vc) }, "ccmn x%d, #0x1, #0x1, vc", n)
		expect(t, func(a *assembler) { a.rr(blr, false, 0, n); a.rr(br, false, 0, m) }, "blr x%d; br x%d", n, m)
	})
}

func TestConditions(t *testing.T) {
	for c, name := range map[cc]string{eq: "eq", ne: "ne", hs: "cs", lo: "cc", mi: "mi", pl: "pl", vs: "vs", vc: "vc",
		hi: "hi", ls: "ls", ge: "ge", lt: "lt", gt: "gt", le: "le"} {
		expect(t, func(a *assembler) {
			l := a.NewLabel()
			a.branch(bcond, false, uint8(c), l)
			a.conditional(csinc, false, 3, zero, zero, c^1)
			a.Bind(l)
		}, "b.%s @8; cset w3, %[1]s", name)
	}
}

func TestAddImmediate(t *testing.T) {
	for k, want := range map[int64]string{
		4095: "add sp, sp, #0xfff", -16: "sub sp, sp, #0x10", 0xFFF000: "add sp, sp, #0xfff, lsl #12",
		-0x1010: "sub sp, sp, #0x1, lsl #12; sub sp, sp, #0x10", 1 << 24: "mov w30, #0x1000000; add sp, sp, x30",
	} {
		expect(t, func(a *assembler) { a.addImmediate(true, sp, sp, k) }, "%s", want)
	}
	expect(t, func(a *assembler) { a.arithmetic(subs, false, zero, 5, -7) }, "cmn w5, #0x7")
}

func TestShiftsByEveryCount(t *testing.T) {
	f := ir.NewProgram().NewFunc("", nil, ir.Void)
	for _, typ := range []ir.Type{ir.I32, ir.I64} {
		for count := int64(1); count < typ.Bits(); count++ {
			for op, name := range map[ir.Op]string{ir.Shl: "lsl", ir.Shr: "lsr", ir.Sar: "asr"} {
				var a assembler
				a.withImmediate(op, 1, 2, f.Const(typ, count+typ.Bits()))
				expect(t, func(into *assembler) { *into = a }, "%s %s1, %[2]s2, #%d", name, prefixes[typ == ir.I64], count)
			}
		}
	}
}

func TestEveryBitmaskAndNoOther(t *testing.T) {
	masks := map[uint64]bool{}
	for period := 2; period <= 64; period *= 2 {
		for ones := 1; ones < period; ones++ {
			for rotation := range period {
				masks[bits.RotateLeft64((1<<ones-1)*(math.MaxUint64/(uint64(1)<<period-1)), rotation)] = true
			}
		}
	}
	for mask := range masks {
		for op, name := range map[opcode]string{and: "and", orr: "orr", eor: "eor"} {
			immediate, _ := bitmask(true, mask)
			expect(t, func(a *assembler) { a.rri(op^logicalImmediate, true, 1, 2, immediate) }, "%s x1, x2, #%#x", name, mask)
		}
		low := mask & math.MaxUint32
		if immediate, found := bitmask(false, low); found != masks[low<<32|low] {
			t.Fatalf("%#x is a mask of 32 bits: %t", low, found)
		} else if found {
			expect(t, func(a *assembler) { a.rri(and^logicalImmediate, false, 1, 2, immediate) }, "and w1, w2, #%#x", low)
		}
		for bit := range 64 {
			if _, found := bitmask(true, mask^1<<bit); found != masks[mask^1<<bit] {
				t.Fatalf("%#x is a mask: %t", mask^1<<bit, found)
			}
		}
	}
}

// loaded works out what code that only loads a constant leaves in register 7.
func loaded(t *testing.T, emit func(*assembler)) (value uint64, instructions int) {
	var a assembler
	emit(&a)
	object, _ := a.Finish()
	for _, line := range listing(object.Code[:object.Text]) {
		var (
			k     uint64
			shift int
			x     float64
		)
		scan := func(format string, args ...any) bool { _, err := fmt.Sscanf(line, format, args...); return err == nil }
		switch {
		case scan("mov x7, #%v", &k), scan("mov w7, #%v", &k), scan("movi v7.2d, #%v", &k):
			value = k
		case scan("movk x7, #%v, lsl #%d", &k, &shift), scan("movk w7, #%v, lsl #%d", &k, &shift):
			value = value&^(0xFFFF<<shift) | k<<shift
		case scan("fmov d7, #%g", &x):
			value = math.Float64bits(x)
		case scan("ldr x7, @%d", &k), scan("ldr d7, @%d", &k):
			value = binary.LittleEndian.Uint64(object.Code[k:])
		default:
			t.Fatalf("%s loads no constant", line)
		}
	}
	return value, object.Text / 4
}

func TestConstants(t *testing.T) {
	constants := irtest.Edges(ir.Tagged)
	halves := []uint64{0, 1, 0x8000, 0x1234, 0xFFFE, 0xFFFF}
	for i := range 6 * 6 * 6 * 6 {
		constants = append(constants, halves[i%6]|halves[i/6%6]<<16|halves[i/36%6]<<32|halves[i/216]<<48)
	}
	for _, k := range constants {
		if got, n := loaded(t, func(a *assembler) { a.loadBits(7, k) }); got != k || n > 2 {
			t.Errorf("%#x is loaded as %#x, in %d instructions", k, got, n)
		}
	}
	for top := range uint64(1 << 16) {
		for _, k := range []uint64{top << 48, top<<48 | top&1<<47} {
			if got, _ := loaded(t, func(a *assembler) { a.loadFloat(7, k) }); got != k {
				t.Fatalf("the float %#x is loaded as %#x", k, got)
			}
		}
	}
}

func TestAddressingForms(t *testing.T) {
	for op, form := range map[access]struct{ suffix, prefix string }{
		str8: {"b", "w"}, str16: {"h", "w"}, str32: {"", "w"}, str64: {"", "x"}, strFloat: {"", "d"},
	} {
		size := int64(1) << op.scale()
		eachTriple(func(r, base, index gpr) {
			for op, verb := range map[access]string{op: "st", op.load(): "ld"} {
				rest := fmt.Sprintf("r%s %s%d", form.suffix, form.prefix, r)
				at := func(offset int64) func(*assembler) { return func(a *assembler) { a.memory(op, r, base, offset) } }
				expect(t, at(4095*size), "%s%s, [x%d,#%d]", verb, rest, base, 4095*size)
				expect(t, at(-256), "%su%s, [x%d,#-256]", verb, rest, base)
				expect(t, at(0x20008), "add x16, x%d, #0x20, lsl #12; %s%s, [x16,#8]", base, verb, rest)
				expect(t, at(-264), "sub x16, x%d, #0x1, lsl #12; %s%s, [x16,#3832]", base, verb, rest)
				expect(t, at(1<<30), "mov w30, #0x40000000; %s%s, [x%d,x30]", verb, rest, base)
				expect(t, func(a *assembler) { a.memory(op, r, sp, 8) }, "%s%s, [sp,#8]", verb, rest)
				expect(t, func(a *assembler) { a.indexed(op, r, base, index, 3, 16) },
					"add x16, x%d, x%d, lsl #3; %s%s, [x16,#16]", base, index, verb, rest)
				if size > 1 {
					expect(t, at(255), "%su%s, [x%d,#255]", verb, rest, base)
					expect(t, func(a *assembler) { a.indexed(op, r, base, index, op.scale(), 0) },
						"%s%s, [x%d,x%d,lsl #%d]", verb, rest, base, index, op.scale())
				}
			}
		})
	}
	expect(t, func(a *assembler) { a.pair(str64, 1, 2, 3, 504); a.pair(ldrFloat, 29, 30, 16, 8) }, "stp x1, x2, [x3,#504]; ldp d29, d30, [x16,#8]")
}
