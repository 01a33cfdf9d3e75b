package builtin

import (
	"encoding/hex"
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// The fields of a writer. A Bytes has the first two.
const (
	BufferField = iota // the address of the bytes, untagged
	SizeField
	RoomField
	BigEndianField
)

// A layout is how a number lies in bytes.
type layout struct {
	name string
	size int
	kind numberKind
}

type numberKind uint8

const (
	unsigned numberKind = iota
	signed
	floating
)

var (
	byteLayout, uint16Layout, int32Layout = layout{"Byte", 1, unsigned}, layout{"UInt16", 2, unsigned}, layout{"Int32", 4, signed}
	float32Layout, float64Layout          = layout{"Float32", 4, floating}, layout{"Float64", 8, floating}
)

var ioMembers = []Builtin{
	{"Bytes", "n", aHash, 0, func(r *runtime, _ value, a args) value {
		if whole(a[0]) < 0 {
			r.m.Trapf("Io.Bytes: the size %d is negative", whole(a[0]))
		}
		h, _ := r.newBytes(whole(a[0]))
		return h
	}},
	{"BytesOutput", "", aHash, 0, func(r *runtime, _ value, _ args) value {
		return r.newObject(writerGroup, 0, integer(0), integer(0), dynamic.False).Value()
	}},
}

var bytesLength = Builtin{"length", "", aNumber, 0, func(_ *runtime, self value, _ args) value { return fields(self)[SizeField] }}

var bytesMembers = []Builtin{
	byteLayout.getter(), uint16Layout.getter(), int32Layout.getter(), float32Layout.getter(), float64Layout.getter(),
	byteLayout.setter(), uint16Layout.setter(), int32Layout.setter(), float32Layout.setter(), float64Layout.setter(),
	{"getString", "nn", aString, 0, func(r *runtime, self value, a args) value { return r.newString(r.span(self, whole(a[0]), whole(a[1]))) }},
	bytesLength,
	{"toHex", "", aString, 0, func(r *runtime, self value, _ args) value { return r.toHex(contents(self)) }},
	{"toString", "", aString, 0, func(r *runtime, self value, _ args) value { return r.newString(contents(self)) }},
}

var writerMembers = []Builtin{
	byteLayout.writer(false), int32Layout.writer(false), float32Layout.writer(false), float64Layout.writer(false),
	layout{"Int8", 1, signed}.writer(true), layout{"Int16", 2, signed}.writer(true), uint16Layout.writer(true),
	layout{"Int24", 3, signed}.writer(true), layout{"UInt24", 3, unsigned}.writer(true),
	{"writeString", "s", null, 1 << object.ByteBuffers, func(r *runtime, self value, a args) value { return r.write(self, a[0].AsString().Bytes()) }},
	{"writeHex", "s", null, 1 << object.ByteBuffers, func(r *runtime, self value, a args) value { return r.write(self, r.fromHex(a[0])) }},
	{"setBigEndian", "b", null, 1 << object.ByteBuffers, func(_ *runtime, self value, a args) value {
		fields(self)[BigEndianField] = a[0]
		return dynamic.Nil
	}},
	bytesLength,
	{"getBytes", "", aHash, 0, func(r *runtime, self value, _ args) value { return r.bytesOf(contents(self)) }},
}

func contents(self value) []byte {
	return heap.Bytes(uint64(fields(self)[BufferField]), int(fields(self)[SizeField].Float()))
}

func (r *runtime) newBytes(size int) (value, []byte) {
	buffer := r.m.Alloc(int64(max(size, 1)), heap.Leaf)
	return r.newObject(bytesGroup, value(buffer), integer(size)).Value(), heap.Bytes(buffer, size)
}

func (r *runtime) bytesOf(data []byte) value {
	h, buffer := r.newBytes(len(data))
	vm.Copy(r.m, buffer, data)
	return h
}

func (r *runtime) span(self value, start, size int) []byte {
	data := contents(self)
	if start < 0 || size < 0 || start+size > len(data) {
		r.m.Trapf("%d bytes at position %d lie outside the %d that there are", size, start, len(data))
	}
	return data[start : start+size]
}

func (r *runtime) write(self value, data []byte) value {
	state, old := fields(self), contents(self)
	size := len(old) + len(data)
	if room := size + size/2 + 32; size > int(state[RoomField].Float()) {
		buffer := r.m.Alloc(int64(room), heap.Leaf)
		vm.Copy(r.m, heap.Bytes(buffer, room), old)
		vm.Store(r.m, &state[BufferField], value(buffer))
		state[RoomField] = integer(room)
	}
	state[SizeField] = integer(size)
	vm.Copy(r.m, contents(self)[len(old):], data)
	return dynamic.Nil
}

func (l layout) decode(data []byte) value {
	switch bits := wire.Uint(data, false); {
	case l.kind == floating && l.size == 8:
		return dynamic.Number(math.Float64frombits(bits))
	case l.kind == floating:
		return dynamic.Number(float64(math.Float32frombits(uint32(bits))))
	case l.kind == signed:
		unused := 64 - 8*l.size
		return integer(int(int64(bits) << unused >> unused))
	default:
		return integer(int(bits))
	}
}

// encode writes a number in little-endian order, and wraps an integer.
func (l layout) encode(data []byte, n value) {
	bits := uint64(whole(n))
	switch {
	case l.kind == floating && l.size == 8:
		bits = uint64(dynamic.Number(n.Float()))
	case l.kind == floating:
		bits = uint64(math.Float32bits(float32(dynamic.Number(n.Float()).Float())))
	}
	for i := range data {
		data[i] = byte(bits >> (8 * i))
	}
}

func (l layout) getter() Builtin {
	return Builtin{"get" + l.name, "n", aNumber, 0, func(r *runtime, self value, a args) value {
		return l.decode(r.span(self, whole(a[0]), l.size))
	}}
}

func (l layout) setter() Builtin {
	return Builtin{"set" + l.name, "nn", null, 1 << object.ByteBuffers, func(r *runtime, self value, a args) value {
		l.encode(r.span(self, whole(a[0]), l.size), a[1])
		return dynamic.Nil
	}}
}

func (l layout) writer(checked bool) Builtin {
	return Builtin{"write" + l.name, "n", null, 1 << object.ByteBuffers, func(r *runtime, self value, a args) value {
		data := r.scratch[:l.size]
		l.encode(data, a[0])
		if checked && l.decode(data) != integer(whole(a[0])) {
			r.m.Trapf("write%s: %d is out of range", l.name, whole(a[0]))
		}
		if fields(self)[BigEndianField] == dynamic.True {
			slices.Reverse(data)
		}
		return r.write(self, data)
	}}
}

// hexAtOnce is how many digits or bytes are converted between two polls.
const hexAtOnce = 1 << 16

func (r *runtime) toHex(data []byte) value {
	text := r.m.NewText()
	for part := range slices.Chunk(data, hexAtOnce) {
		hex.Encode(text.Extend(2*len(part)), part)
	}
	return r.newString(text.Bytes())
}

func (r *runtime) fromHex(s value) []byte {
	data := r.m.NewText()
	for part := range slices.Chunk(s.AsString().Bytes(), hexAtOnce) {
		if _, err := hex.Decode(data.Extend(len(part)/2), part); err != nil {
			r.m.Trapf("%q is not pairs of hexadecimal digits", excerpt(s))
		}
	}
	return data.Bytes()
}
