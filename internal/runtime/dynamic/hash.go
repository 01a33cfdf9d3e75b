package dynamic

import (
	"encoding/binary"
	"hash/maphash"
	"math/rand/v2"

	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A short string is hashed by NH, the universal hash of UMAC, which needs only the
// multiplications that compiled code has. Each word gives the product of its two
// halves, after a key is added to each, and the products are summed. The keys
// differ from process to process, and without them a guest cannot choose two strings
// whose sums are likelier to collide than 1 in 2^32.
var (
	hashKeys = func() (keys [LongFrom / 4]uint32) {
		for i := range keys {
			keys[i] = rand.Uint32()
		}
		return keys
	}()
	// LengthKey times the length starts the sum, which tells a zero byte from padding.
	LengthKey = rand.Uint64() | 1
	// MixKey spreads the sum over the upper half of a word, which is the hash.
	MixKey   = rand.Uint64() | 1
	longSeed = maphash.MakeSeed()
)

// Hashed is set in every hash, so that none is 0.
const Hashed = 1 << 31

// HashOf returns the hash of a string's bytes.
func HashOf(text string) uint32 {
	if len(text) >= LongFrom {
		return hashLong(text, func() {})
	}
	sum := uint64(len(text)) * LengthKey
	for at := 0; at < len(text); at += 8 {
		word := WordOf(text[at:])
		sum += uint64(uint32(word)+hashKeys[at/4]) * uint64(uint32(word>>32)+hashKeys[at/4+1])
	}
	// Twice, since keys that differ by steps would otherwise have hashes that do, and cluster.
	for range 2 {
		sum = (sum ^ sum>>32) * MixKey
	}
	return uint32(sum>>32) | Hashed
}

// hashLong takes a stretch at a time, so that it can be interrupted.
func hashLong(text string, poll func()) uint32 {
	var sum uint64
	for ; len(text) > bytesPerPoll; text = text[bytesPerPoll:] {
		sum = maphash.Comparable(longSeed, sum^maphash.String(longSeed, text[:bytesPerPoll]))
		poll()
	}
	return uint32(sum^maphash.String(longSeed, text)) | Hashed
}

// WordOf returns the first word of a string, as a short one has it in memory.
func WordOf(text string) (word uint64) {
	if len(text) >= 8 {
		return binary.LittleEndian.Uint64(bytesOf(text))
	}
	for i := range len(text) {
		word |= uint64(text[i]) << (8 * i)
	}
	return word
}

// Hash returns the hash of s, and remembers it.
func (s String) Hash(m *vm.Machine) uint32 {
	if *s.field(HashField) == 0 {
		s.findHash(m)
	}
	return *s.field(HashField)
}

func (s String) findHash(m *vm.Machine) {
	if s.Len() >= LongFrom {
		*s.field(HashField) = hashLong(s.View(), m.Poll)
	} else {
		*s.field(HashField) = HashOf(s.View())
	}
}
