package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// The methods that call a function for each element are routines, so that no
// call crosses from Go. They make the same calls as the library's, in the same order.

// visit calls f with each element. The length is read afresh each time, since f may change it.
func (a array) visit(f *ir.Value, use func(element, result *ir.Value)) {
	next := a.Func.NewVar(ir.I32)
	a.Set(next, a.I32(0))
	a.While(func() ir.Test { return a.Compare(ir.LtU, a.Get(next), a.length()) }, func() {
		i := a.Get(next)
		element := a.get(i)
		use(element, a.call(f, element))
		a.Set(next, a.BinaryConst(ir.Add, i, 1))
	})
}

func (a array) mapped(f *ir.Value) *ir.Value {
	results := a.array(a.leave(builtin.Roomy, a.value))
	a.visit(f, func(_, result *ir.Value) { results.push(result) })
	return results.value
}

func (a array) filtered(f *ir.Value) *ir.Value {
	chosen := a.array(a.newArray())
	a.visit(f, func(element, result *ir.Value) {
		a.If(a.asCondition(result, builtin.CallbackResult("filter")), func() { chosen.push(element) }, nil)
	})
	return chosen.value
}

func (a array) every(f *ir.Value) *ir.Value {
	a.visit(f, func(_, result *ir.Value) {
		a.If(a.asCondition(result, builtin.CallbackResult("every")), nil, func() { a.Return(a.constant(dynamic.False)) })
	})
	return a.constant(dynamic.True)
}

func (a array) forEach(f *ir.Value) *ir.Value {
	a.visit(f, func(_, _ *ir.Value) {})
	return a.value
}

// sorted merges runs of doubling width from one half of a scratch array to the other.
func (a array) sorted(f *ir.Value) *ir.Value {
	count := a.Unary(ir.ZeroExt, a.length())
	scratch := a.array(a.leave(builtin.SortRoom, a.value))
	data := a.Load(ir.I64, scratch.dataField())
	least := func(x, y *ir.Value) *ir.Value { return a.Select(a.Compare(ir.Lt, x, y), x, y) }

	width, from, start := a.Func.NewVar(ir.I64), a.Func.NewVar(ir.I64), a.Func.NewVar(ir.I64)
	a.Set(width, a.I64(1))
	a.Set(from, a.I64(0))
	a.While(func() ir.Test { return a.Compare(ir.Lt, a.Get(width), count) }, func() {
		w, source := a.Get(width), a.Get(from)
		target, last := a.Binary(ir.Sub, count, source), a.Binary(ir.Add, source, count)
		a.Set(start, source)
		a.While(func() ir.Test { return a.Compare(ir.Lt, a.Get(start), last) }, func() {
			left := a.Get(start)
			middle := least(a.Binary(ir.Add, left, w), last)
			end := least(a.Binary(ir.Add, middle, w), last)
			a.merge(f, data, left, middle, end, a.Binary(ir.Add, target, a.Binary(ir.Sub, left, source)))
			a.Set(start, end)
		})
		a.Set(width, a.Binary(ir.Add, w, w))
		a.Set(from, target)
	})
	a.leave(builtin.TakeSorted, a.value, scratch.value, a.integer(a.Get(from)))
	return a.constant(dynamic.Nil)
}

// merge joins two runs that lie side by side in data, at the index to. The
// comparison picks an element without a branch, since it cannot be predicted.
func (e emitter) merge(f, data, start, middle, end, to *ir.Value) {
	left, right, out := e.Func.NewVar(ir.I64), e.Func.NewVar(ir.I64), e.Func.NewVar(ir.I64)
	get := func(i *ir.Value) *ir.Value { return e.Load(ir.Tagged, word(data, i, object.Elements)) }
	put := func(v *ir.Value) {
		e.Store(word(data, e.Get(out), object.Elements), v)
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
