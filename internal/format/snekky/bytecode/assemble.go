package bytecode

import (
	"math"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/source"
)

type assembler struct {
	module  *Module
	report  *source.Report
	code    *listing.Assembler // nil while the dialect may still change
	entries map[int]isa.Label  // of the function constants that name a label
	trailer strings.Builder
}

// Assemble translates a listing.
func Assemble(f *source.File, report *source.Report) *Module {
	a := &assembler{module: &Module{Dialect: Snek}, report: report, entries: map[int]isa.Label{}}
	listing.Read(f, report, a.directives(), func(s *listing.Statement) {
		if s.IsInstruction() || s.Label.Kind != listing.End {
			a.started().Add(s)
		}
	})
	m := a.module
	m.Code, m.Trailer = a.started().Finish(), a.trailer.String()
	if len(m.Lines) > 0 {
		m.Code.Spans = nil // the table knows better than the listing where the code came from
	}
	for k, entry := range a.entries {
		m.Constants[k].Entry = int32(a.code.Offset(entry))
	}
	return m
}

func (a *assembler) started() *listing.Assembler {
	if a.code == nil {
		a.code = listing.NewAssembler(a.module.Dialect.Set, a.report)
	}
	return a.code
}

func (a *assembler) directives() listing.Directives {
	m := a.module
	line := func(s *listing.Statement) {
		m.Lines = append(m.Lines, Line{field(s, "="), field(s, ":"), field(s, "")})
	}
	return listing.Directives{
		".format":     func(s *listing.Statement) { s.Word("the name of a format") },
		".dialect":    a.dialect,
		".compressed": func(*listing.Statement) { m.Compressed = true },
		".constant":   func(s *listing.Statement) { m.Constants = append(m.Constants, a.constant(s)) },
		".file": func(s *listing.Statement) {
			m.Files = append(m.Files, FileRange{field(s, ","), field(s, ","), s.Quoted()})
		},
		".variable": a.variable,
		".lines":    func(s *listing.Statement) { s.Each(line) },
		".trailer":  func(s *listing.Statement) { a.trailer.WriteString(s.Quoted()) },
	}
}

// field consumes a number of the file's tables, and the punctuation that follows it, if any.
func field(s *listing.Statement, then string) int {
	n := s.Int(math.MinInt32, math.MaxInt32)
	if then != "" {
		s.Expect(then)
	}
	return int(n)
}

func (a *assembler) variable(s *listing.Statement) {
	a.module.Variables = append(a.module.Variables, Variable{field(s, ","), field(s, ","), field(s, ","), s.Quoted()})
}

func (a *assembler) dialect(s *listing.Statement) {
	name := s.Word("the name of a dialect")
	switch d := DialectNamed(name.Text); {
	case d == nil:
		s.Failf(name.Span, "Expected %s or %s", Snek.Name, Headerless.Name)
	case a.code != nil:
		s.Failf(s.Head.Span, "The dialect must come before the code and the function constants")
	default:
		a.module.Dialect = d
	}
}

func (a *assembler) constant(s *listing.Statement) Constant {
	switch {
	case s.Peek().Kind == listing.String:
		return StringConstant(s.Quoted())
	case s.Accept("null"):
		return Constant{Kind: Null}
	case s.Accept("true"):
		return BooleanConstant(true)
	case s.Accept("false"):
		return BooleanConstant(false)
	case s.Accept("boolean"):
		return Constant{Kind: Boolean, Bits: uint64(s.Int(0, math.MaxUint8))}
	case !s.Accept("function"):
		return NumberConstant(s.Float())
	}
	c := Constant{Kind: Function}
	if s.Peek().Kind == listing.Word {
		a.entries[len(a.module.Constants)] = a.started().Use(s.Word("a label"))
	} else {
		c.Entry = int32(field(s, ""))
	}
	c.Params = int16(s.IntAfter(",", math.MinInt16, math.MaxInt16))
	return c
}
