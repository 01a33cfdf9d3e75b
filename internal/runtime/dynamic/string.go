package dynamic

import (
	"encoding/binary"
	"hash/maphash"
	"math"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A String is the address of an immutable string. Its bytes follow its header,
// or lie in another object that it shares with other strings.
type String uint64

// The fields of a string, by offset.
const (
	LengthField = 0  // u32, in StringLength
	HashField   = 4  // u32, in StringHash: 0 until String.Hash has been called
	DataField   = 8  // the address of the bytes
	FlagsField  = 16 // u8

	inlineBytes = 17
	bufferField = 24 // the buffer that the bytes lie in, if the string is joined
	sharerSize  = 32
)

// The flags of a string.
const (
	// ASCII is set if the string is known to have no byte above 127.
	ASCII = 1 << iota
	joined
)

// A buffer has room at both ends for the strings in it to grow into. Its first
// three words are the start and end of what is in use, and its own end.
const bufferHeader = 24

// ByteStringSize is the room that AddString takes for a string of one byte.
const ByteStringSize = (inlineBytes + 1 + 7) &^ 7

// Shorter strings are copied rather than shared.
const shareFrom = 112

// AsString returns the string that v is.
func (v Value) AsString() String { return String(v.Address()) }

// Value returns s as a tagged value.
func (s String) Value() Value { return Box(TagString, uint64(s)) }

// Len returns the number of bytes.
func (s String) Len() int { return int(*heap.Uint32(uint64(s) + LengthField)) }

func (s String) data() uint64 { return *heap.Word(uint64(s) + DataField) }

func (s String) flags() *byte { return heap.Byte(uint64(s) + FlagsField) }

// Bytes returns the bytes, which must not be changed or outlive the string.
func (s String) Bytes() []byte { return heap.Bytes(s.data(), s.Len()) }

// View is Bytes as a Go string. Clone it to keep it.
func (s String) View() string { return heap.String(s.data(), s.Len()) }

// IsASCII reports whether s is known to be ASCII.
func (s String) IsASCII() bool { return *s.flags()&ASCII != 0 }

// Equal reports whether two strings have the same bytes.
func (s String) Equal(m *vm.Machine, t String) bool {
	return s == t || s.Len() == t.Len() && vm.Compare(m, s.Bytes(), t.Bytes()) == 0
}

// The seed differs from process to process, so a guest cannot choose keys that collide.
var seed = maphash.MakeSeed()

// HashOf returns the hash of a string's bytes, which is never 0.
func HashOf(text string) uint32 { return uint32(maphash.String(seed, text)) | 1<<31 }

// Hash returns the hash of s, and remembers it.
func (s String) Hash() uint32 {
	hash := heap.Uint32(uint64(s) + HashField)
	if *hash == 0 {
		*hash = HashOf(s.View())
	}
	return *hash
}

func asciiFlag[T string | []byte](text T) byte {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return 0
		}
	}
	return ASCII
}

// scanASCII is asciiFlag for a guest's bytes, of any length: it can be interrupted.
func scanASCII(m *vm.Machine, text []byte) byte {
	const atOnce = 1 << 20
	for ; len(text) > atOnce && asciiFlag(text[:atOnce]) != 0; m.Poll() {
		text = text[atOnce:]
	}
	return asciiFlag(text)
}

// AddString puts a string in a program's static data, and returns its offset.
func AddString(p *ir.Program, text string) int64 {
	object := make([]byte, inlineBytes, inlineBytes+len(text))
	binary.LittleEndian.PutUint32(object[LengthField:], uint32(len(text)))
	binary.LittleEndian.PutUint32(object[HashField:], HashOf(text))
	object[FlagsField] = asciiFlag(text)
	offset := p.AddData(append(object, text...))
	p.SetAddress(offset+DataField, uint64(offset+inlineBytes))
	return offset
}

// StaticStrings has the offsets of the strings in one program's static data.
type StaticStrings map[string]int64

// Offset returns where a string is, adding it the first time.
func (s StaticStrings) Offset(p *ir.Program, text string) int64 {
	offset, found := s[text]
	if !found {
		offset = AddString(p, text)
		s[text] = offset
	}
	return offset
}

func checkLength(m *vm.Machine, length int) {
	if length > math.MaxInt32 {
		m.Fail(&vm.Failure{Kind: vm.MemoryLimit, Message: "a string cannot be longer than 2 GiB"})
	}
}

func header(address uint64, length int, data uint64, flags byte) String {
	*heap.Uint32(address + LengthField), *heap.Word(address + DataField) = uint32(length), data
	*heap.Byte(address + FlagsField) = flags
	return String(address)
}

// blank returns a string whose bytes are still to be filled in.
func blank(m *vm.Machine, length int, flags byte) String {
	checkLength(m, length)
	// One more byte keeps the end of the string inside its object.
	address := m.Alloc(int64(inlineBytes+length+1), heap.Leaf)
	return header(address, length, address+inlineBytes, flags)
}

// NewString returns a string with a copy of the bytes.
func NewString(m *vm.Machine, text []byte) String {
	s := blank(m, len(text), scanASCII(m, text))
	vm.Copy(m, s.Bytes(), text)
	return s
}

// StringOf is NewString for a Go string.
func StringOf(m *vm.Machine, text string) String {
	s := blank(m, len(text), asciiFlag(text))
	copy(s.Bytes(), text)
	return s
}

// Slice returns the bytes of s from start up to end. It takes constant time if
// they are at least half of s, so that taking a string apart is linear overall.
func (s String) Slice(m *vm.Machine, start, end int) String {
	if length := end - start; length >= shareFrom && length >= s.Len()/2 {
		return header(m.Alloc(sharerSize, heap.Scanned), length, s.data()+uint64(start), *s.flags()&ASCII)
	}
	return NewString(m, s.Bytes()[start:end])
}

// Concat returns s followed by t. Adding again and again at either end of a
// string takes amortised time in proportion to what is added.
func Concat(m *vm.Machine, s, t String) String {
	switch {
	case s.Len() == 0:
		return t
	case t.Len() == 0:
		return s
	}
	return concat(m, s, t.Bytes(), t, *t.flags())
}

// Append is Concat for bytes that are not a string yet.
func Append(m *vm.Machine, s String, text []byte) String {
	if len(text) == 0 {
		return s
	}
	return concat(m, s, text, 0, scanASCII(m, text))
}

// concat returns s followed by text, which is the bytes of t unless that is 0.
func concat(m *vm.Machine, s String, text []byte, t String, flags byte) String {
	length, ascii := s.Len()+len(text), *s.flags()&flags&ASCII
	if length < shareFrom {
		result := blank(m, length, ascii)
		copy(result.Bytes()[copy(result.Bytes(), s.Bytes()):], text)
		return result
	}
	checkLength(m, length)
	result := m.Alloc(sharerSize, heap.Scanned)
	var buffer, data uint64
	switch {
	case s.extendBy(m, text):
		buffer, data = s.buffer(), s.data()
	case t.precedeBy(m, s):
		buffer, data = t.buffer(), t.data()-uint64(s.Len())
	default:
		buffer, data = join(m, s, text, t.buffer() != 0)
	}
	vm.Store(m, heap.Word(result+bufferField), buffer) // which keeps the data alive too
	return header(result, length, data, ascii|joined)
}

func (s String) buffer() uint64 {
	if s == 0 || *s.flags()&joined == 0 {
		return 0
	}
	return *heap.Word(uint64(s) + bufferField)
}

// extendBy puts text just after s, if s ends what is in use and there is room.
func (s String) extendBy(m *vm.Machine, text []byte) bool {
	if s.buffer() == 0 {
		return false
	}
	bounds, end := heap.Words(s.buffer(), 3), s.data()+uint64(s.Len())
	if end != bounds[1] || end+uint64(len(text)) > bounds[2] {
		return false
	}
	vm.Copy(m, heap.Bytes(end, len(text)), text)
	bounds[1] += uint64(len(text))
	return true
}

// precedeBy is extendBy for the other end.
func (s String) precedeBy(m *vm.Machine, t String) bool {
	if s.buffer() == 0 {
		return false
	}
	start := heap.Word(s.buffer())
	if s.data() != *start || *start-uint64(t.Len()) < s.buffer()+bufferHeader {
		return false
	}
	vm.Copy(m, heap.Bytes(*start-uint64(t.Len()), t.Len()), t.Bytes())
	*start -= uint64(t.Len())
	return true
}

// join copies two strings into a new buffer. It leaves room only once a string
// has shown that it grows: much at the end that it grew at, and some at the other.
func join(m *vm.Machine, s String, text []byte, textIsJoined bool) (buffer, data uint64) {
	length := s.Len() + len(text)
	before, after := 0, 0
	if s.buffer() != 0 && s.Len() >= len(text) {
		before, after = length/8, length/2
	} else if textIsJoined {
		before, after = length/2, length/8
	}
	size := bufferHeader + before + length + after
	buffer = m.Alloc(int64(size), heap.Leaf)
	data = buffer + uint64(bufferHeader+before)
	bounds := heap.Words(buffer, 3)
	bounds[0], bounds[1], bounds[2] = data, data+uint64(length), buffer+uint64(size)
	vm.Copy(m, heap.Bytes(data, length), s.Bytes())
	vm.Copy(m, heap.Bytes(data+uint64(s.Len()), len(text)), text)
	return buffer, data
}
