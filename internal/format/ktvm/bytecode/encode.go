package bytecode

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/wire"
)

type encoder struct{ *wire.Writer }

// Encode writes the .ktb file, with source positions if they are asked for and known.
func (m *Module) Encode(positions bool) ([]byte, error) {
	positions = positions && m.Origin != Stripped
	e := encoder{wire.NewWriter(binary.BigEndian)}
	e.Text(magic)
	e.Uint(2, version)
	e.Uint(2, flagIf(positions, flagPositions))
	e.Count(4, m.Entry, "the index of the entry point")
	wire.WriteTable(e.Writer, 4, "the number of int constants", m.Ints, func(n int64) { e.Uint(8, uint64(n)) })
	wire.WriteTable(e.Writer, 4, "the number of float constants", m.Floats, func(x float64) { e.Uint(8, math.Float64bits(x)) })
	wire.WriteTable(e.Writer, 4, "the number of functions", m.Funcs, e.function)
	if positions {
		e.positions(m)
	}
	data, err := e.Result()
	if err != nil {
		return nil, err
	}
	return binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data)), nil
}

func flagIf(set bool, flag uint64) uint64 {
	if set {
		return flag
	}
	return 0
}

// text writes a name. Only a file's name can be other than UTF-8.
func (e encoder) text(name string) {
	e.Counted(4, strings.ToValidUTF8(name, "\uFFFD"), "the length of a name")
}

func (e encoder) function(f *Func) {
	e.text(f.Name)
	e.Uint(1, flagIf(f.External, flagExternal))
	e.Uint(1, uint64(f.Result))
	wire.WriteTable(e.Writer, 4, "the number of parameters", f.Params, func(p Param) {
		e.text(p.Name)
		e.Uint(1, uint64(p.Type))
	})
	if !f.External {
		e.Count(4, f.Slots, "the number of slots")
		e.Count(4, len(f.Code.Instrs), "the number of instructions")
		f.Code.Encode(e.Writer)
	}
}

func (e encoder) positions(m *Module) {
	e.text(m.Source)
	for _, f := range m.Funcs {
		marks := f.Marks
		if m.Origin == Compiled {
			marks = f.marksFromSpans()
		}
		wire.WriteTable(e.Writer, 4, "the number of positions", marks, func(mark Mark) {
			e.place(mark.Offset)
			e.Count(4, mark.Line, "a line number")
			e.Count(4, mark.Column, "a column number")
		})
		wire.WriteTable(e.Writer, 4, "the number of variables", f.Variables, func(v Variable) {
			e.text(v.Name)
			e.Count(4, v.Slot, "a slot number")
			e.place(v.Start)
			e.place(v.End)
		})
	}
}

func (e encoder) place(offset int) { e.Count(4, offset/WordSize, "the index of an instruction") }
