package ir

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/whelkvm/whelk/internal/graph"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// Construction of pruned SSA form.
//
// As in the method of Cytron and others, a variable may need a phi only on the iterated
// dominance frontier of its assignments, and a read sees the nearest definition that
// dominates it. But the work is driven by demand. It starts from the values that use a
// read, and makes a phi only when a read or another phi turns out to see it. So no phi
// is dead, and a variable costs nothing in the blocks that it is merely live across.

// Many variables that are all assigned within many loops, or before many exits, need a
// number of phis and arguments that is quadratic in the size of the function. Once they
// have used up a budget, those that cost more than their share are spilled to an object
// that the function allocates as it starts. The unit is one argument of a phi.
const (
	phiCost        = 5
	freeCost       = 50_000
	costPerValue   = 8
	sharePerAccess = 4 * phiCost
)

// An ssaBuilder is reused, since most functions are tiny and allocation would be their main cost.
type ssaBuilder struct {
	f            *Func
	budget       int
	dominators   *Dominators // nil until it is needed, as are the frontiers
	frontiers    graph.Frontiers
	hasFrontiers bool

	variables []variable
	accesses  []access
	defs      []definition
	spans     []span
	// needed holds reads and new phis that are known to be used, and have yet to be followed.
	needed []*Value
	phis   []*Value
	spills *Value // the Alloc, or nil
	// spillSize is the size of that object so far.
	spillSize int64

	assigned, joins, open []int32
}

var ssaBuilders = sync.Pool{New: func() any { return new(ssaBuilder) }}

type variable struct {
	last  int32 // its access in the latest block, or 0
	spans []span
	state variableState
}

type variableState uint8

const (
	unplaced variableState = iota
	placed
	spilled
)

// An access is what one block does with one variable, as seen from other blocks.
type access struct {
	get, set *Value // the read before any assignment, and the last assignment; either may be nil
	block    int32
	previous int32 // the variable's access in an earlier block, or 0
}

// A definition is an assignment at the end of a block, or room for a phi at its start.
type definition struct {
	value *Value // nil for a phi that nothing has needed
	block int32
	// It dominates the points from start up to end. See entryPoint.
	start, end int32
}

// A span says which definition a variable has, from a point up to the next span.
type span struct{ from, def int32 }

const noDefinition = -1

// buildSSA leaves copies and deleted values in a function whose blocks are sorted.
func buildSSA(f *Func, maySpill bool) {
	s := ssaBuilders.Get().(*ssaBuilder)
	s.f, s.budget = f, math.MaxInt
	if maySpill {
		s.budget = freeCost + costPerValue*f.NumValues()
	}
	if s.findAccesses() {
		s.followUses()
		s.insertPhis()
	}
	for _, a := range s.accesses {
		for _, v := range [...]*Value{a.get, a.set} {
			if v != nil && (v.Op == GetVar || v.Op == SetVar) {
				v.Delete()
			}
		}
	}
	if s.spills != nil {
		s.spills.Args[0] = f.Const(I64, s.spillSize)
		f.Entry().Insert(f.Entry().FirstNonPhi(), s.spills)
	}
	s.release()
}

// release forgets the function, so that the pool does not keep it alive.
func (s *ssaBuilder) release() {
	clear(s.accesses)
	clear(s.defs)
	clear(s.phis)
	clear(s.needed[:cap(s.needed)])
	s.accesses, s.defs, s.spans, s.phis = s.accesses[:0], s.defs[:0], s.spans[:0], s.phis[:0]
	s.f, s.dominators, s.hasFrontiers, s.spills, s.spillSize = nil, nil, false, nil, 0
	ssaBuilders.Put(s)
}

// findAccesses settles what each block can by itself, and reports whether any read is left.
func (s *ssaBuilder) findAccesses() (exposed bool) {
	s.variables, s.accesses = graph.Zeroed(s.variables, len(s.f.varTypes)), append(s.accesses, access{block: -1})
	for _, b := range s.f.Blocks {
		s.f.CheckCancelled()
		for _, v := range b.Values {
			if v.Op != GetVar && v.Op != SetVar {
				continue
			}
			x := &s.variables[v.Aux]
			if s.accesses[x.last].block != b.ID {
				s.accesses = append(s.accesses, access{block: b.ID, previous: x.last})
				x.last = int32(len(s.accesses) - 1)
			}
			switch a := &s.accesses[x.last]; {
			case v.Op == SetVar:
				a.assign(v)
			case a.set != nil:
				v.Replace(a.set.Args[0])
			case a.get != nil:
				v.Replace(a.get)
			default:
				a.get, exposed = v, true
			}
		}
	}
	return exposed
}

func (a *access) assign(set *Value) {
	if a.set != nil {
		a.set.Delete()
	}
	a.set = set
	if set.Args[0].Resolve() == a.get { // it only puts back what it found
		set.Delete()
		a.set = nil
	}
}

// followUses replaces the reads that something other than an assignment depends on.
func (s *ssaBuilder) followUses() {
	for v := range s.f.Values {
		if v.Op != SetVar && v.Op != Copy {
			for _, arg := range v.Args {
				s.need(arg)
			}
		}
		for len(s.needed) > 0 {
			next := s.needed[len(s.needed)-1]
			s.needed = s.needed[:len(s.needed)-1]
			s.follow(next)
		}
	}
}

func (s *ssaBuilder) need(v *Value) {
	if v.Op == Copy || v.Op == GetVar {
		if source := v.Resolve(); source.Op == GetVar {
			s.needed = append(s.needed, source)
		}
	}
}

// follow finds what a read or a new phi stands for. A read that was needed twice is no longer one.
func (s *ssaBuilder) follow(v *Value) {
	s.f.CheckCancelled()
	x := Var(v.Aux)
	if v.Op == GetVar && s.variables[x].state == unplaced {
		s.place(x)
	}
	switch v.Op {
	case GetVar:
		v.Replace(s.valueAt(x, s.entryPoint(v.Block.ID)))
	case Phi:
		for i, e := range v.Block.Preds {
			v.Args[i] = s.valueAt(x, s.entryPoint(e.Block.ID)+1)
		}
	}
}

// entryPoint numbers the start of a block, in a preorder of the dominator tree. The next point is its end.
func (s *ssaBuilder) entryPoint(block int32) int32 {
	first, _ := s.dominators.Subtree(block)
	return 2 * first
}

// valueAt returns the value that a variable has at a point, and notes that it is needed.
func (s *ssaBuilder) valueAt(x Var, point int32) *Value {
	spans := s.variables[x].spans
	after := sort.Search(len(spans), func(i int) bool { return spans[i].from > point })
	if after == 0 || spans[after-1].def == noDefinition {
		return s.f.Const(s.f.varTypes[x], 0)
	}
	def := &s.defs[spans[after-1].def]
	if def.value == nil {
		phi, b := s.f.NewValue(Phi, s.f.varTypes[x]), s.f.Blocks[def.block]
		phi.Aux, phi.Block, phi.Args = int64(x), b, s.f.newArgs(len(b.Preds))
		def.value, s.phis, s.needed = phi, append(s.phis, phi), append(s.needed, phi)
	}
	s.need(def.value)
	return def.value
}

// place finds all the definitions of a variable and where each holds, or else spills it.
func (s *ssaBuilder) place(x Var) {
	if s.dominators == nil {
		s.dominators = NewDominators(s.f)
	}
	joins, affordable := s.findJoins(x)
	if !affordable {
		s.spill(x)
		return
	}
	first := len(s.defs)
	define := func(value *Value, block, offset int32) {
		start, end := s.dominators.Subtree(block)
		s.defs = append(s.defs, definition{value, block, 2*start + offset, 2 * end})
	}
	for _, block := range joins {
		define(nil, block, 0)
	}
	for a := range s.accessesOf(x) {
		if a.set != nil {
			define(a.set.Args[0], a.block, 1)
		}
	}
	slices.SortFunc(s.defs[first:], func(a, b definition) int { return cmp.Compare(a.start, b.start) })
	s.variables[x].spans, s.variables[x].state = s.flatten(first), placed
}

// accessesOf yields a variable's accesses from the last block to the first.
func (s *ssaBuilder) accessesOf(x Var) func(func(*access) bool) {
	return func(yield func(*access) bool) {
		for i := s.variables[x].last; i != 0 && yield(&s.accesses[i]); {
			i = s.accesses[i].previous
		}
	}
}

// flatten turns the nested ranges of the definitions from an index on into spans.
func (s *ssaBuilder) flatten(first int) []span {
	start := len(s.spans)
	s.open = append(s.open[:0], noDefinition)
	closeUpTo := func(point int32) {
		for last := len(s.open) - 1; last > 0 && s.defs[s.open[last]].end <= point; last-- {
			s.spans = append(s.spans, span{s.defs[s.open[last]].end, s.open[last-1]})
			s.open = s.open[:last]
		}
	}
	for i := int32(first); int(i) < len(s.defs); i++ {
		closeUpTo(s.defs[i].start)
		s.spans, s.open = append(s.spans, span{s.defs[i].start, i}), append(s.open, i)
	}
	closeUpTo(math.MaxInt32)
	return s.spans[start:]
}

// findJoins returns the blocks where a variable may need a phi, unless they cost too much.
func (s *ssaBuilder) findJoins(x Var) (joins []int32, affordable bool) {
	s.assigned, s.joins = s.assigned[:0], s.joins[:0]
	firstRead, lastRead := int32(math.MaxInt32), int32(0)
	for a := range s.accessesOf(x) {
		if a.set != nil {
			s.assigned = append(s.assigned, a.block)
		}
		if a.get != nil {
			point := s.entryPoint(a.block)
			firstRead, lastRead, s.joins = min(firstRead, point), max(lastRead, point), append(s.joins, a.block)
		}
	}
	slices.Reverse(s.assigned)
	// The result of a conditional is assigned on every edge to where it is read, so nothing else matters.
	if !slices.ContainsFunc(s.joins, s.hasUnassignedEdge) {
		return s.joins, true
	}
	top, merges := s.findTop(firstRead, lastRead)
	if !s.hasFrontiers {
		s.dominators.FindFrontiers(&s.frontiers)
		s.hasFrontiers = true
	}
	limit := max(s.budget, sharePerAccess*(len(s.assigned)+len(s.joins)))
	joins, work := s.frontiers.Iterate(s.assigned, top, limit)
	if merges {
		joins = append(joins, top)
	}
	cost := work
	for _, block := range joins {
		cost += phiCost + len(s.f.Blocks[block].Preds)
	}
	if cost > limit {
		s.budget -= work
		return nil, false
	}
	s.budget -= cost
	return joins, true
}

// findTop returns the last block that the variable is plainly not live before, given the first and the last
// point of a read. Nothing beyond the blocks that it dominates matters, such as the loops around a local.
// The block either has an assignment, or merges those of all its predecessors.
func (s *ssaBuilder) findTop(firstRead, lastRead int32) (top int32, merges bool) {
	covers := func(block, offset int32) bool {
		first, end := s.dominators.Subtree(block)
		return block >= top && 2*first+offset <= firstRead && lastRead < 2*end
	}
	for _, block := range s.assigned {
		if covers(block, 1) {
			top, merges = block, false
		}
		for _, e := range s.f.Blocks[block].Succs {
			if e.Index == 1 && covers(e.Block.ID, 0) && !s.hasUnassignedEdge(e.Block.ID) { // each join just once
				top, merges = e.Block.ID, true
			}
		}
	}
	return top, merges
}

func (s *ssaBuilder) hasUnassignedEdge(block int32) bool {
	return block == 0 || slices.ContainsFunc(s.f.Blocks[block].Preds, func(e Edge) bool {
		_, found := slices.BinarySearch(s.assigned, e.Block.ID)
		return !found
	})
}

// spill turns a variable's reads and assignments into loads and stores.
func (s *ssaBuilder) spill(x Var) {
	zero := s.f.Const(I32, 0)
	if s.spills == nil {
		s.spills = s.f.NewValue(Alloc, I64, zero)
		s.spills.Aux, s.spills.Pos = int64(heap.Scanned), s.f.Entry().Terminator().Pos
	}
	for a := range s.accessesOf(x) {
		if a.get != nil {
			a.get.Reset(Load, s.spills, zero)
			a.get.Aux, a.get.Class = s.spillSize, Spills
		}
		if a.set != nil {
			s.need(a.set.Args[0])
			a.set.Reset(Store, s.spills, zero, a.set.Args[0])
			a.set.Aux, a.set.Class = s.spillSize, Spills
		}
	}
	s.variables[x].state = spilled
	s.spillSize += 8
}

// insertPhis puts the new phis in their blocks, in the order of their variables.
// One that chooses between a single value and itself becomes a copy.
func (s *ssaBuilder) insertPhis() {
	slices.SortFunc(s.phis, func(a, b *Value) int { return cmp.Or(cmp.Compare(a.Block.ID, b.Block.ID), cmp.Compare(a.Aux, b.Aux)) })
	first := 0
	for i, phi := range s.phis {
		phi.Aux = 0
		if only := OnlyArgument(phi); only != nil {
			phi.Replace(only)
		}
		if i+1 == len(s.phis) || s.phis[i+1].Block != phi.Block {
			phi.Block.Insert(0, s.phis[first:i+1]...)
			first = i + 1
		}
	}
}

// OnlyArgument returns the one value that a phi can have, or nil.
func OnlyArgument(phi *Value) (only *Value) {
	phi.ResolveArgs()
	for _, arg := range phi.Args {
		if arg != phi && arg != only {
			if only != nil {
				return nil
			}
			only = arg
		}
	}
	return only
}
