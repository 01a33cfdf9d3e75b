package tagged

import (
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var compareHost = NewHost("compare strings", ir.I32, func(m *vm.Machine, args []uint64) uint64 {
	return uint64(vm.Compare(m, dynamic.String(args[0]).Bytes(), dynamic.String(args[1]).Bytes()))
}, ir.I64, ir.I64)

// Equal returns an I32 that says whether two strings have the same bytes.
func (s String) Equal(t String) *ir.Value {
	return s.e.Cmp(s.e.Decide(func(yes, no *ir.Block) { s.branchOnEqual(t, yes, no) }))
}

// branchOnEqual needs no loop or call if the length or the first word tells, as it mostly does.
func (s String) branchOnEqual(t String, yes, no *ir.Block) {
	e := s.e
	if !e.Passes(e.Compare(ir.Ne, s.Header, t.Header), yes) {
		return
	}
	length := s.Len()
	differences := e.Binary(ir.Or, e.Binary(ir.Xor, s.word(nil), t.word(nil)), e.Unary(ir.ZeroExt, e.Binary(ir.Xor, length, t.Len())))
	e.Passes(e.CompareConst(ir.Eq, differences, 0), no)
	e.Passes(e.CompareConst(ir.Gt, length, 8), yes)
	e.MarkCold()
	e.Branch(s.sameRest(t), yes, no)
}

// sameRest returns the test that two strings of one length, with the same first word, are equal.
func (s String) sameRest(t String) ir.Test {
	return s.e.NonZero(s.e.CallStub("same string", ir.I32, compact(func(e Emitter, args []*ir.Value) *ir.Value {
		s, t := e.StringAt(args[0]), e.StringAt(args[1])
		return e.Guarded(When(e.isShort(s.Len()), func() *ir.Value {
			e.eachWord(8, s.Len(), func(offset *ir.Value) {
				e.ReturnIf(e.Compare(ir.Ne, e.Load(ir.I64, s.inline(offset)), e.Load(ir.I64, t.inline(offset))), e.I32(0))
			})
			return e.I32(1)
		}), func() *ir.Value { return e.Cmp(e.CompareConst(ir.Eq, e.CallHost(compareHost, s.Header, t.Header), 0)) })
	}), s.Header, t.Header))
}

// longestUnrolled is the length up to which a string is compared with a constant in line.
const longestUnrolled = 24

// branchOnText is branchOnEqual for any value and a constant string that is not tiny.
//
// It has one branch before it leaves, on a word that is the same for every constant.
// So a chain of such tests loads that word once, and the optimiser can make it a search.
func (e Emitter) branchOnText(x Operand, wanted string, yes, no *ir.Block) {
	s, constant := e.AsString(x.Value), e.AsString(e.Text(wanted))
	if x.Tags != dynamic.Strings {
		s.Header = e.Select(e.Is(x.Value, dynamic.TagString), s.Header, e.AsString(e.Text("")).Header)
	}
	e.Passes(e.CompareConst(ir.Eq, s.word(nil), int64(dynamic.WordOf(wanted))), no)
	e.Passes(e.CompareConst(ir.Eq, s.Len(), int64(len(wanted))), no)
	if len(wanted) > longestUnrolled {
		e.Branch(s.sameRest(constant), yes, no)
		return
	}
	for offset := 8; offset < len(wanted); offset += 8 {
		e.Passes(e.CompareConst(ir.Eq, e.Load(ir.I64, s.inline(e.I32(int32(offset)))), int64(dynamic.WordOf(wanted[offset:]))), no)
	}
	e.Jump(yes)
}

// Order returns an I32 that is negative if s sorts before t by its bytes, 0 if they are equal, and otherwise positive.
func (s String) Order(t String) *ir.Value {
	e := s.e
	first := e.Binary(ir.Sub, s.Byte(nil), t.Byte(nil))
	return e.FirstOf(
		When(e.NonZero(first), func() *ir.Value { return first }),
		When(e.Compare(ir.Eq, s.Header, t.Header), func() *ir.Value { return e.I32(0) }),
		e.SlowPath(func() *ir.Value {
			return e.CallStub("order strings", ir.I32, compact(orderStrings), s.Header, t.Header)
		}))
}

// orderStrings may compare padding, which sorts before any byte but a zero; and then the lengths tell.
func orderStrings(e Emitter, args []*ir.Value) *ir.Value {
	s, t := e.StringAt(args[0]), e.StringAt(args[1])
	return e.Guarded(func(need Guard) *ir.Value {
		need(e.isShort(s.Len()))
		need(e.isShort(t.Len()))
		e.eachWord(0, e.Select(e.Compare(ir.Lt, s.Len(), t.Len()), s.Len(), t.Len()), func(offset *ir.Value) {
			x, y := e.Load(ir.I64, s.inline(offset)), e.Load(ir.I64, t.inline(offset))
			e.If(e.Compare(ir.Ne, x, y), func() {
				// The mask takes in the first byte that differs, and none after it.
				differences := e.Binary(ir.Xor, x, y)
				upToFirst := e.Binary(ir.Xor, differences, e.BinaryConst(ir.Sub, differences, 1))
				mask := e.BinaryConst(ir.Mul, e.BinaryConst(ir.And, upToFirst, dynamic.LowBits), 0xFF)
				e.Return(e.Select(e.Compare(ir.LtU, e.Binary(ir.And, x, mask), e.Binary(ir.And, y, mask)), e.I32(-1), e.I32(1)))
			}, nil)
		})
		return e.Binary(ir.Sub, s.Len(), t.Len())
	}, func() *ir.Value { return e.CallHost(compareHost, s.Header, t.Header) })
}
