package tagged

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// StaticString returns the offset of a string in the static data. A string of
// one byte is the one that indexing gives, so that the two have the same bits.
func (p *Program) StaticString(text string) int64 {
	if len(text) == 1 {
		p.Strings[text] = p.ByteStrings() + int64(text[0])*dynamic.ByteStringSize
	}
	offset := p.Strings.Offset(p.Program, text)
	p.texts[offset] = text
	return offset
}

// ByteStrings returns the offset of a table of the 256 strings of one byte.
func (p *Program) ByteStrings() int64 {
	if p.byteStrings == 0 {
		p.byteStrings = dynamic.AddString(p.Program, "\x00")
		for c := 1; c <= math.MaxUint8; c++ {
			dynamic.AddString(p.Program, string([]byte{byte(c)}))
		}
	}
	return p.byteStrings
}

// textOf returns the string that v is, if it is a constant one.
func (p *Program) textOf(v *ir.Value) (text string, known bool) {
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
func (e Emitter) ByteString(c *ir.Value) *ir.Value {
	offset := e.Unary(ir.ZeroExt, e.BinaryConst(ir.Mul, c, dynamic.ByteStringSize))
	return e.Box(dynamic.TagString, e.Binary(ir.Add, e.Data(e.Program.ByteStrings()), offset))
}

// A String is the address of a string.
type String struct {
	e      Emitter
	Header *ir.Value
}

// StringAt returns the string at an address.
func (e Emitter) StringAt(header *ir.Value) String { return String{e, header} }

// AsString returns the string that v is known to be.
func (e Emitter) AsString(v *ir.Value) String { return String{e, e.Payload(dynamic.TagString, v)} }

// Len returns the number of bytes, as an I32.
func (s String) Len() *ir.Value {
	return s.e.Load(ir.I32, ir.Field(s.Header, dynamic.LengthField, dynamic.StringLength))
}

// Byte returns a byte, as an I32. The index must be in range; nil stands for 0.
func (s String) Byte(index *ir.Value) *ir.Value {
	data := s.e.Load(ir.I64, ir.Field(s.Header, dynamic.DataField, dynamic.StringFields))
	return s.e.Load(ir.I32, ir.Address{Base: data, Index: index, Class: dynamic.StringFields, Width: ir.U8})
}

// IsASCII returns the test that the string is known to be ASCII.
func (s String) IsASCII() ir.Test {
	flags := s.e.Load(ir.I32, ir.Address{Base: s.Header, Offset: dynamic.FlagsField, Class: dynamic.StringFields, Width: ir.U8})
	return s.e.NonZero(s.e.BinaryConst(ir.And, flags, dynamic.ASCII))
}

var hashHost = &ir.Host{Name: "hash string", Params: []ir.Type{ir.I64}, Result: ir.I32, Writes: dynamic.StringHash.Set(),
	Call: func(_ *vm.Machine, args []uint64) uint64 { return uint64(dynamic.String(args[0]).Hash()) }}

// Hash returns the hash, as an I32.
func (s String) Hash() *ir.Value {
	e := s.e
	known := e.Load(ir.I32, ir.Field(s.Header, dynamic.HashField, dynamic.StringHash))
	return e.Guarded(When(e.NonZero(known), func() *ir.Value { return known }), func() *ir.Value { return e.CallHost(hashHost, s.Header) })
}

// longestCompared is the length up to which a loop over the bytes beats a call of Go.
const longestCompared = 24

var sameStringHost = NewHost("same string", ir.I32, func(m *vm.Machine, args []uint64) uint64 {
	return Flag(dynamic.String(args[0]).Equal(m, dynamic.String(args[1])))
}, ir.I64, ir.I64)

// Equal returns an I32 that says whether two strings have the same bytes.
func (s String) Equal(t String) *ir.Value {
	e := s.e
	return e.FirstOf(When(e.Compare(ir.Eq, s.Header, t.Header), func() *ir.Value {
		return e.I32(1)
	}), func(need Guard) *ir.Value {
		need(e.Compare(ir.Ne, s.Len(), t.Len()))
		return e.I32(0)
	}, func(need Guard) *ir.Value {
		need(e.CompareConst(ir.Gt, s.Len(), longestCompared))
		return e.CallHost(sameStringHost, s.Header, t.Header)
	}, Always(func() *ir.Value {
		differences := e.Func.NewVar(ir.I32)
		e.Set(differences, e.I32(0))
		e.Count(e.I32(0), s.Len(), func(i *ir.Value) {
			e.Set(differences, e.Binary(ir.Or, e.Get(differences), e.Binary(ir.Xor, s.Byte(i), t.Byte(i))))
		})
		return e.Cmp(e.CompareConst(ir.Eq, e.Get(differences), 0))
	}))
}
