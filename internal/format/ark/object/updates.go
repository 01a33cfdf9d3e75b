package object

import (
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Each update takes the first of three ways that is open to it: it changes the
// list in place, it makes another that uses the same buffer, or it copies.

// mostWaste is how many times larger than a slice the buffer that it keeps alive may be.
const mostWaste = 8

func (l List) mayChange(t Traits) bool { return t&Last != 0 && !l.has(Shared) }

// SetAt returns l with another item at an index that is in range.
func (l List) SetAt(m *vm.Machine, index int, item Value, t Traits) List {
	if !l.mayChange(t) {
		if l.takeTurn(m, 0, 0, t) {
			return l.derive(m, 0, l.Len(), index, item)
		}
		l = l.Copy(m, t)
	}
	dynamic.Array(l).Set(m, index, item)
	return l
}

// Append returns l with one more item.
func (l List) Append(m *vm.Machine, item Value, t Traits) List {
	length := l.Len()
	if !l.mayChange(t) && l.takeTurn(m, 0, 1, t) {
		return l.derive(m, 0, length+1, length, item)
	}
	l = l.lengthen(m, 1, t)
	dynamic.Array(l).Set(m, length, item)
	return l
}

// Concat returns l with the items of another list after its own.
func (l List) Concat(m *vm.Machine, second List, t Traits) List {
	length, more := l.Len(), second.Len()
	if t&Alike != 0 && more > max(2*length, Small) {
		return second.prepend(m, l, t)
	}
	if !l.mayChange(t) && !l.isRelated(second) && l.takeTurn(m, 0, more, t) {
		return l.derive(m, 0, length+more, length, second.shareItems(m, t)...)
	}
	l = l.lengthen(m, more, t)
	CopyItems(m, l.Items(m)[length:], second.Items(m), t)
	return l
}

// lengthen returns a list of one owner, with the items of l and n more that the caller must set.
func (l List) lengthen(m *vm.Machine, n int, t Traits) List {
	length := l.Len() + n
	switch {
	case l.mayChange(t):
		dynamic.Array(l).Reserve(m, length, t.bufferKind())
	case l.Len() == 0 && n > 1:
		l = newList(m, 0, n, t)
	default:
		l = l.copyInto(m, max(length, dynamic.Grown(l.Len())), t)
	}
	*l.length() = uint32(length)
	return l
}

// prepend returns l, the second list of a Concat, with the items of the first before its own.
func (l List) prepend(m *vm.Machine, first List, t Traits) List {
	n := first.Len()
	switch {
	case t&SecondLast != 0 && !l.has(Shared):
		dynamic.Array(l).LengthenFront(m, n, t.bufferKind())
	case n == 0:
		Share(l.Value())
	case !l.isRelated(first) && l.takeTurn(m, n, 0, t):
		return l.derive(m, -n, n+l.Len(), 0, first.shareItems(m, t)...)
	default:
		spare := l.Len() / spareShare
		longer := NewList(m, spare+n+l.Len(), t)
		dynamic.Array(longer).Narrow(m, spare, longer.Len())
		l.copyPart(m, longer.Items(m)[n:], 0, t)
		l = longer
	}
	CopyItems(m, l.Items(m)[:n], first.Items(m), t)
	return l
}

// RemoveAt returns l without the item at an index that is in range.
func (l List) RemoveAt(m *vm.Machine, index int, t Traits) List {
	length := l.Len()
	if l.mayChange(t) {
		items := l.Items(m)
		if index < length/2 {
			vm.Copy(m, items[1:], items[:index])
			dynamic.Array(l).Shift(m)
		} else {
			vm.Copy(m, items[index:], items[index+1:])
			dynamic.Array(l).Pop()
		}
		return l
	}
	if index == 0 || index == length-1 {
		if l.suitsFamily(t) && !l.has(Sliced) && !l.inFamily() {
			l.foundFamily(m) // an item is likely to be put in its place
		}
		from := 1 - min(index, 1)
		return l.Slice(m, from, from+length-1, t)
	}
	return l.Without(m, index, t)
}

// Without returns a copy of l that lacks the item at an index that is in range.
func (l List) Without(m *vm.Machine, index int, t Traits) List {
	shorter, items := NewList(m, l.Len()-1, t), l.Items(m)
	CopyItems(m, shorter.Items(m), items[:index], t)
	CopyItems(m, shorter.Items(m)[index:], items[index+1:], t)
	return shorter
}

// Slice returns the items of l from one index up to another, which are in range.
func (l List) Slice(m *vm.Machine, from, to int, t Traits) List {
	count := to - from
	switch {
	case l.mayChange(t) && count > 0 && l.fills(m, count):
		dynamic.Array(l).Narrow(m, from, to)
		return l
	case count <= Small || !l.fills(m, count):
	case !l.inFamily():
		return l.overlap(m, from, count)
	case count >= fewestInFamily && l.version().family().afford(TurnCost, count):
		return l.derive(m, from, count, 0)
	}
	part := NewList(m, count, t)
	l.copyPart(m, part.Items(m), from, t)
	return part
}

// fills reports whether so many items are enough to be worth keeping l's buffer alive.
func (l List) fills(m *vm.Machine, count int) bool {
	return 8*mostWaste*int64(count) >= m.SizeAt(l.Origin())
}

// overlap returns a list that reads some of the items of l where they are.
func (l List) overlap(m *vm.Machine, from, count int) List {
	part := List(m.Alloc(LargeHeaderSize, heap.Scanned))
	*part.start(), *part.length(), *part.capacity() = l.Origin()+8*uint64(from), uint32(count), uint32(count)|Shared|Sliced
	*l.capacity() |= Shared | Sliced
	return part
}
