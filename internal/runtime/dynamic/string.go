package dynamic

import (
	"math"
	"unsafe"

	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A String is the address of an immutable string.
//
// The bytes of a short string follow its header, with zeroes up to a whole word.
// Those of a long one lie in another object, which it may share. Either way a word
// can be read at any of its bytes, so compiled code works a word at a time.
//
// In a program with a table of tiny strings (see AddTables), no other string has
// fewer than two bytes, so two tiny ones are equal just if their addresses are.
type String uint64

// The fields of a string, by offset.
const (
	LengthField = 0  // u32, in StringLength: the number of bytes
	CountField  = 4  // u32, in StringLength: the number of characters
	DataField   = 8  // the address of the bytes
	HashField   = 16 // u32, in StringHash: 0 until the hash is needed
	StateField  = 20 // u32: Malformed, and above it how many characters are indexed, or a hint if short and narrow

	InlineBytes = 24 // of a short string

	BufferField = 24 // of a long string: the buffer that a join left it in, or 0
	IndexField  = 32 // of a long string: its index, if any character is indexed
	LongHeader  = 40
)

const (
	// LongFrom is the length of the shortest long string. Up to here it is quicker
	// to copy bytes than to share them.
	LongFrom = 96
	// Slack is the room after the bytes of a string, for a word that overhangs them.
	Slack = 8
)

// AsString returns the string that v is.
func (v Value) AsString() String { return String(v.Address()) }

// Value returns s as a tagged value.
func (s String) Value() Value { return Box(TagString, uint64(s)) }

func (s String) field(offset uint64) *uint32 { return heap.Uint32(uint64(s) + offset) }

func (s String) data() uint64 { return *heap.Word(uint64(s) + DataField) }

// Len returns the number of bytes.
func (s String) Len() int { return int(*s.field(LengthField)) }

// Bytes returns the bytes, which must not be changed or outlive the string.
func (s String) Bytes() []byte { return heap.Bytes(s.data(), s.Len()) }

// View is Bytes as a Go string. Clone it to keep it.
func (s String) View() string { return heap.String(s.data(), s.Len()) }

// Equal reports whether two strings have the same bytes.
func (s String) Equal(m *vm.Machine, t String) bool {
	return s == t || s.Len() == t.Len() && vm.Compare(m, s.Bytes(), t.Bytes()) == 0
}

func checkLength(m *vm.Machine, length int) {
	if length > math.MaxInt32 {
		m.Fail(&vm.Failure{Kind: vm.MemoryLimit, Message: "a string cannot be longer than 2 GiB"})
	}
}

// longString returns a header for bytes that lie elsewhere, and are kept alive.
func longString(m *vm.Machine, data uint64, length int) String {
	s := String(m.Alloc(LongHeader, heap.Scanned))
	*s.field(LengthField) = uint32(length)
	*heap.Word(uint64(s) + DataField) = data
	return s
}

// blank returns a string whose bytes and tally are still to be filled in.
func blank(m *vm.Machine, length int) String {
	if length >= LongFrom {
		checkLength(m, length)
		return longString(m, m.Alloc(int64(length+Slack), heap.Leaf), length)
	}
	s := String(m.Alloc(int64(InlineBytes+length+Slack), heap.Leaf))
	*s.field(LengthField) = uint32(length)
	*heap.Word(uint64(s) + DataField) = uint64(s) + InlineBytes
	return s
}

// copyOf returns a string with a copy of some bytes, whose tally is known.
func copyOf(m *vm.Machine, text []byte, t tally) String {
	if s := tinyString(m, text); s != 0 {
		return s
	}
	s := blank(m, len(text))
	vm.Copy(m, s.Bytes(), text)
	return s.with(t)
}

// NewString returns a string with a copy of the bytes.
func NewString(m *vm.Machine, text []byte) String { return copyOf(m, text, measure(m, text)) }

// StringOf is NewString for a Go string.
func StringOf(m *vm.Machine, text string) String { return NewString(m, bytesOf(text)) }

// bytesOf does not copy, which is sound as long as the bytes are only read.
func bytesOf(text string) []byte { return unsafe.Slice(unsafe.StringData(text), len(text)) }

// Build returns a string of so many bytes, which fill writes.
func Build(m *vm.Machine, length int, fill func(text []byte)) String {
	s := blank(m, length)
	fill(s.Bytes())
	if tiny := tinyString(m, s.Bytes()); tiny != 0 {
		return tiny
	}
	return s.with(measure(m, s.Bytes()))
}

// Slice returns the bytes of s from start up to end. If they are at least half of
// s they are not copied, so that taking a string apart is linear overall.
func (s String) Slice(m *vm.Machine, start, end int) String {
	return s.slice(m, start, end, s.tallyOf(m, start, end))
}

func (s String) slice(m *vm.Machine, start, end int, t tally) String {
	if s.shares(end - start) {
		return longString(m, s.data()+uint64(start), end-start).with(t)
	}
	return copyOf(m, s.Bytes()[start:end], t)
}

// shares reports whether a slice of some length is worth keeping all of s alive for.
func (s String) shares(length int) bool { return length >= LongFrom && length >= s.Len()/2 }
