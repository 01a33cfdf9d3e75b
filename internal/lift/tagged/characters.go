package tagged

import (
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var (
	offsetHost = &ir.Host{Name: "find character", Params: []ir.Type{ir.I64, ir.I32}, Result: ir.I32, Writes: dynamic.StringIndex.Set(),
		Call: func(m *vm.Machine, args []uint64) uint64 {
			return uint64(dynamic.String(args[0]).Offset(m, int(args[1])))
		}}
	sliceHost = NewHost("slice string", ir.I64, func(m *vm.Machine, args []uint64) uint64 {
		return uint64(dynamic.String(args[0]).Cut(m, int(args[1]), int(args[2]), int(args[3])))
	}, ir.I64, ir.I32, ir.I32, ir.I32)
	decodeHost = NewHost("decode character", ir.I32, func(_ *vm.Machine, args []uint64) uint64 {
		c, _ := utf8.DecodeRune(dynamic.String(args[0]).Bytes()[args[1]:])
		return uint64(c)
	}, ir.I64, ir.I32)
	sizeHost = NewHost("measure character", ir.I32, func(_ *vm.Machine, args []uint64) uint64 {
		_, size := utf8.DecodeRune(dynamic.String(args[0]).Bytes()[args[1]:])
		return uint64(size)
	}, ir.I64, ir.I32)
)

// A builtin may extend an index without saying that it writes these two fields. That
// is sound because the state is loaded first: an old one fits the index of any time since.

func (s String) stateField() ir.Address {
	return ir.Field(s.Header, dynamic.StateField, dynamic.StringIndex)
}

func (s String) indexField() ir.Address {
	return ir.Field(s.Header, dynamic.IndexField, dynamic.StringIndex)
}

// Offset returns where a character starts, or the length for the position after the last.
func (s String) Offset(position *ir.Value) *ir.Value {
	e := s.e
	if !e.Program.UTF8 {
		return position
	}
	return e.FirstOf(When(s.IsNarrow(), func() *ir.Value { return position }), func(need Guard) *ir.Value {
		need(e.Compare(ir.LtU, position, e.BinaryConst(ir.Shr, e.Load(ir.I32, s.stateField()), dynamic.IndexedShift)))
		return s.lookUp(position)
	}, e.SlowPath(func() *ir.Value {
		return e.CallStub("find character", ir.I32, compact(findCharacter), s.Header, position)
	}))
}

// lookUp returns the offset of a character that is indexed.
func (s String) lookUp(position *ir.Value) *ir.Value {
	e := s.e
	group := e.Unary(ir.ZeroExt, e.BinaryConst(ir.Mul, e.BinaryConst(ir.Shr, position, dynamic.GroupShift), dynamic.GroupSize))
	first := ir.Address{Base: e.Load(ir.I64, s.indexField()), Index: group, Offset: dynamic.IndexHeader, Class: dynamic.StringIndex}
	distance := first
	distance.Index = e.Binary(ir.Add, group, e.Unary(ir.ZeroExt, e.BinaryConst(ir.And, position, 1<<dynamic.GroupShift-1)))
	distance.Offset += 4
	distance.Width = ir.U8
	return e.Binary(ir.Add, e.Load(ir.I32, first), e.Load(ir.I32, distance))
}

// findCharacter walks valid UTF-8 for a bounded distance, a word at a time.
func findCharacter(e Emitter, args []*ir.Value) *ir.Value {
	s, position := e.StringAt(args[0]), args[1]
	e.ReturnIf(e.Compare(ir.Eq, position, s.Count()), s.Len())
	return e.Guarded(func(need Guard) *ir.Value {
		need(e.CompareConst(ir.Eq, s.malformed(), 0))
		need(e.Compare(ir.Lt, position, e.Select(e.isShort(s.Len()), s.Len(), e.I32(dynamic.Nearby))))
		left := e.Func.NewVar(ir.I64) // how many characters start before the one that is wanted
		e.Set(left, e.Unary(ir.ZeroExt, position))
		e.eachWord(0, s.Len(), func(offset *ir.Value) {
			// A byte starts a character unless its top bits are 10. Multiplying gives each
			// byte the number that start up to there, so the last has them all.
			word := s.word(offset)
			starts := e.Binary(ir.Or, e.BinaryConst(ir.Shr, e.BinaryConst(ir.Xor, word, -1), 7), e.BinaryConst(ir.Shr, word, 6))
			sums := e.BinaryConst(ir.Mul, e.BinaryConst(ir.And, starts, dynamic.LowBits), dynamic.LowBits)
			all, wanted := e.BinaryConst(ir.Shr, sums, 56), e.Get(left)
			e.If(e.Compare(ir.Lt, wanted, all), func() {
				// The bytes before it are those whose sum is at most wanted, which keep the top bit here.
				kept := e.Binary(ir.Sub, e.BinaryConst(ir.Mul, e.BinaryConst(ir.Or, wanted, 0x80), dynamic.LowBits), sums)
				before := e.BinaryConst(ir.Mul, e.BinaryConst(ir.And, e.BinaryConst(ir.Shr, kept, 7), dynamic.LowBits), dynamic.LowBits)
				e.Return(e.Binary(ir.Add, offset, e.Unary(ir.Trunc, e.BinaryConst(ir.Shr, before, 56))))
			}, nil)
			e.Set(left, e.Binary(ir.Sub, wanted, all))
		})
		return s.Len()
	}, func() *ir.Value { return e.CallHost(offsetHost, s.Header, position) })
}

// CharacterAt returns the character that starts at an offset.
func (s String) CharacterAt(offset *ir.Value) String {
	return s.e.StringAt(s.ifASCII(offset, func(c *ir.Value) *ir.Value { return s.e.tinyString(c).Header }, func() *ir.Value {
		return s.e.CallStub("wide character", ir.I64, func(e Emitter, args []*ir.Value) *ir.Value {
			s, offset := e.StringAt(args[0]), args[1]
			return s.cut(offset, e.Binary(ir.Add, offset, s.sizeAt(offset)), e.I32(1))
		}, s.Header, offset)
	}))
}

// CodeAt returns the code point of the character that starts at an offset.
func (s String) CodeAt(offset *ir.Value) *ir.Value {
	return s.ifASCII(offset, func(c *ir.Value) *ir.Value { return c }, func() *ir.Value {
		return s.e.CallStub("decode character", ir.I32, decodeCharacter, s.Header, offset)
	})
}

func (s String) ifASCII(offset *ir.Value, use func(c *ir.Value) *ir.Value, otherwise func() *ir.Value) *ir.Value {
	c := s.Byte(offset)
	return s.e.Guarded(When(s.e.CompareConst(ir.LtU, c, utf8.RuneSelf), func() *ir.Value { return use(c) }), otherwise)
}

// sizeAt returns the number of bytes in a character beyond ASCII.
func (s String) sizeAt(offset *ir.Value) *ir.Value {
	e := s.e
	return e.Guarded(When(e.CompareConst(ir.Eq, s.malformed(), 0), func() *ir.Value { return e.sequenceSize(s.Byte(offset)) }),
		func() *ir.Value { return e.CallHost(sizeHost, s.Header, offset) })
}

// sequenceSize returns the number of bytes in a valid sequence, given its first.
func (e Emitter) sequenceSize(lead *ir.Value) *ir.Value {
	more := e.Binary(ir.Add, e.Cmp(e.CompareConst(ir.Ge, lead, 0xE0)), e.Cmp(e.CompareConst(ir.Ge, lead, 0xF0)))
	return e.BinaryConst(ir.Add, more, 2)
}

// decodeCharacter reads four bytes as if all were in the sequence, and shifts out those that are not.
func decodeCharacter(e Emitter, args []*ir.Value) *ir.Value {
	s, offset := e.StringAt(args[0]), args[1]
	return e.Guarded(When(e.CompareConst(ir.Eq, s.malformed(), 0), func() *ir.Value {
		lead, bytes := s.Byte(offset), e.Unary(ir.Trunc, s.word(offset))
		size := e.sequenceSize(lead)
		code := e.Binary(ir.And, lead, e.Binary(ir.Shr, e.I32(0x7F), size))
		for i := int64(1); i < utf8.UTFMax; i++ {
			code = e.Binary(ir.Or, e.BinaryConst(ir.Shl, code, 6), e.BinaryConst(ir.And, e.BinaryConst(ir.Shr, bytes, 8*i), 0x3F))
		}
		return e.Binary(ir.Shr, code, e.BinaryConst(ir.Mul, e.Binary(ir.Sub, e.I32(utf8.UTFMax), size), 6))
	}), func() *ir.Value { return e.CallHost(decodeHost, s.Header, offset) })
}

// FromCode needs an I64 to be a code point below the surrogates, and returns its character.
func (e Emitter) FromCode(need Guard, code *ir.Value) *ir.Value {
	const firstSurrogate = 0xD800
	if !need(e.CompareConst(ir.LtU, code, firstSurrogate)) {
		return nil
	}
	return e.StringAt(e.Guarded(When(e.CompareConst(ir.LtU, code, utf8.RuneSelf), func() *ir.Value {
		return e.tinyString(e.Unary(ir.Trunc, code)).Header
	}), func() *ir.Value { return e.CallStub("encode character", ir.I64, encodeCharacter, code) })).Value()
}

func encodeCharacter(e Emitter, args []*ir.Value) *ir.Value {
	encode := func(size int32, marks int64) func() *ir.Value {
		return func() *ir.Value {
			word, count := e.I64(0), e.I32(size)
			for i := range int64(size) { // the last byte first
				word = e.Binary(ir.Or, e.BinaryConst(ir.Shl, word, 8), e.BinaryConst(ir.And, e.BinaryConst(ir.Shr, args[0], 6*i), 0x3F))
			}
			if e.Program.UTF8 {
				count = e.I32(1)
			}
			return e.wordString(e.BinaryConst(ir.Or, word, marks), e.I32(size), count).Header
		}
	}
	return e.Choose(e.CompareConst(ir.LtU, args[0], 0x800), encode(2, 0x80C0), encode(3, 0x8080E0))
}

// Slice returns the bytes of a narrow string from one offset up to another.
func (s String) Slice(start, end *ir.Value) String {
	return s.e.StringAt(s.cut(start, end, s.e.Binary(ir.Sub, end, start)))
}

// Substring returns the characters from one position up to another, neither beyond the count.
func (s String) Substring(from, to *ir.Value) String {
	return s.e.StringAt(s.e.CallStub("substring", ir.I64, func(e Emitter, args []*ir.Value) *ir.Value {
		s, from, to := e.StringAt(args[0]), args[1], args[2]
		return s.cut(s.Offset(from), s.Offset(to), e.Binary(ir.Sub, to, from))
	}, s.Header, from, to))
}

// cut does what dynamic.String.Cut does, and leaves only the copying of a long string to Go.
func (s String) cut(start, end, count *ir.Value) *ir.Value {
	return s.e.CallStub("cut string", ir.I64, compact(func(e Emitter, args []*ir.Value) *ir.Value {
		s, start, end, count := e.StringAt(args[0]), args[1], args[2], args[3]
		length := e.Binary(ir.Sub, end, start)
		return e.FirstOf(When(e.CompareConst(ir.LeU, length, 1), func() *ir.Value {
			return e.tinyOf(length, s.Byte(start)).Header
		}), func(need Guard) *ir.Value {
			need(e.CompareConst(ir.Eq, s.malformed(), 0))
			return e.Choose(e.isShort(length), func() *ir.Value { return s.copyOf(start, length, count).Header }, func() *ir.Value {
				need(e.Compare(ir.Ge, length, e.BinaryConst(ir.Shr, s.Len(), 1)))
				return e.longString(e.Binary(ir.Add, s.data(), e.Unary(ir.ZeroExt, start)), length, count).Header
			})
		}, e.SlowPath(func() *ir.Value { return e.CallHost(sliceHost, s.Header, start, end, count) }))
	}), s.Header, start, end, count)
}

// copyOf returns a short string with some bytes of s.
func (s String) copyOf(start, length, count *ir.Value) String {
	e := s.e
	t, from := e.blankString(length, count), e.Binary(ir.Add, s.data(), e.Unary(ir.ZeroExt, start))
	place := func(offset *ir.Value) ir.Address {
		return ir.Address{Base: t.Header, Index: offset, Offset: dynamic.InlineBytes, Class: dynamic.StringBuffer}
	}
	e.eachWord(0, length, func(offset *ir.Value) {
		e.Store(place(offset), e.Load(ir.F64, ir.Address{Base: from, Index: offset, Class: dynamic.StringFields}))
	})
	e.Store(place(length), e.F64(0)) // the padding, over what the last word brought with it
	return t
}
