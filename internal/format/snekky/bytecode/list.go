package bytecode

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/seq"
)

const linesPerRow = 6

// List writes the module as a listing: constants, code, then the debug tables.
func (m *Module) List(w *listing.Writer) {
	w.Linef(".dialect %s", m.Dialect.Name)
	if m.Compressed {
		w.Linef(".compressed")
	}
	w.Blank()
	entries, spelt := map[int]string{}, make([]string, len(m.Constants))
	for k, c := range m.Constants {
		spelt[k] = m.spell(c, entries)
		w.Noted(".constant "+spelt[k], strconv.Itoa(k))
	}
	w.Blank()
	w.Code(0, m.Code, listing.Style{Labels: entries, Source: m.Position, Note: func(in isa.Instr) string {
		switch opcode, n := m.Dialect.Opcode(in), uint(in.Arg()); {
		case opcode == PushConstant && n < uint(len(spelt)):
			return abridge(spelt[n])
		case opcode == LoadBuiltIn && n < uint(len(m.Dialect.Namespaces)):
			return m.Dialect.Namespaces[n]
		case opcode == Load || opcode == Store:
			return abridge(m.SlotName(in.Arg()))
		}
		return ""
	}})
	m.listTables(w)
}

// abridge keeps a long name or string from being copied whole at every use.
func abridge(text string) string {
	const enough = 200
	return text[:min(len(text), enough)]
}

// spell writes a constant, and gives a label to the entry of a function.
func (m *Module) spell(c Constant, entries map[int]string) string {
	switch c.Kind {
	case Number:
		return listing.Float(c.Float())
	case String:
		return listing.Quote(c.Text)
	case Function:
		entry := strconv.Itoa(int(c.Entry))
		if _, found := m.Code.Index(int(c.Entry)); found {
			entry = "func_" + entry
			entries[int(c.Entry)] = entry
		}
		return fmt.Sprintf("function %s, %d", entry, c.Params)
	case Boolean:
		if c.Bits > 1 {
			return fmt.Sprintf("boolean %d", c.Bits)
		}
		return strconv.FormatBool(c.Bits == 1)
	}
	return "null"
}

func (m *Module) listTables(w *listing.Writer) {
	lines := m.LineTable()
	if len(m.Files)+len(m.Variables)+len(lines)+len(m.Trailer) > 0 {
		w.Blank()
	}
	for _, f := range m.Files {
		w.Linef(".file %d, %d, %s", f.Start, f.End, listing.Quote(f.Name))
	}
	for _, v := range m.Variables {
		w.Linef(".variable %d, %d, %d, %s", v.Slot, v.Start, v.End, listing.Quote(v.Name))
	}
	for row := range slices.Chunk(lines, linesPerRow) {
		entries := seq.Map(row, func(l Line) string { return fmt.Sprintf("%d = %d:%d", l.Address, l.Line, l.Column) })
		w.Linef(".lines %s", strings.Join(entries, ", "))
	}
	if m.Trailer != "" {
		w.Linef(".trailer %s", listing.Quote(m.Trailer))
	}
}
