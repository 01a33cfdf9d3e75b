package arm64

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/engine/native/regalloc"
	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/engine/opt"
	"github.com/whelkvm/whelk/internal/ir/irtest"
)

// destination returns the text of the instruction at an offset, up to the offset that it refers to.
func destination(code []byte, at int) (text string, to int) {
	text, _ = Target{}.Disassemble(code, at, func(offset int) string { to = offset; return "" })
	return strings.TrimSpace(text), to
}

func TestShortReferencesWorkAtAnyDistance(t *testing.T) {
	const rounds = 100_000 // about 3 MiB
	var (
		a           assembler
		starts      []int
		first, last = a.NewLabel(), a.NewLabel()
	)
	a.Bind(first)
	for i := range uint64(rounds) {
		a.keepInReach()
		starts = append(starts, a.Offset())
		a.loadFloat(1, i+1)
		a.branch(cbz, true, 2, last)
		a.branch(bcond, false, uint8(lt), first)
	}
	a.Bind(last)
	end := a.Offset()
	object, fits := a.Finish()
	for i := 0; i < rounds; i += 37 {
		code, at := object.Code, starts[i]
		if _, literal := destination(code, at); binary.LittleEndian.Uint64(code[literal:]) != uint64(i+1) || !fits {
			t.Fatalf("literal %d is not at %d", i, literal)
		}
		_, to := destination(code, at+4)
		if to != end {
			_, to = destination(code, to)
		}
		text, back := destination(code, at+8)
		if text == "b.ge" && back == at+16 {
			_, back = destination(code, at+12)
		}
		if to != end || back != 0 {
			t.Fatalf("the branches at %d lead to %d and %d, want %d and 0", at, to, back, end)
		}
	}
}

func TestPatch(t *testing.T) {
	const at = 0x5FF8
	for to, reached := range map[int]bool{0: true, 0x6000: true, at + 1<<27 - 4: true, at + 1<<27: false} {
		var a assembler
		a.Code = make([]byte, at)
		a.Call(0)
		a.CallIndirect()
		if (Target{}).Patch(a.Code, at, to) != reached || !(Target{}).Patch(a.Code, at+4, to) {
			t.Fatalf("%#x is in reach: %t", to, !reached)
		}
		lines := listing(a.Code[at+4:])
		page, _ := strconv.ParseUint(strings.TrimPrefix(lines[0], "adrp x16, .+"), 0, 64)
		if at&^0xFFF+int(page) != to&^0xFFF || lines[1] != fmt.Sprintf("add x16, x16, #%#x", to&0xFFF) {
			t.Errorf("%q is not the address %#x", lines, to)
		}
		if _, callee := destination(a.Code, at); reached && callee != to {
			t.Errorf("a call of %#x leads to %#x", to, callee)
		}
	}
}

// What must never be emitted: a register that is not ours, or no instruction at all.
var forbidden = regexp.MustCompile(`\b[wx](18|28|29)\b|^\.word`)

func TestCompiledCodeKeepsToTheConvention(t *testing.T) {
	check := func(code []byte) {
		for _, line := range listing(code) {
			var size int
			if _, err := fmt.Sscanf(line, "sub sp, sp, #%v\n", &size); forbidden.MatchString(line) || err == nil && size%16 != 0 {
				t.Fatal(line)
			}
		}
	}
	check(Target{}.Glue().Code)
	for seed := range seeds.Take(t, 30) {
		p := irtest.Generate(seed)
		if err := opt.Run(t.Context(), p, opt.Options{}); err != nil {
			t.Fatal(err)
		}
		for _, f := range p.Funcs {
			var asm target.Assembler = &assembler{}
			regalloc.Run(layout.Plan(f), &convention, asm, false)
			if object, _ := asm.Finish(); object.Text < islandInterval {
				check(object.Code[:object.Text])
			}
		}
	}
}
