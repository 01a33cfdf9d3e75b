package bytecode

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/source"
)

// EntryName is the function that starts a compiled program, or a listing with no ".entry".
const EntryName = "main"

type assembler struct {
	module Module
	report *source.Report

	// The function being assembled, if there is one.
	fn     *Func
	code   *listing.Assembler
	ranges [][2]isa.Label // of its variables
}

// Assemble translates a listing. The result counts only if it reports no error.
func Assemble(f *source.File, report *source.Report) *Module {
	a := &assembler{module: Module{Entry: -1}, report: report}
	listing.Read(f, report, a.directives(), a.statement)
	a.finishFunction()
	m := &a.module
	if m.Entry < 0 {
		m.Entry = slices.IndexFunc(m.Funcs, func(f *Func) bool { return f.Name == EntryName })
	}
	if m.Entry < 0 && !report.Failed() {
		report.Errorf(f.Span(f.Start, f.Start), source.SemanticError, "The listing has no entry point").
			WithHint("add a function called %s, or an .entry line with a function's number", EntryName)
	}
	return m
}

func (a *assembler) statement(s *listing.Statement) {
	if a.fn == nil || a.fn.External && s.IsInstruction() {
		s.RefuseCode("a .func line")
	} else {
		a.code.Add(s)
	}
}

func (a *assembler) directives() listing.Directives {
	m := &a.module
	return listing.Directives{
		".format":   func(s *listing.Statement) { s.Expect("ktvm") },
		".source":   func(s *listing.Statement) { m.Origin, m.Source = Marked, name(s, "the source file's name") },
		".entry":    func(s *listing.Statement) { m.Entry = count(s) },
		".int":      func(s *listing.Statement) { m.Ints = append(m.Ints, s.Int(math.MinInt64, math.MaxInt64)) },
		".float":    func(s *listing.Statement) { m.Floats = append(m.Floats, s.Float()) },
		".func":     a.startFunction,
		".extern":   a.startFunction,
		".slots":    a.slots,
		".variable": a.position,
		".at":       a.position,
	}
}

func (a *assembler) slots(s *listing.Statement) {
	if a.fn == nil || a.fn.External {
		s.Failf(s.Head.Span, ".slots must follow a .func line")
		return
	}
	a.fn.Slots = count(s)
}

func (a *assembler) startFunction(s *listing.Statement) {
	a.finishFunction()
	f := &Func{Name: name(s, "the function's name"), External: s.Directive() == ".extern", Slots: -1}
	s.Expect("(")
	for s.OK() && !s.Accept(")") {
		if len(f.Params) > 0 {
			s.Expect(",")
		}
		f.Params = append(f.Params, Param{name(s, "a parameter's name"), annotation(s)})
	}
	f.Result = annotation(s)
	a.module.Funcs = append(a.module.Funcs, f)
	a.fn, a.code, a.ranges = f, listing.NewAssembler(Set, a.report), nil
}

func (a *assembler) finishFunction() {
	f := a.fn
	if f == nil {
		return
	}
	f.Code = a.code.Finish()
	for i, labels := range a.ranges {
		f.Variables[i].Start, f.Variables[i].End = a.code.Offset(labels[0]), a.code.Offset(labels[1])
	}
	if f.Slots < 0 {
		f.Slots = slotsUsed(f)
	}
}

func slotsUsed(f *Func) int {
	slots := len(f.Params)
	for _, in := range f.Code.Instrs {
		if in.Op.Role() == isa.Local {
			slots = max(slots, in.Arg()+1)
		}
	}
	return slots
}

// position takes a directive that goes into the file's source positions.
func (a *assembler) position(s *listing.Statement) {
	switch f := a.fn; {
	case f == nil || a.module.Origin != Marked:
		s.Failf(s.Head.Span, "%s must follow a .source line and a .func line", s.Directive())
	case s.Directive() == ".variable":
		v := Variable{Name: name(s, "the variable's name"), Slot: s.IntAfter(",", 0, math.MaxUint32)}
		if labels := [2]isa.Label{a.nextLabel(s), a.nextLabel(s)}; s.OK() {
			f.Variables, a.ranges = append(f.Variables, v), append(a.ranges, labels)
		}
	case len(f.Marks) > 0 && f.Marks[len(f.Marks)-1].Offset == a.code.Size():
		s.Failf(s.Head.Span, "This instruction has a position already")
	default:
		f.Marks = append(f.Marks, Mark{a.code.Size(), count(s), s.IntAfter(":", 0, math.MaxUint32)})
	}
}

func (a *assembler) nextLabel(s *listing.Statement) isa.Label {
	s.Expect(",")
	if label := s.Word("a label"); s.OK() {
		return a.code.Use(label)
	}
	return 0
}

func count(s *listing.Statement) int { return int(s.Int(0, math.MaxUint32)) }

// name consumes a word or a string.
func name(s *listing.Statement, what string) string {
	t := s.Peek()
	if t.Kind != listing.String {
		return s.Word(what).Text
	}
	if !utf8.ValidString(t.Text) {
		s.Failf(t.Span, "A name must be valid UTF-8")
	}
	return s.Quoted()
}

// annotation consumes a colon and a type.
func annotation(s *listing.Statement) Type {
	s.Expect(":")
	word := s.Word("a type")
	t := TypeNamed(word.Text)
	if t == Unset {
		s.Failf(word.Span, "Expected a type: int, float, bool, an array of one of those, or void")
	}
	if t.IsScalar() && s.Accept("[") {
		s.Expect("]")
		return t.Array()
	}
	return t
}
