package bytecode

import (
	"encoding/binary"
	"math"

	"github.com/whelkvm/whelk/internal/bytecode/wire"
)

type encoder struct {
	*wire.Writer
	module *Module
}

// Encode writes the file, or fails with a *wire.LimitError.
func (m *Module) Encode() ([]byte, error) {
	e := encoder{wire.NewWriter(binary.BigEndian), m}
	e.Text(magic)
	e.Uint(2, version)
	e.Uint(2, uint64(m.Main)) // NoMain becomes noMainMark
	wire.WriteTable(e.Writer, 2, "the number of constants", m.Constants, e.constant)
	wire.WriteTable(e.Writer, 2, "the number of globals", m.Globals, e.global)
	wire.WriteTable(e.Writer, 2, "the number of functions", m.Functions, e.function)
	wire.WriteTable(e.Writer, 2, "the number of intrinsics", m.Intrinsics, e.signature)
	e.body(m.Start)
	return e.Result()
}

func (e encoder) constant(c Constant) {
	e.typeID(c.Type)
	if c.Type == String {
		e.Counted(2, c.Text, "the length of a string constant in bytes")
	} else {
		e.Uint(4, uint64(c.Bits))
	}
}

func (e encoder) global(g Global) {
	e.name(g.Name)
	e.typeID(g.Type)
	if g.Type == Array {
		e.typeID(g.Elem)
		e.Uint(4, uint64(g.Len))
	}
}

func (e encoder) function(fn *Function) {
	e.signature(fn.Signature)
	e.Count(2, fn.Locals, "the number of locals in "+fn.Name)
	e.body(fn)
}

func (e encoder) signature(s Signature) {
	e.name(s.Name)
	e.Count(1, s.Params, "the number of parameters of "+s.Name)
	e.typeID(s.Result)
}

func (e encoder) body(fn *Function) {
	data, misread, err := e.module.encodeCode(fn)
	e.Fail(err)
	if misread != nil {
		e.Fail(&wire.LimitError{What: "the length of an array whose NEW_ARRAY would be read at the wrong width",
			Value: misread.Args[0], Limit: math.MaxUint16, Span: fn.Code.SpanAt(misread.Offset)})
	}
	e.Count(4, len(data), "the size of a body of code")
	e.Bytes(data)
}

func (e encoder) name(name string) { e.Counted(1, name, "the length of a name in bytes") }

func (e encoder) typeID(t TypeID) { e.Uint(1, uint64(t)) }
