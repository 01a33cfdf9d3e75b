package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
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
	case "Hash.length":
		return tagged.Always(func() *ir.Value { return e.Integer(e.hash(self).count()) })
	}
	return e.stringIntrinsic(name, self, args)
}
