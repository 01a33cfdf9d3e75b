package bytecode

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
)

// List writes m as text that Assemble accepts.
func (m *Module) List(w *listing.Writer) {
	if m.Main != NoMain {
		w.Noted(fmt.Sprintf(".main %d", m.Main), m.describe(isa.Function, m.Main))
	}
	listing.Table(w, m.Constants, func(c Constant) string { return fmt.Sprintf(".const %s %s", c.Type, c) })
	listing.Table(w, m.Globals, spellGlobal)
	listing.Table(w, m.Intrinsics, func(s Signature) string { return ".intrinsic " + spell(s) })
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
	name := isa.SlotNamer(cmp.Or(known, new(Source)).Variables)
	return listing.Style{Note: func(in isa.Instr) string {
		switch {
		case in.Op == PushLocal || in.Op == StoreLocal:
			return name(in)
		case in.Op.Code == NewArray.Code:
			return "of " + TypeID(in.Args[1]).String()
		}
		return m.describe(in.Op.Role(), in.Arg())
	}}
}

func spellGlobal(g Global) string {
	if g.Type == Array {
		return fmt.Sprintf(".global %s, array %s %d", listing.Quote(g.Name), g.Elem, g.Len)
	}
	return fmt.Sprintf(".global %s, %s", listing.Quote(g.Name), g.Type)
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
