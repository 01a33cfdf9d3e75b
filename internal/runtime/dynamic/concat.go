package dynamic

import (
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A buffer has room at both ends for the strings in it to grow into. Only a
// string that reaches an end of what is in use may grow there. Its fields are addresses.
const (
	BufferStart  = 0  // of what is in use
	BufferEnd    = 8  // of what is in use
	BufferLimit  = 16 // of the room, which Slack follows
	BufferHeader = 24
)

// Concat returns s followed by t. Adding again and again at either end of a
// string takes amortised time in proportion to what is added.
func Concat(m *vm.Machine, s, t String) String {
	switch {
	case s.Len() == 0:
		return t
	case t.Len() == 0:
		return s
	}
	return concat(m, s, t.Bytes(), t, t.tally())
}

// Append is Concat for bytes that are not a string yet.
func Append(m *vm.Machine, s String, text []byte) String {
	switch {
	case len(text) == 0:
		return s
	case s.Len() == 0:
		return NewString(m, text)
	}
	return concat(m, s, text, 0, measure(m, text))
}

// concat returns s followed by text, which is the bytes of t unless that is 0.
func concat(m *vm.Machine, s String, text []byte, t String, added tally) String {
	length, both, merged := s.Len()+len(text), s.tally().plus(added), 0
	if added.malformed {
		merged = straddling(s.Bytes(), text)
		both.count -= merged
	}
	if length < LongFrom {
		result := blank(m, length)
		copy(result.Bytes()[copy(result.Bytes(), s.Bytes()):], text)
		return result.with(both)
	}
	checkLength(m, length)
	var buffer, data uint64
	switch {
	case s.extendBy(m, text):
		buffer, data = s.buffer(), s.data()
	case t.precedeBy(m, s):
		buffer, data = t.buffer(), t.data()-uint64(s.Len())
	default:
		buffer, data = newBuffer(m, s, text, t.buffer() != 0)
	}
	result := longString(m, data, length).with(both)
	*heap.Word(uint64(result) + BufferField) = buffer
	if !s.isNarrow() && s.indexed() > 0 {
		// The last bytes of s are no longer characters of their own if they have merged.
		result.setIndex(m, *s.indexField(), min(s.indexed(), s.Count()-merged))
	}
	return result
}

func (s String) buffer() uint64 {
	if s == 0 || s.Len() < LongFrom {
		return 0
	}
	return *heap.Word(uint64(s) + BufferField)
}

// extendBy puts text just after s, if s ends what is in use and there is room.
func (s String) extendBy(m *vm.Machine, text []byte) bool {
	if s.buffer() == 0 {
		return false
	}
	end := heap.Word(s.buffer() + BufferEnd)
	if s.data()+uint64(s.Len()) != *end || *end+uint64(len(text)) > *heap.Word(s.buffer() + BufferLimit) {
		return false
	}
	vm.Copy(m, heap.Bytes(*end, len(text)), text)
	*end += uint64(len(text))
	return true
}

// precedeBy is extendBy for the other end.
func (s String) precedeBy(m *vm.Machine, t String) bool {
	if s.buffer() == 0 {
		return false
	}
	start := heap.Word(s.buffer() + BufferStart)
	if s.data() != *start || *start-uint64(t.Len()) < s.buffer()+BufferHeader {
		return false
	}
	vm.Copy(m, heap.Bytes(*start-uint64(t.Len()), t.Len()), t.Bytes())
	*start -= uint64(t.Len())
	return true
}

// newBuffer copies two strings into a new buffer. It leaves room only once a string
// has shown that it grows: much at the end that it grew at, and some at the other.
func newBuffer(m *vm.Machine, s String, text []byte, textIsJoined bool) (buffer, data uint64) {
	const doubleBelow = 1 << 16
	length := s.Len() + len(text)
	much := max(length/2, min(length, doubleBelow))
	before, after := 0, 0
	if s.buffer() != 0 && s.Len() >= len(text) {
		before, after = length/8, much
	} else if textIsJoined {
		before, after = much, length/8
	}
	size := BufferHeader + before + length + after
	buffer = m.Alloc(int64(size+Slack), heap.Leaf)
	data = buffer + uint64(BufferHeader+before)
	*heap.Word(buffer + BufferStart) = data
	*heap.Word(buffer + BufferEnd) = data + uint64(length)
	*heap.Word(buffer + BufferLimit) = buffer + uint64(size)
	vm.Copy(m, heap.Bytes(data, length), s.Bytes())
	vm.Copy(m, heap.Bytes(data+uint64(s.Len()), len(text)), text)
	return buffer, data
}
