package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// The flags of a capacity, as I32 constants.
const (
	shared  = -object.Shared
	sharing = shared | object.Sliced
)

// versionWords is how much longer a header must be if its list may join a family.
const versionWords = (object.LargeHeaderSize - dynamic.ArrayHeader) / 8

// traits describes an alias class to the hosts that make and update its lists.
func traits(class *analysis.Class) (t object.Traits) {
	if !class.Items().May(analysis.String | analysis.List | analysis.Closure) {
		t |= object.Flat
	}
	if !class.Items().Class().Notes.Nested {
		t |= object.Settled
	}
	if class.Notes.Versioned {
		t |= object.Versioned
	}
	return t
}

// withTraits returns the traits of a list as an I32, given another that is 1 if this is its last use.
func (e emitter) withTraits(l list, last *ir.Value) *ir.Value {
	return e.BinaryConst(ir.Or, last, int64(traits(l.Class))) // Last is 1
}

// share marks x, if it is a list that could otherwise be changed.
func (e emitter) share(x operand) {
	if x.Class().Notes.Updated {
		e.macro("share", ir.Void, func(e emitter, args operands) *ir.Value {
			e.If(e.is(args[0], object.TagList), func() { e.markShared(e.AsArray(args[0].v)) }, nil)
			return nil
		}, x)
	}
}

// take gives an item a new owner in place of its list. If that has several, so has the item.
func (e emitter) take(from, item operand) {
	e.If(e.is(from, object.TagList), func() {
		e.If(e.CompareConst(ir.Lt, e.AsArray(from.v).Capacity(), 0), func() { e.share(item) }, nil)
	}, nil)
}

func (e emitter) markShared(l tagged.Array) {
	l.SetCapacity(e.BinaryConst(ir.Or, l.Capacity(), shared))
}

// newList lifts LIST, whose last operand is the first item.
func (e emitter) newList(class *analysis.Class, items []operand) *ir.Value {
	n, memory := len(items), memoryOf(class)
	item := func(i int) *ir.Value { return items[n-1-i].v }
	if n == 0 {
		return e.Box(object.TagList, e.Data(e.t.emptyList))
	} else if n <= object.Small {
		return e.NewArray(n, memory, item).Value()
	}
	start := e.BinaryConst(ir.Add, e.Alloc(e.I64(8*int64(1+n)), heap.Scanned), 8) // after a word that is not Vacant
	for i := range n {
		e.Store(ir.Field(start, 8*int64(i), memory.Items), item(i))
	}
	l := e.ArrayAt(e.Alloc(e.I64(object.LargeHeaderSize), heap.Scanned), memory)
	l.Init(start, e.I32(int32(n)), e.I32(int32(n)))
	return l.Value()
}

// mayChange needs a list to be one that an update may change in place, given an
// I32 that says whether this is its last use.
func (e emitter) mayChange(need tagged.Guard, l list, last *ir.Value) bool {
	return need(e.NonZero(last)) && (l.Notes.Exclusive || need(e.CompareConst(ir.Ge, l.Capacity(), 0)))
}

// isLastUse gives an I32 1 if nothing uses the list of an update again, else 0.
func (f *pageLifter) isLastUse(s *analysis.Step) *ir.Value {
	switch {
	case !s.InPlace:
		return f.I32(0)
	case s.Within() == nil:
		return f.I32(1)
	}
	// The list is borrowed from another. It must be the very item that is about to be replaced.
	rows, position := f.operand(s.Within().Operands[0]), f.operand(s.Within().Operands[1])
	return f.Guarded(func(need tagged.Guard) *ir.Value {
		if !need(f.is(rows, object.TagList)) || !need(f.is(position, dynamic.TagNumber)) {
			return nil
		}
		l, index := f.list(f.Payload(object.TagList, rows.v), rows.Class()), f.Index(position.v)
		f.mayChange(need, l, f.isLastUse(s.Within()))
		need(f.Within(index, l.Len()))
		need(f.Compare(ir.Eq, f.load(l.Item(index), l.Items()), f.operand(s.Updated()).v))
		return f.I32(1)
	}, func() *ir.Value { return f.I32(0) })
}

// update lifts a step as a macro that gives a list. Its body has one more operand: what isLastUse gives.
func (f *pageLifter) update(s *analysis.Step, name string, emit body, args ...operand) *ir.Value {
	return f.Box(object.TagList, f.macro(name, ir.I64, emit, append(args, operand{v: f.isLastUse(s)})...))
}

func (e emitter) setAt(args operands) *ir.Value {
	who, item, last := bytecode.ListSetAt.String(), args[2].v, args[3].v
	l, index := e.requireList(args[0], who), e.index(args[1], who)
	e.checkIndex(who, index, l.Len())
	return e.Guarded(func(need tagged.Guard) *ir.Value {
		if e.mayChange(need, l, last) {
			e.Store(l.Item(index), item)
		}
		return l.Header
	}, func() *ir.Value { return e.setAtElsewhere(l, index, item) })
}

func (e emitter) removeAt(args operands) *ir.Value {
	who, last := bytecode.ListRemoveAt.String(), args[2].v
	l, index := e.requireList(args[0], who), e.index(args[1], who)
	e.checkIndex(who, index, l.Len())
	length := l.Len()
	shorter := e.BinaryConst(ir.Sub, length, 1)
	return e.FirstOf(func(need tagged.Guard) *ir.Value {
		if e.mayChange(need, l, last) && need(e.Compare(ir.Eq, index, e.Unary(ir.ZeroExt, shorter))) {
			e.Store(l.Item(index), e.Constant(dynamic.Number(0)))
			l.SetLen(shorter)
		}
		return l.Header
	}, func(need tagged.Guard) *ir.Value {
		if e.mayChange(need, l, last) && need(e.CompareConst(ir.Eq, index, 0)) {
			l.DropFirst(length)
		}
		return l.Header
	}, e.SlowPath(func() *ir.Value { return e.CallHost(removeAtHost, l.Header, index, e.withTraits(l, last)) }))
}

func (f *pageLifter) slice(s *analysis.Step, args []operand) *ir.Value {
	traits := f.BinaryConst(ir.Or, f.isLastUse(s), int64(traits(args[0].Class())))
	return f.Box(object.TagList, f.CallHost(sliceHost, append(valuesOf(args), traits)...))
}

// lengthen lifts APPEND and CONCAT, which add their last operand first.
func (f *pageLifter) lengthen(s *analysis.Step, x operand, added []operand) *ir.Value {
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
	for i, more := range slices.Backward(added) {
		if s.Op == bytecode.Append {
			l.Header = f.macro("append", ir.I64, emitter.appendItem, operand{l.Header, x.Abstract}, operand{v: more.v}, operand{v: last})
		} else {
			l.Header = f.concat(l, f.list(f.Payload(object.TagList, more.v), more.Class()), last, prependingTraits(s, i))
		}
		if l.Notes.Updated {
			last = f.I32(1)
		}
	}
	return l.Value()
}

// prependingTraits says what a CONCAT may do with one of its operands.
func prependingTraits(s *analysis.Step, operand int) object.Traits {
	switch {
	case s.Operands[operand] != s.Prepended():
		return 0
	case s.PrependsInPlace:
		return object.Alike | object.SecondLast
	}
	return object.Alike
}

// appendItem has the address of a list, an item, and what isLastUse gives.
func (e emitter) appendItem(args operands) *ir.Value {
	l, item, last := e.list(args[0].v, args[0].Class()), args[1].v, args[2].v
	length := l.Len()
	return e.Guarded(func(need tagged.Guard) *ir.Value {
		if need(e.NonZero(last)) && need(l.HasRoom(length)) {
			l.Append(length, item)
		}
		return l.Header
	}, func() *ir.Value { return e.appendElsewhere(l, item, last) })
}

func (f *pageLifter) tail(s *analysis.Step, x operand) *ir.Value {
	name, nonEscaping, inPlace := "tail", s.NonEscaping, s.InPlace
	if nonEscaping {
		name = "tail to read"
	}
	return f.macro(name, ir.Tagged, func(e emitter, args operands) *ir.Value {
		return e.onSequence(args[0], "tail", func(l list) *ir.Value {
			return e.Box(object.TagList, e.listTail(l, args[1].v, nonEscaping, inPlace))
		}, e.stringTail)
	}, x, operand{v: f.isLastUse(s)})
}

// listTail returns an address. InPlace only guides the optimiser, so a stub may ignore it.
func (e emitter) listTail(l list, last *ir.Value, nonEscaping, inPlace bool) *ir.Value {
	length := l.Len()
	return e.Choose(e.CompareConst(ir.Gt, length, 1), func() *ir.Value {
		if nonEscaping || !changes(l.Class) {
			return e.overlapRest(l, e.start(l), length)
		}
		return e.Guarded(func(need tagged.Guard) *ir.Value {
			if e.mayChange(need, l, last) {
				l.DropFirst(length)
			}
			return l.Header
		}, func() *ir.Value { return e.sharedTail(l, length) })
	}, func() *ir.Value {
		if inPlace {
			e.MarkCold() // so that a loop that drains a list keeps to one header
		}
		return e.Data(e.t.emptyList)
	})
}

// sharedTail is the tail of a list of two items or more, where either may yet be updated.
func (e emitter) sharedTail(l list, length *ir.Value) *ir.Value {
	return e.Guarded(func(need tagged.Guard) *ir.Value {
		if l.Notes.Versioned {
			need(e.CompareConst(ir.Ne, l.Capacity(), -object.InFamily))
		}
		l.SetCapacity(e.BinaryConst(ir.Or, l.Capacity(), sharing))
		return e.overlapRest(l, l.Start(), length)
	}, func() *ir.Value { return e.CallHost(removeAtHost, l.Header, e.I64(0), e.withTraits(l, e.I32(0))) })
}

// overlapRest returns a list that reads all but the first of l's items where they are.
func (e emitter) overlapRest(l list, start, length *ir.Value) *ir.Value {
	words := 0
	if l.Notes.Versioned {
		words = versionWords
	}
	rest, shorter := e.AllocArray(words, memoryOf(l.Class)), e.BinaryConst(ir.Sub, length, 1)
	rest.Init(e.BinaryConst(ir.Add, start, 8), shorter, e.BinaryConst(ir.Or, shorter, sharing))
	return rest.Header
}
