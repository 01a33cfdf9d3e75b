package tagged

import (
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// StaticString returns the offset of a string in the static data.
func (p *Program) StaticString(text string) int64 {
	offset := p.Strings.Offset(p.Program, text)
	p.texts[offset] = text
	return offset
}

// TextOf returns the string that v is, if it is a constant one.
func (p *Program) TextOf(v *ir.Value) (text string, known bool) {
	if v.Op == ir.Box && v.Tag == dynamic.TagString && v.Args[0].Op == ir.Data {
		text, known = p.texts[v.Args[0].Aux]
	}
	return text, known
}

// Text returns a constant string.
func (e Emitter) Text(text string) *ir.Value {
	return e.Box(dynamic.TagString, e.Data(e.Program.StaticString(text)))
}

// ByteString returns the string of one I32 byte.
func (e Emitter) ByteString(c *ir.Value) *ir.Value { return e.tinyString(c).Value() }

// tinyString returns the string at an I32 place in the table.
func (e Emitter) tinyString(place *ir.Value) String {
	offset := e.Unary(ir.ZeroExt, e.BinaryConst(ir.Mul, place, dynamic.TinySize))
	return e.StringAt(e.Binary(ir.Add, e.Data(e.Program.Static.Strings.Tiny), offset))
}

// tinyOf returns the string with an I32 length, 0 or 1, and that byte.
func (e Emitter) tinyOf(length, c *ir.Value) String {
	return e.tinyString(e.Select(e.NonZero(length), c, e.I32(dynamic.TinyEmpty)))
}

// A String is the address of a dynamic.String. Its lengths, offsets and positions are I32.
type String struct {
	e      Emitter
	Header *ir.Value
}

// StringAt returns the string at an address.
func (e Emitter) StringAt(header *ir.Value) String { return String{e, header} }

// AsString returns the string that v is known to be.
func (e Emitter) AsString(v *ir.Value) String { return String{e, e.Payload(dynamic.TagString, v)} }

// Value returns s as a tagged value.
func (s String) Value() *ir.Value { return s.e.Box(dynamic.TagString, s.Header) }

// Len returns the number of bytes.
func (s String) Len() *ir.Value {
	return s.e.Load(ir.I32, ir.Field(s.Header, dynamic.LengthField, dynamic.StringLength))
}

// Count returns the number of characters.
func (s String) Count() *ir.Value {
	return s.e.Load(ir.I32, ir.Field(s.Header, dynamic.CountField, dynamic.StringLength))
}

// IsNarrow returns the test that each byte is a character.
func (s String) IsNarrow() ir.Test { return s.e.Compare(ir.Eq, s.Count(), s.Len()) }

func (s String) data() *ir.Value {
	return s.e.Load(ir.I64, ir.Field(s.Header, dynamic.DataField, dynamic.StringFields))
}

// Byte returns a byte, as an I32. The index must be in range; nil stands for 0,
// where the empty string has a zero.
func (s String) Byte(index *ir.Value) *ir.Value {
	return s.e.Load(ir.I32, ir.Address{Base: s.data(), Index: index, Class: dynamic.StringFields, Width: ir.U8})
}

// word returns the eight bytes from an offset. Past the end of a long string they are garbage.
func (s String) word(offset *ir.Value) *ir.Value {
	return s.e.Load(ir.I64, ir.Address{Base: s.data(), Index: offset, Class: dynamic.StringFields})
}

// inline returns the address of some bytes of a short string.
func (s String) inline(offset *ir.Value) ir.Address {
	return ir.Address{Base: s.Header, Index: offset, Offset: dynamic.InlineBytes, Class: dynamic.StringFields}
}

// malformed returns dynamic.Malformed or 0.
func (s String) malformed() *ir.Value {
	if !s.e.Program.UTF8 {
		return s.e.I32(0)
	}
	state := s.e.Load(ir.I32, ir.Address{Base: s.Header, Offset: dynamic.StateField, Class: dynamic.StringFields, Width: ir.U8})
	return s.e.BinaryConst(ir.And, state, dynamic.Malformed)
}

// isShort returns the test that an integer is the length of a short string.
func (e Emitter) isShort(length *ir.Value) ir.Test {
	return e.CompareConst(ir.LtU, length, dynamic.LongFrom)
}

// eachWord emits a loop over the offsets of the words from one offset up to a length.
func (e Emitter) eachWord(first int32, length *ir.Value, body func(offset *ir.Value)) {
	offset := e.Func.NewVar(ir.I32)
	e.Set(offset, e.I32(first))
	e.While(func() ir.Test { return e.Compare(ir.Lt, e.Get(offset), length) }, func() {
		at := e.Get(offset)
		body(at)
		e.Set(offset, e.BinaryConst(ir.Add, at, 8))
	})
}

// shortString returns a string of a given size in memory, whose bytes are still to be written.
func (e Emitter) shortString(size, length, count *ir.Value) String {
	s := e.StringAt(e.Alloc(size, heap.Leaf))
	s.init(e.BinaryConst(ir.Add, s.Header, dynamic.InlineBytes), length, count)
	return s
}

// blankString is shortString for any short length.
func (e Emitter) blankString(length, count *ir.Value) String {
	return e.shortString(e.Unary(ir.ZeroExt, e.BinaryConst(ir.Add, length, dynamic.InlineBytes+dynamic.Slack)), length, count)
}

// wordString returns a string of two to eight bytes, given as an I64.
func (e Emitter) wordString(word, length, count *ir.Value) String {
	s := e.shortString(e.I64(dynamic.InlineBytes+8+dynamic.Slack), length, count)
	e.Store(s.inline(nil), word)
	return s
}

// longString returns a header for bytes that lie elsewhere.
func (e Emitter) longString(data, length, count *ir.Value) String {
	size := int64(dynamic.LongHeader)
	if !e.Program.UTF8 {
		size = dynamic.IndexField // which only a string that is not narrow uses
	}
	s := e.StringAt(e.Alloc(e.I64(size), heap.Scanned))
	s.init(data, length, count)
	return s
}

func (s String) init(data, length, count *ir.Value) {
	s.e.Store(ir.Field(s.Header, dynamic.LengthField, dynamic.StringLength), length)
	s.e.Store(ir.Field(s.Header, dynamic.CountField, dynamic.StringLength), count)
	s.e.Store(ir.Field(s.Header, dynamic.DataField, dynamic.StringFields), data)
}

var hashHost = &ir.Host{Name: "hash string", Params: []ir.Type{ir.I64}, Result: ir.I32, Writes: dynamic.StringHash.Set(),
	Call: func(m *vm.Machine, args []uint64) uint64 { return uint64(dynamic.String(args[0]).Hash(m)) }}

func (s String) hashField() ir.Address {
	return ir.Field(s.Header, dynamic.HashField, dynamic.StringHash)
}

// Hash returns the hash, as an I32.
func (s String) Hash() *ir.Value {
	e := s.e
	known := e.Load(ir.I32, s.hashField())
	return e.Guarded(When(e.NonZero(known), func() *ir.Value { return known }),
		func() *ir.Value { return e.CallStub("hash string", ir.I32, compact(hashString), s.Header) })
}

// hashString does just what dynamic.String.Hash does.
func hashString(e Emitter, args []*ir.Value) *ir.Value {
	s := e.StringAt(args[0])
	return e.Guarded(When(e.isShort(s.Len()), func() *ir.Value {
		sum := e.Func.NewVar(ir.I64)
		e.Set(sum, e.BinaryConst(ir.Mul, e.Unary(ir.ZeroExt, s.Len()), int64(dynamic.LengthKey)))
		e.eachWord(0, s.Len(), func(offset *ir.Value) {
			half := func(skip int64) *ir.Value {
				bytes := s.inline(offset)
				bytes.Offset += skip
				key := ir.Address{Base: e.Data(e.Program.Static.Strings.Tiny + dynamic.HashKeys), Index: offset, Offset: skip, Class: dynamic.StringFields}
				return e.Unary(ir.ZeroExt, e.Binary(ir.Add, e.Load(ir.I32, bytes), e.Load(ir.I32, key)))
			}
			e.Set(sum, e.Binary(ir.Add, e.Get(sum), e.Binary(ir.Mul, half(0), half(4))))
		})
		mixed := e.Get(sum)
		for range 2 {
			mixed = e.BinaryConst(ir.Mul, e.Binary(ir.Xor, mixed, e.BinaryConst(ir.Shr, mixed, 32)), int64(dynamic.MixKey))
		}
		hash := e.BinaryConst(ir.Or, e.Unary(ir.Trunc, e.BinaryConst(ir.Shr, mixed, 32)), -dynamic.Hashed)
		e.Store(s.hashField(), hash)
		return hash
	}), func() *ir.Value { return e.CallHost(hashHost, s.Header) })
}

func (s String) hintField() ir.Address {
	return ir.Field(s.Header, dynamic.StateField, dynamic.StringHash)
}

// Hint returns a guess, as an I32: perhaps what SetHint was last given, perhaps anything.
func (s String) Hint() *ir.Value {
	return s.e.BinaryConst(ir.Shr, s.e.Load(ir.I32, s.hintField()), dynamic.IndexedShift)
}

// SetHint keeps a number in a string that is short and narrow, whose state has no index to describe.
func (s String) SetHint(hint *ir.Value) {
	e := s.e
	e.If(s.IsNarrow(), func() {
		e.If(e.isShort(s.Len()), func() {
			e.Store(s.hintField(), e.Binary(ir.Or, e.BinaryConst(ir.Shl, hint, dynamic.IndexedShift), s.malformed()))
		}, nil)
	}, nil)
}
