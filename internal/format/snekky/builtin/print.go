package builtin

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// appendNumber writes the shortest decimal that reads back as x, as ECMAScript does.
func appendNumber(b []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case size < 1<<53 && x == float64(int64(x)):
		return strconv.AppendInt(b, int64(x), 10)
	case math.IsInf(x, -1):
		return append(b, "-Infinity"...)
	case math.IsInf(x, 1):
		return append(b, "Infinity"...)
	case size >= 1e21 || size < 1e-6:
		b = strconv.AppendFloat(b, x, 'e', -1, 64)
		if n := len(b); bytes.HasPrefix(b[n-4:], []byte("e-0")) {
			b = append(b[:n-2], b[n-1])
		}
		return b
	}
	return strconv.AppendFloat(b, x, 'f', -1, 64)
}

func appendScalar(b []byte, v value) []byte {
	switch v.Tag() {
	case dynamic.TagNumber:
		return appendNumber(b, v.Float())
	case dynamic.TagBool:
		return strconv.AppendBool(b, v == dynamic.True)
	}
	return append(b, "null"...)
}

func (l *Library) functionText(code object.Code) string {
	switch {
	case code.Builtin != 0:
		return "#func(BuiltIn)"
	case l.headerless:
		return fmt.Sprintf("#func(%d, UserDefined)", l.Literals[code.Handle].Entry)
	}
	return "#func(UserDefined)"
}

// A printer writes a value in one of the notations that share Snekky's brackets
// and commas.
type printer struct {
	*runtime
	act string // for the error that data is too deep
	// finite writes null for NaN and the infinities, which JSON lacks.
	finite bool
	// write appends bytes, and reports whether more are wanted.
	write func([]byte) bool
	// leaf writes a string or a closure.
	leaf func(v value)
}

func (p *printer) put(text string) bool { return p.write(append(p.scratch[:0], text...)) }

func (p *printer) print(v value, depth int) {
	switch v.Tag() {
	case object.TagArray:
		p.list("[", "]", nil, fields(v), depth)
	case object.TagHash:
		p.list("{", "}", object.AsHash(v).Keys().List(), object.AsHash(v).Values(), depth)
	case dynamic.TagString, object.TagClosure:
		p.leaf(v)
	default:
		if x := v.Float(); p.finite && x-x != 0 && v.Tag() == dynamic.TagNumber {
			v = dynamic.Nil
		}
		p.write(appendScalar(p.scratch[:0], v))
	}
}

func (p *printer) list(opener, closer string, keys, values []value, depth int) {
	depth = p.descend(depth, p.act)
	for i, v := range values {
		if !p.put(opener) {
			return
		}
		opener = ", "
		if keys != nil {
			p.leaf(keys[i])
			p.put(": ")
		}
		p.print(v, depth)
	}
	if len(values) == 0 {
		p.put(opener)
	}
	p.put(closer)
}

func (r *runtime) printerTo(text *vm.Text, act string) *printer {
	p := &printer{runtime: r, act: act, write: func(b []byte) bool { text.Add(b); return true }}
	p.leaf = func(v value) {
		if v.Tag() == dynamic.TagString {
			p.write(v.AsString().Bytes())
		} else {
			p.put("#closure(" + r.functionText(object.AsClosure(v).Code()) + ")")
		}
	}
	return p
}

// printed returns the printed form of v, which is good until the next one is made.
func (r *runtime) printed(v value) []byte {
	switch {
	case !v.IsObject():
		return appendScalar(r.scratch[:0], v)
	case v.Tag() == dynamic.TagString:
		return v.AsString().Bytes()
	}
	text := r.m.NewText()
	r.printerTo(text, "print").print(v, 0)
	return text.Bytes()
}

// Spell is the language's dynamic.Speller.
func (l *Library) Spell(m *vm.Machine, v value) []byte {
	if !v.IsObject() {
		return appendScalar(m.Scratch(), v)
	}
	return l.on(m).printed(v)
}

func (r *runtime) println(v value) {
	r.m.Print(r.printed(v))
	r.m.PrintString("\n")
}

func (r *runtime) toString(v value) dynamic.String {
	if v.Tag() == dynamic.TagString {
		return v.AsString()
	}
	return dynamic.NewString(r.m, r.printed(v))
}

// Describe returns a short form of a value for a debugger, with strings in
// quotes. It allocates no guest memory.
func (l *Library) Describe(m *vm.Machine, v value) string {
	const longest = 120
	var out strings.Builder
	p := &printer{runtime: l.on(m), write: func(b []byte) bool {
		out.Write(b)
		return out.Len() <= longest
	}}
	p.leaf = func(v value) {
		if v.Tag() == dynamic.TagString {
			out.WriteString(strconv.Quote(excerpt(v)))
		} else {
			out.WriteString(l.functionText(object.AsClosure(v).Code()))
		}
	}
	p.print(v, 0)
	if out.Len() > longest {
		return strings.ToValidUTF8(out.String()[:longest], "") + "..."
	}
	return out.String()
}

var (
	toString       = Builtin{"toString", "", aString, 0, func(r *runtime, self value, _ args) value { return r.toString(self).Value() }}
	scalarMethods  = []Builtin{toString}
	closureMethods = []Builtin{{"toString", "", aString, 0, func(r *runtime, self value, _ args) value {
		return r.intern(r.functionText(object.AsClosure(self).Code())).Value()
	}}}
)
