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
var shortCapacities = [...]int{4, 8, 16, longestShort}

const longestShort = object.Small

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
			inGo := func() *ir.Value { return e.CallHost(setAtHost, l.Header, index, item, e.I32(int32(traits))) }
			if traits&object.Versioned == 0 {
				return inGo()
			}
			return e.Guarded(func(need tagged.Guard) *ir.Value { return e.setAtInFamily(need, l, index, item) }, inGo)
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

// concat returns the address of a list like l, with the items of a second after its own.
func (e emitter) concat(l, second list, last *ir.Value, prepending object.Traits) *ir.Value {
	traits, memory := traits(l.Class)|prepending, memoryOf(second.Class)
	return e.callStub(fmt.Sprint("concat ", traits, changes(second.Class)), ir.I64, func(e emitter, args []*ir.Value) *ir.Value {
		l, second, last := e.anyList(args[0]), e.ArrayAt(args[1], memory), args[2]
		length, more := l.Len(), second.Len()
		total := e.Binary(ir.Add, length, more)
		return e.FirstOf(func(need tagged.Guard) *ir.Value {
			need(e.NonZero(last))
			need(e.CompareConst(ir.Le, more, longestShort))
			need(e.Compare(ir.Le, total, l.Capacity()))
			e.copyItems(l, l.Start(), length, second, traits)
			l.SetLen(total)
			return l.Header
		}, tagged.When(e.CompareConst(ir.Le, total, longestShort), func() *ir.Value {
			c := e.newShort(l, total, traits)
			e.copyItems(c, c.InlineStart(), length, second, traits)
			return c.Header
		}), tagged.Always(func() *ir.Value {
			return e.CallHost(concatHost, l.Header, second.Header, e.BinaryConst(ir.Or, last, int64(traits)))
		}))
	}, l.Header, second.Header, last)
}

// copyShort makes a list of a new length with the items of l, and then another item at an index.
func (e emitter) copyShort(l tagged.Array, length, index, item *ir.Value, traits object.Traits) *ir.Value {
	c := e.newShort(l, length, traits)
	e.Store(c.ItemFrom(c.InlineStart(), index), item)
	return c.Header
}

// newShort makes a list of a new length that starts with the items of l.
func (e emitter) newShort(l tagged.Array, length *ir.Value, traits object.Traits) tagged.Array {
	c := e.anyList(e.allocateShort(length, shortCapacities[:]))
	c.Init(c.InlineStart(), length, c.Capacity())
	e.copyItems(c, c.InlineStart(), e.I32(0), l, traits)
	return c
}

// copyItems copies all of a short list into another, given the address of its item 0, from an index on.
func (e emitter) copyItems(to tagged.Array, start, at *ir.Value, from tagged.Array, traits object.Traits) {
	source := from.Start()
	e.Count(e.I32(0), from.Len(), func(i *ir.Value) {
		item := e.Load(ir.Tagged, from.ItemFrom(source, i))
		e.Store(to.ItemFrom(start, e.Binary(ir.Add, at, i)), item)
		if traits&object.Settled == 0 {
			e.If(e.Is(item, object.TagList), func() { e.markShared(e.AsArray(item)) }, nil)
		}
	})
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
