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

// Concat returns the printed forms of some tagged values, one after another.
func (e Emitter) Concat(parts ...*ir.Value) String {
	parts = slices.DeleteFunc(slices.Clone(parts), func(part *ir.Value) bool {
		text, known := e.Program.TextOf(part)
		return known && text == ""
	})
	switch len(parts) {
	case 0:
		return e.AsString(e.Text(""))
	case 1:
		return e.ToString(parts[0])
	}
	if e.UseMacros && len(parts) <= vm.MaxHostArgs {
		return e.StringAt(e.Macro(e.joinInGo(parts), func(e Emitter, parts []*ir.Value) *ir.Value { return e.Concat(parts...).Header }))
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
	return e.StringAt(e.CallStub("join/"+strconv.Itoa(len(parts)), ir.I64, compact(joinStrings), headers...))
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
			// With nothing claimed, another thread could append where the padding is about to go.
			e.ReturnIf(e.CompareConst(ir.Eq, added, 0), first.Header)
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
		if len(headers) == 2 {
			return e.CallStub("prepend", ir.I64, compact(prepend), headers...)
		}
		return e.joinStringsInGo(headers)
	})
}

func (e Emitter) joinStringsInGo(headers []*ir.Value) *ir.Value {
	parts := make([]*ir.Value, len(headers))
	for i, header := range headers {
		parts[i] = e.StringAt(header).Value()
	}
	return e.joinInGo(parts)
}

// prepend puts a few bytes before a long string that has room in its buffer. It goes
// a byte at a time, since a word would overhang the string.
func prepend(e Emitter, headers []*ir.Value) *ir.Value {
	const mostBytes = 16
	s, t := e.StringAt(headers[0]), e.StringAt(headers[1])
	return e.Guarded(func(need Guard) *ir.Value {
		need(e.CompareConst(ir.Le, s.Len(), mostBytes))
		need(e.CompareConst(ir.Eq, e.Binary(ir.Or, s.malformed(), t.malformed()), 0))
		length, buffer := e.Binary(ir.Add, s.Len(), t.Len()), t.needBuffer(need)
		need(e.CompareConst(ir.Ge, length, 0))
		start, used := e.Binary(ir.Sub, t.data(), e.Unary(ir.ZeroExt, s.Len())), ir.Field(buffer, dynamic.BufferStart, dynamic.StringBuffer)
		need(e.Compare(ir.Eq, e.Load(ir.I64, used), t.data()))
		need(e.Compare(ir.GeU, start, e.BinaryConst(ir.Add, buffer, dynamic.BufferHeader)))
		e.Store(used, start)
		e.Count(e.I32(0), s.Len(), func(i *ir.Value) {
			e.Store(ir.Address{Base: start, Index: i, Class: dynamic.StringBuffer, Width: ir.U8}, s.Byte(i))
		})
		result := e.longString(start, length, e.Binary(ir.Add, s.Count(), t.Count()))
		e.Store(result.bufferField(), buffer)
		return result.Header
	}, func() *ir.Value { return e.joinStringsInGo(headers) })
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
	buffer := s.needBuffer(need)
	start := e.Binary(ir.Add, s.data(), e.Unary(ir.ZeroExt, s.Len()))
	end, used := e.Binary(ir.Add, start, added), ir.Field(buffer, dynamic.BufferEnd, dynamic.StringBuffer)
	need(e.Compare(ir.Eq, e.Load(ir.I64, used), start))
	need(e.Compare(ir.LeU, end, e.Load(ir.I64, ir.Field(buffer, dynamic.BufferLimit, dynamic.StringFields))))
	e.Store(used, end)
	return start
}

func (s String) bufferField() ir.Address {
	return ir.Field(s.Header, dynamic.BufferField, dynamic.StringFields)
}

func (s String) needBuffer(need Guard) *ir.Value {
	need(s.e.isShort(s.Len()).Not())
	buffer := s.e.Load(ir.I64, s.bufferField())
	need(s.e.NonZero(buffer))
	return buffer
}

// lengthened returns a long string that starts with s, and takes over its buffer and its index.
func (s String) lengthened(length, count *ir.Value) String {
	e := s.e
	t := e.longString(s.data(), length, count)
	e.Store(t.bufferField(), e.Load(ir.I64, s.bufferField()))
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
