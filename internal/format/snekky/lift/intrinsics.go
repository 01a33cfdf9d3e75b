package lift

import (
	"math/rand/v2"

	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/elementary"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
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
	case "Math.pow":
		return tagged.Always(func() *ir.Value {
			return e.Number(elementary.Emitter{Emitter: e.Emitter}.Pow(e.Float(args[0]), e.Float(args[1])))
		})
	case "Math.random":
		return tagged.Always(func() *ir.Value { return e.Number(e.callStub(name, ir.F64, emitter.random)) })
	case "Range.includes":
		return tagged.Always(func() *ir.Value { return e.includes(self, e.Float(args[0])) })
	case "Iterator.hasNext", "Iterator.next":
		return func(need tagged.Guard) *ir.Value { return e.iterateArray(need, self, name == "Iterator.next") }
	case "Array.contains":
		return through(emitter.containsElement)
	case "Array.fill":
		return func(need tagged.Guard) *ir.Value { return e.fillElements(need, self, args[0], args[1], args[2]) }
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
	case "Bytes.getByte", "Bytes.getUInt16", "Bytes.getInt32", "Bytes.getFloat32", "Bytes.getFloat64",
		"Bytes.setByte", "Bytes.setUInt16", "Bytes.setInt32", "Bytes.setFloat32", "Bytes.setFloat64":
		return func(need tagged.Guard) *ir.Value { return e.accessBytes(need, name[len("Bytes.get"):], self, args) }
	case "BytesOutput.writeByte", "BytesOutput.writeInt32", "BytesOutput.writeFloat32", "BytesOutput.writeFloat64":
		return func(need tagged.Guard) *ir.Value {
			return e.writeNumber(need, name[len("BytesOutput.write"):], self, args[0])
		}
	case "Bytes.length":
		return tagged.Always(func() *ir.Value { return e.Number(e.stateField(ir.F64, self, builtin.SizeField)) })
	case "Hash.clone":
		return func(need tagged.Guard) *ir.Value { return e.hash(self).cloneFlat(need) }
	case "Hash.length":
		return tagged.Always(func() *ir.Value { return e.Integer(e.hash(self).count()) })
	}
	return e.stringIntrinsic(name, self, args)
}

// random is Math.random, by the SplitMix64 generator. Go seeds it on first use.
func (e emitter) random([]*ir.Value) *ir.Value {
	seed := e.p.NewGlobal("random", ir.I64, 0)
	e.If(e.NonZero(e.GetGlobal(seed)), nil, func() {
		e.MarkCold()
		e.SetGlobal(seed, e.CallHost(seedHost))
	})
	x := e.BinaryConst(ir.Add, e.GetGlobal(seed), 0x9E3779B97F4A7C15-1<<64)
	e.SetGlobal(seed, x)
	fold := func(x *ir.Value, shift int64) *ir.Value { return e.Binary(ir.Xor, x, e.BinaryConst(ir.Shr, x, shift)) }
	x = e.BinaryConst(ir.Mul, fold(x, 30), 0xBF58476D1CE4E5B9-1<<64)
	x = e.BinaryConst(ir.Mul, fold(x, 27), 0x94D049BB133111EB-1<<64)
	return e.Binary(ir.Mul, e.Unary(ir.IntToFloat, e.BinaryConst(ir.Shr, fold(x, 31), 64-53)), e.F64(0x1p-53))
}

var seedHost = tagged.NewHost("seed", ir.I64, func(*vm.Machine, []uint64) uint64 { return rand.Uint64() })

// includes is the method of a range, given its state.
func (e emitter) includes(state, n *ir.Value) *ir.Value {
	first, end := e.stateField(ir.F64, state, builtin.PositionField), e.stateField(ir.F64, state, builtin.EndField)
	return e.Choose(e.Compare(ir.Le, first, n),
		func() *ir.Value { return e.Boolean(e.Compare(ir.Le, n, e.Binary(ir.Sub, end, e.F64(1)))) },
		func() *ir.Value { return e.Constant(dynamic.False) })
}

// iterateArray is hasNext, or next within the array, and needs the state to be that of an array's iterator.
func (e emitter) iterateArray(need tagged.Guard, state *ir.Value, advance bool) *ir.Value {
	fields := e.AsArray(state)
	subject, position := fields.Get(e.I32(builtin.SubjectField)), fields.Get(e.I32(builtin.PositionField))
	need(e.Is(subject, object.TagArray))
	a, index := e.AsArray(subject), e.Index(position)
	if !advance {
		return e.Boolean(e.Within(index, a.Len()))
	}
	need(e.Within(index, a.Len()))
	e.Store(fields.Item(e.I32(builtin.PositionField)), e.Integer(e.BinaryConst(ir.Add, index, 1)))
	return e.newArray(a.Get(index), position)
}
