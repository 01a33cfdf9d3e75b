package tagged

import (
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var findHost = NewHost("find string", ir.I32, func(m *vm.Machine, args []uint64) uint64 {
	return uint64(dynamic.String(args[0]).Find(m, dynamic.String(args[1]), int(args[2])))
}, ir.I64, ir.I64, ir.I32)

// nearSearch is how many offsets are tried before Go's search, with its vectors, is worth the call.
const nearSearch = 48

// Find returns the offset of the first occurrence of wanted in s from an offset on, or -1.
func (s String) Find(wanted String, from *ir.Value) *ir.Value {
	return s.e.CallStub("find string", ir.I32, compact(findString), s.Header, wanted.Header, from)
}

// findString tries each offset with one comparison, if what is wanted fits a word.
func findString(e Emitter, args []*ir.Value) *ir.Value {
	s, wanted, from := e.StringAt(args[0]), e.StringAt(args[1]), args[2]
	return e.Guarded(func(need Guard) *ir.Value {
		spare := e.Binary(ir.Sub, e.I32(8), wanted.Len())
		need(e.CompareConst(ir.LtU, spare, 8))
		word, mask := wanted.word(nil), e.Binary(ir.Shr, e.I64(-1), e.Unary(ir.ZeroExt, e.BinaryConst(ir.Shl, spare, 3)))
		end := e.BinaryConst(ir.Add, e.Binary(ir.Sub, s.Len(), wanted.Len()), 1)
		near := e.CompareConst(ir.Le, e.Binary(ir.Sub, end, from), nearSearch)
		e.Count(from, e.Select(near, end, e.BinaryConst(ir.Add, from, nearSearch)), func(offset *ir.Value) {
			e.ReturnIf(e.Compare(ir.Eq, e.Binary(ir.And, s.word(offset), mask), word), offset)
		})
		need(near)
		return e.I32(-1)
	}, func() *ir.Value { return e.CallHost(findHost, s.Header, wanted.Header, from) })
}
