package object

import (
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/format/ark/number"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Print writes v to the program's output.
func Print(m *vm.Machine, v Value) {
	switch v.Tag() {
	case dynamic.TagString:
		m.Print(v.AsString().Bytes())
	case TagList:
		write(m, nil, v)
	default:
		m.Print(appendScalar(m.Scratch(), v))
	}
}

// Show is Print, but puts a string in quotes.
func Show(m *vm.Machine, v Value) {
	quote := ""
	if v.Tag() == dynamic.TagString {
		quote = `"`
	}
	m.PrintString(quote)
	Print(m, v)
	m.PrintString(quote)
}

// AddText appends v, as Print shows it, to a buffer.
func AddText(m *vm.Machine, text *vm.Text, v Value) { write(m, text, v) }

// ToString returns v as Print shows it.
func ToString(m *vm.Machine, v Value) dynamic.String {
	if v.Tag() == dynamic.TagString {
		return v.AsString()
	}
	return dynamic.NewString(m, Spell(m, v))
}

// Spell is the language's dynamic.Speller.
func Spell(m *vm.Machine, v Value) []byte {
	if v.Tag() != TagList {
		return appendScalar(m.Scratch(), v)
	}
	text := m.NewText()
	AddText(m, text, v)
	return text.Bytes()
}

// scalarRoom is enough for any value but a string or a list.
const scalarRoom = 48

// write sends v to a buffer, or if there is none to the output.
func write(m *vm.Machine, text *vm.Text, v Value) {
	put := func(part []byte) {
		if text != nil {
			text.Add(part)
		} else {
			m.Print(part)
		}
	}
	var (
		room  [scalarRoom]byte
		outer trail
		at    cursor
	)
	for {
		switch {
		case v.Tag() == TagList:
			outer.push(m, at)
			at = cursor{a: AsList(v)}
			put([]byte("["))
		case v.Tag() != dynamic.TagString:
			put(appendScalar(room[:0], v))
		case outer.depth == 0:
			put(v.AsString().Bytes())
		default:
			put([]byte(`"`))
			put(v.AsString().Bytes())
			put([]byte(`"`))
		}
		for ; outer.depth > 0 && at.index == at.a.Len(); at = outer.pop() {
			put([]byte("]"))
		}
		if outer.depth == 0 {
			return
		}
		if at.index > 0 {
			put([]byte(" "))
		}
		v = at.a.Items(m)[at.index]
		at.index++
		m.Poll()
	}
}

func appendScalar(text []byte, v Value) []byte {
	switch TypeOf(v) {
	case NumberType:
		return number.Append(text, v.Float())
	case BoolType:
		return strconv.AppendBool(text, v == dynamic.True)
	case FunctionType:
		return strconv.AppendInt(append(text, "Function @ "...), int64(Page(v)), 10)
	case ClosureType:
		return append(strconv.AppendInt(append(text, "Closure<"...), int64(Page(v)), 10), '>')
	case CProcType:
		return append(text, "CProcedure"...)
	case NilType:
		return append(text, "nil"...)
	}
	return append(text, "undefined"...)
}

// briefLength is about the longest that Brief lets a text grow.
const briefLength = 80

// Brief shows the start of v, for a message or a debugger. It allocates no guest memory.
func Brief(v Value) string { return string(appendBrief(nil, v)) }

func appendBrief(text []byte, v Value) []byte {
	switch v.Tag() {
	case dynamic.TagString:
		s := v.AsString().View()
		if len(s) > briefLength {
			return append(strconv.AppendQuote(text, strings.ToValidUTF8(s[:briefLength], "")), "..."...)
		}
		return strconv.AppendQuote(text, s)
	case TagList:
		text = append(text, '[')
		for i := range AsList(v).Len() {
			if i > 0 {
				text = append(text, ' ')
			}
			if len(text) >= briefLength {
				return append(text, "...]"...)
			}
			item, _ := AsList(v).search(i)
			text = appendBrief(text, item)
		}
		return append(text, ']')
	}
	return appendScalar(text, v)
}
