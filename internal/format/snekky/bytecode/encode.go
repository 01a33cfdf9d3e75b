package bytecode

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/format"
)

// Encode writes the file. Options can only take away: a module that is raw, or
// has no debug tables, stays so.
func (m *Module) Encode(options format.EncodeOptions) ([]byte, error) {
	if options.Dialect != "" && options.Dialect != m.Dialect.Name {
		dialect := DialectNamed(options.Dialect)
		if dialect == nil {
			return nil, fmt.Errorf("unknown dialect %q: Snekky has %s and %s", options.Dialect, Snek.Name, Headerless.Name)
		}
		translated, err := m.translate(dialect)
		if err != nil {
			return nil, err
		}
		m = translated
	}
	body, err := m.body(!options.NoDebug)
	if err != nil {
		return nil, err
	}
	if !m.Compressed || options.NoCompress {
		return slices.Concat([]byte(m.Dialect.magic), []byte{flagRaw}, body), nil
	}
	file := bytes.NewBuffer(append([]byte(m.Dialect.magic), flagCompressed))
	z := zlib.NewWriter(file)
	_, err = z.Write(body)
	err = errors.Join(err, z.Close())
	return file.Bytes(), err
}

// A bodyWriter writes the fields of a body.
type bodyWriter struct{ *wire.Writer }

func (m *Module) body(debug bool) ([]byte, error) {
	var tables Module
	if debug {
		tables.Files, tables.Lines, tables.Variables = m.Files, m.LineTable(), m.Variables
	}
	w := bodyWriter{wire.NewWriter(binary.LittleEndian)}
	writeTable(w, tables.Files, func(w bodyWriter, f FileRange) { w.ints(f.Start, f.End); w.text(f.Name) })
	writeTable(w, tables.Lines, func(w bodyWriter, l Line) { w.ints(l.Address, l.Line, l.Column) })
	writeTable(w, tables.Variables, func(w bodyWriter, v Variable) { w.ints(v.Slot, v.Start, v.End); w.text(v.Name) })
	writeTable(w, m.Constants, bodyWriter.constant)
	w.ints(m.Code.Size())
	m.Code.Encode(w.Writer)
	w.Text(m.Trailer)
	if w.Len() > MaxInflated {
		w.Fail(&wire.LimitError{What: "the size of the file before compression", Value: int64(w.Len()), Limit: MaxInflated})
	}
	return w.Result()
}

func writeTable[T any](w bodyWriter, entries []T, write func(bodyWriter, T)) {
	section := bodyWriter{wire.NewWriter(binary.LittleEndian)}
	for _, entry := range entries {
		write(section, entry)
	}
	data, err := section.Result()
	w.Fail(err)
	w.ints(len(data))
	w.Bytes(data)
}

func (w bodyWriter) ints(fields ...int) {
	for _, n := range fields {
		w.Uint(4, uint64(n))
	}
}

func (w bodyWriter) text(text string) {
	w.ints(len(text))
	w.Text(text)
}

func (w bodyWriter) constant(c Constant) {
	w.Uint(1, uint64(c.Kind))
	switch c.Kind {
	case Number:
		w.Uint(8, c.Bits)
	case String:
		w.text(c.Text)
	case Function:
		w.Uint(4, uint64(c.Entry))
		w.Uint(2, uint64(c.Params))
	case Boolean:
		w.Uint(1, c.Bits)
	}
}
