package lift

import (
	"fmt"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// These routines carry out the updates that cannot be done in place. Short
// lists serve as records and are common, so they are copied without going to Go.

// shortCapacities are the sizes of the lists that compiled code can copy into.
var shortCapacities = [...]int64{4, 8, 16}

const longestShort = 16

// anyList returns a view of a list that suits any family that changes.
func anyList(address *ir.Value) list { return list{address, &analysis.Family{Updated: true}} }

// setAtElsewhere returns a routine of a list, an index in range and an item.
func (t *translator) setAtElsewhere(traits object.Traits) *ir.Func {
	return t.routine(fmt.Sprint("setAt ", traits), []ir.Type{ir.I64, ir.I64, ir.Tagged}, ir.I64, func(e emitter) *ir.Value {
		l, index, item := anyList(e.Func.Param(0)), e.Func.Param(1), e.Func.Param(2)
		length := e.length(l)
		return e.Choose(e.CompareConst(ir.Le, length, longestShort), func() *ir.Value {
			return e.copyShort(l, length, index, item, traits)
		}, func() *ir.Value {
			return e.CallHost(setAtHost, l.address, index, item, e.I32(int32(traits)))
		})
	})
}

// appendElsewhere returns a routine of a list, an item, and whether this is the list's last use.
func (t *translator) appendElsewhere(traits object.Traits) *ir.Func {
	return t.routine(fmt.Sprint("append ", traits), []ir.Type{ir.I64, ir.Tagged, ir.I32}, ir.I64, func(e emitter) *ir.Value {
		l, item, last := anyList(e.Func.Param(0)), e.Func.Param(1), e.Func.Param(2)
		length := e.length(l)
		return e.Choose(e.CompareConst(ir.Lt, length, longestShort), func() *ir.Value {
			return e.copyShort(l, e.BinaryConst(ir.Add, length, 1), length, item, traits)
		}, func() *ir.Value {
			return e.CallHost(appendHost, l.address, item, e.BinaryConst(ir.Or, last, int64(traits)))
		})
	})
}

// copyShort makes a list of a new length with the items of l, and then another item at an index.
func (e emitter) copyShort(l list, length, index, item *ir.Value, traits object.Traits) *ir.Value {
	c := anyList(e.allocateShort(length, shortCapacities[:]))
	from, to := e.Load(ir.I64, l.startField()), e.BinaryConst(ir.Add, c.address, object.HeaderSize)
	e.Store(c.startField(), to)
	e.Store(c.lengthField(), length)
	e.Count(e.I32(0), e.length(l), func(i *ir.Value) {
		old := e.Load(ir.Tagged, l.item(from, i))
		e.Store(c.item(to, i), old)
		if traits&object.Settled == 0 {
			e.If(e.Is(old, object.TagList), func() { e.addFlags(anyList(e.unbox(analysis.List, old)), shared) }, nil)
		}
	})
	e.Store(c.item(to, index), item)
	return c.address
}

// allocateShort returns room for a list, with the first of some capacities that is enough.
func (e emitter) allocateShort(length *ir.Value, capacities []int64) *ir.Value {
	allocate := func() *ir.Value {
		l := anyList(e.Alloc(e.I64(object.HeaderSize+8*capacities[0]), heap.Scanned))
		e.Store(l.capacityField(), e.I32(int32(capacities[0])))
		return l.address
	}
	if len(capacities) == 1 {
		return allocate()
	}
	return e.Choose(e.CompareConst(ir.Le, length, capacities[0]), allocate, func() *ir.Value { return e.allocateShort(length, capacities[1:]) })
}
