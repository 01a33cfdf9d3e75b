package dynamic

import (
	"encoding/binary"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Every string knows how many characters it has. In a program whose strings are
// UTF-8, a character is a valid sequence, or a byte that is part of none. In any
// other it is a byte. A string with a character for each byte is narrow.

// Malformed is set in the state of a string that may not be valid UTF-8, if that
// matters to the program. The counts of other strings add up when they are joined.
const Malformed = 1

// The lowest bit of each byte in a word, and the highest, which ASCII lacks.
const (
	LowBits  = 0x0101010101010101
	highBits = LowBits << 7
)

// A tally is what a string knows about its characters.
type tally struct {
	count     int
	malformed bool
}

// Count returns the number of characters.
func (s String) Count() int { return int(*s.field(CountField)) }

func (s String) isNarrow() bool { return s.Count() == s.Len() }

func (s String) tally() tally { return tally{s.Count(), *s.field(StateField)&Malformed != 0} }

func (t tally) state() uint32 {
	if t.malformed {
		return Malformed
	}
	return 0
}

// with completes a new string.
func (s String) with(t tally) String {
	*s.field(CountField) = uint32(t.count)
	*s.field(StateField) = t.state()
	return s
}

// scan tallies UTF-8.
func scan(text []byte) tally {
	t := tally{count: len(text)}
	for at := 0; at < len(text); {
		switch {
		case at+8 <= len(text) && binary.LittleEndian.Uint64(text[at:])&highBits == 0:
			at += 8
		case text[at] < utf8.RuneSelf:
			at++
		default:
			_, size := utf8.DecodeRune(text[at:])
			t.count -= size - 1
			t.malformed = t.malformed || size == 1
			at += size
		}
	}
	return t
}

// measure tallies a guest's bytes.
func measure(m *vm.Machine, text []byte) tally {
	if !m.Strings().UTF8 {
		return tally{count: len(text)}
	}
	return scanPolling(m, text)
}

// IsUTF8 reports whether s is valid UTF-8, in a program of either kind.
func (s String) IsUTF8(m *vm.Machine) bool { return !scanPolling(m, s.Bytes()).malformed }

// scanPolling is scan for any length: it can be interrupted.
func scanPolling(m *vm.Machine, text []byte) (t tally) {
	for len(text) > bytesPerPoll+utf8.UTFMax {
		end := bytesPerPoll
		for end < bytesPerPoll+utf8.UTFMax && straddling(text[:end], text[end:]) > 0 {
			end++
		}
		t = t.plus(scan(text[:end]))
		text = text[end:]
		m.Poll()
	}
	return t.plus(scan(text))
}

// bytesPerPoll is how many bytes a loop handles between two polls.
const bytesPerPoll = 1 << 20

// plus returns the tally of two texts together, if no character straddles them.
func (t tally) plus(u tally) tally { return tally{t.count + u.count, t.malformed || u.malformed} }

// straddling returns how many fewer characters two texts have together than apart:
// a sequence that starts in one and ends in the other counts once, not for each byte.
func straddling(left, right []byte) int {
	if len(right) == 0 || utf8.RuneStart(right[0]) {
		return 0
	}
	for back := 1; back < utf8.UTFMax && back <= len(left); back++ {
		if end := left[len(left)-back:]; utf8.RuneStart(end[0]) {
			var seam [utf8.UTFMax]byte
			length := copy(seam[:], end)
			length += copy(seam[length:], right)
			if _, size := utf8.DecodeRune(seam[:length]); size > back {
				return size - 1
			}
			break
		}
	}
	return 0
}

// tallyOf tallies the bytes of s from start up to end. It looks at whichever is
// less of those and the rest.
func (s String) tallyOf(m *vm.Machine, start, end int) tally {
	text, t := s.Bytes(), s.tally()
	if s.isNarrow() {
		return tally{end - start, t.malformed}
	}
	if !s.shares(end - start) {
		return measure(m, text[start:end])
	}
	cut := straddling(text[:start], text[start:]) + straddling(text[:end], text[end:])
	return tally{t.count + cut - measure(m, text[:start]).count - measure(m, text[end:]).count, t.malformed || cut > 0}
}

// CountIn returns the number of characters in the bytes of s from start up to end.
func (s String) CountIn(m *vm.Machine, start, end int) int { return s.tallyOf(m, start, end).count }

// Cut is Slice for whole characters, whose count is known.
func (s String) Cut(m *vm.Machine, start, end, count int) String {
	return s.slice(m, start, end, tally{count, s.tally().malformed})
}
