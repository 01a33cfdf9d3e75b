package bytecode

import (
	"fmt"
	"math"
	"strconv"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
)

// List writes the module as text that Assemble accepts. Symbols, constants and
// pages are numbered by their order.
func (m *Module) List(w *listing.Writer) {
	w.Linef(".timestamp %d", int64(m.Timestamp))
	w.Blank()
	listing.Table(w, m.Symbols, func(name string) string { return ".symbol " + listing.Quote(name) })
	listing.Table(w, m.Constants, Constant.directive)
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
	if m.checkOperand(in) != nil {
		return ""
	}
	switch in.Op.Role() {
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
