package bytecode

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/source"
)

type assembler struct {
	module *Module
	report *source.Report
	// unit is the function that instructions go to, by way of code. It is nil before the first.
	unit *Function
	code *listing.Assembler
}

// Assemble reads a listing.
func Assemble(f *source.File, report *source.Report) *Module {
	a := &assembler{module: &Module{Main: NoMain}, report: report}
	listing.Read(f, report, a.directives(), a.statement)
	a.finishUnit()
	if a.module.Start == nil {
		a.module.Start = &Function{Code: &isa.Code{Set: Set}}
	}
	for unit := range a.module.Units() {
		a.checkWidths(a.module.Unit(unit))
	}
	return a.module
}

func (a *assembler) directives() listing.Directives {
	m := a.module
	return listing.Directives{
		".format":    func(s *listing.Statement) { s.Expect("snail") },
		".main":      a.main,
		".const":     func(s *listing.Statement) { m.Constants = append(m.Constants, readConstant(s)) },
		".global":    func(s *listing.Statement) { m.Globals = append(m.Globals, readGlobal(s)) },
		".intrinsic": func(s *listing.Statement) { m.Intrinsics = append(m.Intrinsics, readSignature(s)) },
		".function":  a.function,
		".start":     a.start,
	}
}

func (a *assembler) statement(s *listing.Statement) {
	if a.unit == nil {
		s.RefuseCode(".function or .start")
	} else {
		a.code.Add(s)
	}
}

func (a *assembler) main(s *listing.Statement) {
	if a.module.Main != NoMain {
		s.Failf(s.Head.Span, "A program has only one .main")
	}
	a.module.Main = int(s.Int(0, noMainMark-1))
}

func (a *assembler) function(s *listing.Statement) {
	a.startUnit(&Function{Signature: readSignature(s), Locals: readCount(s, "locals", math.MaxUint16)})
	a.module.Functions = append(a.module.Functions, a.unit)
}

func (a *assembler) start(s *listing.Statement) {
	if a.module.Start != nil {
		s.Failf(s.Head.Span, "A program has only one .start")
	}
	a.startUnit(new(Function))
	a.module.Start = a.unit
}

func (a *assembler) startUnit(fn *Function) {
	a.finishUnit()
	a.unit, a.code = fn, listing.NewAssembler(Set, a.report)
}

func (a *assembler) finishUnit() {
	if a.unit != nil {
		a.unit.Code = a.code.Finish()
	}
}

// checkWidths leaves operands that do not fit for Encode to report.
func (a *assembler) checkWidths(fn *Function) {
	if _, misread, _ := a.module.encodeCode(fn); misread != nil && !a.report.Failed() {
		a.report.Errorf(fn.Code.SpanAt(misread.Offset), source.SemanticError, "A loader would read this %s at the other width", misread.Op.Name).
			WithHint("follow NEW_ARRAY_WIDE, of type 1, 2 or 3, with a store; follow NEW_ARRAY with its elements and INIT_ARRAY")
	}
}

func readConstant(s *listing.Statement) Constant {
	at := s.Peek().Span
	c := Constant{Type: readType(s)}
	switch c.Type {
	case I32:
		c.Bits = uint32(s.Int(math.MinInt32, math.MaxInt32))
	case Usize:
		c.Bits = uint32(s.Int(0, math.MaxUint32))
	case String:
		c.Text = s.Quoted()
	default:
		s.Failf(at, "A constant is an i32, a usize or a string")
	}
	return c
}

func readGlobal(s *listing.Statement) Global {
	g := Global{Name: s.Quoted()}
	s.Expect(",")
	g.Type = readType(s)
	if g.Type == Array {
		g.Elem, g.Len = readType(s), uint32(s.Int(0, math.MaxUint32))
	}
	return g
}

func readSignature(s *listing.Statement) Signature {
	signature := Signature{Name: s.Quoted(), Params: readCount(s, "params", math.MaxUint8)}
	s.Expect(",")
	s.Expect("returns")
	signature.Result = readType(s)
	return signature
}

func readCount(s *listing.Statement, keyword string, limit int64) int {
	s.Expect(",")
	return s.IntAfter(keyword, 0, limit)
}

func readType(s *listing.Statement) TypeID {
	word := s.Word("a type")
	t := slices.Index(typeNames, word.Text)
	if t < 0 {
		s.Failf(word.Span, "Unknown type: %s", word.Text).Suggest(word.Text, slices.Values(typeNames))
		return Void
	}
	return TypeID(t)
}
