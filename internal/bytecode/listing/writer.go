// Package listing is the text form of bytecode, in both directions.
//
// A listing is lines of this shape, each part optional:
//
//	label:  MNEMONIC operand, operand   ; comment
//	        .directive word, 12, "string"
//
// It starts with ".format NAME". Instructions and labels are the same in every
// format; each format adds directives for its tables. A listing holds all that
// its file does, so assembling it gives the file back byte for byte.
package listing

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/source"
)

const (
	indent        = "    "
	commentColumn = 32
	longestNote   = 100
)

// A Line is one line of a listing.
type Line struct {
	Text string
	// Instr says that the line is the instruction at Offset in code Unit.
	Instr        bool
	Unit, Offset int
}

// Parts splits the line of an instruction into its text and what Style.Note said of it.
func (l Line) Parts() (text, note string) {
	text, comment, _ := strings.Cut(l.Text, " ; ")
	_, note, _ = strings.Cut(comment, "  ") // after the offset
	return strings.TrimSpace(text), note
}

// A Writer builds a listing.
type Writer struct {
	Lines []Line

	fault      error
	lastSource source.Position
}

// NewWriter starts a listing. If fault is not nil it is marked: at its
// instruction if it has one, else at the end.
func NewWriter(format string, fault error) *Writer {
	w := &Writer{fault: fault}
	w.Linef(".format %s", format)
	return w
}

// Linef appends a line, such as a directive. Strings from the module go through Quote.
func (w *Writer) Linef(format string, args ...any) {
	w.Lines = append(w.Lines, Line{Text: fmt.Sprintf(format, args...)})
}

// Noted appends a line with a comment, which may hold any text.
func (w *Writer) Noted(text, comment string) {
	if len(comment) > longestNote {
		comment = comment[:longestNote] + "..."
	}
	if comment != "" {
		text = fmt.Sprintf("%-*s ; %s", commentColumn, text, source.Printable(comment))
	}
	w.Lines = append(w.Lines, Line{Text: text})
}

// Blank appends an empty line.
func (w *Writer) Blank() { w.Linef("") }

// A Style adapts Writer.Code to a format. Every field may be left out.
type Style struct {
	// Note explains an instruction's operands: a constant's value, a name.
	Note func(isa.Instr) string
	// Labels names places, by byte offset. Jump targets get a label anyway.
	Labels map[int]string
	// Number spells an operand, in place of plain decimal.
	Number func(int64) string
	// Source gives the source line of an instruction when the code has no Spans.
	Source func(offset int) source.Position
	// Before may write directives ahead of the instruction at offset, or at the end of the code.
	Before func(offset int)
}

// Label returns the usual name for the place at a byte offset.
func Label(offset int) string { return "L" + strconv.Itoa(offset) }

// Code appends the instructions of one unit of code.
func (w *Writer) Code(unit int, c *isa.Code, style Style) {
	labels := labelsOf(c, style.Labels)
	arrive := func(offset int) {
		if name, found := labels[offset]; found {
			w.Linef("%s:", name)
		}
		if style.Before != nil {
			style.Before(offset)
		}
	}
	for i, in := range c.Instrs {
		arrive(in.Offset)
		if c.Spans != nil && c.Spans[i].File != nil {
			file, line := c.Spans[i].File, c.Spans[i].Line()
			w.sourceLine(source.Position{File: file.Name, Line: line}, file.Line(line))
		} else if style.Source != nil {
			w.sourceLine(style.Source(in.Offset), "")
		}
		comment := fmt.Sprintf("%04d", in.Offset)
		if style.Note != nil {
			comment = strings.TrimSpace(comment + "  " + style.Note(in))
		}
		w.Noted(indent+style.spell(c.Set, in, labels), comment)
		line := &w.Lines[len(w.Lines)-1]
		line.Instr, line.Unit, line.Offset = true, unit, in.Offset
		w.markFault(unit, in.Offset)
	}
	arrive(c.Size())
	w.markFault(unit, c.Size())
}

func labelsOf(c *isa.Code, named map[int]string) map[int]string {
	labels := map[int]string{}
	g := cfg.New(c)
	for i, in := range c.Instrs {
		if g.Target(i) != cfg.NoTarget {
			labels[c.Set.Target(in)] = Label(c.Set.Target(in))
		}
	}
	for offset, name := range named {
		if _, valid := c.Index(offset); valid {
			labels[offset] = name
		}
	}
	return labels
}

func (style Style) spell(s *isa.Set, in isa.Instr, labels map[int]string) string {
	var operands []string
	for i, o := range in.Op.Operands {
		switch {
		case o.Role == isa.Target && labels[s.Target(in)] != "":
			operands = append(operands, labels[s.Target(in)])
		case style.Number != nil:
			operands = append(operands, style.Number(in.Args[i]))
		case o.Role != isa.Padding || in.Args[i] != 0:
			operands = append(operands, strconv.FormatInt(in.Args[i], 10))
		}
	}
	return strings.TrimSpace(in.Op.Name + " " + strings.Join(operands, ", "))
}

func (w *Writer) sourceLine(at source.Position, text string) {
	at.Column = 0
	if at.Line == 0 || at == w.lastSource {
		return
	}
	w.lastSource = at
	w.Linef("%s", SourceComment(at, text))
}

// SourceComment returns the line of a listing that quotes a line of source, whose text may be "".
func SourceComment(at source.Position, text string) string {
	text = strings.TrimSpace(text[:min(len(text), longestNote)])
	return indent + "; " + source.Printable(strings.TrimSpace(fmt.Sprintf("%s:%d  %s", at.File, at.Line, text)))
}

func (w *Writer) markFault(unit, offset int) {
	if e, ok := errors.AsType[*wire.Error](w.fault); ok && e.InCode && e.Unit == unit && e.Offset == offset {
		w.Linef("%s; ^^^ ERROR: %s", indent, source.Printable(e.Message))
		w.fault = nil
	}
}

// Finish marks a fault that no instruction has taken, and returns the lines.
func (w *Writer) Finish() []Line {
	if w.fault != nil {
		w.Linef("; ERROR: %s", source.Printable(w.fault.Error()))
		w.fault = nil
	}
	return w.Lines
}

// Text joins lines into the text of a listing.
func Text(lines []Line) string {
	var b strings.Builder
	for _, line := range lines {
		b.WriteString(line.Text)
		b.WriteByte('\n')
	}
	return b.String()
}

// Table appends a directive for each entry of a table, with the entry's index as its comment.
func Table[T any](w *Writer, entries []T, spell func(T) string) {
	for i, entry := range entries {
		w.Noted(spell(entry), strconv.Itoa(i))
	}
}
