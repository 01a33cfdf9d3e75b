// Package wire reads and writes the fields of bytecode files.
//
// Both directions keep their first error and carry on harmlessly after it, so
// a decoder or encoder reads as a plain list of fields with one check at the end.
package wire

import (
	"encoding/binary"
	"fmt"
)

// An Error is a fault in a bytecode file, or in a module that is being verified.
type Error struct {
	// Section says where the fault is: "header", "constants", "function main".
	Section string
	// Offset counts bytes from the start of the file, or of the section if InCode.
	Offset  int
	InCode  bool
	Unit    int // which piece of code, if InCode
	Message string
}

func (e *Error) Error() string {
	if e.InCode {
		return fmt.Sprintf("%s, code offset %d: %s", e.Section, e.Offset, e.Message)
	}
	return fmt.Sprintf("%s, byte offset %d: %s", e.Section, e.Offset, e.Message)
}

// HeaderErrorf returns an error at an offset in a file's header.
func HeaderErrorf(offset int, format string, args ...any) error {
	return &Error{Section: "header", Offset: offset, Message: fmt.Sprintf(format, args...)}
}

// A Reader takes fields from a byte slice and never reads outside it. After an
// error every field is zero.
type Reader struct {
	// Section names what is being read, for errors.
	Section string

	data   []byte
	offset int
	big    bool
	err    error
}

// NewReader returns a reader of data whose numbers are in the given byte order.
func NewReader(data []byte, order binary.ByteOrder) *Reader {
	return &Reader{Section: "header", data: data, big: order == binary.BigEndian}
}

// Err returns the first error.
func (r *Reader) Err() error { return r.err }

// OK reports whether there has been no error. A loop over a count that came
// from the file must check it.
func (r *Reader) OK() bool { return r.err == nil }

// Offset returns the number of bytes read.
func (r *Reader) Offset() int { return r.offset }

// Len returns the number of bytes left, or 0 after an error.
func (r *Reader) Len() int {
	if r.err != nil {
		return 0
	}
	return len(r.data) - r.offset
}

// Failf records an error at the given offset, unless there is one already.
func (r *Reader) Failf(offset int, format string, args ...any) {
	if r.err == nil {
		r.err = &Error{Section: r.Section, Offset: offset, Message: fmt.Sprintf(format, args...)}
	}
}

// Bytes returns the next n bytes without copying them, or nil.
func (r *Reader) Bytes(n int) []byte {
	if r.err != nil || n < 0 || n > r.Len() {
		r.Failf(r.offset, "truncated: needs %d bytes, but %d are left", n, r.Len())
		return nil
	}
	r.offset += n
	return r.data[r.offset-n : r.offset : r.offset]
}

// Within runs read with the reader confined to the next n bytes, and then moves past them.
func (r *Reader) Within(n int, read func()) {
	start, whole := r.offset, r.data
	r.Bytes(n)
	if r.OK() {
		r.offset, r.data = start, whole[:start+n]
		read()
		r.offset, r.data = start+n, whole
	}
}

// Uint reads an unsigned number of size bytes.
func (r *Reader) Uint(size int) uint64 { return Uint(r.Bytes(size), r.big) }

// U8 reads one byte.
func (r *Reader) U8() int { return int(r.Uint(1)) }

// U16 reads an unsigned 16-bit number.
func (r *Reader) U16() int { return int(r.Uint(2)) }

// U32 reads an unsigned 32-bit number.
func (r *Reader) U32() int { return int(r.Uint(4)) }

// I32 reads a signed 32-bit number.
func (r *Reader) I32() int { return int(int32(r.Uint(4))) }

// Text reads a length of size bytes, and then that many bytes.
func (r *Reader) Text(size int) string { return string(r.Bytes(int(r.Uint(size)))) }

// Magic reads the bytes that a file must start with, or fails with the message.
func (r *Reader) Magic(magic, message string) {
	if string(r.Bytes(len(magic))) != magic {
		r.Failf(0, "%s", message)
	}
}

// Expect reads a number of size bytes that must have a given value. The format of
// the error takes the number that was found, and then that value.
func (r *Reader) Expect(size int, want uint64, format string) {
	if found := r.Uint(size); found != want {
		r.Failf(r.offset-size, format, found, want)
	}
}

// End fails if any bytes are left.
func (r *Reader) End() {
	if n := r.Len(); n > 0 {
		r.Failf(r.offset, "%d unexpected bytes follow the end", n)
	}
}

// ReadTable reads a section: a count of size bytes, and that many entries. It returns
// those that came before any error, and allocates nothing ahead, as the count comes from the file.
func ReadTable[T any](r *Reader, section string, size int, read func() T) (entries []T) {
	r.Section = section
	for count := r.Uint(size); count > 0 && r.OK(); count-- {
		if entry := read(); r.OK() {
			entries = append(entries, entry)
		}
	}
	return entries
}

// Uint returns the unsigned number that field holds.
func Uint(field []byte, bigEndian bool) uint64 {
	var n uint64
	for i, c := range field {
		if bigEndian {
			n = n<<8 | uint64(c)
		} else {
			n |= uint64(c) << (8 * i)
		}
	}
	return n
}
