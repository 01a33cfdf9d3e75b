package lift

import (
	"math"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// stringIntrinsic is intrinsic for the builtins that take or make strings.
func (e emitter) stringIntrinsic(name string, self *ir.Value, args []*ir.Value) tagged.Path {
	switch name {
	case "String.length":
		return tagged.Always(func() *ir.Value { return e.Integer(e.AsString(self).Count()) })
	case "String.charAt":
		return e.atCharacter(self, args[0], func(s tagged.String, offset *ir.Value) *ir.Value { return s.CharacterAt(offset).Value() })
	case "String.charCodeAt":
		return e.atCharacter(self, args[0], func(s tagged.String, offset *ir.Value) *ir.Value { return e.Integer(s.CodeAt(offset)) })
	case "String.substring":
		return func(need tagged.Guard) *ir.Value {
			return e.substring(need, e.AsString(self), e.Index(args[0]), e.Index(args[1]))
		}
	case "String.substr":
		return func(need tagged.Guard) *ir.Value {
			from := e.Index(args[0])
			return e.substring(need, e.AsString(self), from, e.Binary(ir.Add, from, e.Index(args[1])))
		}
	case "String.toString", "Number.toString":
		return tagged.Always(func() *ir.Value { return e.ToString(self).Value() })
	case "String.fromCharCode":
		return func(need tagged.Guard) *ir.Value { return e.FromCode(need, e.Index(args[0])) }
	case "String.contains":
		return tagged.Always(func() *ir.Value {
			return e.Boolean(e.CompareConst(ir.Ge, e.AsString(self).Find(e.AsString(args[0]), e.I32(0)), 0))
		})
	case "String.indexOf":
		return func(need tagged.Guard) *ir.Value {
			s, from := e.AsString(self), e.Index(args[1])
			need(s.IsNarrow())
			need(e.Within(from, s.Len()))
			return e.Integer(s.Find(e.AsString(args[0]), e.Unary(ir.Trunc, from)))
		}
	case "String.split":
		return func(need tagged.Guard) *ir.Value {
			need(e.AsString(self).IsNarrow())
			return e.callStub("split", ir.Tagged, emitter.split, self, args[0])
		}
	case "Number.parse":
		return func(need tagged.Guard) *ir.Value { return e.Number(e.AsString(args[0]).ParsePlain(need)) }
	case "Object.typeof":
		return tagged.Always(func() *ir.Value { return e.typeName(args[0]) })
	}
	return nil
}

// split is the body of the stub that splits a narrow string.
func (e emitter) split(args []*ir.Value) *ir.Value {
	const likelyParts = 6
	s, separator := e.AsString(args[0]), e.AsString(args[1])
	parts := e.AllocArray(likelyParts, arrayMemory)
	parts.Init(parts.InlineStart(), e.I32(0), e.I32(likelyParts))
	e.If(e.CompareConst(ir.Eq, separator.Len(), 0), func() {
		e.Count(e.I32(0), s.Len(), func(i *ir.Value) { e.pushElement(parts.Value(), e.ByteString(s.Byte(i))) })
		e.Return(parts.Value())
	}, nil)
	start := e.Func.NewVar(ir.I32)
	e.Set(start, e.I32(0))
	var found *ir.Value
	e.While(func() ir.Test {
		found = s.Find(separator, e.Get(start))
		more := e.CompareConst(ir.Ge, found, 0)
		e.pushElement(parts.Value(), s.Slice(e.Get(start), e.Select(more, found, s.Len())).Value())
		return more
	}, func() { e.Set(start, e.Binary(ir.Add, found, separator.Len())) })
	return parts.Value()
}

func (e emitter) typeName(v *ir.Value) *ir.Value {
	return e.callStub("typeof", ir.Tagged, func(e emitter, args []*ir.Value) *ir.Value {
		for _, tag := range []ir.Tag{dynamic.TagNumber, dynamic.TagString, object.TagArray, object.TagHash, dynamic.TagBool, object.TagClosure} {
			e.ReturnIf(e.Is(args[0], tag), e.Text(object.TypeName(tag)))
		}
		return e.Text(object.TypeName(dynamic.TagNil))
	}, v)
}

// atCharacter is the path for a string that has a character at a position.
func (e emitter) atCharacter(self, position *ir.Value, use func(s tagged.String, offset *ir.Value) *ir.Value) tagged.Path {
	return func(need tagged.Guard) *ir.Value {
		s, i := e.AsString(self), e.Index(position)
		need(e.Within(i, s.Count()))
		return use(s, s.Offset(e.Unary(ir.Trunc, i)))
	}
}

// substring needs two I64 positions to be in order, the first within s, and the second not to wrap round.
func (e emitter) substring(need tagged.Guard, s tagged.String, from, to *ir.Value) *ir.Value {
	need(e.CompareConst(ir.LeU, to, math.MaxInt32))
	last := e.Unary(ir.Trunc, to)
	last = e.Select(e.Compare(ir.Lt, last, s.Count()), last, s.Count())
	need(e.Compare(ir.LeU, from, e.Unary(ir.ZeroExt, last)))
	return s.Substring(e.Unary(ir.Trunc, from), last).Value()
}

// concat joins the two values on top. If the result is only to be joined with
// more, it waits, so that a chain is one call and makes one string.
func (f *function) concat(i int) {
	left, right := f.popTwo()
	if f.joining == nil {
		f.joining = []*ir.Value{left}
	}
	f.joining = append(f.joining, right)
	if f.fuses && len(f.joining) < vm.MaxHostArgs && f.joinedNext(i) {
		f.push(left)
		return
	}
	f.push(f.Concat(f.joining...).Value())
	f.joining = nil
}

// joinedNext reports whether the result of instruction i is the left operand of
// a ConcatString, and nothing before that can change how a value prints.
func (f *function) joinedNext(i int) bool {
	const furthest = 16
	above := 0
	for next := i + 1; next <= i+furthest && f.facts.Straight(i, next-i+1); next++ {
		opcode := f.facts.Opcode(next)
		if opcode == bytecode.ConcatString {
			return above == 1
		}
		above -= f.facts.Pops(next)
		if above < 0 || opcode == bytecode.Call || opcode == bytecode.StoreIndex {
			return false
		}
		above += f.code.Instrs[next].Op.Pushes
	}
	return false
}

// nextCharacter returns the character at an offset, and moves the loop past it.
func (f *function) nextCharacter(l *loop, subject, offset *ir.Value) *ir.Value {
	s := f.AsString(subject)
	code := s.Byte(offset)
	return f.StringAt(f.Choose(f.CompareConst(ir.LtU, code, utf8.RuneSelf), func() *ir.Value {
		return f.AsString(f.ByteString(code)).Header
	}, func() *ir.Value {
		f.MarkCold()
		character := s.CharacterAt(offset)
		f.Set(l.position, f.Binary(ir.Add, offset, character.Len()))
		return character.Header
	})).Value()
}
