// Package debug follows a program instruction by instruction, whatever its format.
//
// A Code is a program with its listing, which is where the text of every
// instruction comes from. A Run executes the program, lifted to be observed,
// and calls back before each instruction. While that call lasts, and after a
// failure, every call of the guest can be inspected; nothing here changes it.
package debug

import (
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Code is a verified program and its listing. It is not safe for concurrent use.
type Code struct {
	Program *load.Program
	Listing []listing.Line

	rows      map[vm.Place]int
	described map[vm.Place]*Instruction
}

// An Instruction is a place in the code, as people see it.
type Instruction struct {
	load.Frame
	// Text is the mnemonic with its operands, and Note says what those stand for.
	Text, Note string
	// Row is its index in Code.Listing, or -1 for a place that is not listed.
	Row int
}

// NewCode verifies and lists a program.
func NewCode(p *load.Program) (*Code, error) {
	lines, err := p.List()
	if err != nil {
		return nil, err
	}
	c := &Code{Program: p, Listing: lines, rows: map[vm.Place]int{}, described: map[vm.Place]*Instruction{}}
	for row, line := range lines {
		if line.Instr {
			c.rows[placeOf(line)] = row
		}
	}
	return c, nil
}

func placeOf(line listing.Line) vm.Place {
	return vm.Place{Unit: int32(line.Unit), Offset: int32(line.Offset)}
}

// At describes the instruction at a place. One place always gives one pointer.
func (c *Code) At(place vm.Place) *Instruction {
	if in := c.described[place]; in != nil {
		return in
	}
	in := &Instruction{Frame: load.FrameAt(c.Program.Module, place), Text: "?", Row: -1}
	if row, listed := c.rows[place]; listed {
		in.Row = row
		in.Text, in.Note = c.Listing[row].Parts()
	}
	c.described[place] = in
	return in
}

// Instructions yields every instruction, in the order of the listing.
func (c *Code) Instructions(yield func(*Instruction) bool) {
	for _, line := range c.Listing {
		if line.Instr && !yield(c.At(placeOf(line))) {
			return
		}
	}
}

// Spelling returns the instruction with its note.
func (in *Instruction) Spelling() string {
	if in.Note == "" {
		return in.Text
	}
	return in.Text + " ; " + in.Note
}

// SourceLine returns the line of source that a place came from, without its
// indentation, or "" if the text is not at hand.
func SourceLine(at format.Location) string { return strings.TrimSpace(at.Span.LineText()) }
