package builtin

import (
	"strings"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

var stringMethods = []Builtin{
	toString, iterate,
	{"length", "", aNumber, 0, func(r *runtime, self value, _ args) value { return integer(r.count(self.AsString())) }},
	{"charAt", "n", aString, 0, func(r *runtime, self value, a args) value {
		if at, found := r.start(self.AsString(), whole(a[0])); found {
			return r.characterAt(self.AsString(), at).Value()
		}
		return r.intern("").Value()
	}},
	{"charCodeAt", "n", aNumber | null, 0, func(r *runtime, self value, a args) value {
		if at, found := r.start(self.AsString(), whole(a[0])); found {
			c, _ := utf8.DecodeRune(self.AsString().Bytes()[at:])
			return integer(int(c))
		}
		return dynamic.Nil
	}},
	{"contains", "s", aBoolean, 0, func(r *runtime, self value, a args) value {
		return dynamic.Bool(r.search(self.AsString().View(), a[0].AsString().View()) >= 0)
	}},
	{"indexOf", "sn", aNumber, 0, indexOf},
	{"substr", "nn", aString, 0, substr},
	{"substring", "nn", aString, 0, func(r *runtime, self value, a args) value {
		from, to := max(whole(a[0]), 0), max(whole(a[1]), 0)
		return r.slice(self.AsString(), min(from, to), max(from, to))
	}},
	{"split", "s", anArray, 0, split},
	{"replace", "ss", aString, 0, replace},
	{"toHex", "", aString, 0, func(r *runtime, self value, _ args) value { return r.toHex(self.AsString().Bytes()) }},
	{"toBytes", "", aHash, 0, func(r *runtime, self value, _ args) value { return r.bytesOf(r.fromHex(self)) }},
}

var stringMembers = []Builtin{
	{"fromCharCode", "n", aString, 0, func(r *runtime, _ value, a args) value {
		return r.newString(utf8.AppendRune(r.scratch[:0], rune(whole(a[0]))))
	}},
}

// A cursor is the last character that was looked for in a string that is not
// ASCII. It keeps a walk along such a string, in either direction, linear.
type cursor struct {
	of                   dynamic.String
	index, offset, count int // count is -1 until it is known
}

func (r *runtime) cursorIn(s dynamic.String) *cursor {
	if r.cursor.of != s {
		r.cursor = cursor{of: s, count: -1}
	}
	return &r.cursor
}

// count returns the number of characters. A byte that is not UTF-8 is one.
func (r *runtime) count(s dynamic.String) int {
	if s.IsASCII() {
		return s.Len()
	}
	c := r.cursorIn(s)
	if c.count < 0 {
		c.count = r.countIn(s.View())
	}
	return c.count
}

func (r *runtime) countIn(text string) (count int) {
	for range text {
		count++
		r.m.Poll()
	}
	return count
}

// start returns the offset of a character, or of the nearer end if there is none.
func (r *runtime) start(s dynamic.String, index int) (offset int, found bool) {
	if s.IsASCII() || index <= 0 {
		return min(max(index, 0), s.Len()), index >= 0 && index < s.Len()
	}
	c, text := r.cursorIn(s), s.View()
	if index < c.index/2 {
		c.index, c.offset = 0, 0
	}
	for ; c.index > index; r.m.Poll() {
		_, size := utf8.DecodeLastRuneInString(text[:c.offset])
		c.index, c.offset = c.index-1, max(c.offset-size, 0)
	}
	for ; c.index < index && c.offset < len(text); r.m.Poll() {
		_, size := utf8.DecodeRuneInString(text[c.offset:])
		c.index, c.offset = c.index+1, c.offset+size
	}
	return c.offset, c.offset < len(text)
}

func (r *runtime) characterAt(s dynamic.String, offset int) dynamic.String {
	_, size := utf8.DecodeRune(s.Bytes()[offset:])
	return s.Slice(r.m, offset, offset+size)
}

func (r *runtime) slice(s dynamic.String, from, to int) value {
	start, _ := r.start(s, from)
	end, _ := r.start(s, to)
	return s.Slice(r.m, start, max(start, end)).Value()
}

func substr(r *runtime, self value, a args) value {
	s, from, length := self.AsString(), whole(a[0]), whole(a[1])
	if length < 0 && from == 0 {
		length += r.count(s)
	}
	if from < 0 {
		from = max(from+r.count(s), 0)
	}
	return r.slice(s, from, from+max(length, 0))
}

// search is strings.Index, a stretch at a time so that it can be interrupted.
func (r *runtime) search(text, wanted string) int {
	stretch := max(1<<20, len(wanted))
	for start := 0; start <= len(text); start += stretch {
		if i := strings.Index(text[start:min(start+stretch+len(wanted), len(text))], wanted); i >= 0 {
			return start + i
		}
		r.m.Poll()
	}
	return -1
}

func indexOf(r *runtime, self value, a args) value {
	s, from := self.AsString(), max(whole(a[1]), 0)
	start, inside := r.start(s, from)
	if !inside {
		from = r.count(s)
	}
	distance := r.search(s.View()[start:], a[0].AsString().View())
	if distance < 0 {
		return integer(-1)
	}
	if !s.IsASCII() {
		distance = r.countIn(s.View()[start : start+distance])
	}
	return integer(from + distance)
}

// pieces passes on the parts of text between separators, or its characters if
// the separator is empty.
func (r *runtime) pieces(text, separator string, use func(start, end int)) {
	for start := 0; start < len(text) || separator != ""; r.m.Poll() {
		_, size := utf8.DecodeRuneInString(text[start:])
		if separator != "" {
			size = r.search(text[start:], separator)
		}
		if size < 0 {
			use(start, len(text))
			return
		}
		use(start, start+size)
		start += size + len(separator)
	}
}

func split(r *runtime, self value, a args) value {
	s, parts := self.AsString(), r.newArray(0)
	scope := r.m.Scope()
	r.pieces(s.View(), a[0].AsString().View(), func(start, end int) {
		parts.Push(r.m, s.Slice(r.m, start, end).Value())
		r.m.Drop(scope)
	})
	return parts.Value()
}

func replace(r *runtime, self value, a args) value {
	s, text := self.AsString(), r.m.NewText()
	r.pieces(s.View(), a[0].AsString().View(), func(start, end int) {
		if start > 0 {
			text.Add(a[1].AsString().Bytes())
		}
		text.Add(s.Bytes()[start:end])
	})
	return r.newString(text.Bytes())
}
