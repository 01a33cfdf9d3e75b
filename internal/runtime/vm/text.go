package vm

import (
	"bytes"
	"strconv"
	"unsafe"

	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// stride is how many elements are copied or compared between two polls. These
// polls are real calls: Go can preempt neither an inlined Poll nor its own
// assembly, and with one processor the context would never get to end.
const stride = 1 << 19

// Copy is the built-in copy for slices of any length: it can be interrupted, and
// for words it has the write barrier.
func Copy[T ~byte | ~uint32 | ~uint64](m *Machine, to, from []T) {
	n := min(len(to), len(from))
	if unsafe.Sizeof(to[0]) == 8 {
		Wrote(m, to[:n])
	}
	if n <= stride {
		copy(to, from)
		return
	}
	backwards := heap.Overtakes(to, from)
	for done := 0; done < n; done += stride {
		start, end := done, min(done+stride, n)
		if backwards {
			start, end = n-end, n-start
		}
		copy(to[start:end], from[start:end])
		m.pollContext()
	}
}

// Compare is bytes.Compare for slices of any length: it can be interrupted.
func Compare(m *Machine, a, b []byte) int {
	for min(len(a), len(b)) > stride && bytes.Equal(a[:stride], b[:stride]) {
		a, b = a[stride:], b[stride:]
		m.pollContext()
	}
	return bytes.Compare(a, b)
}

// A Text is a buffer for building strings within a host function. When it is
// more than a few bytes it lives in the guest's heap, so it is held to the
// memory limit; and growing it polls.
type Text struct {
	m     *Machine
	bytes []byte
	root  int // the index in Machine.kept of the buffer
	small [128]byte
}

// NewText returns an empty buffer. It is kept, as Keep does.
func (m *Machine) NewText() *Text {
	t := &Text{m: m, root: len(m.kept)}
	t.bytes = t.small[:0]
	m.Keep(0)
	return t
}

// Bytes returns the contents.
func (t *Text) Bytes() []byte { return t.bytes }

// Reset empties the buffer.
func (t *Text) Reset() { t.bytes = t.bytes[:0] }

// Truncate keeps only the first n bytes.
func (t *Text) Truncate(n int) { t.bytes = t.bytes[:n] }

// Extend lengthens the contents by n bytes, and returns those to be filled.
func (t *Text) Extend(n int) []byte {
	old := len(t.bytes)
	if n > cap(t.bytes)-old {
		t.grow(old + n)
	}
	t.m.Poll()
	t.bytes = t.bytes[:old+n]
	return t.bytes[old:]
}

func (t *Text) grow(least int) {
	size := max(least, len(t.bytes)+len(t.bytes)/2, 1024)
	address := t.m.alloc(int64(size), heap.Leaf)
	t.m.kept[t.root] = address
	larger := heap.Bytes(address, size)
	Copy(t.m, larger, t.bytes)
	t.bytes = larger[:len(t.bytes)]
}

// Add appends bytes.
func (t *Text) Add(bytes []byte) {
	if len(bytes) > min(cap(t.bytes)-len(t.bytes), stride) {
		Copy(t.m, t.Extend(len(bytes)), bytes)
		return
	}
	t.bytes = append(t.bytes, bytes...)
	t.m.Poll()
}

// AddString appends a string.
func (t *Text) AddString(s string) { copy(t.Extend(len(s)), s) }

// AddByte appends one byte.
func (t *Text) AddByte(c byte) { t.Extend(1)[0] = c }

// AddInt appends a number in decimal.
func (t *Text) AddInt(n int64) {
	var digits [20]byte
	t.Add(strconv.AppendInt(digits[:0], n, 10))
}

// Scratch returns an empty buffer with room for the digits of any number. What is
// put there is good until Scratch is next called.
func (m *Machine) Scratch() []byte { return m.scratch[:0] }
