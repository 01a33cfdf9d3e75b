package bytecode

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// List writes the module as text that Assemble accepts. The positions of a
// Compiled module appear only as comments, as do the greatest stack depths of
// the functions, which may be nil.
func (m *Module) List(w *listing.Writer, depths []int) {
	if m.Origin == Marked {
		w.Linef(".source %s", listing.Quote(m.Source))
	}
	w.Noted(".entry "+strconv.Itoa(m.Entry), m.functionNote(m.Entry))
	if len(m.Ints)+len(m.Floats) > 0 {
		w.Blank()
	}
	listing.Table(w, m.Ints, func(n int64) string { return ".int " + strconv.FormatInt(n, 10) })
	listing.Table(w, m.Floats, func(x float64) string { return ".float " + listing.Float(x) })
	for i, f := range m.Funcs {
		w.Blank()
		if f.External {
			w.Noted(".extern "+f.Signature(), strconv.Itoa(i))
		} else {
			w.Noted(".func "+f.Signature(), strconv.Itoa(i))
			depth := ""
			if depths != nil {
				depth = fmt.Sprintf("stack depth %d", depths[i])
			}
			w.Noted(".slots "+strconv.Itoa(f.Slots), depth)
		}
		m.listCode(w, i)
	}
}

// Signature returns the function's name and types as source spells them.
func (f *Func) Signature() string {
	params := seq.Map(f.Params, func(p Param) string { return spellName(p.Name) + ": " + p.Type.String() })
	return fmt.Sprintf("%s(%s): %s", spellName(f.Name), strings.Join(params, ", "), f.Result)
}

// spellName quotes a name unless it is a word of the listing syntax.
func spellName(name string) string {
	isOdd := func(r rune) bool { return r > 'z' || !scan.IsLetter(byte(r)) && !scan.IsDigit(byte(r)) }
	if name == "" || scan.IsDigit(name[0]) || strings.ContainsFunc(name, isOdd) {
		return listing.Quote(name)
	}
	return name
}

func (m *Module) listCode(w *listing.Writer, index int) {
	f := m.Funcs[index]
	name := isa.SlotNamer(append(f.ParamVariables(), f.Variables...))
	style := listing.Style{Note: func(in isa.Instr) string { return m.note(in, name) }}
	if m.Origin == Marked {
		style.Labels = map[int]string{}
		for _, v := range f.Variables {
			start, end := listing.Label(v.Start), listing.Label(v.End)
			style.Labels[v.Start], style.Labels[v.End] = start, end
			w.Linef(".variable %s, %d, %s, %s", spellName(v.Name), v.Slot, start, end)
		}
		marks := f.Marks
		style.Before = func(offset int) {
			if len(marks) > 0 && marks[0].Offset == offset {
				w.Linef("  .at %d:%d", marks[0].Line, marks[0].Column)
				marks = marks[1:]
			}
		}
	}
	w.Code(index, f.Code, style)
}

func (m *Module) note(in isa.Instr, name func(isa.Instr) string) string {
	switch in.Op {
	case PushInt:
		return m.intNote(in.Arg())
	case PushFloat:
		if in.Arg() < len(m.Floats) {
			return string(AppendFloat(nil, m.Floats[in.Arg()]))
		}
	case PushBool:
		return strconv.FormatBool(in.Arg() != 0)
	case LoadLocal, StoreLocal, IncLocal, DecLocal:
		return name(in)
	case AddLocal:
		return name(in) + " += " + m.intNote(int(in.Args[1]))
	case Call:
		return m.functionNote(in.Arg())
	}
	return ""
}

func (m *Module) intNote(index int) string {
	if index >= len(m.Ints) {
		return ""
	}
	return strconv.FormatInt(m.Ints[index], 10)
}

func (m *Module) functionNote(index int) string {
	if index >= len(m.Funcs) {
		return ""
	}
	return m.Funcs[index].Name
}
