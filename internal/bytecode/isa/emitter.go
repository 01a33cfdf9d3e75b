package isa

import (
	"slices"

	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// A Label is a place in code that may be jumped to before it is known.
type Label int

// An Emitter builds Code for a compiler or assembler.
type Emitter struct {
	// At is the source that new instructions are attributed to.
	At source.Span

	code   Code
	size   int
	labels []int // byte offsets
	uses   []labelUse
}

type labelUse struct {
	instr int
	label Label
}

// NewEmitter returns an emitter of empty code.
func NewEmitter(s *Set) *Emitter { return &Emitter{code: Code{Set: s}} }

// Grow makes room for n more instructions, which spares a long run of code from
// being copied as it grows.
func (e *Emitter) Grow(n int) {
	e.code.Instrs, e.code.Spans = slices.Grow(e.code.Instrs, n), slices.Grow(e.code.Spans, n)
}

// Emit appends an instruction. Missing operands are zero.
func (e *Emitter) Emit(op *Op, args ...int) {
	if n := len(e.code.Instrs); n == cap(e.code.Instrs) {
		e.Grow(n + 4)
	}
	e.code.Instrs = append(e.code.Instrs, Instr{Op: op, Offset: e.size})
	for i, arg := range args {
		e.code.Instrs[len(e.code.Instrs)-1].Args[i] = int64(arg)
	}
	e.code.Spans = append(e.code.Spans, e.At)
	e.size += op.Size()
}

// EmitTo appends an instruction whose first operand refers to a label.
func (e *Emitter) EmitTo(op *Op, l Label) {
	e.uses = seq.Push(e.uses, labelUse{len(e.code.Instrs), l})
	e.Emit(op)
}

// EmitAt is Emit, for an instruction that starts another piece of source.
func (e *Emitter) EmitAt(at source.Span, op *Op, args ...int) {
	e.At = at
	e.Emit(op, args...)
}

// JumpAt is EmitTo, likewise.
func (e *Emitter) JumpAt(at source.Span, op *Op, l Label) {
	e.At = at
	e.EmitTo(op, l)
}

// ShortCircuit jumps to a label if "x and y", or else "x or y", has a given truth,
// and otherwise goes on. Branch does the same for one operand.
func ShortCircuit[X any](e *Emitter, x, y X, isOr, truth bool, to Label, branch func(X, bool, Label)) {
	// When x is true for "or", or false for "and", so is the whole.
	past := e.NewLabel()
	if isOr == truth {
		branch(x, isOr, to)
	} else {
		branch(x, isOr, past)
	}
	branch(y, truth, to)
	e.Bind(past)
}

// NewLabel returns a label that has no place yet.
func (e *Emitter) NewLabel() Label {
	e.labels = seq.Push(e.labels, -1)
	return Label(len(e.labels) - 1)
}

// NewLabels returns n labels that have no place yet.
func (e *Emitter) NewLabels(n int) []Label {
	labels := make([]Label, n)
	for i := range labels {
		labels[i] = e.NewLabel()
	}
	return labels
}

// Bind places l at the next instruction.
func (e *Emitter) Bind(l Label) { e.labels[l] = e.size }

// Here returns a new label at the next instruction.
func (e *Emitter) Here() Label {
	l := e.NewLabel()
	e.Bind(l)
	return l
}

// LabelOffset returns the place of l, or -1 if it has none yet.
func (e *Emitter) LabelOffset(l Label) int { return e.labels[l] }

// Offset returns the offset of the next instruction.
func (e *Emitter) Offset() int { return e.size }

// Last returns the op of the latest instruction, or nil.
func (e *Emitter) Last() *Op {
	if len(e.code.Instrs) == 0 {
		return nil
	}
	return e.code.Instrs[len(e.code.Instrs)-1].Op
}

// SetArg gives the instruction at an offset an operand that was not known when it was emitted.
func (e *Emitter) SetArg(offset, arg int) {
	i, _ := e.code.Index(offset)
	e.code.Instrs[i].Args[0] = int64(arg)
}

// Finish resolves the labels and returns the code.
func (e *Emitter) Finish() *Code {
	for _, use := range e.uses {
		e.code.Set.Aim(&e.code.Instrs[use.instr], e.labels[use.label])
	}
	return &e.code
}
