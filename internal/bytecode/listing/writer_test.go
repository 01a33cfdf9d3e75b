package listing_test

import (
	"encoding/binary"
	"errors"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/source"
)

var toy = &isa.Set{Order: binary.BigEndian, Jumps: isa.FromNext, Ops: []*isa.Op{
	{Code: 0, Name: "HALT", Operands: []isa.Operand{{Role: isa.Padding, Size: 1}}},
	{Code: 1, Name: "PAIR", Operands: []isa.Operand{{Role: isa.Local, Size: 1}, {Size: 1, Signed: true}}},
	{Code: 2, Name: "JUMP", Operands: []isa.Operand{{Role: isa.Target, Size: 1, Signed: true}}},
}}

// toyCode has a jump backwards, one to the end, one into an instruction, and padding that is not zero.
const toyCode = "\x01\x07\xFF" + "\x02\xFB" + "\x02\x06" + "\x02\x01" + "\x00\x00" + "\x00\x09"

func list(t *testing.T, fault error, style listing.Style) []listing.Line {
	t.Helper()
	code, err := toy.Decode([]byte(toyCode), isa.Place{})
	if err != nil {
		t.Fatal(err)
	}
	w := listing.NewWriter("toy", fault)
	w.Code(2, code, style)
	return w.Finish()
}

// squeezed joins lines with bars, and with single spaces in them.
func squeezed(lines []listing.Line) string {
	return strings.Join(strings.Fields(strings.ReplaceAll(listing.Text(lines), "\n", " | ")), " ")
}

func wantPiece(t *testing.T, lines []listing.Line, piece string) {
	t.Helper()
	if got := squeezed(lines); !strings.Contains(got, piece) {
		t.Errorf("got %s\nwant it to hold %s", got, piece)
	}
}

func TestCodeHasLabelsOnlyWhereInstructionsStart(t *testing.T) {
	lines := list(t, nil, listing.Style{Labels: map[int]string{1: "inside", 9: "stop"}})
	wantPiece(t, lines, ".format toy | L0: | PAIR 7, -1 ; 0000 | JUMP L0 ; 0003 | JUMP L13 ; 0005 | JUMP 1 ; 0007 | "+
		"stop: | HALT ; 0009 | HALT 9 ; 0011 | L13: |")
	if label, jump := lines[1], lines[3]; label.Instr || !jump.Instr || jump.Unit != 2 || jump.Offset != 3 {
		t.Errorf("the label is %+v, and the jump %+v", label, jump)
	}
}

func TestStyleAddsNotesAndSourceLines(t *testing.T) {
	lines := list(t, nil, listing.Style{
		Note: func(in isa.Instr) string { return strings.ToLower(in.Op.Name) },
		Source: func(offset int) source.Position {
			return source.Position{File: "a", Line: 1 + offset/5, Column: offset}
		},
	})
	wantPiece(t, lines, "; a:1 | PAIR 7, -1 ; 0000 pair | JUMP L0 ; 0003 jump | ; a:2 | JUMP L13")
}

func TestBeforeRunsAfterLabelsAndAtTheEnd(t *testing.T) {
	code, _ := toy.Decode([]byte("\x02\x00"), isa.Place{})
	w := listing.NewWriter("toy", nil)
	w.Code(0, code, listing.Style{Before: func(offset int) { w.Linef(".at %d", offset) }})
	wantPiece(t, w.Finish(), ".at 0 | JUMP L2 ; 0000 | L2: | .at 2 |")
}

func TestFaultsAreMarkedOnce(t *testing.T) {
	for piece, fault := range map[string]error{
		"; 0003 | ; ^^^ ERROR: bad | JUMP":      isa.Place{Unit: 2}.Errorf(3, "bad"),
		"L13: | ; ^^^ ERROR: bad |":             isa.Place{Unit: 2}.Errorf(13, "bad"),
		"L13: | ; ERROR: g, code offset 3: bad": isa.Place{Unit: 1, Name: "g"}.Errorf(3, "bad"),
		"L13: | ; ERROR: two\uFFFDlines |":      errors.New("two\nlines"),
	} {
		lines := list(t, fault, listing.Style{})
		wantPiece(t, lines, piece)
		if n := strings.Count(listing.Text(lines), "ERROR"); n != 1 {
			t.Errorf("%v is marked %d times", fault, n)
		}
	}
}

func TestCommentsStayShortAndOnTheirLine(t *testing.T) {
	w := listing.NewWriter("toy", nil)
	w.Noted(".x", "a\nHALT\x1b"+strings.Repeat("é", 1000))
	if got := w.Finish()[1].Text; strings.ContainsAny(got, "\n\x1b") || len(got) > 200 {
		t.Errorf("got %q", got)
	}
}
