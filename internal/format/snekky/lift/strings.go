package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// longestCompared is the length up to which compiled code compares two strings itself.
const longestCompared = 24

// A text is a value that is known to be a string.
type text struct {
	emitter
	header *ir.Value
}

func (e emitter) asText(v *ir.Value) text { return text{e, e.address(dynamic.TagString, v)} }

// size returns the number of bytes.
func (s text) size() *ir.Value { return dynamic.EmitLength(s.Builder, s.header) }

func (s text) byteAt(i *ir.Value) *ir.Value { return dynamic.EmitByte(s.Builder, s.header, i) }

func (s text) isASCII() ir.Test {
	flags := s.Load(ir.I32, ir.Address{Base: s.header, Offset: dynamic.FlagsField, Class: dynamic.StringFields, Width: ir.U8})
	return s.NonZero(s.BinaryConst(ir.And, flags, dynamic.ASCII))
}

// character returns the string for an ASCII code.
func (e emitter) character(code *ir.Value) *ir.Value {
	return e.Box(dynamic.TagString, e.p.characterTable().Emit(e.Builder, code))
}

func (e emitter) hashOf(s *ir.Value) *ir.Value {
	field := ir.Field(e.asText(s).header, dynamic.HashField, dynamic.StringHash)
	known := e.Load(ir.I32, field)
	return e.Choose(e.NonZero(known), func() *ir.Value { return known }, func() *ir.Value {
		e.MarkCold()
		e.leave(builtin.HashString, s)
		return e.Load(ir.I32, field)
	})
}

// sameText returns an I32 that says whether two strings are equal.
func (e emitter) sameText(x, y *ir.Value) *ir.Value {
	s, t := e.asText(x), e.asText(y)
	return e.firstOf(func(need needs) *ir.Value {
		need(e.Compare(ir.Eq, x, y))
		return e.I32(1)
	}, func(need needs) *ir.Value {
		need(e.Compare(ir.Ne, s.size(), t.size()))
		return e.I32(0)
	}, func(need needs) *ir.Value {
		need(e.CompareConst(ir.Gt, s.size(), longestCompared))
		return e.Cmp(e.isTrue(e.leave(builtin.Equal, x, y)))
	}, always(func() *ir.Value {
		differences := e.Func.NewVar(ir.I32)
		e.Set(differences, e.I32(0))
		e.Count(e.I32(0), s.size(), func(i *ir.Value) {
			e.Set(differences, e.Binary(ir.Or, e.Get(differences), e.Binary(ir.Xor, s.byteAt(i), t.byteAt(i))))
		})
		return e.Cmp(e.CompareConst(ir.Eq, e.Get(differences), 0))
	}))
}

// startAlike returns the test that two strings have one size and one first byte.
// The empty string has a zero there.
func (e emitter) startAlike(x, y *ir.Value) ir.Test {
	s, t, first := e.asText(x), e.asText(y), e.I32(0)
	differences := e.Binary(ir.Or, e.Binary(ir.Xor, s.size(), t.size()), e.Binary(ir.Xor, s.byteAt(first), t.byteAt(first)))
	return e.CompareConst(ir.Eq, differences, 0)
}

// branchOnText tests whether v is a certain string. Most strings that are not
// differ in their size or their first byte.
func (e emitter) branchOnText(v *ir.Value, wanted string, yes, no *ir.Block) {
	if !e.passes(e.Is(v, dynamic.TagString), no) {
		return
	}
	s, constant := e.asText(v), e.text(wanted)
	e.passes(e.CompareConst(ir.Eq, s.size(), int64(len(wanted))), no)
	if wanted != "" {
		e.passes(e.CompareConst(ir.Eq, s.byteAt(e.I32(0)), int64(wanted[0])), no)
	}
	if len(wanted) <= 1 {
		e.Jump(yes)
	} else if e.passes(e.Compare(ir.Ne, v, constant), yes) {
		e.MarkCold()
		e.Branch(e.NonZero(e.equalObjects(v, constant)), yes, no)
	}
}
