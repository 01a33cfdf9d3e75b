package tagged

import (
	"slices"
	"strconv"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// mostParts bounds the parts that one stub joins, since each number of them has its own.
const mostParts = 5

// Concat returns the printed forms of two or more tagged values, one after another.
func (e Emitter) Concat(parts ...*ir.Value) String {
	if e.OptimiseForSize && len(parts) <= vm.MaxHostArgs {
		return e.StringAt(e.joinInGo(parts))
	}
	if len(parts) > mostParts {
		// From the right, so that a long first part is added to only once.
		split := len(parts) - min(len(parts)-mostParts+1, mostParts)
		return e.Concat(append(slices.Clone(parts[:split]), e.Concat(parts[split:]...).Value())...)
	}
	headers := make([]*ir.Value, len(parts))
	for i, part := range parts {
		headers[i] = e.ToString(part).Header
	}
	return e.StringAt(e.CallStub("join/"+strconv.Itoa(len(parts)), ir.I64, joinStrings, headers...))
}

func (e Emitter) joinInGo(parts []*ir.Value) *ir.Value {
	spell := e.Program.Spell
	return e.CallHost(e.Program.Host(HostKey{Name: "join", Variant: len(parts)}, func() *ir.Host {
		return NewHost("join", ir.I64, func(m *vm.Machine, args []uint64) uint64 {
			return uint64(dynamic.Join(m, dynamic.Arguments(args), spell))
		}, Params(len(parts))...)
	}), parts...)
}

// joinStrings makes a short string, or adds short ones to a long one that has room
// in its buffer. It leaves the rest to Go, and also a part that might complete a
// character of the one before.
func joinStrings(e Emitter, headers []*ir.Value) *ir.Value {
	first, rest := e.StringAt(headers[0]), headers[1:]
	added, count, malformed := e.I64(0), first.Count(), e.I32(0)
	for _, header := range rest {
		part := e.StringAt(header)
		added = e.Binary(ir.Add, added, e.Unary(ir.ZeroExt, part.Len()))
		count = e.Binary(ir.Add, count, part.Count())
		malformed = e.Binary(ir.Or, malformed, part.malformed())
	}
	total := e.Binary(ir.Add, e.Unary(ir.ZeroExt, first.Len()), added)
	length := e.Unary(ir.Trunc, total)
	if !e.Program.UTF8 {
		count = length
	}
	return e.Guarded(func(need Guard) *ir.Value {
		need(e.CompareConst(ir.Eq, malformed, 0))
		end := e.Func.NewVar(ir.I64) // of the first part, in the result
		result := e.Choose(e.isShort(total), func() *ir.Value {
			e.If(e.CompareConst(ir.LeU, total, 1), func() { e.Return(e.joinTiny(length, headers).Header) }, nil)
			need(e.CompareConst(ir.Eq, first.malformed(), 0))
			s := e.blankString(length, count)
			e.Set(end, first.copyTo(e.BinaryConst(ir.Add, s.Header, dynamic.InlineBytes)))
			return s.Header
		}, func() *ir.Value {
			need(e.isShort(added))
			need(e.CompareConst(ir.LtU, total, 1<<31))
			e.Set(end, first.claim(need, added))
			return first.lengthened(length, count).Header
		})
		at := e.Get(end)
		for _, header := range rest {
			at = e.StringAt(header).copyTo(at)
		}
		return result
	}, func() *ir.Value {
		parts := make([]*ir.Value, len(headers))
		for i, header := range headers {
			parts[i] = e.StringAt(header).Value()
		}
		return e.joinInGo(parts)
	})
}

// joinTiny joins strings that have at most one byte between them.
func (e Emitter) joinTiny(length *ir.Value, headers []*ir.Value) String {
	c := e.I32(0)
	for _, header := range headers {
		c = e.Binary(ir.Or, c, e.Load(ir.I32, e.StringAt(header).inline(nil)))
	}
	return e.tinyOf(length, c)
}

// claim needs s to end what is in use of a buffer with room for an I64 number of
// bytes more. It takes that room, and returns its address.
func (s String) claim(need Guard, added *ir.Value) *ir.Value {
	e := s.e
	need(e.isShort(s.Len()).Not())
	buffer := s.buffer()
	need(e.NonZero(buffer))
	start := e.Binary(ir.Add, s.data(), e.Unary(ir.ZeroExt, s.Len()))
	end, used := e.Binary(ir.Add, start, added), ir.Field(buffer, dynamic.BufferEnd, dynamic.StringBuffer)
	need(e.Compare(ir.Eq, e.Load(ir.I64, used), start))
	need(e.Compare(ir.LeU, end, e.Load(ir.I64, ir.Field(buffer, dynamic.BufferLimit, dynamic.StringFields))))
	e.Store(used, end)
	return start
}

func (s String) buffer() *ir.Value {
	return s.e.Load(ir.I64, ir.Field(s.Header, dynamic.BufferField, dynamic.StringFields))
}

// lengthened returns a long string that starts with s, and takes over its buffer and its index.
func (s String) lengthened(length, count *ir.Value) String {
	e := s.e
	t := e.longString(s.data(), length, count)
	e.Store(ir.Field(t.Header, dynamic.BufferField, dynamic.StringFields), s.buffer())
	if e.Program.UTF8 {
		e.Store(t.stateField(), e.Load(ir.I32, s.stateField()))
		e.Store(t.indexField(), e.Load(ir.I64, s.indexField()))
	}
	return t
}

// copyTo copies the words of a short string, padding and all, and returns the address
// after its last byte. They pass as floats, which need no write barrier.
func (s String) copyTo(address *ir.Value) *ir.Value {
	e := s.e
	copyWord := func(offset *ir.Value) {
		e.Store(ir.Address{Base: address, Index: offset, Class: dynamic.StringBuffer}, e.Load(ir.F64, s.inline(offset)))
	}
	copyWord(nil)
	e.eachWord(8, s.Len(), copyWord)
	return e.Binary(ir.Add, address, e.Unary(ir.ZeroExt, s.Len()))
}

// ToString returns the printed form of a tagged value.
func (e Emitter) ToString(v *ir.Value) String {
	if e.OptimiseForSize {
		return e.StringAt(e.joinInGo([]*ir.Value{v}))
	}
	return e.StringAt(e.Choose(e.Is(v, dynamic.TagString),
		func() *ir.Value { return e.AsString(v).Header },
		func() *ir.Value { return e.CallStub("spell", ir.I64, spell, v) }))
}

// spell prints the whole numbers whose digits fit a word, on which all languages agree.
func spell(e Emitter, args []*ir.Value) *ir.Value {
	const mostDigits, limit = 8, 100_000_000
	return e.Guarded(func(need Guard) *ir.Value {
		n := e.Unary(ir.FloatToInt, e.Bitcast(ir.F64, args[0]))
		need(e.CompareConst(ir.LtU, n, limit))
		// By their bits, which rules out -0 and all that is no number.
		need(e.Compare(ir.Eq, e.Bitcast(ir.I64, e.Unary(ir.IntToFloat, n)), e.Bitcast(ir.I64, args[0])))
		e.If(e.CompareConst(ir.LtU, n, 10), func() { e.Return(e.tinyString(e.BinaryConst(ir.Add, e.Unary(ir.Trunc, n), '0')).Header) }, nil)
		length := e.I32(2)
		for power := int64(100); power < limit; power *= 10 {
			length = e.Binary(ir.Add, length, e.Cmp(e.CompareConst(ir.GeU, n, power)))
		}
		zeroes := e.Unary(ir.ZeroExt, e.BinaryConst(ir.Shl, e.Binary(ir.Sub, e.I32(mostDigits), length), 3))
		word := e.Binary(ir.Shr, e.BinaryConst(ir.Or, e.digits(n), '0'*lowBits), zeroes)
		s := e.shortString(e.I64(dynamic.InlineBytes+mostDigits+dynamic.Slack), length, length)
		e.Store(s.inline(nil), word)
		return s.Header
	}, func() *ir.Value { return e.joinInGo(args) })
}

// digits returns the eight digits of an I64, one in each byte, the first lowest. It
// splits the number in two, then both halves at once, and then all four quarters.
// Each division is a multiplication and a shift, which is exact for what fits the lane.
func (e Emitter) digits(n *ir.Value) *ir.Value {
	for _, step := range [...]struct{ divisor, reciprocal, shift, quotients, lane int64 }{
		{10000, 109951163, 40, 0x3FFF, 32},
		{100, 10486, 20, 0x7F_0000007F, 16},
		{10, 103, 10, 0xF_000F_000F_000F, 8},
	} {
		quotients := e.BinaryConst(ir.And, e.BinaryConst(ir.Shr, e.BinaryConst(ir.Mul, n, step.reciprocal), step.shift), step.quotients)
		remainders := e.Binary(ir.Sub, n, e.BinaryConst(ir.Mul, quotients, step.divisor))
		n = e.Binary(ir.Or, quotients, e.BinaryConst(ir.Shl, remainders, step.lane))
	}
	return n
}
