package typeflow

import (
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/graph"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/seq"
)

// A rule is a transfer function. It is applied again whenever a value that it watches has grown.
type rule struct {
	apply  func()
	queued bool
}

// A Solver spreads abstract values until nothing changes. The zero value is ready for use.
type Solver[F comparable, N any] struct {
	// Admissions lists those so far, in order.
	Admissions []Admission[F, N]
	// Cancel stops Solve.
	Cancel cancel.Token

	admitted map[Admission[F, N]]bool
	groups   int
	classes  []*Class[F, N]
	aliases  graph.UnionFind // over the classes
	changed  []*Value[F, N]
	stale    []*rule
	linked   map[[2]*Value[F, N]]bool
	fixed    map[fixedKey]*Value[F, N]

	values    seq.Slab[Value[F, N]]
	rules     seq.Slab[rule]
	edges     seq.Slab[link[Value[F, N]]]
	ruleLinks seq.Slab[link[rule]]
}

// A fixedKey has the tags in its low bits, and the number above them.
type fixedKey int64

// mostScanned is how many targets a value may have before Link looks for an edge in a map.
const mostScanned = 8

// NewValue returns a place that holds nothing so far.
func (s *Solver[F, N]) NewValue() *Value[F, N] { return s.values.New() }

func (s *Solver[F, N]) newClass(items *Value[F, N]) *Class[F, N] {
	c := &Class[F, N]{items: items, id: s.aliases.Add(1), solver: s}
	s.classes = append(s.classes, c)
	return c
}

// Anything returns a value about which nothing is known, nor about its items.
func (s *Solver[F, N]) Anything() *Value[F, N] {
	return s.Fixed(ir.AnyTag, several, func(v *Value[F, N]) {
		v.Escaped, v.Builtins = new(Group[F, N]), ^uint64(0)
		v.class = s.newClass(v)
	})
}

// Fixed returns a value that nothing flows into, and that all with the same tags
// and number share. The first time, describe says what else it holds.
func (s *Solver[F, N]) Fixed(tags ir.Tags, number int, describe func(*Value[F, N])) *Value[F, N] {
	key := fixedKey(number)<<16 | fixedKey(tags)
	v := s.fixed[key]
	if v == nil {
		v = s.newFixed(tags)
		describe(v)
		put(&s.fixed, key, v)
	}
	return v
}

func (s *Solver[F, N]) newFixed(tags ir.Tags) *Value[F, N] {
	v := s.NewValue()
	v.Tags, v.final = tags, true
	if v.May(dynamic.Numbers) {
		v.constant = several
	}
	return v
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
		s.addTarget(from, to)
	}
	s.join(to, from)
}

func (s *Solver[F, N]) addTarget(from, to *Value[F, N]) {
	edge := s.edges.New()
	edge.item, edge.next = to, from.targets
	from.targets, from.degree = edge, min(from.degree+1, mostScanned)
}

// Link is Flow for places that may have been connected already.
func (s *Solver[F, N]) Link(from, to *Value[F, N]) {
	if from.degree < mostScanned {
		for edge := from.targets; edge != nil; edge = edge.next {
			if edge.item == to {
				return
			}
		}
	} else {
		// The first few are not in the map, so each of those may be added once more.
		edge := [2]*Value[F, N]{from, to}
		if s.linked[edge] {
			return
		}
		put(&s.linked, edge, true)
	}
	s.Flow(from, to)
}

// Include adds any value with some tags, which are not those of arrays or functions.
func (s *Solver[F, N]) Include(to *Value[F, N], tags ir.Tags) {
	constant := int32(0)
	if tags&dynamic.Numbers != 0 {
		constant = several
	}
	s.joinScalars(to, tags, 0, constant)
}

// IncludeArrays adds the arrays of an alias class, or of a new one if that is
// nil. It returns the place for their items.
func (s *Solver[F, N]) IncludeArrays(to *Value[F, N], class *Class[F, N]) (items *Value[F, N]) {
	if class == nil && to.class == nil {
		class = s.newClass(s.NewValue())
	}
	s.joinScalars(to, dynamic.Arrays, 0, 0)
	s.joinClass(to, class)
	return to.class.items
}

// Watch adds a rule, which is applied once and then whenever one of some values has grown.
func (s *Solver[F, N]) Watch(values []*Value[F, N], apply func()) {
	r := s.rules.New()
	r.apply = apply
	for _, v := range values {
		if !v.final {
			watch := s.ruleLinks.New()
			watch.item, watch.next = r, v.rules
			v.rules = watch
		}
	}
	s.review(r)
}

func (s *Solver[F, N]) join(to, from *Value[F, N]) {
	s.joinScalars(to, from.Tags, from.Builtins, from.constant)
	s.joinClass(to, from.class)
	if len(from.Functions) > 0 || from.Escaped != nil {
		s.joinFunctions(to, from)
	}
}

func (s *Solver[F, N]) joinScalars(to *Value[F, N], tags ir.Tags, builtins uint64, constant int32) {
	if constant == 0 {
		constant = to.constant
	} else if to.constant != 0 && to.constant != constant {
		constant = several
	}
	if tags&^to.Tags != 0 || builtins&^to.Builtins != 0 || constant != to.constant {
		to.Tags |= tags
		to.Builtins |= builtins
		to.constant = constant
		s.enqueue(to)
	}
}

func (s *Solver[F, N]) joinClass(to *Value[F, N], class *Class[F, N]) {
	if to.class == nil {
		to.class = class
	} else if class != nil && class != to.class {
		s.unite(to.Class(), s.classes[s.aliases.Find(class.id)])
	}
}

// unite makes two alias classes one. Their places for items stay apart, but always
// agree. That takes effect later, so that deeply nested arrays cause no recursion.
func (s *Solver[F, N]) unite(a, b *Class[F, N]) {
	if a != b {
		s.aliases.Union(b.id, a.id)
		s.addTarget(a.items, b.items)
		s.addTarget(b.items, a.items)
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
			s.Cancel.Check()
			v := s.changed[i]
			v.queued = false
			for edge := v.targets; edge != nil; edge = edge.next {
				s.join(edge.item, v)
			}
			for watch := v.rules; watch != nil; watch = watch.next {
				s.review(watch.item)
			}
		}
		s.changed = s.changed[:0]
		for i := 0; i < len(s.stale); i++ {
			s.Cancel.Check()
			s.stale[i].queued = false
			s.stale[i].apply()
		}
		s.stale = s.stale[:0]
	}
}
