package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// A dynamicStack is the values under the static part of the operand stack. If only
// a few can ever be seen they are variables, the newest first and Absent when
// there is none. Otherwise they are an array.
type dynamicStack struct {
	newest []ir.Var
	all    *ir.Value
}

// tall is the height from which the stack, as a long literal makes it, waits in
// memory between blocks. Otherwise every join would handle all of it.
const tall = 32

// A spillArea holds the bottom of the static part of the stack.
type spillArea struct {
	memory *ir.Value
	count  int
}

func spilledAt(height int) int {
	if height < tall {
		return 0
	}
	return height
}

func (f *function) spilledPlace(depth int) ir.Address {
	return ir.Field(f.spilled.memory, 8*int64(depth), object.Frames)
}

// spill leaves so many values spilled.
func (f *function) spill(count int) {
	for p := &f.spilled; p.count < count; p.count++ {
		f.Store(f.spilledPlace(p.count), f.walk.Stack[0])
		f.walk.Stack = f.walk.Stack[1:]
	}
	var fetched []*ir.Value
	for depth := count; depth < f.spilled.count; depth++ {
		fetched = append(fetched, f.Load(ir.Tagged, f.spilledPlace(depth)))
	}
	f.walk.Stack, f.spilled.count = slices.Insert(f.walk.Stack, 0, fetched...), count
}

func (f *function) height() int      { return f.spilled.count + len(f.walk.Stack) }
func (f *function) push(v *ir.Value) { f.walk.Push(v) }

// operand pops a value as it is. Within a block the stack may hold a Number as
// an F64 and a Boolean as an I32, which spares boxing what is unboxed at once.
func (f *function) operand() *ir.Value {
	if len(f.walk.Stack) == 0 {
		f.spill(f.spilled.count - 1)
	}
	return f.walk.Pop()
}

func (f *function) pop() *ir.Value { return f.boxed(f.operand()) }

func (f *function) top() *ir.Value {
	f.push(f.pop())
	return f.walk.Top()
}

func (f *function) boxStack() {
	for i, v := range f.walk.Stack {
		f.walk.Stack[i] = f.boxed(v)
	}
}

func (f *function) popTwo() (left, right *ir.Value) {
	right = f.pop()
	return f.pop(), right
}

func (f *function) popReversed(count int) []*ir.Value {
	values := make([]*ir.Value, count)
	for i := range values {
		values[i] = f.pop()
	}
	return values
}

func (f *function) openStack() {
	tallest := slices.MaxFunc(f.own.Blocks, func(a, b *analysis.Block) int { return a.Height - b.Height })
	if room := spilledAt(tallest.Height); room > 0 {
		f.spilled.memory = f.Alloc(f.I64(8*int64(room)), heap.Scanned)
	}
	if f.own.DynamicDepth == analysis.Unbounded {
		f.dynamic.all = f.newArray()
		return
	}
	for range f.own.DynamicDepth {
		x := f.Func.NewVar(ir.Tagged)
		f.Set(x, f.Constant(dynamic.Absent))
		f.dynamic.newest = append(f.dynamic.newest, x)
	}
}

// normaliseStack leaves so many values in the static part of the stack.
func (f *function) normaliseStack(height int) {
	newest, extra := f.dynamic.newest, f.height()-height
	f.boxStack()
	if extra > 0 {
		f.spill(0)
	}
	for _, v := range f.walk.Stack[:extra] {
		if f.dynamic.all != nil {
			f.pushElement(f.dynamic.all, v)
		}
		for i := len(newest) - 1; i > 0; i-- {
			f.Set(newest[i], f.Get(newest[i-1]))
		}
		if len(newest) > 0 {
			f.Set(newest[0], v)
		}
	}
	f.walk.Stack = slices.Delete(f.walk.Stack, 0, extra)
	f.spill(spilledAt(height))
}

// supply makes sure that the static part of the stack has so many values. It
// returns false after ending the block, if there never are.
func (f *function) supply(count int) bool {
	newest := f.dynamic.newest
	if f.dynamic.all == nil && count > f.height()+len(newest) {
		f.Trap(f.p.TrapOf(builtin.MissingOperand))
		return false
	}
	for f.height() < count {
		f.spill(0)
		var v *ir.Value
		if f.dynamic.all != nil {
			v = f.popElement(f.dynamic.all, builtin.MissingOperand)
		} else {
			v = f.Get(newest[0])
			f.Guard(f.Is(v, dynamic.TagAbsent).Not(), f.p.TrapOf(builtin.MissingOperand))
			for i, x := range newest[1:] {
				f.Set(newest[i], f.Get(x))
			}
			f.Set(newest[len(newest)-1], f.Constant(dynamic.Absent))
		}
		f.walk.Stack = slices.Insert(f.walk.Stack, 0, v)
	}
	return true
}

// lacksMany reports whether so many values would be too long a job for supply.
func (f *function) lacksMany(count int) bool {
	const many = 4
	return f.dynamic.all != nil && count-f.height() > many
}

// gather pops any number of values into an array, the uppermost first.
func (f *function) gather(count int) *ir.Value {
	if count <= f.height() {
		return f.NewArray(count, arrayMemory, func(int) *ir.Value { return f.pop() }).Value()
	}
	f.normaliseStack(0)
	return f.callRuntime(builtin.Gather, f.dynamic.all, f.Number(f.F64(float64(count))))
}

// result returns the newest value that the call has left, or null.
func (f *function) result() *ir.Value {
	switch {
	case f.height() > 0:
		return f.top()
	case f.dynamic.all != nil:
		all := f.dynamic.all
		return f.Choose(f.NonZero(f.AsArray(all).Len()), func() *ir.Value { return f.popElement(all, builtin.MissingOperand) }, f.Nil)
	case len(f.dynamic.newest) > 0:
		v := f.Get(f.dynamic.newest[0])
		return f.Choose(f.Is(v, dynamic.TagAbsent), f.Nil, func() *ir.Value { return v })
	}
	return f.Nil()
}
