package builtin

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// pollEvery is how many items a loop handles between two polls.
const pollEvery = 1 << 16

func listReverse(c call) object.Value {
	return c.gather(c.items(0), c.list(0).Len(), c.list(0).Len()-1, -1)
}

// gather returns a list of count items, taken from an index on in equal steps.
func (c call) gather(items []object.Value, count, from, step int) object.Value {
	result := object.NewList(c.Machine, count, 0)
	gathered := result.Items(c.Machine)
	if step == 1 {
		object.CopyItems(c.Machine, gathered, items[from:from+count], 0)
		return result.Value()
	}
	for i := range gathered {
		gathered[i] = items[from+i*step]
		if gathered[i].IsObject() {
			object.Share(gathered[i])
		}
		if i%pollEvery == 0 {
			c.Poll()
		}
	}
	vm.Wrote(c.Machine, gathered)
	return result.Value()
}

func listFind(c call) object.Value {
	wanted := c.args[1]
	for i, item := range c.items(0) {
		if item.Tag() == wanted.Tag() && object.Equal(c.Machine, item, wanted) {
			return dynamic.Number(float64(i))
		}
		c.Poll()
	}
	return dynamic.Number(-1)
}

func listRemoveAt(c call) object.Value {
	return c.list(0).Without(c.Machine, c.index(1, c.list(0).Len()), 0).Value()
}

func listSetAt(c call) object.Value {
	object.Share(c.args[2])
	return c.list(0).SetAt(c.Machine, c.index(1, c.list(0).Len()), c.args[2], 0).Value()
}

func listSlice(c call) object.Value { return c.slice(0, false) }

// Slice is list:slice, for a list with the given traits. The result may use the list's buffer.
func Slice(m *vm.Machine, args []object.Value, t object.Traits) object.Value {
	c := call{m, bytecode.ListSlice, args}
	c.check(functions[bytecode.ListSlice].params)
	return c.slice(t, true)
}

func (c call) slice(t object.Traits, mayOverlap bool) object.Value {
	list, from, to := c.list(0), c.whole(1), c.whole(2)
	if from < 0 || from > to || to > int64(list.Len()) {
		c.Trapf("list:slice: %s to %s is not a range within a length of %d", object.Brief(c.args[1]), object.Brief(c.args[2]), list.Len())
	}
	if !(c.number(3) >= 1) {
		c.Trapf("list:slice needs a step of at least 1, but is given %s", object.Brief(c.args[3]))
	}
	step := int(min(c.number(3), dynamic.MaxItems))
	if step == 1 && mayOverlap {
		return list.Slice(c.Machine, int(from), int(to), t).Value()
	}
	return c.gather(c.items(0), (int(to-from)+step-1)/step, int(from), step)
}

func listFill(c call) object.Value { return Fill(c.Machine, c.number(0), c.args[1], 0).Value() }

// Fill is list:fill, for a list with the given traits.
func Fill(m *vm.Machine, count float64, item object.Value, t object.Traits) object.List {
	if !(count > -1) {
		m.Trapf("list:fill needs a count of at least 0, but is given %s", object.Brief(dynamic.Number(count)))
	}
	list := object.NewList(m, int(min(count, dynamic.MaxItems+1)), t)
	object.Share(item)
	if item != dynamic.Number(0) {
		dynamic.Fill(m, list.Items(m), item)
	}
	return list
}

// quickSortLength is how many numbers can be sorted between two polls.
const quickSortLength = 1 << 17

func listSort(c call) object.Value {
	sorted := c.list(0).Copy(c.Machine, 0)
	items := sorted.Items(c.Machine)
	isOdd := func(v object.Value) bool { return v.Tag() != dynamic.TagNumber || v.Float() != v.Float() }
	if len(items) <= quickSortLength && !slices.ContainsFunc(items, isOdd) {
		slices.Sort(heap.Slice[float64](*heap.Word(uint64(sorted) + dynamic.ArrayStartField), len(items)))
		return sorted.Value()
	}
	slices.SortFunc(items, func(a, b object.Value) int {
		c.Poll()
		if a.Tag() == dynamic.TagString && b.Tag() == dynamic.TagString {
			return vm.Compare(c.Machine, a.AsString().Bytes(), b.AsString().Bytes())
		}
		if x, y := sortKey(c.Machine, a, b); x < y {
			return -1
		} else if x > y {
			return 1
		}
		return object.Compare(c.Machine, a, b)
	})
	return sorted.Value()
}

// sortKey returns, as floats, the first items of two lists that have some, or else the values
// themselves. Most sorts are settled by those. Whatever is no number is a NaN.
func sortKey(m *vm.Machine, a, b object.Value) (x, y float64) {
	if a.Tag() == object.TagList && b.Tag() == object.TagList && object.AsList(a).Len() > 0 && object.AsList(b).Len() > 0 {
		a, b = object.AsList(a).Items(m)[0], object.AsList(b).Items(m)[0]
	}
	return a.Float(), b.Float()
}
