package dynamic

import (
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/ir"
)

// EmitLength loads the I32 length of the string at an address.
func EmitLength(b *ir.Builder, s *ir.Value) *ir.Value {
	return b.Load(ir.I32, ir.Field(s, LengthField, StringLength))
}

// EmitByte loads a byte, as an I32, from the string at an address. The index must be in range.
func EmitByte(b *ir.Builder, s, index *ir.Value) *ir.Value {
	data := b.Load(ir.I64, ir.Field(s, DataField, StringFields))
	return b.Load(ir.I32, ir.Address{Base: data, Index: index, Class: StringFields, Width: ir.U8})
}

// ByteStrings is the offset of a table, in static data, of the strings of one byte.
type ByteStrings int64

// byteStringSize is the room that AddString takes for one byte.
const byteStringSize = (inlineBytes + 1 + 7) &^ 7

// AddByteStrings adds the table: for all 256 bytes, or only for those of ASCII.
func AddByteStrings(p *ir.Program, asciiOnly bool) ByteStrings {
	first := AddString(p, "\x00")
	for c := 1; c < utf8.RuneSelf || !asciiOnly && c <= 0xFF; c++ {
		AddString(p, string([]byte{byte(c)}))
	}
	return ByteStrings(first)
}

// Emit returns the address of the string for an I32 byte.
func (t ByteStrings) Emit(b *ir.Builder, c *ir.Value) *ir.Value {
	return b.Binary(ir.Add, b.Data(int64(t)), b.Unary(ir.ZeroExt, b.BinaryConst(ir.Mul, c, byteStringSize)))
}
