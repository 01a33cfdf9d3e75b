package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/graph"
)

// A typeVar stands for a type that is still to be found.
type typeVar = int32

// unknown is the kind of a variable that nothing has decided yet.
const unknown = bytecode.Void

// A substitution holds classes of variables that must be the same type, and what is
// known of each class.
type substitution struct {
	classes graph.UnionFind
	kinds   []bytecode.TypeID // by class
	elems   []typeVar         // by class, for an array
	// These hold the whole type of each class, once it is resolved.
	bases []bytecode.TypeID
	dims  []uint16
}

func (s *substitution) reserve(n int) {
	s.classes, s.kinds, s.elems = slices.Grow(s.classes, n), slices.Grow(s.kinds, n), slices.Grow(s.elems, n)
}

// add returns the first of n new variables.
func (s *substitution) add(n int) typeVar {
	first := s.classes.Add(n)
	s.kinds, s.elems = append(s.kinds, make([]bytecode.TypeID, n)...), append(s.elems, make([]typeVar, n)...)
	return first
}

func (s *substitution) kind(t typeVar) bytecode.TypeID { return s.kinds[s.classes.Find(t)] }

// require gives t a kind, and reports false if it has another.
func (s *substitution) require(t typeVar, kind bytecode.TypeID) bool {
	t = s.classes.Find(t)
	if s.kinds[t] == unknown {
		s.kinds[t] = kind
		if kind == bytecode.Array {
			elem := s.add(1)
			s.elems[t] = elem
		}
	}
	return s.kinds[t] == kind
}

// elem returns the element type of t, which is an array.
func (s *substitution) elem(t typeVar) typeVar { return s.elems[s.classes.Find(t)] }

// assume gives a whole type to t, which nothing has constrained yet.
func (s *substitution) assume(t typeVar, whole bytecode.Type) {
	for range whole.Dims {
		s.require(t, bytecode.Array)
		t = s.elem(t)
	}
	s.require(t, whole.Base)
}

// unify makes two variables the same type, or returns the kinds that differ.
func (s *substitution) unify(x, y typeVar) (xKind, yKind bytecode.TypeID, ok bool) {
	for {
		x, y = s.classes.Find(x), s.classes.Find(y)
		xKind, yKind = s.kinds[x], s.kinds[y]
		switch {
		case x == y || xKind == unknown:
			s.classes[x] = y
			return xKind, yKind, true
		case xKind != yKind && yKind != unknown:
			return xKind, yKind, false
		}
		s.classes[y] = x
		if yKind != bytecode.Array {
			return xKind, yKind, true
		}
		x, y = s.elems[x], s.elems[y]
	}
}

// resolve works out the whole type of t, taking what is still unknown as i32.
// It reports false for too many dimensions, as an array that holds itself has.
func (s *substitution) resolve(t typeVar, dimsAbove int) bool {
	t = s.classes.Find(t)
	switch {
	case s.bases[t] != unknown:
	case s.kinds[t] == unknown:
		s.bases[t] = bytecode.I32
	case s.kinds[t] != bytecode.Array:
		s.bases[t] = s.kinds[t]
	case dimsAbove == bytecode.MaxDims || !s.resolve(s.elems[t], dimsAbove+1):
		return false
	default:
		elem := s.typeOf(s.elems[t])
		s.bases[t], s.dims[t] = elem.Base, uint16(elem.Dims+1)
	}
	return s.dims[t] <= bytecode.MaxDims
}

// typeOf returns the type of a resolved variable.
func (s *substitution) typeOf(t typeVar) bytecode.Type {
	class := s.classes[t]
	return bytecode.Type{Base: s.bases[class], Dims: int(s.dims[class])}
}

// freeze ends unification, and prepares for resolve.
func (s *substitution) freeze() {
	s.classes.Flatten()
	s.bases, s.dims = make([]bytecode.TypeID, len(s.classes)), make([]uint16, len(s.classes))
}

// signed reads a declared type. A declaration of usize says nothing of the
// values: compilers store signed ones there.
func signed(t bytecode.TypeID) bytecode.TypeID {
	if t == bytecode.Usize {
		return bytecode.I32
	}
	return t
}

var kindNames = [...]string{bytecode.I32: "an i32", bytecode.Usize: "a usize", bytecode.String: "a string", bytecode.Array: "an array"}
