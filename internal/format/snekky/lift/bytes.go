package lift

import (
	"math"

	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// stateField loads a field of one of the library's objects. It is for those whose state
// never changes, and so has its items after its header.
func (e emitter) stateField(t ir.Type, state *ir.Value, index int64) *ir.Value {
	return e.Load(t, ir.Field(e.Payload(object.TagArray, state), dynamic.ArrayHeader+8*index, object.Fixed))
}

// numberIn returns the type and the width of a layout, which is the end of a method's name.
func numberIn(layout string) (ir.Type, ir.Width) {
	if layout == "Float64" {
		return ir.F64, ir.Whole
	}
	return ir.I32, map[string]ir.Width{"Byte": ir.U8, "UInt16": ir.U16}[layout]
}

// accessBytes reads a number from the state of a Bytes, or writes one if it is given it.
func (e emitter) accessBytes(need tagged.Guard, layout string, state *ir.Value, args []*ir.Value) *ir.Value {
	t, width := numberIn(layout)
	size, position := e.Unary(ir.FloatToInt, e.stateField(ir.F64, state, builtin.SizeField)), e.Index(args[0])
	need(e.Compare(ir.LtU, position, size))
	if width != ir.U8 {
		need(e.Compare(ir.Le, e.BinaryConst(ir.Add, position, width.Bytes(t)), size))
	}
	at := ir.Address{Base: e.stateField(ir.I64, state, builtin.BufferField), Index: position, Class: object.ByteBuffers, Width: width}
	if len(args) == 1 {
		return e.decodeNumber(need, layout, e.Load(t, at))
	}
	e.Store(at, e.encodeNumber(need, layout, e.Float(args[1])))
	return e.Nil()
}

// writeNumber needs the state of a BytesOutput to be little-endian and to have room, and appends a number.
func (e emitter) writeNumber(need tagged.Guard, layout string, state, n *ir.Value) *ir.Value {
	t, width := numberIn(layout)
	field := func(index int64) ir.Address {
		return ir.Field(e.Payload(object.TagArray, state), dynamic.ArrayHeader+8*index, object.ByteBuffers)
	}
	size := e.Load(ir.F64, field(builtin.SizeField))
	longer := e.Binary(ir.Add, size, e.F64(float64(width.Bytes(t))))
	need(e.Compare(ir.Le, longer, e.Load(ir.F64, field(builtin.RoomField))))
	need(e.Compare(ir.Eq, e.Load(ir.Tagged, field(builtin.BigEndianField)), e.Constant(dynamic.False)))
	encoded := e.encodeNumber(need, layout, e.Float(n))
	buffer := e.Load(ir.I64, field(builtin.BufferField))
	e.Store(ir.Address{Base: buffer, Index: e.Unary(ir.FloatToInt, size), Class: object.ByteBuffers, Width: width}, encoded)
	e.Store(field(builtin.SizeField), longer)
	return e.Nil()
}

// decodeNumber and encodeNumber leave NaN to Go, since it has only one form in a value or in bytes.
func (e emitter) decodeNumber(need tagged.Guard, layout string, x *ir.Value) *ir.Value {
	switch layout {
	case "Float64":
		need(e.Compare(ir.Eq, x, x))
		return e.Number(x)
	case "Float32":
		return e.Number(e.widen(need, x))
	}
	return e.Integer(x)
}

func (e emitter) encodeNumber(need tagged.Guard, layout string, x *ir.Value) *ir.Value {
	switch layout {
	case "Float64":
		need(e.Compare(ir.Eq, x, x))
		return x
	case "Float32":
		return e.narrow(need, x)
	}
	return e.Unary(ir.Wrap, x)
}

// What a float64 has more than a float32: bits of fraction, and bias of the exponent.
const extraFraction, extraBias = 52 - 23, 1023 - 127

// widen needs an I32 to be the bits of a finite float32, and returns that.
func (e emitter) widen(need tagged.Guard, bits *ir.Value) *ir.Value {
	const infinity = 0xFF << 23
	magnitude := e.BinaryConst(ir.And, bits, math.MaxInt32)
	need(e.CompareConst(ir.LtU, magnitude, infinity))
	sign := e.BinaryConst(ir.And, e.Unary(ir.SignExt, bits), math.MinInt64)
	moved := e.Binary(ir.Or, sign, e.BinaryConst(ir.Shl, e.Unary(ir.ZeroExt, magnitude), extraFraction))
	// Multiplying corrects the bias of zero and the subnormals too.
	return e.Binary(ir.Mul, e.Bitcast(ir.F64, moved), e.F64(math.Ldexp(1, extraBias)))
}

// narrow needs x to be zero or in the range of normal float32s, and returns the bits of the nearest.
func (e emitter) narrow(need tagged.Guard, x *ir.Value) *ir.Value {
	const least, most = (extraBias + 1) << 52, (extraBias + 0xFF) << 52
	bits := e.Bitcast(ir.I64, x)
	magnitude := e.BinaryConst(ir.And, bits, math.MaxInt64)
	isZero := e.CompareConst(ir.Eq, magnitude, 0)
	need(e.CompareConst(ir.LtU, e.Select(isZero, magnitude, e.BinaryConst(ir.Sub, magnitude, least)), most-least))
	rebiased := e.Select(isZero, magnitude, e.BinaryConst(ir.Sub, magnitude, extraBias<<52))
	// Just under half a unit and the last bit that is kept send a tie to the even side. A carry raises the exponent.
	odd := e.BinaryConst(ir.And, e.BinaryConst(ir.Shr, rebiased, extraFraction), 1)
	rounded := e.BinaryConst(ir.Shr, e.Binary(ir.Add, e.BinaryConst(ir.Add, rebiased, 1<<(extraFraction-1)-1), odd), extraFraction)
	return e.Unary(ir.Trunc, e.Binary(ir.Or, rounded, e.BinaryConst(ir.Shl, e.BinaryConst(ir.Shr, bits, 63), 31)))
}
