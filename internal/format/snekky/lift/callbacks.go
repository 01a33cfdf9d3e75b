package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// The methods that call a function for each element are stubs, so that no
// call crosses from Go. They make the same calls as the library's, in the same order.

// visit calls f with each element. The length is read afresh each time, since f may change it.
func (e emitter) visit(array, f *ir.Value, use func(element, result *ir.Value)) {
	a, next := e.AsArray(array), e.Func.NewVar(ir.I32)
	e.Set(next, e.I32(0))
	e.While(func() ir.Test { return e.Compare(ir.LtU, e.Get(next), a.Len()) }, func() {
		i := e.Get(next)
		element := a.Get(i)
		use(element, e.call(f, element))
		e.Set(next, e.BinaryConst(ir.Add, i, 1))
	})
}

func (e emitter) mapped(array, f *ir.Value) *ir.Value {
	results := e.callRuntime(builtin.Roomy, array)
	e.visit(array, f, func(_, result *ir.Value) { e.pushElement(results, result) })
	return results
}

func (e emitter) filtered(array, f *ir.Value) *ir.Value {
	chosen := e.newArray()
	e.visit(array, f, func(element, result *ir.Value) {
		e.If(e.asCondition(result, builtin.CallbackResult("filter")), func() { e.pushElement(chosen, element) }, nil)
	})
	return chosen
}

func (e emitter) every(array, f *ir.Value) *ir.Value {
	e.visit(array, f, func(_, result *ir.Value) {
		e.ReturnIf(e.asCondition(result, builtin.CallbackResult("every")).Not(), e.Constant(dynamic.False))
	})
	return e.Constant(dynamic.True)
}

func (e emitter) forEach(array, f *ir.Value) *ir.Value {
	e.visit(array, f, func(_, _ *ir.Value) {})
	return array
}

// sorted merges runs of doubling width from one half of a scratch array to the other.
func (e emitter) sorted(array, f *ir.Value) *ir.Value {
	count := e.Unary(ir.ZeroExt, e.AsArray(array).Len())
	scratch := e.callRuntime(builtin.SortRoom, array)
	data := e.AsArray(scratch).Start()
	least := func(x, y *ir.Value) *ir.Value { return e.Select(e.Compare(ir.Lt, x, y), x, y) }

	width, from, start := e.Func.NewVar(ir.I64), e.Func.NewVar(ir.I64), e.Func.NewVar(ir.I64)
	e.Set(width, e.I64(1))
	e.Set(from, e.I64(0))
	e.While(func() ir.Test { return e.Compare(ir.Lt, e.Get(width), count) }, func() {
		w, source := e.Get(width), e.Get(from)
		target, last := e.Binary(ir.Sub, count, source), e.Binary(ir.Add, source, count)
		e.Set(start, source)
		e.While(func() ir.Test { return e.Compare(ir.Lt, e.Get(start), last) }, func() {
			left := e.Get(start)
			middle := least(e.Binary(ir.Add, left, w), last)
			end := least(e.Binary(ir.Add, middle, w), last)
			e.merge(f, data, left, middle, end, e.Binary(ir.Add, target, e.Binary(ir.Sub, left, source)))
			e.Set(start, end)
		})
		e.Set(width, e.Binary(ir.Add, w, w))
		e.Set(from, target)
	})
	e.callRuntime(builtin.TakeSorted, array, scratch, e.Integer(e.Get(from)))
	return e.Nil()
}

// merge joins two runs that lie side by side in data, at the index to. The
// comparison picks an element without a branch, since it cannot be predicted.
func (e emitter) merge(f, data, start, middle, end, to *ir.Value) {
	left, right, out := e.Func.NewVar(ir.I64), e.Func.NewVar(ir.I64), e.Func.NewVar(ir.I64)
	get := func(i *ir.Value) *ir.Value { return e.Load(ir.Tagged, tagged.Word(data, i, object.Elements)) }
	put := func(v *ir.Value) {
		e.Store(tagged.Word(data, e.Get(out), object.Elements), v)
		e.Set(out, e.BinaryConst(ir.Add, e.Get(out), 1))
	}
	e.Set(left, start)
	e.Set(right, middle)
	e.Set(out, to)
	exhausted := e.NewBlock()
	e.While(func() ir.Test {
		e.BranchIf(e.Compare(ir.Ge, e.Get(right), end), exhausted)
		return e.Compare(ir.Lt, e.Get(left), middle)
	}, func() {
		i, j := e.Get(left), e.Get(right)
		order := e.Unary(ir.Wrap, e.asNumber(e.call(f, get(i), get(j)), builtin.CallbackResult("sort")))
		after := e.CompareConst(ir.Gt, order, 0)
		put(get(e.Select(after, j, i)))
		step := e.Unary(ir.ZeroExt, e.Cmp(after))
		e.Set(right, e.Binary(ir.Add, j, step))
		e.Set(left, e.Binary(ir.Sub, e.BinaryConst(ir.Add, i, 1), step))
	})
	e.Jump(exhausted)
	e.Start(exhausted)
	e.Count(e.Get(left), middle, func(i *ir.Value) { put(get(i)) })
	e.Count(e.Get(right), end, func(j *ir.Value) { put(get(j)) })
}
