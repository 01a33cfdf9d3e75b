package bytecode

import (
	"bytes"
	"cmp"
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/bytecode/wire"
)

const (
	magic   = "SNA1"
	version = 1
	// MainOffset is the place in the file of the index of main.
	MainOffset = 6
	noMainMark = 0xFFFF
)

// Recognise reports whether data starts as a SnailVM file does.
func Recognise(data []byte) bool { return bytes.HasPrefix(data, []byte(magic)) }

type decoder struct {
	*wire.Reader
	module *Module
	// codeErr is the first fault inside a body. Bodies have lengths, so decoding goes on.
	codeErr error
}

// Decode reads a file. With an error it returns the part that it could read.
func Decode(data []byte) (*Module, error) {
	m := &Module{Main: NoMain}
	d := &decoder{Reader: wire.NewReader(data, binary.BigEndian), module: m}
	d.Magic(magic, "not a SnailVM file: it does not start with "+magic)
	d.Expect(2, version, "the version is %d, and only version %d is known")
	if main := d.U16(); d.OK() && main != noMainMark {
		m.Main = main
	}
	m.Constants = wire.ReadTable(d.Reader, "constants", 2, d.constant)
	m.Globals = wire.ReadTable(d.Reader, "globals", 2, d.global)
	d.functions()
	m.Intrinsics = wire.ReadTable(d.Reader, "intrinsics", 2, d.signature)
	d.Section, m.Start = "global code", new(Function)
	d.body(len(m.Functions))
	d.End()
	return m, cmp.Or(d.codeErr, d.Err())
}

func (d *decoder) constant() Constant {
	c := Constant{Type: TypeID(d.U8())}
	switch c.Type {
	case I32, Usize:
		c.Bits = uint32(d.U32())
	case String:
		c.Text = d.Text(2)
	default:
		d.Failf(d.Offset()-1, "a constant cannot have type ID 0x%02X", uint8(c.Type))
	}
	return c
}

func (d *decoder) global() Global {
	g := Global{Name: d.Text(1), Type: d.typeID()}
	if g.Type == Array {
		g.Elem, g.Len = d.typeID(), uint32(d.U32())
	}
	return g
}

func (d *decoder) functions() {
	d.Section = "functions"
	for range d.U16() {
		fn := &Function{Signature: d.signature(), Locals: d.U16()}
		if !d.OK() {
			break
		}
		d.module.Functions = append(d.module.Functions, fn)
		d.body(len(d.module.Functions) - 1)
	}
}

// body reads a unit's code, or as much as there is if the file ends inside it.
func (d *decoder) body(unit int) {
	size := d.U32()
	start, data := d.Offset(), d.Bytes(min(size, d.Len()))
	if len(data) < size {
		d.Failf(start, "truncated: the code needs %d bytes, but %d are left", size, len(data))
	}
	code, err := d.module.decodeCode(unit, data)
	d.module.Unit(unit).Code = code
	if d.OK() && d.codeErr == nil {
		d.codeErr = err
	}
}

func (d *decoder) signature() Signature {
	return Signature{Name: d.Text(1), Params: d.U8(), Result: d.typeID()}
}

func (d *decoder) typeID() TypeID {
	t := TypeID(d.U8())
	if t > Array {
		d.Failf(d.Offset()-1, "unknown type ID 0x%02X", uint8(t))
	}
	return t
}
