package builtin

import (
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var clone = func(r *runtime, self value, _ args) value { return r.clone(self, 0) }

var hashMethods = []Builtin{
	toString, iterate,
	{"length", "", aNumber, 0, func(_ *runtime, self value, _ args) value { return integer(object.AsHash(self).Keys().Len()) }},
	{"clone", "", aHash, 0, clone},
}

var arrayMethods = []Builtin{
	toString, iterate,
	{"length", "", aNumber, 0, func(_ *runtime, self value, _ args) value { return integer(self.AsArray().Len()) }},
	{"clone", "", anArray, 0, clone},
	{"push", "v", aNumber, object.ArrayClasses, func(r *runtime, self value, a args) value {
		self.AsArray().Push(r.m, a[0])
		return integer(self.AsArray().Len())
	}},
	{"unshift", "v", aNumber, object.ArrayClasses, func(r *runtime, self value, a args) value {
		self.AsArray().Unshift(r.m, a[0])
		return integer(self.AsArray().Len())
	}},
	{"pop", "", anything, object.ArrayClasses, func(r *runtime, self value, _ args) value { return r.filled(self, "pop").Pop() }},
	{"shift", "", anything, object.ArrayClasses, func(r *runtime, self value, _ args) value { return r.filled(self, "shift").Shift(r.m) }},
	{"concat", "a", anArray, 0, concatArrays},
	{"join", "s", aString, 0, join},
	{"contains", "v", aBoolean, 0, containsElement},
	{"fill", "vnn", anArray, object.ArrayClasses, fill},
	{"map", "f", anArray, ir.Everything, mapElements},
	{"filter", "f", anArray, ir.Everything, filter},
	{"every", "f", aBoolean, ir.Everything, every},
	{"forEach", "f", anArray, ir.Everything, func(r *runtime, self value, a args) value {
		r.visit(self, a[0], func(_, _ value) bool { return true })
		return self
	}},
	{"sort", "f", null, ir.Everything, sortElements},
}

func (r *runtime) filled(v value, method string) dynamic.Array {
	if v.AsArray().Len() == 0 {
		r.m.Trapf("%s", EmptyArray(method))
	}
	return v.AsArray()
}

func concatArrays(r *runtime, self value, a args) value {
	first, second := fields(self), fields(a[0])
	both := r.newArray(len(first) + len(second))
	vm.Copy(r.m, both.Items(), first)
	vm.Copy(r.m, both.Items()[len(first):], second)
	return both.Value()
}

func join(r *runtime, self value, a args) value {
	return dynamic.Interleave(r.m, fields(self), a[0].AsString(), r.Spell).Value()
}

func containsElement(r *runtime, self value, a args) value {
	for _, v := range fields(self) {
		r.m.Poll()
		if r.equal(v, a[0], 0) {
			return dynamic.True
		}
	}
	return dynamic.False
}

// fill lengthens the array to the end that it is given, even if it sets no element.
func fill(r *runtime, self value, a args) value {
	from, to := max(whole(a[1]), 0), whole(a[2])
	self.AsArray().Pad(r.m, to)
	if from < to {
		dynamic.Fill(r.m, fields(self)[from:to], a[0])
	}
	return self
}

// visit calls f with each element for as long as use asks for more. The length
// is read afresh each time, since f may change it.
func (r *runtime) visit(self, f value, use func(element, result value) bool) {
	a, scope := self.AsArray(), r.m.Scope()
	for i := 0; i < a.Len(); i++ {
		r.m.Drop(scope)
		element := a.Items()[i]
		r.m.Keep(uint64(element))
		if !use(element, r.call(f, element)) {
			return
		}
	}
}

func (r *runtime) returned(result value, want ir.Tag, method string) value {
	if result.Tag() != want {
		r.m.Trapf("%s", Mismatch(CallbackResult(method), object.OneOf(want), result))
	}
	return result
}

func (r *runtime) roomy(like value) dynamic.Array {
	return dynamic.NewArray(r.m, 0, like.AsArray().Len())
}

func mapElements(r *runtime, self value, a args) value {
	results := r.roomy(self)
	r.visit(self, a[0], func(_, result value) bool {
		results.Push(r.m, result)
		return true
	})
	return results.Value()
}

func filter(r *runtime, self value, a args) value {
	chosen := r.newArray(0)
	r.visit(self, a[0], func(element, result value) bool {
		if r.returned(result, dynamic.TagBool, "filter") == dynamic.True {
			chosen.Push(r.m, element)
		}
		return true
	})
	return chosen.Value()
}

func every(r *runtime, self value, a args) value {
	last := dynamic.True
	r.visit(self, a[0], func(_, result value) bool {
		last = r.returned(result, dynamic.TagBool, "every")
		return last == dynamic.True
	})
	return last
}

// sortElements is a bottom-up merge sort of a copy, so that a function that is
// inconsistent, or changes the array, can do no harm.
func sortElements(r *runtime, self value, a args) value {
	room := r.sortRoom(self).Items()
	from, to := room[:len(room)/2], room[len(room)/2:]
	scope := r.m.Scope()
	before := func(x, y value) bool {
		r.m.Drop(scope)
		return whole(r.returned(r.call(a[0], x, y), dynamic.TagNumber, "sort")) <= 0
	}
	for width := 1; width < len(from); width, from, to = 2*width, to, from {
		for start := 0; start < len(from); start += 2 * width {
			middle, end := min(start+width, len(from)), min(start+2*width, len(from))
			merge(to[start:end], from[start:middle], from[middle:end], before)
		}
	}
	return r.takeSorted(self, from)
}

func (r *runtime) sortRoom(self value) dynamic.Array {
	room := r.newArray(2 * len(fields(self)))
	vm.Copy(r.m, room.Items(), fields(self))
	return room
}

func (r *runtime) takeSorted(self value, sorted []value) value {
	self.AsArray().Pad(r.m, len(sorted))
	vm.Copy(r.m, fields(self), sorted)
	return dynamic.Nil
}

func merge(to, left, right []value, before func(x, y value) bool) {
	for i := range to {
		if len(right) == 0 || len(left) > 0 && before(left[0], right[0]) {
			to[i], left = left[0], left[1:]
		} else {
			to[i], right = right[0], right[1:]
		}
	}
}
