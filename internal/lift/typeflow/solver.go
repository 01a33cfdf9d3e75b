package typeflow

import (
	"iter"
	"slices"

	"github.com/whelkvm/whelk/internal/graph"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// A rule is a transfer function. It is applied again whenever a value that it watches has grown.
type rule struct {
	apply  func()
	queued bool
}

// A Solver spreads abstract values until nothing changes. The zero value is ready for use.
type Solver[F comparable, N any] struct {
	// Escaped holds the functions that an Escaped value may be, in the order in which they were found.
	Escaped []F

	escapes map[F]bool
	classes []*Class[F, N]
	aliases graph.UnionFind // over the classes
	changed []*Value[F, N]
	stale   []*rule
	linked  map[[2]*Value[F, N]]bool
	spare   []Value[F, N]
	fixed   map[fixedKey]*Value[F, N]
}

type fixedKey struct {
	tags   ir.Tags
	number int
}

// NewValue returns a place that holds nothing so far.
func (s *Solver[F, N]) NewValue() *Value[F, N] {
	if len(s.spare) == 0 {
		s.spare = make([]Value[F, N], 128)
	}
	v := &s.spare[0]
	s.spare = s.spare[1:]
	return v
}

func (s *Solver[F, N]) newClass(items *Value[F, N]) *Class[F, N] {
	c := &Class[F, N]{items: items, id: s.aliases.Add(1), solver: s}
	s.classes = append(s.classes, c)
	return c
}

// Anything returns a value about which nothing is known, nor about its items.
func (s *Solver[F, N]) Anything() *Value[F, N] {
	return s.Fixed(ir.AnyTag, several, func(v *Value[F, N]) {
		v.Escaped, v.Builtins = true, ^uint64(0)
		v.class = s.newClass(v)
	})
}

// Fixed returns a value that nothing flows into, and that all with the same tags
// and number share. The first time, describe says what else it holds.
func (s *Solver[F, N]) Fixed(tags ir.Tags, number int, describe func(*Value[F, N])) *Value[F, N] {
	key := fixedKey{tags, number}
	if s.fixed[key] == nil {
		v := &Value[F, N]{Tags: tags, final: true}
		if v.May(dynamic.Numbers) {
			v.constant = several
		}
		describe(v)
		put(&s.fixed, key, v)
	}
	return s.fixed[key]
}

func put[K comparable, V any](m *map[K]V, key K, value V) {
	if *m == nil {
		*m = map[K]V{}
	}
	(*m)[key] = value
}

// AnyOf describes any value with some tags, which are not those of arrays or functions.
func (s *Solver[F, N]) AnyOf(tags ir.Tags) *Value[F, N] {
	return s.Fixed(tags, several, func(*Value[F, N]) {})
}

// NumberConstant describes the number with an index among the program's constants.
func (s *Solver[F, N]) NumberConstant(index int) *Value[F, N] {
	return s.Fixed(dynamic.Numbers, index, func(v *Value[F, N]) { v.constant = int32(index + 1) })
}

// Flow makes all that is ever in one place reach another.
func (s *Solver[F, N]) Flow(from, to *Value[F, N]) {
	if !from.final {
		from.targets = append(from.targets, to)
	}
	s.join(to, from)
}

// Link is Flow for places that may have been connected already.
func (s *Solver[F, N]) Link(from, to *Value[F, N]) {
	if edge := [2]*Value[F, N]{from, to}; from.final {
		s.join(to, from)
	} else if !s.linked[edge] {
		put(&s.linked, edge, true)
		s.Flow(from, to)
	}
}

// Include adds any value with some tags, which are not those of arrays or functions.
func (s *Solver[F, N]) Include(to *Value[F, N], tags ir.Tags) { s.join(to, s.AnyOf(tags)) }

// IncludeArrays adds the arrays of an alias class, or of a new one if that is
// nil. It returns the place for their items.
func (s *Solver[F, N]) IncludeArrays(to *Value[F, N], class *Class[F, N]) (items *Value[F, N]) {
	if class == nil && to.class == nil {
		class = s.newClass(s.NewValue())
	}
	s.join(to, &Value[F, N]{Tags: dynamic.Arrays, class: class})
	return to.class.items
}

// Watch adds a rule, which is applied once and then whenever one of some values has grown.
func (s *Solver[F, N]) Watch(values iter.Seq[*Value[F, N]], apply func()) {
	r := &rule{apply: apply}
	for v := range values {
		if !v.final {
			v.rules = append(v.rules, r)
		}
	}
	s.review(r)
}

func (s *Solver[F, N]) join(to, from *Value[F, N]) {
	before := *to
	to.Tags |= from.Tags
	to.Builtins |= from.Builtins
	if to.constant == 0 {
		to.constant = from.constant
	} else if from.constant != 0 && from.constant != to.constant {
		to.constant = several
	}
	if to.class == nil {
		to.class = from.class
	} else if from.class != nil {
		s.unite(to.Class(), from.Class())
	}
	s.joinFunctions(to, from)
	if to.Tags != before.Tags || to.Builtins != before.Builtins || to.constant != before.constant ||
		to.Escaped != before.Escaped || len(to.Functions) != len(before.Functions) {
		s.enqueue(to)
	}
}

func (s *Solver[F, N]) joinFunctions(to, from *Value[F, N]) {
	for _, f := range from.Functions {
		if !slices.Contains(to.Functions, f) {
			to.Functions = append(to.Functions, f)
		}
	}
	to.Escaped = to.Escaped || from.Escaped || len(to.Functions) > mostFunctions
	if !to.Escaped {
		return
	}
	for _, f := range to.Functions {
		if !s.escapes[f] {
			put(&s.escapes, f, true)
			s.Escaped = append(s.Escaped, f)
		}
	}
	to.Functions = nil
}

// unite makes two alias classes one. Their places for items stay apart, but always
// agree. That takes effect later, so that deeply nested arrays cause no recursion.
func (s *Solver[F, N]) unite(a, b *Class[F, N]) {
	if a != b {
		s.aliases.Union(b.id, a.id)
		a.items.targets = append(a.items.targets, b.items)
		b.items.targets = append(b.items.targets, a.items)
		s.enqueue(a.items)
		s.enqueue(b.items)
	}
}

func (s *Solver[F, N]) enqueue(v *Value[F, N]) {
	if !v.queued {
		v.queued = true
		s.changed = append(s.changed, v)
	}
}

func (s *Solver[F, N]) review(r *rule) {
	if !r.queued {
		r.queued = true
		s.stale = append(s.stale, r)
	}
}

// Solve passes on the changes so far, and those that follow from them.
func (s *Solver[F, N]) Solve() {
	for len(s.changed) > 0 || len(s.stale) > 0 {
		for i := 0; i < len(s.changed); i++ {
			v := s.changed[i]
			v.queued = false
			for _, to := range v.targets {
				s.join(to, v)
			}
			for _, r := range v.rules {
				s.review(r)
			}
		}
		s.changed = s.changed[:0]
		for i := 0; i < len(s.stale); i++ {
			s.stale[i].queued = false
			s.stale[i].apply()
		}
		s.stale = s.stale[:0]
	}
}
