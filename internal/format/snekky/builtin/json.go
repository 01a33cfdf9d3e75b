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
	"github.com/whelkvm/whelk/internal/source/scan"
)

var jsonMembers = []Builtin{
	{"encode", "v", aString, 0, encodeJSON},
	{"decode", "s", anything, 0, func(r *runtime, _ value, a args) value {
		d := &decoder{runtime: r, source: a[0].AsString(), text: a[0].AsString().View(),
			buffer: r.m.NewText(), keys: r.m.NewText(), values: dynamic.NewArray(r.m, 0, 14)}
		d.acceptWord("\uFEFF")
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
	for s != "" {
		if size := plainPrefix(s); size > 0 {
			text.AddString(s[:size])
			s = s[size:]
			continue
		}
		c, size := utf8.DecodeRuneInString(s)
		s = s[size:]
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

// longestRun is how many bytes are scanned between two polls.
const longestRun = 1 << 16

// plainPrefix counts the bytes at the start of s that are ASCII and need no escape, up to longestRun.
func plainPrefix(s string) int {
	s = s[:min(len(s), longestRun)]
	for i := range len(s) {
		if c := s[i]; c < ' ' || c >= utf8.RuneSelf || c == '"' || c == '\\' {
			return i
		}
	}
	return len(s)
}

// A decoder reads JSON, and also what the original lets pass: missing commas,
// stray points in numbers, and unknown escapes, which vanish.
type decoder struct {
	*runtime
	source dynamic.String
	text   string // the same bytes
	at     int
	buffer *vm.Text
	// keys and values are stacks of the entries so far in the objects that are open. The keys form signatures.
	keys   *vm.Text
	values dynamic.Array
}

func (d *decoder) fail(wanted string) {
	d.m.Trapf("Json.decode: expected %s at byte %d", wanted, d.at)
}

// peek skips blanks, and returns the byte after them, or 0 at the end.
func (d *decoder) peek() byte {
	for ; d.at < len(d.text); d.at++ {
		if c := d.text[d.at]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
		d.m.Poll()
	}
	return 0
}

func (d *decoder) accept(c byte) bool {
	found := d.peek() == c
	if found {
		d.at++
	}
	return found
}

func (d *decoder) acceptWord(word string) bool {
	found := d.peek() == word[0] && strings.HasPrefix(d.text[d.at:], word)
	if found {
		d.at += len(word)
	}
	return found
}

func (d *decoder) value(depth int) value {
	switch {
	case scan.IsDigit(d.peek()):
	case d.accept('"'):
		return d.newString(d.quoted())
	case d.accept('['):
		return d.array(depth)
	case d.accept('{'):
		return d.record(depth)
	case d.acceptWord("true"):
		return dynamic.True
	case d.acceptWord("false"):
		return dynamic.False
	case d.acceptWord("null"):
		return dynamic.Nil
	}
	return d.number()
}

func (d *decoder) items(closer byte, depth int, item func(depth int)) {
	scope := d.m.Scope()
	for more := !d.accept(closer); more; more = d.accept(',') || !d.accept(closer) {
		item(d.descend(depth, "decode"))
		d.m.Drop(scope)
		d.m.Poll()
	}
}

func (d *decoder) array(depth int) value {
	const likelyLength = 2
	a := dynamic.NewArray(d.m, 0, likelyLength)
	d.items(']', depth, func(depth int) { a.Push(d.m, d.value(depth)) })
	return a.Value()
}

// record reads all of an object before it makes the hash, so that it knows the shape.
func (d *decoder) record(depth int) value {
	firstKey, firstValue := len(d.keys.Bytes()), d.values.Len()
	d.items('}', depth, d.entry)
	h := d.newRecord(d.keys.Bytes()[firstKey:], d.values.Items()[firstValue:])
	d.keys.Truncate(firstKey)
	*d.values.LengthField() = uint32(firstValue)
	return h
}

func (d *decoder) entry(depth int) {
	if !d.accept('"') {
		d.fail("a key in double quotes")
	}
	object.AddKey(d.keys, d.quoted())
	if !d.accept(':') {
		d.fail("':'")
	}
	d.values.Push(d.m, d.value(depth))
}

func (d *decoder) number() value {
	rest := d.text[d.at:]
	x, size := leadingNumber(rest, d.m.Poll)
	if math.IsNaN(x) || strings.HasPrefix(rest, "+") || strings.HasPrefix(rest, ".") {
		d.fail("a value")
	}
	d.at += size
	for ; d.at < len(d.text) && (scan.IsDigit(d.text[d.at]) || d.text[d.at] == '.'); d.at++ {
		d.m.Poll()
	}
	return dynamic.Number(x)
}

// quoted reads the rest of a string. The result is good until the next one is read.
func (d *decoder) quoted() []byte {
	if start, end := d.at, d.at+plainPrefix(d.text[d.at:]); strings.HasPrefix(d.text[end:], `"`) {
		d.at = end + 1
		return d.source.Bytes()[start:end]
	}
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
