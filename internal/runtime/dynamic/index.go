package dynamic

import (
	"encoding/binary"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An index gives the offset of a character of a long string in two loads, and takes
// little more than a byte for each. It is made as far as it is first needed.
//
// Its header has two u32: how many characters it covers, and how many it has room
// for. Groups of characters follow. Each has the u32 offset of its first, and then
// a byte for each character: its distance from there.
//
// What is appended to a string leaves its offsets as they were, so the result takes
// over the index. Each string notes how much of the index is its own, and as with a
// buffer, only one that owns all of it may add to it.
type index []byte

// The layout of an index.
const (
	IndexHeader = 8
	GroupShift  = 6 // so that a distance fits a byte
	GroupSize   = 4 + 1<<GroupShift
	// IndexedShift is where the state of a string has the number of characters that it has indexed.
	IndexedShift = 1
)

// Nearby is the distance from either end of a string, in characters, that is walked
// without an index. So a string that is only looked at there never gets one.
const Nearby = 32

const groupMask = 1<<GroupShift - 1

func indexSize(count int) int { return IndexHeader + (count+groupMask)>>GroupShift*GroupSize }

func (x index) covered() int { return int(binary.LittleEndian.Uint32(x)) }

func (x index) room() int { return int(binary.LittleEndian.Uint32(x[4:])) }

func (x index) group(position int) []byte { return x[IndexHeader+position>>GroupShift*GroupSize:] }

func (x index) offset(position int) int {
	group := x.group(position)
	return int(binary.LittleEndian.Uint32(group)) + int(group[4+position&groupMask])
}

// extend makes an index of the first characters of a text cover more of them.
func (x index) extend(text []byte, from, to int) {
	offset := 0
	if from > 0 {
		offset = next(text, x.offset(from-1))
	}
	for from < to {
		group := x.group(from)
		if from&groupMask == 0 {
			binary.LittleEndian.PutUint32(group, uint32(offset))
		}
		first := int(binary.LittleEndian.Uint32(group))
		distances := group[4+from&groupMask:][:min(to, (from|groupMask)+1)-from]
		for rest := distances; len(rest) > 0; {
			// Eight characters left are eight bytes at least.
			if len(rest) >= 8 && binary.LittleEndian.Uint64(text[offset:])&highBits == 0 {
				binary.LittleEndian.PutUint64(rest, uint64(offset-first)*LowBits+0x0706050403020100)
				rest, offset = rest[8:], offset+8
				continue
			}
			rest[0] = byte(offset - first)
			rest, offset = rest[1:], next(text, offset)
		}
		from += len(distances)
	}
	binary.LittleEndian.PutUint32(x, uint32(to))
}

// next returns the offset of the character after the one at an offset.
func next(text []byte, offset int) int {
	if text[offset] < utf8.RuneSelf {
		return offset + 1
	}
	_, size := utf8.DecodeRune(text[offset:])
	return offset + size
}

func (s String) indexed() int { return int(*s.field(StateField) >> IndexedShift) }

func (s String) indexField() *uint64 { return heap.Word(uint64(s) + IndexField) }

// index returns as much of the index as so many characters take.
func (s String) index(count int) index { return heap.Bytes(*s.indexField(), indexSize(count)) }

func (s String) setIndex(m *vm.Machine, address uint64, indexed int) {
	vm.Store(m, s.indexField(), address)
	*s.field(StateField) = s.tally().state() | uint32(indexed)<<IndexedShift
}

// Offset returns where a character starts, or the length for the position after the last.
func (s String) Offset(m *vm.Machine, position int) (offset int) {
	switch text, after := s.Bytes(), s.Count()-position; {
	case s.isNarrow():
		return position
	case position < s.indexed():
	case after <= min(Nearby, position):
		for range after {
			_, size := utf8.DecodeLastRune(text)
			text = text[:len(text)-size]
		}
		return len(text)
	case position < Nearby || len(text) < LongFrom:
		for range position {
			offset = next(text, offset)
		}
		return offset
	default:
		s.indexUpTo(m, min(2*position, s.Count()))
	}
	return s.index(position + 1).offset(position)
}

func (s String) indexUpTo(m *vm.Machine, count int) {
	done := s.indexed()
	if done == 0 || s.index(0).covered() != done || s.index(0).room() < count {
		defer m.Drop(m.Scope())
		room := max(count, done+done/2)
		address := m.Alloc(int64(indexSize(room)), heap.Leaf)
		larger := heap.Bytes(address, indexSize(room))
		if done > 0 {
			vm.Copy(m, larger, s.index(done))
		}
		binary.LittleEndian.PutUint32(larger[4:], uint32(room))
		s.setIndex(m, address, done)
	}
	for done < count {
		end := min(count, done+bytesPerPoll)
		s.index(end).extend(s.Bytes(), done, end)
		s.setIndex(m, *s.indexField(), end)
		done = end
		m.Poll()
	}
}
