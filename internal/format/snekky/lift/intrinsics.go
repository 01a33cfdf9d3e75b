package lift

import (
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/ir"
)

// intrinsic returns the way to run a builtin in compiled code, or nil if there
// is none. The types of the arguments are right.
func (e emitter) intrinsic(name string, self *ir.Value, args []*ir.Value) way {
	math := func(op ir.Op) way { return always(func() *ir.Value { return e.number(e.Unary(op, e.float(args[0]))) }) }
	through := func(body func(a array, f *ir.Value) *ir.Value) way {
		build := func(e emitter, args []*ir.Value) *ir.Value { return body(e.array(args[0]), args[1]) }
		return always(func() *ir.Value { return e.outline(name, ir.Tagged, build, self, args[0]) })
	}
	switch name {
	case "Math.abs":
		return math(ir.Abs)
	case "Math.floor":
		return math(ir.Floor)
	case "Math.sqrt":
		return math(ir.Sqrt)
	case "Array.length":
		return always(func() *ir.Value { return e.integer(e.array(self).length()) })
	case "Array.push":
		return always(func() *ir.Value { return e.integer(e.array(self).push(args[0])) })
	case "Array.pop":
		return always(func() *ir.Value { return e.array(self).pop(builtin.EmptyArray("pop")) })
	case "Array.shift":
		return always(func() *ir.Value { return e.array(self).shift(builtin.EmptyArray("shift")) })
	case "Array.map":
		return through(array.mapped)
	case "Array.filter":
		return through(array.filtered)
	case "Array.every":
		return through(array.every)
	case "Array.forEach":
		return through(array.forEach)
	case "Array.sort":
		return through(array.sorted)
	case "Hash.length":
		return always(func() *ir.Value { return e.integer(e.hash(self).count()) })
	case "String.length":
		return func(need needs) *ir.Value {
			need(e.asText(self).isASCII())
			return e.integer(e.asText(self).size())
		}
	case "String.charAt":
		return func(need needs) *ir.Value { return e.character(e.asText(self).codeAt(need, args[0])) }
	case "String.charCodeAt":
		return func(need needs) *ir.Value { return e.integer(e.asText(self).codeAt(need, args[0])) }
	case "String.fromCharCode":
		return func(need needs) *ir.Value {
			code := e.Unary(ir.FloatToInt, e.float(args[0]))
			if !need(e.CompareConst(ir.LtU, code, utf8.RuneSelf)) {
				return nil
			}
			return e.character(e.Unary(ir.Trunc, code))
		}
	}
	return nil
}

// codeAt needs s to be ASCII, and to have a character at a position.
func (s text) codeAt(need needs, position *ir.Value) *ir.Value {
	i := s.Unary(ir.FloatToInt, s.float(position))
	need(s.isASCII())
	need(s.within(i, s.size()))
	return s.byteAt(i)
}
