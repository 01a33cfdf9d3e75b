package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/dynamic"
	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/library"
	"github.com/whelkvm/whelk/internal/ir"
)

// leftovers are the values under the static part of the operand stack. If only
// a few can ever be seen they are variables, the newest first and Absent when
// there is none. Otherwise they are an array.
type leftovers struct {
	newest []ir.Var
	all    *ir.Value
}

func (f *function) push(v *ir.Value) { f.walk.Push(v) }
func (f *function) pop() *ir.Value   { return f.walk.Pop() }
func (f *function) height() int      { return len(f.walk.Stack) }

func (f *function) popTwo() (left, right *ir.Value) {
	right = f.pop()
	return f.pop(), right
}

func (f *function) popReversed(count int) []*ir.Value {
	values := f.walk.PopN(count)
	slices.Reverse(values)
	return values
}

func (f *function) openLeftovers() {
	if f.own.Leftovers == analysis.Unbounded {
		f.leftovers.all = f.newArray()
		return
	}
	for range f.own.Leftovers {
		x := f.Func.NewVar(ir.Tagged)
		f.Set(x, f.constant(dynamic.Absent))
		f.leftovers.newest = append(f.leftovers.newest, x)
	}
}

// settle leaves so many values in the static part of the stack.
func (f *function) settle(height int) {
	newest, extra := f.leftovers.newest, f.height()-height
	for _, v := range f.walk.Stack[:extra] {
		if f.leftovers.all != nil {
			f.array(f.leftovers.all).push(v)
		}
		for i := len(newest) - 1; i > 0; i-- {
			f.Set(newest[i], f.Get(newest[i-1]))
		}
		if len(newest) > 0 {
			f.Set(newest[0], v)
		}
	}
	f.walk.Stack = slices.Delete(f.walk.Stack, 0, extra)
}

// supply makes sure that the static part of the stack has so many values. It
// returns false after ending the block, if there never are.
func (f *function) supply(count int) bool {
	newest := f.leftovers.newest
	if f.leftovers.all == nil && count > f.height()+len(newest) {
		f.Trap(f.p.trap(library.MissingOperand))
		return false
	}
	for f.height() < count {
		var v *ir.Value
		if f.leftovers.all != nil {
			v = f.array(f.leftovers.all).pop(library.MissingOperand)
		} else {
			v = f.Get(newest[0])
			f.Guard(f.Is(v, dynamic.TagAbsent).Not(), f.p.trap(library.MissingOperand))
			for i, x := range newest[1:] {
				f.Set(newest[i], f.Get(x))
			}
			f.Set(newest[len(newest)-1], f.constant(dynamic.Absent))
		}
		f.walk.Stack = slices.Insert(f.walk.Stack, 0, v)
	}
	return true
}

// lacksMany reports whether so many values would be too long a job for supply.
func (f *function) lacksMany(count int) bool {
	const many = 4
	return f.leftovers.all != nil && count-f.height() > many
}

// gather pops any number of values into an array, the uppermost first.
func (f *function) gather(count int) *ir.Value {
	if count <= f.height() {
		return f.newArray(f.popReversed(count)...)
	}
	f.settle(0)
	return f.leave(library.Gather, f.leftovers.all, f.number(f.F64(float64(count))))
}

// result returns the newest value that the call has left, or null.
func (f *function) result() *ir.Value {
	null := func() *ir.Value { return f.constant(dynamic.Nil) }
	switch {
	case f.height() > 0:
		return f.walk.Top()
	case f.leftovers.all != nil:
		all := f.array(f.leftovers.all)
		return f.Choose(f.NonZero(all.length()), func() *ir.Value { return all.pop(library.MissingOperand) }, null)
	case len(f.leftovers.newest) > 0:
		v := f.Get(f.leftovers.newest[0])
		return f.Choose(f.Is(v, dynamic.TagAbsent), null, func() *ir.Value { return v })
	}
	return null()
}
