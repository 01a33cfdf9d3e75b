package dynamic

import (
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Speller returns the printed form of a value that is not a string. The bytes
// need be good only until it is next called.
type Speller func(m *vm.Machine, v Value) []byte

// Join returns the printed forms of some values, one after another. It gathers
// the short ones, so that a chain of them makes one string, and adds to a long
// one only once.
func Join(m *vm.Machine, parts []Value, spell Speller) String {
	const longestGathered = 64
	var (
		room   [256]byte
		joined String // 0 for nothing so far
	)
	gathered := room[:0]
	for _, part := range parts {
		var text []byte
		if part.Tag() == TagString {
			text = part.AsString().Bytes()
		} else {
			text = spell(m, part)
		}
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

// extend is Append for a string that may be 0.
func extend(m *vm.Machine, s String, text []byte) String {
	if s == 0 {
		return NewString(m, text)
	}
	return Append(m, s, text)
}

// Interleave returns some strings with a separator between each two.
func Interleave(m *vm.Machine, parts []Value, separator String) String {
	length := separator.Len() * max(len(parts)-1, 0)
	for _, part := range parts {
		length += part.AsString().Len()
		m.Poll()
	}
	return Build(m, length, func(room []byte) {
		for i, part := range parts {
			if i > 0 {
				room = put(m, room, separator.Bytes())
			}
			room = put(m, room, part.AsString().Bytes())
			m.Poll()
		}
	})
}

// put copies text to the start of some room, and returns the rest.
func put(m *vm.Machine, room, text []byte) []byte {
	switch {
	case len(text) == 1:
		room[0] = text[0]
	case len(text) < bytesPerPoll:
		copy(room, text)
	default:
		vm.Copy(m, room, text)
	}
	return room[len(text):]
}
