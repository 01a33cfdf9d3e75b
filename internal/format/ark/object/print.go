package object

import (
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/format/ark/number"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Print writes v to the program's output.
func Print(m *vm.Machine, v Value) { write(m, nil, v) }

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
	switch v.Tag() {
	case dynamic.TagString:
		return v.AsString()
	case TagList:
		text := m.NewText()
		AddText(m, text, v)
		return dynamic.NewString(m, text.Bytes())
	}
	var room [scalarRoom]byte
	return dynamic.NewString(m, appendScalar(room[:0], v))
}

// Join returns a string made of parts, which are strings and numbers. Short
// parts after the first are gathered, so that they are added in one step.
func Join(m *vm.Machine, parts []Value) dynamic.String {
	var room [256]byte
	joined, gathered := ToString(m, parts[0]), room[:0]
	for _, part := range parts[1:] {
		if len(gathered) > len(room)/2 {
			joined, gathered = dynamic.Append(m, joined, gathered), room[:0]
		}
		switch s := part.AsString(); {
		case part.Tag() != dynamic.TagString:
			gathered = number.Append(gathered, part.Float())
		case len(parts) > 2 && s.Len() <= len(room)/4:
			gathered = append(gathered, s.Bytes()...)
		default:
			joined, gathered = dynamic.Concat(m, dynamic.Append(m, joined, gathered), s), room[:0]
		}
	}
	return dynamic.Append(m, joined, gathered)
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
			text = appendBrief(text, AsList(v).peek(i))
		}
		return append(text, ']')
	}
	return appendScalar(text, v)
}
