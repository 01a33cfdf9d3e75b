package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// The flags of a capacity, as I32 constants.
const (
	shared  = -object.Shared
	sharing = shared | object.Sliced
)

// traits describes a family to the hosts that make and update its lists.
func traits(family *analysis.Family) (t object.Traits) {
	if !family.Items().May(analysis.String | analysis.List | analysis.Closure) {
		t |= object.Flat
	}
	if !family.Items().Family().Nested {
		t |= object.Settled
	}
	if family.Versioned {
		t |= object.Versioned
	}
	return t
}

// withTraits returns the traits of a list as an I32, given another that is 1 if this is its last use.
func (e emitter) withTraits(l list, last *ir.Value) *ir.Value {
	return e.BinaryConst(ir.Or, last, int64(traits(l.Family))) // Last is 1
}

// share marks x, if it is a list that could otherwise be changed.
func (e emitter) share(x operand) {
	if x.Family().Updated {
		e.If(e.is(x, analysis.List), func() { e.addFlags(list{e.unbox(analysis.List, x.v), x.Family()}, shared) }, nil)
	}
}

func (e emitter) addFlags(l list, flags int64) {
	e.Store(l.capacityField(), e.BinaryConst(ir.Or, e.Load(ir.I32, l.capacityField()), flags))
}

// newList lifts LIST, whose last operand is the first item.
func (e emitter) newList(family *analysis.Family, items []operand) *ir.Value {
	n := int64(len(items))
	if n == 0 {
		return e.box(analysis.List, e.Data(e.t.emptyList))
	}
	l := list{Family: family}
	fill := func(start *ir.Value) {
		for i, item := range items {
			e.Store(ir.Field(start, 8*(n-1-int64(i)), l.class(fixedItems, listItems)), item.v)
		}
	}
	var start *ir.Value
	if n <= object.Small {
		l.address = e.Alloc(e.I64(object.HeaderSize+8*n), heap.Scanned)
		start = e.BinaryConst(ir.Add, l.address, object.HeaderSize)
		fill(start)
	} else {
		start = e.Alloc(e.I64(8*n), heap.Scanned)
		fill(start)
		l.address = e.Alloc(e.I64(object.LargeHeaderSize), heap.Scanned)
	}
	e.Store(l.startField(), start)
	e.Store(l.lengthField(), e.I32(int32(n)))
	e.Store(l.capacityField(), e.I32(int32(n)))
	return e.box(analysis.List, l.address)
}

// isUnshared returns the test that a list, at its last use, may change.
func (e emitter) isUnshared(l list) ir.Test {
	if l.Exclusive {
		return e.settled(true)
	}
	return e.CompareConst(ir.Ge, e.Load(ir.I32, l.capacityField()), 0)
}

// isLastUse gives an I32 1 if nothing uses the list of an update again, else 0.
func (f *frame) isLastUse(s *analysis.Step) *ir.Value {
	switch {
	case !s.InPlace:
		return f.I32(0)
	case s.Within == nil:
		return f.I32(1)
	}
	// The list is borrowed from another. It must be the very item that is about to be replaced.
	rows, position := f.operand(s.Within.Operands[0]), f.operand(s.Within.Operands[1])
	var l list
	var index *ir.Value
	return f.ifAll([]func() ir.Test{
		func() ir.Test { return f.is(rows, analysis.List) },
		func() ir.Test { return f.is(position, analysis.Number) },
		func() ir.Test { return f.NonZero(f.isLastUse(s.Within)) },
		func() ir.Test {
			l, index = list{f.unbox(analysis.List, rows.v), rows.Family()}, f.Unary(ir.FloatToInt, f.unbox(analysis.Number, position.v))
			return f.isUnshared(l)
		},
		func() ir.Test { return f.Compare(ir.LtU, index, f.Unary(ir.ZeroExt, f.length(l))) },
		func() ir.Test {
			return f.Compare(ir.Eq, f.load(l.item(f.Load(ir.I64, l.startField()), index), l.Items()), f.operand(s.Updated()).v)
		},
	}, func() *ir.Value { return f.I32(1) }, func() *ir.Value { return f.I32(0) })
}

func (f *frame) setAt(s *analysis.Step, x, position, item operand) *ir.Value {
	who := bytecode.ListSetAt.String()
	l, index := f.requireList(x, who), f.index(position, who)
	f.checkIndex(who, index, f.Unary(ir.ZeroExt, f.length(l)))
	last := f.isLastUse(s)
	return f.box(analysis.List, f.ifAll([]func() ir.Test{
		func() ir.Test { return f.NonZero(last) },
		func() ir.Test { return f.isUnshared(l) },
	}, func() *ir.Value {
		f.Store(l.item(f.Load(ir.I64, l.startField()), index), item.v)
		return l.address
	}, func() *ir.Value {
		return f.Call(f.t.setAtElsewhere(traits(l.Family)), l.address, index, item.v)
	}))
}

func (f *frame) removeAt(s *analysis.Step, x, position operand) *ir.Value {
	who := bytecode.ListRemoveAt.String()
	l, index := f.requireList(x, who), f.index(position, who)
	f.checkIndex(who, index, f.Unary(ir.ZeroExt, f.length(l)))
	return f.box(analysis.List, f.CallHost(removeAtHost, l.address, index, f.withTraits(l, f.isLastUse(s))))
}

// lengthen lifts APPEND and CONCAT, which add their last operand first.
func (f *frame) lengthen(s *analysis.Step, x operand, added []operand) *ir.Value {
	who := "append"
	if s.Op == bytecode.Concat {
		who = "concat"
		for _, other := range added {
			f.requireList(other, who)
		}
	}
	l, last := f.requireList(x, who), f.isLastUse(s)
	if len(added) == 0 {
		f.share(x)
	}
	for _, more := range slices.Backward(added) {
		if s.Op == bytecode.Append {
			l.address = f.appendItem(l, more.v, last)
		} else {
			l.address = f.CallHost(concatHost, l.address, f.unbox(analysis.List, more.v), f.withTraits(l, last))
		}
		if l.Updated {
			last = f.I32(1)
		}
	}
	return f.box(analysis.List, l.address)
}

func (e emitter) appendItem(l list, item, last *ir.Value) *ir.Value {
	length := e.length(l)
	return e.ifAll([]func() ir.Test{
		func() ir.Test { return e.NonZero(last) },
		func() ir.Test { return e.Compare(ir.Lt, length, e.Load(ir.I32, l.capacityField())) },
	}, func() *ir.Value {
		e.Store(l.item(e.Load(ir.I64, l.startField()), length), item)
		e.Store(l.lengthField(), e.BinaryConst(ir.Add, length, 1))
		return l.address
	}, func() *ir.Value {
		return e.Call(e.t.appendElsewhere(traits(l.Family)), l.address, item, last)
	})
}

func (f *frame) tail(s *analysis.Step, x operand) *ir.Value {
	return f.orString(x, analysis.List, "tail", listOrString, func(address *ir.Value) *ir.Value {
		l := list{address, x.Family()}
		length := f.length(l)
		return f.box(analysis.List, f.Choose(f.CompareConst(ir.Gt, length, 1), func() *ir.Value {
			if !s.InPlace {
				return f.sliceOff(l, length, l.changes() && !s.Fleeting)
			}
			return f.ifAll([]func() ir.Test{
				func() ir.Test { return f.NonZero(f.isLastUse(s)) },
				func() ir.Test { return f.isUnshared(l) },
			}, func() *ir.Value { return f.dropFirst(l, length) }, func() *ir.Value { return f.sliceOff(l, length, true) })
		}, func() *ir.Value { return f.Data(f.t.emptyList) }))
	}, func(text *ir.Value) *ir.Value {
		return f.box(analysis.String, f.CallHost(stringTailHost, text))
	})
}

// dropFirst is the tail of a list of two items or more, in place.
func (e emitter) dropFirst(l list, length *ir.Value) *ir.Value {
	start := e.Load(ir.I64, l.startField())
	if traits(l.Family)&object.Flat == 0 {
		e.Store(l.item(start, nil), e.number(0)) // so that the item can be collected
	}
	e.Store(l.startField(), e.BinaryConst(ir.Add, start, 8))
	e.Store(l.lengthField(), e.BinaryConst(ir.Sub, length, 1))
	e.Store(l.capacityField(), e.BinaryConst(ir.Sub, e.Load(ir.I32, l.capacityField()), 1))
	return l.address
}

// sliceOff is the tail of a list of two items or more, as a new list that
// overlaps it. If either may yet be updated, it marks l and takes over its room.
func (e emitter) sliceOff(l list, length *ir.Value, mayBeUpdated bool) *ir.Value {
	start, capacity := e.BinaryConst(ir.Add, e.start(l), 8), e.I32(sharing)
	if mayBeUpdated {
		capacity = e.BinaryConst(ir.Or, e.BinaryConst(ir.Sub, e.Load(ir.I32, l.capacityField()), 1), sharing)
		e.Store(l.capacityField(), e.BinaryConst(ir.Or, length, sharing))
	}
	rest := list{e.Alloc(e.I64(object.HeaderSize), heap.Scanned), l.Family}
	e.Store(rest.startField(), start)
	e.Store(rest.lengthField(), e.BinaryConst(ir.Sub, length, 1))
	e.Store(rest.capacityField(), capacity)
	return rest.address
}
