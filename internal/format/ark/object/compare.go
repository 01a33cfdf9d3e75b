package object

import (
	"cmp"

	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Equal reports whether a = b.
func Equal(m *vm.Machine, a, b Value) bool { return compare(m, a, b, true) == 0 }

// Compare is negative if a < b, positive if b < a, and otherwise zero. Zero does
// not make them equal: it also holds for NaN, and for closures of one page.
func Compare(m *vm.Machine, a, b Value) int { return compare(m, a, b, false) }

// compare finds the first difference. For equality any will do, whatever its sign.
func compare(m *vm.Machine, a, b Value, equality bool) int {
	if a.Tag() != TagList || b.Tag() != TagList {
		return compareShallow(m, a, b, equality)
	}
	defer m.Drop(m.Scope())
	var outer trail
	for at := (cursor{AsList(a), AsList(b), 0}); ; m.Poll() {
		longer := at.a.Len() - at.b.Len()
		if equality && longer != 0 {
			return longer
		}
		as, bs := at.a.Items(m), at.b.Items(m)
		end := min(len(as), len(bs))
		for stop := min(end, at.index+pollEvery); at.index < stop && isSameScalar(as[at.index], bs[at.index]); {
			at.index++
		}
		if at.index == end {
			if longer != 0 || outer.depth == 0 {
				return longer
			}
			at = outer.pop()
			continue
		}
		a, b = as[at.index], bs[at.index]
		at.index++
		if a.Tag() == TagList && b.Tag() == TagList {
			outer.push(m, at)
			at = cursor{AsList(a), AsList(b), 0}
		} else if order := compareShallow(m, a, b, equality); order != 0 {
			return order
		}
	}
}

// isSameScalar is a quick test that two values are equal. A list may not be equal to itself, as NaN is not.
func isSameScalar(a, b Value) bool {
	return a == b && (a.Float() == b.Float() || a.Tag() == dynamic.TagString)
}

// compareShallow compares values that are not both lists.
func compareShallow(m *vm.Machine, a, b Value, equality bool) int {
	// Whatever is no number is a NaN.
	if x, y := a.Float(), b.Float(); x < y {
		return -1
	} else if x > y {
		return 1
	}
	switch t := TypeOf(a); {
	case t != TypeOf(b):
		return cmp.Compare(t, TypeOf(b))
	case t == NumberType:
		if equality && a.Float() != b.Float() {
			return 1
		}
		return 0
	case t == StringType:
		return vm.Compare(m, a.AsString().Bytes(), b.AsString().Bytes())
	case t == ClosureType && equality:
		return cmp.Compare(Scope(a), Scope(b))
	case t == ClosureType || t == FunctionType:
		return Page(a) - Page(b)
	case t == BoolType:
		return cmp.Compare(b, a) // true is the lesser
	}
	return cmp.Compare(a, b)
}

// IsEmpty reports whether "not" gives true for v.
func IsEmpty(v Value) bool {
	switch v.Tag() {
	case dynamic.TagNumber:
		return v.Float() == 0
	case dynamic.TagString:
		return v.AsString().Len() == 0
	case TagList:
		return AsList(v).Len() == 0
	}
	return v == dynamic.False || v == dynamic.Nil
}
