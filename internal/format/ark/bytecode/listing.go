package bytecode

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/format/ark/number"
	"github.com/whelkvm/whelk/internal/source"
)

// List writes the module as text that Assemble accepts. Symbols, constants and
// pages are numbered by their order.
func (m *Module) List(w *listing.Writer) {
	w.Linef(".timestamp %d", int64(m.Timestamp))
	w.Blank()
	for i, name := range m.Symbols {
		w.Noted(".symbol "+listing.Quote(name), strconv.Itoa(i))
	}
	for i, c := range m.Constants {
		w.Noted(c.directive(), strconv.Itoa(i))
	}
	for page, code := range m.Pages {
		w.Blank()
		w.Noted(".page", fmt.Sprintf("%d  %s", page, m.PageName(page)))
		w.Code(page, code, listing.Style{Note: m.explain})
	}
}

func (c Constant) directive() string {
	switch {
	case c.Kind == FunctionConstant:
		return ".function " + strconv.Itoa(c.Page)
	case c.Kind == StringConstant:
		return ".string " + listing.Quote(c.Text)
	case c == Numeric(c.Number()) && !math.IsNaN(c.Number()):
		return ".number " + listing.Float(c.Number())
	}
	return ".number " + listing.Quote(c.Text)
}

// explain says what the operand of an instruction refers to.
func (m *Module) explain(in isa.Instr) string {
	const longestExcerpt = 80
	if len(in.Op.Operands) == 0 || m.checkOperand(in) != nil {
		return ""
	}
	switch in.Op.Operands[0].Role {
	case isa.Symbol:
		return fmt.Sprintf("%.*s", longestExcerpt, m.Symbols[in.Arg()])
	case isa.Builtin:
		return Builtin(in.Arg()).String()
	case isa.Constant:
		c := m.Constants[in.Arg()]
		switch {
		case c.Kind == FunctionConstant:
			return fmt.Sprintf("page %d  %.*s", c.Page, longestExcerpt, m.PageName(c.Page))
		case c.Kind == NumberConstant && len(c.Text) <= longestExcerpt:
			return strconv.FormatFloat(c.Number(), 'g', -1, 64)
		}
		return listing.Quote(fmt.Sprintf("%.*s", longestExcerpt, c.Text))
	}
	return ""
}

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
