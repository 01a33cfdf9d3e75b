package bytecode

import (
	"bytes"
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/source"
)

// The values of the byte before the body.
const (
	flagRaw = iota
	flagCompressed
)

// MaxInflated is the size of the largest body that a compressed file may have.
const MaxInflated = source.MaxSize

// Recognise reports whether data starts as a .bite file does. A headerless file
// has only its flag and what must follow that to go by.
func Recognise(data []byte) bool {
	const zlibDeflate, zlibCheck = 8, 31
	switch {
	case len(data) < 5:
		return string(data) == Snek.magic
	case data[0] == flagCompressed:
		return data[1]&0x0F == zlibDeflate && binary.BigEndian.Uint16(data[1:])%zlibCheck == 0
	case data[0] == flagRaw:
		return int64(binary.LittleEndian.Uint32(data[1:])) < int64(len(data))
	}
	return string(data[:4]) == Snek.magic && data[4] < '\t' // not a name in source text
}

// Decode reads a file of either dialect. With an error it returns as much as it
// could read, or nil.
func Decode(data []byte) (*Module, error) {
	m := &Module{Dialect: Headerless}
	if bytes.HasPrefix(data, []byte(Snek.magic)) {
		m.Dialect = Snek
	}
	m.Code = &isa.Code{Set: m.Dialect.Set}
	r := wire.NewReader(data, binary.LittleEndian)
	r.Bytes(len(m.Dialect.magic))
	switch flag := r.U8(); {
	case !r.OK():
	case flag == flagRaw:
		return m, m.readBody(r, "")
	case flag == flagCompressed:
		m.Compressed = true
		body, err := inflate(data, r.Offset())
		return m, cmp.Or(err, m.readBody(wire.NewReader(body, binary.LittleEndian), " (inflated)"))
	case m.Dialect == Headerless:
		r.Failf(0, "not a Snekky file: it starts with neither SNEK nor a flag of 0 or 1")
	default:
		r.Failf(r.Offset()-1, "the compression flag is %d, not 0 or 1", flag)
	}
	return nil, r.Err()
}

// InflatesPast reports whether a file is compressed, and its body is larger than limit.
func InflatesPast(data []byte, limit int) bool {
	const bestRatio = 1032 // of deflate
	stream, compressed := bytes.CutPrefix(bytes.TrimPrefix(data, []byte(Snek.magic)), []byte{flagCompressed})
	if !compressed || len(stream) < limit/bestRatio {
		return false
	}
	z, err := zlib.NewReader(bytes.NewReader(stream))
	if err == nil {
		_, err = io.CopyN(io.Discard, z, int64(limit)+1)
	}
	return err == nil // Decode reports any fault
}

// inflate returns the content of the zlib stream at an offset in data, or with
// an error the part of it that is sound.
func inflate(data []byte, offset int) ([]byte, error) {
	stream := bytes.NewReader(data[offset:])
	var body []byte
	z, err := zlib.NewReader(stream)
	if err == nil {
		body, err = io.ReadAll(io.LimitReader(z, MaxInflated+1))
	}
	fault := &wire.Error{Section: "compressed body", Offset: len(data) - stream.Len()}
	switch {
	case len(body) > MaxInflated:
		body, fault.Message = nil, fmt.Sprintf("it inflates to more than the limit of %d MiB", MaxInflated>>20)
	case errors.Is(err, io.ErrUnexpectedEOF):
		fault.Message = "truncated: the zlib stream is cut short"
	case err != nil:
		fault.Message = fmt.Sprintf("not a sound zlib stream (%v)", err)
	default:
		return body, nil
	}
	return body, fault
}

func (m *Module) readBody(r *wire.Reader, note string) error {
	m.Files = readTable(r, "file names"+note, func() FileRange { return FileRange{r.I32(), r.I32(), readString(r)} })
	m.Lines = readTable(r, "lines"+note, func() Line { return Line{r.I32(), r.I32(), r.I32()} })
	m.Variables = readTable(r, "variables"+note, func() Variable { return Variable{r.I32(), r.I32(), r.I32(), readString(r)} })
	m.Constants = readTable(r, "constants"+note, func() Constant { return readConstant(r) })

	r.Section = codePlace.Name + note
	size := r.I32()
	code := r.Bytes(min(size, r.Len()))
	if len(code) < size {
		r.Failf(r.Offset(), "truncated: %d of its %d bytes are missing", size-len(code), size)
	}
	m.Trailer = string(r.Bytes(r.Len()))
	var err error
	m.Code, err = m.Dialect.Set.Decode(code, codePlace)
	return cmp.Or(r.Err(), err)
}

// readTable reads a byte count, and entries until they have used it up.
func readTable[T any](r *wire.Reader, section string, read func() T) []T {
	var entries []T
	r.Section = section
	r.Within(r.I32(), func() {
		for r.Len() > 0 {
			if entry := read(); r.OK() {
				entries = append(entries, entry)
			}
		}
	})
	return entries
}

func readString(r *wire.Reader) string { return string(r.Bytes(r.I32())) }

func readConstant(r *wire.Reader) Constant {
	c := Constant{Kind: Kind(r.U8())}
	switch c.Kind {
	case Number:
		c.Bits = r.Uint(8)
	case String:
		c.Text = readString(r)
	case Function:
		c.Entry, c.Params = int32(r.I32()), int16(r.U16())
	case Null:
	case Boolean:
		c.Bits = r.Uint(1)
	default:
		r.Failf(r.Offset()-1, "unknown constant tag %d", c.Kind)
	}
	return c
}
