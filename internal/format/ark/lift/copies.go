package lift

import (
	"fmt"

	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
)

// These stubs carry out the updates that cannot be done in place. Short lists
// serve as records and are common, so they are copied without going to Go.

// shortCapacities are the sizes of the lists that compiled code can copy into.
var shortCapacities = [...]int{4, 8, 16}

const longestShort = 16

// anyList returns a view of a list that suits any alias class that changes.
func (e emitter) anyList(address *ir.Value) tagged.Array { return e.ArrayAt(address, changingLists) }

// setAtElsewhere returns the address of a list like l, with another item at an index that is in range.
func (e emitter) setAtElsewhere(l list, index, item *ir.Value) *ir.Value {
	traits := traits(l.Class)
	return e.callStub(fmt.Sprint("setAt ", traits), ir.I64, func(e emitter, args []*ir.Value) *ir.Value {
		l, index, item := e.anyList(args[0]), args[1], args[2]
		length := l.Len()
		return e.Choose(e.CompareConst(ir.Le, length, longestShort), func() *ir.Value {
			return e.copyShort(l, length, index, item, traits)
		}, func() *ir.Value {
			return e.CallHost(setAtHost, l.Header, index, item, e.I32(int32(traits)))
		})
	}, l.Header, index, item)
}

// appendElsewhere returns the address of a list like l, with one more item. Last says whether this is l's last use.
func (e emitter) appendElsewhere(l list, item, last *ir.Value) *ir.Value {
	traits := traits(l.Class)
	return e.callStub(fmt.Sprint("append ", traits), ir.I64, func(e emitter, args []*ir.Value) *ir.Value {
		l, item, last := e.anyList(args[0]), args[1], args[2]
		length := l.Len()
		return e.Choose(e.CompareConst(ir.Lt, length, longestShort), func() *ir.Value {
			return e.copyShort(l, e.BinaryConst(ir.Add, length, 1), length, item, traits)
		}, func() *ir.Value {
			return e.CallHost(appendHost, l.Header, item, e.BinaryConst(ir.Or, last, int64(traits)))
		})
	}, l.Header, item, last)
}

// copyShort makes a list of a new length with the items of l, and then another item at an index.
func (e emitter) copyShort(l tagged.Array, length, index, item *ir.Value, traits object.Traits) *ir.Value {
	c := e.anyList(e.allocateShort(length, shortCapacities[:]))
	from, to := l.Start(), c.InlineStart()
	c.Init(to, length, c.Capacity())
	e.Count(e.I32(0), l.Len(), func(i *ir.Value) {
		old := e.Load(ir.Tagged, l.ItemFrom(from, i))
		e.Store(c.ItemFrom(to, i), old)
		if traits&object.Settled == 0 {
			e.If(e.Is(old, object.TagList), func() { e.markShared(e.AsArray(old)) }, nil)
		}
	})
	e.Store(c.ItemFrom(to, index), item)
	return c.Header
}

// allocateShort returns room for a list, with the first of some capacities that is enough.
func (e emitter) allocateShort(length *ir.Value, capacities []int) *ir.Value {
	allocate := func() *ir.Value {
		l := e.AllocArray(capacities[0], changingLists)
		l.SetCapacity(e.I32(int32(capacities[0])))
		return l.Header
	}
	if len(capacities) == 1 {
		return allocate()
	}
	return e.Choose(e.CompareConst(ir.Le, length, int64(capacities[0])), allocate, func() *ir.Value { return e.allocateShort(length, capacities[1:]) })
}
