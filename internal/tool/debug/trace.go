package debug

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/whelkvm/whelk/internal/source"
)

// A Tracer writes a line for each instruction of a run, with the operand stack
// as the instruction finds it.
type Tracer struct {
	out  *bufio.Writer
	json *json.Encoder // nil for text
	err  error
	// midLine says that the program's output has left a line of the trace open.
	midLine bool
	// last is where the text has said that the run is.
	last      *Instruction
	lastDepth int
}

// NewTracer returns a tracer that writes text, or else JSON Lines.
func NewTracer(w io.Writer, asJSON bool) *Tracer {
	t := &Tracer{out: bufio.NewWriterSize(w, 64<<10)}
	if asJSON {
		t.json = json.NewEncoder(t.out)
		t.json.SetEscapeHTML(false)
	}
	return t
}

// Observe is for Code.Start. It abandons a run whose trace cannot be written.
func (t *Tracer) Observe(r *Run) bool {
	r.Machine.Flush()
	t.endLine()
	if t.json != nil {
		t.err = t.json.Encode(recordOf(r))
	} else {
		t.err = t.writeText(r)
	}
	return t.err == nil
}

// Flush writes what is buffered, and returns the first error in writing.
func (t *Tracer) Flush() error {
	t.endLine()
	return t.out.Flush()
}

// Output returns a writer for a program whose output goes where the trace does.
// What it prints then shows up at once, after the instruction that printed it.
func (t *Tracer) Output() io.Writer { return (*sharedOutput)(t) }

type sharedOutput Tracer

func (o *sharedOutput) Write(text []byte) (int, error) {
	o.midLine = !bytes.HasSuffix(text, []byte{'\n'})
	n, _ := o.out.Write(text) // Flush fails too
	return n, o.out.Flush()
}

func (t *Tracer) endLine() {
	if t.midLine {
		t.midLine, t.err = false, t.out.WriteByte('\n')
	}
}

func (t *Tracer) writeText(r *Run) error {
	in := r.Instruction(0)
	if t.last == nil || t.lastDepth != r.Depth() || t.last.Function != in.Function || !sameLine(t.last, in) {
		fmt.Fprintln(t.out, source.Printable(heading(in)))
	}
	t.last, t.lastDepth = in, r.Depth()
	_, err := fmt.Fprintf(t.out, "%8d  %04d  %-36s %s\n", r.Steps, in.Place.Offset, in.Spelling(), spellStack(r.Snapshot(0).Stack))
	return err
}

// heading names the function and the line of an instruction.
func heading(in *Instruction) string {
	if in.Position.Line == 0 {
		return in.Function
	}
	return strings.TrimSpace(fmt.Sprintf("%s (%s:%d)  %s", in.Function, in.Position.File, in.Position.Line, SourceLine(in.Location)))
}

func sameLine(a, b *Instruction) bool {
	return a.Position.Line == b.Position.Line && a.Position.File == b.Position.File
}

func spellStack(stack []string) string {
	return source.Printable("[" + strings.Join(stack, ", ") + "]")
}

type record struct {
	Step        int64    `json:"step"`
	Depth       int      `json:"depth"`
	Function    string   `json:"function"`
	Unit        int32    `json:"unit"`
	Offset      int32    `json:"offset"`
	File        string   `json:"file,omitempty"`
	Line        int      `json:"line,omitempty"`
	Column      int      `json:"column,omitempty"`
	Instruction string   `json:"instruction"`
	Note        string   `json:"note,omitempty"`
	Stack       []string `json:"stack"`
}

func recordOf(r *Run) record {
	in := r.Instruction(0)
	return record{
		Step: r.Steps, Depth: r.Depth(), Function: in.Function, Unit: in.Place.Unit, Offset: in.Place.Offset,
		File: in.Position.File, Line: in.Position.Line, Column: in.Position.Column,
		Instruction: in.Text, Note: in.Note, Stack: append([]string{}, r.Snapshot(0).Stack...),
	}
}
