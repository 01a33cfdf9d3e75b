package dynamic

import (
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Speller returns the printed form of a value that is not a string. The bytes
// need be good only until it is next called.
type Speller func(m *vm.Machine, v Value) []byte

// Join returns the printed forms of some values, one after another. It gathers
// the short ones, so that a chain of them makes one string, and adds to a long
// one only once.
func Join(m *vm.Machine, parts []Value, spell Speller) String {
	if isSmallWrapping(parts) {
		return Interleave(m, parts, NewString(m, nil), spell)
	}
	const longestGathered = 64
	var (
		room   [256]byte
		joined String // 0 for nothing so far
	)
	gathered := room[:0]
	for _, part := range parts {
		text := printed(m, part, spell)
		if len(text) <= min(longestGathered, cap(gathered)-len(gathered)) {
			gathered = append(gathered, text...)
			continue
		}
		if len(gathered) > 0 {
			joined, gathered = extend(m, joined, gathered), room[:0]
		}
		switch {
		case part.Tag() != TagString:
			joined = extend(m, joined, text)
		case joined == 0:
			joined = part.AsString()
		default:
			joined = Concat(m, joined, part.AsString())
		}
	}
	return extend(m, joined, gathered)
}

// isSmallWrapping reports whether some parts are strings with short ones at both ends,
// and so few bytes that one copy costs less than growing a buffer in two directions.
func isSmallWrapping(parts []Value) bool {
	const mostBytes = 2048
	length := 0
	for i, part := range parts {
		if part.Tag() != TagString || (i == 0 || i == len(parts)-1) && part.AsString().Len() >= LongFrom {
			return false
		}
		length += part.AsString().Len()
	}
	return len(parts) > 2 && length <= mostBytes
}

// extend is Append for a string that may be 0.
func extend(m *vm.Machine, s String, text []byte) String {
	if s == 0 {
		return NewString(m, text)
	}
	return Append(m, s, text)
}

// Interleave returns the printed forms of some values, with a separator between each two.
func Interleave(m *vm.Machine, parts []Value, separator String, spell Speller) String {
	if len(parts) == 0 {
		return NewString(m, nil)
	}
	length, t := separator.Len()*(len(parts)-1), separator.tally()
	t.count *= len(parts) - 1
	for _, part := range parts {
		if part.Tag() != TagString {
			return spellEach(m, parts, separator, spell)
		}
		length += part.AsString().Len()
		t = t.plus(part.AsString().tally())
		m.Poll()
	}
	if length <= 1 || t.malformed {
		return spellEach(m, parts, separator, spell)
	}
	s := blank(m, length)
	end := parts[0].AsString().copyTo(m, s.data())
	for _, part := range parts[1:] {
		end = part.AsString().copyTo(m, separator.copyTo(m, end))
		m.Poll()
	}
	return s.with(t)
}

// spellEach is Interleave for a result whose length or tally cannot be known ahead.
func spellEach(m *vm.Machine, parts []Value, separator String, spell Speller) String {
	text := m.NewText()
	scope := m.Scope()
	for i, part := range parts {
		if i > 0 {
			text.Add(separator.Bytes())
		}
		text.Add(printed(m, part, spell))
		m.Drop(scope)
	}
	return NewString(m, text.Bytes())
}

func printed(m *vm.Machine, v Value, spell Speller) []byte {
	if v.Tag() == TagString {
		return v.AsString().Bytes()
	}
	return spell(m, v)
}

// copyTo copies s to an address, and returns the address after it. It may write
// zeroes to the Slack after that.
func (s String) copyTo(m *vm.Machine, address uint64) uint64 {
	length := uint64(s.Len())
	if length >= LongFrom {
		vm.Copy(m, heap.Bytes(address, s.Len()), s.Bytes())
		return address + length
	}
	for at := uint64(0); at < length; at += 8 {
		binary.LittleEndian.PutUint64(heap.Bytes(address+at, 8), *heap.Word(uint64(s) + InlineBytes + at))
	}
	return address + length
}
