package scan

import "slices"

// An Index maps keywords and punctuation to values. It looks at the first byte,
// which leaves so few symbols that it is quicker than hashing. The zero value is empty.
type Index[T any] struct {
	first   [256]uint8 // one more than the index of the longest symbol that starts with a byte, or 0
	entries []entry[T] // by first byte, and then longest first
}

type entry[T any] struct {
	symbol string
	value  T
}

// Add adds a symbol. There may be up to 255.
func (x *Index[T]) Add(symbol string, value T) {
	at := len(x.entries)
	if start := x.first[symbol[0]]; start > 0 {
		at = int(start) - 1
		for at < len(x.entries) && x.entries[at].symbol[0] == symbol[0] && len(x.entries[at].symbol) >= len(symbol) {
			at++
		}
	}
	x.entries = slices.Insert(x.entries, at, entry[T]{symbol, value})
	for i, e := range slices.Backward(x.entries) {
		x.first[e.symbol[0]] = uint8(i + 1)
	}
}

// Find returns the value of a symbol, which must not be empty.
func (x *Index[T]) Find(symbol string) (value T, found bool) {
	for i := uint(x.first[symbol[0]]) - 1; i < uint(len(x.entries)) && x.entries[i].symbol[0] == symbol[0]; i++ {
		if e := &x.entries[i]; len(e.symbol) == len(symbol) && sameTail(e.symbol, symbol) {
			return e.value, true
		}
	}
	return value, false
}

// longestPrefix returns the length of the longest symbol that a text starts with, or 0.
func (x *Index[T]) longestPrefix(text string) int {
	for i := uint(x.first[text[0]]) - 1; i < uint(len(x.entries)) && x.entries[i].symbol[0] == text[0]; i++ {
		if symbol := x.entries[i].symbol; len(symbol) <= len(text) && sameTail(symbol, text) {
			return len(symbol)
		}
	}
	return 0
}

// sameTail reports whether a text has the bytes of a symbol after the first.
func sameTail(symbol, text string) bool {
	for i := 1; i < len(symbol); i++ {
		if symbol[i] != text[i] {
			return false
		}
	}
	return true
}
