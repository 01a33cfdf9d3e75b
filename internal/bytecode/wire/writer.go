package wire

import (
	"encoding/binary"
	"fmt"

	"github.com/whelkvm/whelk/internal/source"
)

// A LimitError says that a program is more than its file format can hold.
type LimitError struct {
	What         string // "the number of constants"
	Value, Limit int64
	Span         source.Span // where, if known
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("%s is %d, and the format's limit is %d", e.What, e.Value, e.Limit)
}

// A Writer appends fields to a byte slice, refusing numbers that do not fit.
type Writer struct {
	data []byte
	big  bool
	err  error
}

// NewWriter returns a writer of numbers in the given byte order.
func NewWriter(order binary.ByteOrder) *Writer { return &Writer{big: order == binary.BigEndian} }

// Result returns what has been written, or the first error.
func (w *Writer) Result() ([]byte, error) {
	if w.err != nil {
		return nil, w.err
	}
	return w.data, nil
}

// Len returns the number of bytes written.
func (w *Writer) Len() int { return len(w.data) }

// Fail records err, unless it is nil or there is an error already.
func (w *Writer) Fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// Bytes appends data.
func (w *Writer) Bytes(data []byte) { w.data = append(w.data, data...) }

// Text appends the bytes of text.
func (w *Writer) Text(text string) { w.data = append(w.data, text...) }

// Uint appends the low size bytes of n.
func (w *Writer) Uint(size int, n uint64) {
	for i := range size {
		if w.big {
			i = size - 1 - i
		}
		w.data = append(w.data, byte(n>>(8*i)))
	}
}

// Count appends n as an unsigned number of at most four bytes, or fails with a
// LimitError that says what n is.
func (w *Writer) Count(size, n int, what string) {
	if limit := int64(1)<<(8*size) - 1; n < 0 || int64(n) > limit {
		w.Fail(&LimitError{What: what, Value: int64(n), Limit: limit})
	}
	w.Uint(size, uint64(n))
}

// Counted appends the length of text as Count does, and then its bytes.
func (w *Writer) Counted(size int, text, what string) {
	w.Count(size, len(text), what)
	w.Text(text)
}

// WriteTable appends the number of entries as Count does, and then each entry.
func WriteTable[T any](w *Writer, size int, what string, entries []T, write func(T)) {
	w.Count(size, len(entries), what)
	for _, entry := range entries {
		write(entry)
	}
}
