package bytecode

import (
	"fmt"
	"sort"
	"strconv"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
)

// List writes m as text that Assemble accepts.
func (m *Module) List(w *listing.Writer) {
	if m.Main != NoMain {
		w.Noted(fmt.Sprintf(".main %d", m.Main), m.describe(isa.Function, m.Main))
	}
	for i, c := range m.Constants {
		w.Noted(fmt.Sprintf(".const %s %s", c.Type, c), strconv.Itoa(i))
	}
	for i, g := range m.Globals {
		text := fmt.Sprintf(".global %s, %s", listing.Quote(g.Name), g.Type)
		if g.Type == Array {
			text += fmt.Sprintf(" %s %d", g.Elem, g.Len)
		}
		w.Noted(text, strconv.Itoa(i))
	}
	for i, s := range m.Intrinsics {
		w.Noted(".intrinsic "+spell(s), strconv.Itoa(i))
	}
	for i, fn := range m.Functions {
		w.Blank()
		w.Noted(fmt.Sprintf(".function %s, locals %d", spell(fn.Signature), fn.Locals), strconv.Itoa(i))
		w.Code(i, fn.Code, m.style(fn.Source))
	}
	w.Blank()
	w.Linef(".start")
	w.Code(len(m.Functions), m.Start.Code, m.style(m.Start.Source))
}

// style also names the local variables, if their source is known.
func (m *Module) style(known *Source) listing.Style {
	bySlot := map[int][]Variable{} // in the order in which their scopes end
	if known != nil {
		for _, v := range known.Variables {
			bySlot[v.Slot] = append(bySlot[v.Slot], v)
		}
	}
	return listing.Style{Note: func(in isa.Instr) string {
		if len(in.Op.Operands) == 0 || in.Op.Operands[0].Role != isa.Local {
			return m.Note(in)
		}
		holders := bySlot[in.Arg()]
		next := sort.Search(len(holders), func(i int) bool { return holders[i].To > in.Offset })
		if next < len(holders) && holders[next].From <= in.End() {
			return holders[next].Name
		}
		return ""
	}}
}

func spell(s Signature) string {
	return fmt.Sprintf("%s, params %d, returns %s", listing.Quote(s.Name), s.Params, s.Result)
}

// String returns the value of c as a listing spells it.
func (c Constant) String() string {
	switch c.Type {
	case String:
		return listing.Quote(c.Text)
	case Usize:
		return strconv.FormatUint(uint64(c.Bits), 10)
	}
	return strconv.Itoa(int(int32(c.Bits)))
}

// Note explains the operands of an instruction, or returns "".
func (m *Module) Note(in isa.Instr) string {
	switch {
	case in.Op.Code == NewArray.Code:
		return "of " + TypeID(in.Args[1]).String()
	case len(in.Op.Operands) > 0:
		return m.describe(in.Op.Operands[0].Role, in.Arg())
	}
	return ""
}

func (m *Module) describe(role isa.Role, i int) string {
	const longestQuote = 120
	switch {
	case role == isa.Constant && i < len(m.Constants):
		c := m.Constants[i]
		c.Text = c.Text[:min(len(c.Text), longestQuote)]
		return c.String()
	case role == isa.Global && i < len(m.Globals):
		return m.Globals[i].Name
	case role == isa.Function && i < len(m.Functions):
		return m.Functions[i].Name
	case role == isa.Builtin && i < len(m.Intrinsics):
		return m.Intrinsics[i].Name
	}
	return ""
}
