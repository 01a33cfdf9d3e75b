package builtin

import (
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

var stringMethods = []Builtin{
	toString, iterate,
	{"length", "", aNumber, 0, func(_ *runtime, self value, _ args) value { return integer(self.AsString().Count()) }},
	{"charAt", "n", aString, 0, func(r *runtime, self value, a args) value {
		return r.substring(self.AsString(), whole(a[0]), whole(a[0])+1)
	}},
	{"charCodeAt", "n", aNumber | null, 0, func(r *runtime, self value, a args) value {
		s, position := self.AsString(), whole(a[0])
		if position < 0 || position >= s.Count() {
			return dynamic.Nil
		}
		c, _ := utf8.DecodeRune(s.Bytes()[s.Offset(r.m, position):])
		return integer(int(c))
	}},
	{"contains", "s", aBoolean, 0, func(r *runtime, self value, a args) value {
		return dynamic.Bool(self.AsString().Find(r.m, a[0].AsString(), 0) >= 0)
	}},
	{"indexOf", "sn", aNumber, 0, indexOf},
	{"substr", "nn", aString, 0, substr},
	{"substring", "nn", aString, 0, func(r *runtime, self value, a args) value {
		from, to := whole(a[0]), whole(a[1])
		return r.substring(self.AsString(), min(from, to), max(from, to))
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

// clamp returns the position in s that is nearest to a number.
func clamp(s dynamic.String, position int) int { return min(max(position, 0), s.Count()) }

// substring returns such characters as there are from one position up to another, which is no less.
func (r *runtime) substring(s dynamic.String, from, to int) value {
	from, to = clamp(s, from), clamp(s, to)
	return s.Cut(r.m, s.Offset(r.m, from), s.Offset(r.m, to), to-from).Value()
}

func substr(r *runtime, self value, a args) value {
	s, from, length := self.AsString(), whole(a[0]), whole(a[1])
	if length < 0 && from == 0 {
		length += s.Count()
	}
	if from < 0 {
		from = max(from+s.Count(), 0)
	}
	return r.substring(s, from, from+max(length, 0))
}

func indexOf(r *runtime, self value, a args) value {
	s := self.AsString()
	from := clamp(s, whole(a[1]))
	start := s.Offset(r.m, from)
	found := s.Find(r.m, a[0].AsString(), start)
	if found < 0 {
		return integer(-1)
	}
	return integer(from + s.CountIn(r.m, start, found))
}

// pieces passes on the parts of s between separators, or its characters if the separator is empty.
func (r *runtime) pieces(s, separator dynamic.String, use func(start, end int)) {
	if separator.Len() == 0 {
		for start := 0; start < s.Len(); r.m.Poll() {
			_, size := utf8.DecodeRune(s.Bytes()[start:])
			use(start, start+size)
			start += size
		}
		return
	}
	start := 0
	for end := s.Find(r.m, separator, 0); end >= 0; end = s.Find(r.m, separator, start) {
		use(start, end)
		start = end + separator.Len()
	}
	use(start, s.Len())
}

func split(r *runtime, self value, a args) value {
	s, parts := self.AsString(), r.newArray(0)
	scope := r.m.Scope()
	r.pieces(s, a[0].AsString(), func(start, end int) {
		parts.Push(r.m, s.Slice(r.m, start, end).Value())
		r.m.Drop(scope)
	})
	return parts.Value()
}

func replace(r *runtime, self value, a args) value {
	s, old, with := self.AsString(), a[0].AsString(), a[1].AsString()
	if old.Len() > 0 {
		return s.Replace(r.m, old, with).Value()
	}
	text := r.m.NewText()
	r.pieces(s, old, func(start, end int) {
		if start > 0 {
			text.Add(with.Bytes())
		}
		text.Add(s.Bytes()[start:end])
	})
	return r.newString(text.Bytes())
}

func (r *runtime) characterAt(s dynamic.String, offset int) dynamic.String {
	_, size := utf8.DecodeRune(s.Bytes()[offset:])
	return s.Cut(r.m, offset, offset+size, 1)
}
