package opt

import "github.com/whelkvm/whelk/internal/ir"

// A scoped is a table whose changes are undone on the way back up the dominator tree.
type scoped[T comparable] struct {
	values  []T
	changes []change[T]
	marks   []int
}

type change[T comparable] struct {
	index int32
	old   T
}

func newScoped[T comparable](size int) scoped[T] { return scoped[T]{values: make([]T, size)} }

func (s *scoped[T]) get(i int32) (value T) {
	if int(i) < len(s.values) {
		return s.values[i]
	}
	return value
}

func (s *scoped[T]) set(i int32, value T) {
	for int(i) >= len(s.values) {
		s.values = append(s.values, make([]T, 16+len(s.values)/4)...)
	}
	s.changes, s.values[i] = append(s.changes, change[T]{i, s.values[i]}), value
}

func (s *scoped[T]) open() { s.marks = append(s.marks, len(s.changes)) }

func (s *scoped[T]) close() {
	mark := s.marks[len(s.marks)-1]
	for i := len(s.changes) - 1; i >= mark; i-- {
		s.values[s.changes[i].index] = s.changes[i].old
	}
	s.changes, s.marks = s.changes[:mark], s.marks[:len(s.marks)-1]
}

// edgeTest returns the test that holds on an edge, given from its far end.
func edgeTest(from ir.Edge) (t ir.Test, found bool) {
	end := from.Block.Terminator()
	if end.Op != ir.Branch {
		return t, false
	}
	end.ResolveArgs()
	if from.Index == 0 {
		return end.Test(), true
	}
	return end.Test().Not(), true
}

// entryTest returns the test that holds on entry to a block with one predecessor.
func entryTest(b *ir.Block) (t ir.Test, found bool) {
	if len(b.Preds) != 1 {
		return t, false
	}
	return edgeTest(b.Preds[0])
}

// An order is a set of the possible results of comparing two values.
type order uint8

// Two different integers have a signed and an unsigned order, which may disagree.
const (
	same order = 1 << iota
	lessBoth
	lessSigned // and greater as unsigned numbers
	moreSigned // and less as unsigned numbers
	moreBoth
	unordered

	differs = lessBoth | lessSigned | moreSigned | moreBoth
)

var (
	intOrders = [ir.NumConds]order{ir.Eq: same, ir.Ne: differs,
		ir.Lt: lessBoth | lessSigned, ir.Le: lessBoth | lessSigned | same, ir.Gt: moreBoth | moreSigned, ir.Ge: moreBoth | moreSigned | same,
		ir.LtU: lessBoth | moreSigned, ir.LeU: lessBoth | moreSigned | same, ir.GtU: moreBoth | lessSigned, ir.GeU: moreBoth | lessSigned | same}
	floatOrders = [ir.NumConds]order{ir.Eq: same, ir.Ne: lessBoth | moreBoth | unordered,
		ir.Lt: lessBoth, ir.Le: lessBoth | same, ir.Gt: moreBoth, ir.Ge: moreBoth | same,
		ir.LtU: lessBoth | unordered, ir.LeU: lessBoth | same | unordered, ir.GtU: moreBoth | unordered, ir.GeU: moreBoth | same | unordered}
)

// facts is what the guards and branches above a point in the dominator tree have ruled out.
type facts struct {
	tags   scoped[ir.Tags] // by value ID
	pairs  map[uint64]int32
	orders scoped[order] // by the index in pairs
}

func newFacts() *facts { return &facts{pairs: map[uint64]int32{}} }

// forgetPairs readies facts that have all been undone for another function.
func (k *facts) forgetPairs() {
	if len(k.pairs) > 64 {
		k.pairs = map[uint64]int32{} // clearing would cost its full size every time
	}
	clear(k.pairs)
}

func (k *facts) open() {
	k.tags.open()
	k.orders.open()
}

func (k *facts) close() {
	k.tags.close()
	k.orders.close()
}

// passing returns the tags with which a value passes a test of its tag.
func passing(t ir.Test) ir.Tags {
	if t.Cond == ir.Is {
		return ir.Tag(t.B.Aux).Set()
	}
	return ^ir.Tag(t.B.Aux).Set()
}

// possibleTags returns the tags that v may have here.
func (k *facts) possibleTags(v *ir.Value) ir.Tags {
	if tag, known := v.KnownTag(); known {
		return tag.Set()
	} else if v.Op == ir.CallHost && v.Host().Tags != 0 {
		return v.Host().Tags &^ k.tags.get(v.ID)
	}
	return ^k.tags.get(v.ID)
}

// ordersOf returns the key of a test's operands, and the orders that pass and that fail it.
func ordersOf(t ir.Test) (key uint64, holds, fails order) {
	if t.A.ID > t.B.ID {
		t = t.Swapped()
	}
	table := &intOrders
	if t.A.Type == ir.F64 {
		table = &floatOrders
	}
	return uint64(t.A.ID)<<32 | uint64(t.B.ID), table[t.Cond], table[t.Not().Cond]
}

// learn records that a test holds.
func (k *facts) learn(t ir.Test) {
	if t.Cond.TestsTag() {
		k.tags.set(t.A.ID, k.tags.get(t.A.ID)|^passing(t))
		return
	}
	key, _, fails := ordersOf(t)
	index, found := k.pairs[key]
	if !found {
		index = int32(len(k.pairs))
		k.pairs[key] = index
	}
	k.orders.set(index, k.orders.get(index)|fails)
}

// decide returns the outcome of a test, if the facts imply one.
func (k *facts) decide(t ir.Test) (outcome, known bool) {
	if outcome, known := t.Known(); known {
		return outcome, true
	}
	if t.Cond.TestsTag() {
		tags := k.possibleTags(t.A)
		return tags&^passing(t) == 0, tags&^passing(t) == 0 || tags&passing(t) == 0
	}
	if t.A.Type == ir.Tagged && k.possibleTags(t.A)&k.possibleTags(t.B) == 0 {
		return t.Cond == ir.Ne, true
	}
	return k.decideOrder(t, 0)
}

// decideOrder is decide for an order, with more that is known to be ruled out.
func (k *facts) decideOrder(t ir.Test, impossible order) (outcome, known bool) {
	key, holds, fails := ordersOf(t)
	if index, found := k.pairs[key]; found {
		impossible |= k.orders.get(index)
	}
	return fails&^impossible == 0, fails&^impossible == 0 || holds&^impossible == 0
}

// decideTest applies the known outcome of the test that v makes. It reports whether
// that has removed edges, in which case what follows v in its block is dead.
func decideTest(v *ir.Value, outcome bool) (cfgChanged bool) {
	switch {
	case v.Op == ir.Cmp:
		v.Replace(v.Block.Func.Bool(outcome))
	case v.Op == ir.Select && outcome:
		v.Replace(v.Args[2])
	case v.Op == ir.Select:
		v.Replace(v.Args[3])
	case v.Op == ir.Branch:
		v.Block.FoldBranch(outcome)
		return true
	case outcome:
		v.Delete()
	default:
		v.Op, v.Cond = ir.Trap, 0
		v.Block.Unlink()
		return true
	}
	return false
}
