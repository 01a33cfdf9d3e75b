package dynamic

import (
	"bytes"

	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Find returns the offset of the first occurrence of wanted in s from an offset on, or -1.
func (s String) Find(m *vm.Machine, wanted String, from int) int {
	return Search(m, s.Bytes(), wanted.Bytes(), from)
}

// Search is Find for any bytes. It takes a stretch at a time, so that it can be interrupted.
func Search(m *vm.Machine, text, wanted []byte, from int) int {
	if len(wanted) > longestNeedle {
		return searchByHash(m, text, wanted, from)
	}
	for ; from <= len(text); from += bytesPerPoll {
		m.Poll()
		if i := bytes.Index(text[from:min(from+bytesPerPoll+len(wanted), len(text))], wanted); i >= 0 {
			return from + i
		}
	}
	return -1
}

// longestNeedle bounds what bytes.Index is asked for. At worst it compares all of that at every 16th byte.
const longestNeedle = 4 << 10

// searchByHash is the method of Rabin and Karp: it compares only where a rolling hash matches.
func searchByHash(m *vm.Machine, text, wanted []byte, from int) int {
	size := len(wanted)
	if len(text)-from < size {
		return -1
	}
	var target, window, oldest uint64 = 0, 0, 1
	for i, c := range wanted {
		m.Poll()
		target, window, oldest = target*MixKey+uint64(c), window*MixKey+uint64(text[from+i]), oldest*MixKey
	}
	for ; window != target || vm.Compare(m, text[from:from+size], wanted) != 0; from++ {
		if from+size == len(text) {
			return -1
		}
		m.Poll()
		window = window*MixKey + uint64(text[from+size]) - oldest*uint64(text[from])
	}
	return from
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
