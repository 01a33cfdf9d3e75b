package listing

import (
	"maps"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// An Assembler turns the labels and instructions of a listing into one unit of code.
type Assembler struct {
	set     *isa.Set
	emit    *isa.Emitter
	report  *source.Report
	labels  map[string]isa.Label
	defined map[string]source.Span
	uses    []Token
}

// NewAssembler returns an assembler of empty code.
func NewAssembler(set *isa.Set, report *source.Report) *Assembler {
	return &Assembler{set: set, emit: isa.NewEmitter(set), report: report,
		labels: map[string]isa.Label{}, defined: map[string]source.Span{}}
}

// Add takes the label of s, and its instruction unless it holds a directive.
func (a *Assembler) Add(s *Statement) {
	if s.Label.Kind != End {
		a.define(s.Label)
	}
	if !s.IsInstruction() {
		return
	}
	op := Mnemonic(a.set, s)
	if op == nil {
		return
	}
	a.emit.At = s.Head.Span
	if op.Role() == isa.Target && s.Peek().Kind == Word {
		a.emit.EmitTo(op, a.Use(s.Word("a label")))
	} else {
		a.emit.Emit(op, operands(op, s)...)
	}
}

// Mnemonic returns the op that s names, or nil after reporting that there is none.
func Mnemonic(set *isa.Set, s *Statement) *isa.Op {
	op := set.Named(s.Head.Text)
	if op == nil {
		names := seq.Map(set.Ops, func(op *isa.Op) string { return op.Name })
		s.Failf(s.Head.Span, "Unknown instruction: %s", s.Head.Text).Suggest(s.Head.Text, slices.Values(names))
	}
	return op
}

func operands(op *isa.Op, s *Statement) []int {
	var args []int
	for i, o := range op.Operands {
		if o.Role == isa.Padding && !s.More() {
			break
		}
		if i > 0 {
			s.Expect(",")
		}
		args = append(args, int(s.Int(o.Range())))
	}
	return args
}

func (a *Assembler) define(name Token) {
	if first, twice := a.defined[name.Text]; twice {
		a.report.Errorf(name.Span, source.RedeclaredVariable, "Label %s is defined twice", name.Text).
			WithNote(first, "first defined here")
		return
	}
	a.defined[name.Text] = name.Span
	a.emit.Bind(a.label(name.Text))
}

func (a *Assembler) label(name string) isa.Label {
	l, known := a.labels[name]
	if !known {
		l = a.emit.NewLabel()
		a.labels[name] = l
	}
	return l
}

// Use refers to a label, which Finish then requires to be defined.
func (a *Assembler) Use(name Token) isa.Label {
	a.uses = append(a.uses, name)
	return a.label(name.Text)
}

// Offset returns the place of a label, once it is defined.
func (a *Assembler) Offset(l isa.Label) int { return a.emit.LabelOffset(l) }

// Size returns the number of bytes of code so far.
func (a *Assembler) Size() int { return a.emit.Offset() }

// Finish reports undefined labels and returns the code.
func (a *Assembler) Finish() *isa.Code {
	for _, use := range a.uses {
		if _, found := a.defined[use.Text]; !found {
			a.report.Errorf(use.Span, source.UnknownVariable, "Unknown label: %s", use.Text).Suggest(use.Text, maps.Keys(a.defined))
		}
	}
	return a.emit.Finish()
}
