package bytecode

import (
	"math"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/format/ark/number"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// Assemble translates a listing. The result counts only if report has no error.
func Assemble(f *source.File, report *source.Report) *Module {
	m := &Module{Timestamp: FixedTimestamp}
	var pages []*listing.Assembler
	listing.Read(f, report, m.directives(), func(s *listing.Statement) {
		if s.Directive() == ".page" {
			pages = append(pages, listing.NewAssembler(Set, report))
		}
		if len(pages) == 0 {
			s.RefuseCode("a .page line")
		} else {
			pages[len(pages)-1].Add(s)
		}
	})
	m.Pages = seq.Map(pages, (*listing.Assembler).Finish)
	return m
}

func (m *Module) directives() listing.Directives {
	add := func(c Constant) { m.Constants = append(m.Constants, c) }
	return listing.Directives{
		".format":    func(s *listing.Statement) { s.Word("the name of a format") },
		".timestamp": func(s *listing.Statement) { m.Timestamp = uint64(s.Int(math.MinInt64, math.MaxInt64)) },
		".symbol":    func(s *listing.Statement) { m.Symbols = append(m.Symbols, quotedText(s)) },
		".number":    func(s *listing.Statement) { add(numberOperand(s)) },
		".string":    func(s *listing.Statement) { add(Constant{Kind: StringConstant, Text: quotedText(s)}) },
		".function":  func(s *listing.Statement) { add(Constant{Kind: FunctionConstant, Page: int(s.Int(0, MaxEntries))}) },
		".page":      func(*listing.Statement) {}, // Assemble has opened it, ahead of the line's label
	}
}

func quotedText(s *listing.Statement) string {
	at, text := s.Peek().Span, s.Quoted()
	if strings.Contains(text, "\x00") {
		s.Failf(at, "ArkScript's text cannot hold a zero byte")
	}
	return text
}

// numberOperand reads a value, or in quotes the exact spelling for the file.
func numberOperand(s *listing.Statement) Constant {
	t := s.Peek()
	if t.Kind != listing.String {
		return Numeric(s.Float())
	}
	if _, ok := number.Strtod(s.Quoted()); !ok {
		s.Failf(t.Span, "This text is not a number")
	}
	return Constant{Kind: NumberConstant, Text: t.Text}
}
