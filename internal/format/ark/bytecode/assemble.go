package bytecode

import (
	"math"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/format/ark/number"
	"github.com/whelkvm/whelk/internal/source"
)

var directives = []string{".format", ".timestamp", ".symbol", ".number", ".string", ".function", ".page"}

// Assemble translates a listing. The result counts only if report has no error.
func Assemble(f *source.File, report *source.Report) *Module {
	m := &Module{Timestamp: FixedTimestamp}
	var pages []*listing.Assembler
	for s := range listing.Parse(f, report) {
		if s.Directive() == ".page" {
			pages = append(pages, listing.NewAssembler(Set, report))
		}
		switch {
		case len(pages) > 0:
			pages[len(pages)-1].Add(s)
		case s.Label.Kind != listing.End:
			s.Failf(s.Label.Span, "A label must follow a .page line")
		case s.Directive() == "":
			s.Failf(s.Head.Span, "An instruction must follow a .page line")
		}
		if s.Directive() != "" {
			m.obey(s)
		}
	}
	for _, page := range pages {
		m.Pages = append(m.Pages, page.Finish())
	}
	return m
}

func (m *Module) obey(s *listing.Statement) {
	switch s.Directive() {
	case ".format":
		s.Word("the name of a format")
	case ".timestamp":
		m.Timestamp = uint64(s.Int(math.MinInt64, math.MaxInt64))
	case ".symbol":
		m.Symbols = append(m.Symbols, quotedText(s))
	case ".number":
		m.Constants = append(m.Constants, numberOperand(s))
	case ".string":
		m.Constants = append(m.Constants, Constant{Kind: StringConstant, Text: quotedText(s)})
	case ".function":
		m.Constants = append(m.Constants, Constant{Kind: FunctionConstant, Page: int(s.Int(0, MaxEntries))})
	case ".page":
	default:
		s.Failf(s.Head.Span, "Unknown directive: %s", s.Head.Text).Suggest(s.Head.Text, slices.Values(directives))
	}
	s.Done()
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
