package builtin

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var jsonMembers = []Builtin{
	{"encode", "v", aString, 0, encodeJSON},
	{"decode", "s", anything, 0, func(r *runtime, _ value, a args) value {
		d := &decoder{runtime: r, text: a[0].AsString().View(), buffer: r.m.NewText(), keys: r.m.NewText(), values: r.newArray(0)}
		d.accept("\uFEFF")
		return d.value(0)
	}},
}

func encodeJSON(r *runtime, _ value, a args) value {
	text := r.m.NewText()
	p := r.printerTo(text, "encode")
	p.finite = true
	p.leaf = func(v value) {
		if v.Tag() == object.TagClosure {
			r.m.Trapf("cannot encode a Closure as JSON")
		}
		quoteJSON(text, v.AsString().View())
	}
	p.print(a[0], 0)
	return r.newString(text.Bytes())
}

func quoteJSON(text *vm.Text, s string) {
	const escaped, letters = "\"\\\n\r\t\b\f", `"\nrtbf`
	var encoded [utf8.UTFMax]byte
	text.AddByte('"')
	for _, c := range s {
		switch {
		case c >= ' ' && c != '"' && c != '\\':
			text.Add(utf8.AppendRune(encoded[:0], c))
		case strings.ContainsRune(escaped, c):
			text.AddByte('\\')
			text.AddByte(letters[strings.IndexRune(escaped, c)])
		default:
			text.AddString(fmt.Sprintf(`\u%04x`, c))
		}
	}
	text.AddByte('"')
}

// A decoder reads JSON, and also what the original lets pass: missing commas,
// stray points in numbers, and unknown escapes, which vanish.
type decoder struct {
	*runtime
	text   string
	at     int
	buffer *vm.Text
	// keys and values are stacks of the entries so far in the objects that are open. The keys form signatures.
	keys   *vm.Text
	values dynamic.Array
}

func (d *decoder) fail(wanted string) {
	d.m.Trapf("Json.decode: expected %s at byte %d", wanted, d.at)
}

func (d *decoder) skipAny(set string) {
	for ; d.at < len(d.text) && strings.IndexByte(set, d.text[d.at]) >= 0; d.at++ {
		d.m.Poll()
	}
}

func (d *decoder) accept(token string) bool {
	d.skipAny(" \t\r\n")
	found := strings.HasPrefix(d.text[d.at:], token)
	if found {
		d.at += len(token)
	}
	return found
}

func (d *decoder) value(depth int) value {
	switch {
	case d.accept(`"`):
		return d.newString(d.quoted())
	case d.accept("["):
		a := d.newArray(0)
		d.items("]", depth, func(depth int) { a.Push(d.m, d.value(depth)) })
		return a.Value()
	case d.accept("{"):
		return d.record(depth)
	case d.accept("true"):
		return dynamic.True
	case d.accept("false"):
		return dynamic.False
	case d.accept("null"):
		return dynamic.Nil
	}
	return d.number()
}

func (d *decoder) items(closer string, depth int, item func(depth int)) {
	scope := d.m.Scope()
	for more := !d.accept(closer); more; more = d.accept(",") || !d.accept(closer) {
		item(d.descend(depth, "decode"))
		d.m.Drop(scope)
		d.m.Poll()
	}
}

// record reads all of an object before it makes the hash, so that it knows the shape.
func (d *decoder) record(depth int) value {
	firstKey, firstValue := len(d.keys.Bytes()), d.values.Len()
	d.items("}", depth, d.entry)
	h := d.newRecord(d.keys.Bytes()[firstKey:], d.values.Items()[firstValue:])
	d.keys.Truncate(firstKey)
	*d.values.LengthField() = uint32(firstValue)
	return h
}

func (d *decoder) entry(depth int) {
	if !d.accept(`"`) {
		d.fail("a key in double quotes")
	}
	object.AddKey(d.keys, d.quoted())
	if !d.accept(":") {
		d.fail("':'")
	}
	d.values.Push(d.m, d.value(depth))
}

func (d *decoder) number() value {
	rest := d.text[d.at:]
	x, size := leadingNumber(rest)
	if math.IsNaN(x) || strings.HasPrefix(rest, "+") || strings.HasPrefix(rest, ".") {
		d.fail("a value")
	}
	d.at += size
	d.skipAny("0123456789.")
	return dynamic.Number(x)
}

// quoted reads the rest of a string. The result is good until the next one is read.
func (d *decoder) quoted() []byte {
	for d.buffer.Reset(); d.at < len(d.text); {
		c := d.text[d.at]
		d.at++
		switch c {
		case '"':
			return d.buffer.Bytes()
		case '\\':
			d.escape()
		default:
			d.buffer.AddByte(c)
		}
	}
	d.fail("the end of a string")
	return nil
}

func (d *decoder) escape() {
	letter, size := utf8.DecodeRuneInString(d.text[d.at:])
	d.at += size
	if c, known := syntax.Escaped(letter); known {
		d.buffer.AddByte(c)
	} else if letter == 'u' {
		c := d.codeUnit()
		if before := d.at; utf16.IsSurrogate(c) && strings.HasPrefix(d.text[d.at:], `\u`) {
			d.at += 2
			c = utf16.DecodeRune(c, d.codeUnit())
			if c == utf8.RuneError {
				d.at = before
			}
		}
		d.buffer.Add(utf8.AppendRune(d.scratch[:0], c))
	}
}

func (d *decoder) codeUnit() rune {
	const digits = 4
	n, err := strconv.ParseUint(d.text[d.at:min(d.at+digits, len(d.text))], 16, 16)
	if err != nil || d.at+digits > len(d.text) {
		d.fail("four hexadecimal digits")
	}
	d.at += digits
	return rune(n)
}
