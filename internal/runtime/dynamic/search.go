package dynamic

import (
	"strings"

	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Find returns the offset of the first occurrence of wanted in s from an offset on,
// or -1. It searches a stretch at a time, so that it can be interrupted.
func (s String) Find(m *vm.Machine, wanted String, from int) int {
	text, stretch := s.View(), max(bytesPerPoll, wanted.Len())
	for ; from <= len(text); from += stretch {
		m.Poll()
		if i := strings.Index(text[from:min(from+stretch+wanted.Len(), len(text))], wanted.View()); i >= 0 {
			return from + i
		}
	}
	return -1
}

// Replace returns s with every occurrence of old, which is not empty, replaced in one pass from the left.
func (s String) Replace(m *vm.Machine, old, with String) String {
	// The size must be known first. The search is repeated only past the occurrences that are noted.
	var noted [64]int32
	count := 0
	for at := s.Find(m, old, 0); at >= 0; at = s.Find(m, old, at+old.Len()) {
		if count < len(noted) {
			noted[count] = int32(at)
		}
		count++
	}
	if count == 0 {
		return s
	}
	return Build(m, s.Len()+count*(with.Len()-old.Len()), func(room []byte) {
		from := 0
		for i := range count {
			var at int
			if i < len(noted) {
				at = int(noted[i])
			} else {
				at = s.Find(m, old, from)
			}
			room = put(m, put(m, room, s.Bytes()[from:at]), with.Bytes())
			from = at + old.Len()
		}
		put(m, room, s.Bytes()[from:])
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
