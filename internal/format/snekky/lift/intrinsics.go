package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// intrinsic returns the path to run a builtin in compiled code, or nil if there
// is none. The types of the arguments are right.
func (e emitter) intrinsic(name string, self *ir.Value, args []*ir.Value) tagged.Path {
	math := func(op ir.Op) tagged.Path {
		return tagged.Always(func() *ir.Value { return e.Number(e.Unary(op, e.Float(args[0]))) })
	}
	through := func(method func(e emitter, array, f *ir.Value) *ir.Value) tagged.Path {
		emit := func(e emitter, args []*ir.Value) *ir.Value { return method(e, args[0], args[1]) }
		return tagged.Always(func() *ir.Value { return e.callStub(name, ir.Tagged, emit, self, args[0]) })
	}
	switch name {
	case "Math.abs":
		return math(ir.Abs)
	case "Math.floor":
		return math(ir.Floor)
	case "Math.sqrt":
		return math(ir.Sqrt)
	case "Array.length":
		return tagged.Always(func() *ir.Value { return e.Integer(e.AsArray(self).Len()) })
	case "Array.push":
		return tagged.Always(func() *ir.Value { return e.Integer(e.pushElement(self, args[0])) })
	case "Array.pop":
		return tagged.Always(func() *ir.Value { return e.popElement(self, builtin.EmptyArray("pop")) })
	case "Array.shift":
		return tagged.Always(func() *ir.Value { return e.shiftElement(self, builtin.EmptyArray("shift")) })
	case "Array.map":
		return through(emitter.mapped)
	case "Array.filter":
		return through(emitter.filtered)
	case "Array.every":
		return through(emitter.every)
	case "Array.forEach":
		return through(emitter.forEach)
	case "Array.sort":
		return through(emitter.sorted)
	case "Bytes.getByte", "Bytes.getUInt16", "Bytes.getInt32", "Bytes.setByte", "Bytes.setUInt16", "Bytes.setInt32":
		return func(need tagged.Guard) *ir.Value { return e.accessBytes(need, name, self, args) }
	case "Hash.length":
		return tagged.Always(func() *ir.Value { return e.Integer(e.hash(self).count()) })
	}
	return e.stringIntrinsic(name, self, args)
}

// accessBytes reads an integer from the state of a Bytes, or writes one if it is given it.
func (e emitter) accessBytes(need tagged.Guard, name string, state *ir.Value, args []*ir.Value) *ir.Value {
	width := map[string]ir.Width{"Byte": ir.U8, "UInt16": ir.U16, "Int32": ir.Whole}[name[len("Bytes.get"):]]
	field := func(index int64) ir.Address { // the state is made with its items after its header, and never changes
		return ir.Field(e.Payload(object.TagArray, state), dynamic.ArrayHeader+8*index, object.Fixed)
	}
	size, position := e.Unary(ir.FloatToInt, e.Load(ir.F64, field(builtin.SizeField))), e.Index(args[0])
	need(e.Compare(ir.LtU, position, size))
	if width != ir.U8 {
		need(e.Compare(ir.Le, e.BinaryConst(ir.Add, position, width.Bytes(ir.I32)), size))
	}
	at := ir.Address{Base: e.Load(ir.I64, field(builtin.BufferField)), Index: position, Class: object.ByteBuffers, Width: width}
	if len(args) == 1 {
		return e.Integer(e.Load(ir.I32, at))
	}
	e.Store(at, e.Unary(ir.Wrap, e.Float(args[1])))
	return e.Nil()
}
