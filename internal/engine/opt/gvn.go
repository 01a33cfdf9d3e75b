package opt

import (
	"math/bits"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Global value numbering (GVN), the heart of the pass simplify. One walk of the
// dominator tree folds each value (fold.go, foldcond.go), replaces it with an equal
// one, forwards stores to loads (loadelim.go), and decides the tests that earlier
// ones imply (facts.go).
//
//	a = mul x y                 a = mul x y
//	guard lt a n                guard lt a n
//	b = mul y x          =>
//	guard le b n
//	return b                    return a
//
// A value is replaced only by one that dominates it, which has therefore been
// computed, from the same arguments, on every path that leads here. So even a
// division or a call that could fail is redundant: the first would have failed.
// What a test shows is kept only for the blocks that it dominates.

// A gvn is the state of the walk.
type gvn struct {
	*optimiser
	f          *ir.Func
	dominators *ir.Dominators
	facts      *facts
	// constants has, by ID, the values that tests have shown to be constant.
	constants scoped[*ir.Value]
	memory    memoryStates
	table     []gvnEntry // open addressing
	entries   int

	block      *ir.Block
	out        []*ir.Value
	pos        int32
	cfgChanged bool
}

// A gvnEntry is a value that later ones may reuse, or a store that stands for a load.
type gvnEntry struct {
	value *ir.Value
	state int32 // of the memory that it read
	hash  uint32
}

// numberValues reports whether it has removed any edges.
func numberValues(o *optimiser, f *ir.Func) bool {
	n, _ := o.gvns.Get().(*gvn)
	if n == nil {
		n = &gvn{optimiser: o, facts: newFacts()}
	}
	// The walk leaves the scoped tables empty, so the next function can have them.
	defer o.gvns.Put(n)
	n.f, n.dominators, n.cfgChanged, n.entries = f, ir.NewDominators(f), false, 0
	n.table = zeroed(n.table, 1<<bits.Len(uint(f.Size()+8)))
	n.facts.forgetPairs()
	n.memory.reset(o, f, n.dominators)
	n.dominators.Walk(n.enter, func(*ir.Block) {
		n.facts.close()
		n.constants.close()
		n.memory.states.close()
	})
	f.Sweep()
	return n.cfgChanged
}

// zeroed returns n zero elements, in the old slice if it has room.
func zeroed[T gvnEntry | ir.AliasSet](old []T, n int) []T {
	if n > cap(old) {
		return make([]T, n)
	}
	clear(old[:n])
	return old[:n]
}

func (n *gvn) enter(b *ir.Block) {
	n.facts.open()
	n.constants.open()
	n.memory.enter(b)
	// The walk has removed every edge into b but its own back edges, so it cannot run.
	if b.ID != 0 && !slices.ContainsFunc(b.Preds, func(e ir.Edge) bool { return !n.dominators.Dominates(b, e.Block) }) {
		b.Unlink()
		return
	}
	if t, found := entryTest(b); found {
		n.learn(t)
	}
	n.block, n.out = b, n.out[:0]
	for _, v := range b.Values {
		n.pos = v.Pos
		n.visit(v)
		// A guard that must fail has become the terminator.
		if v.Op == ir.Trap {
			break
		}
	}
	b.Values = append(b.Values[:0], n.out...)
}

func (n *gvn) learn(t ir.Test) {
	n.facts.learn(t)
	// A float that equals 0 may be -0, so it is not interchangeable with the constant.
	if t.Cond == ir.Eq && t.B.Op == ir.Const && t.A.Type != ir.F64 {
		n.constants.set(t.A.ID, t.B)
	}
}

// visit adds v to the block, unless it is replaced or deleted.
func (n *gvn) visit(v *ir.Value) {
	if v.Op == ir.Phi {
		n.visitPhi(v)
		return
	}
	v.ResolveArgs()
	for i, arg := range v.Args {
		if constant := n.constants.get(arg.ID); constant != nil {
			v.Args[i] = constant
		} else if arg.Op == ir.Cmp {
			if outcome, known := n.facts.decide(arg.Test()); known {
				v.Args[i] = n.f.Bool(outcome)
			}
		}
	}
	if v.Op.Tests() {
		n.visitTest(v)
	}
	if v.Op == ir.SetGlobal && n.isSilent(v) {
		v.Delete()
	}
	if v.Op != ir.Copy && v.Op != ir.Invalid {
		if simpler := n.fold(v); simpler != nil {
			v.Replace(simpler)
		} else if equal := n.findEqual(v); equal != nil {
			v.Replace(equal)
		} else {
			n.out = append(n.out, v)
		}
	}
}

func (n *gvn) visitPhi(phi *ir.Value) {
	// A later value can be the only one in a cycle that has been cut off. That must not become a cycle of copies.
	if only := ir.OnlyArgument(phi); only != nil && (only.Block == nil || only.Block.ID < n.block.ID) {
		phi.Replace(only)
		return
	}
	// Phis are not hashed, since their arguments on back edges have yet to be numbered.
	// Looking only at the last few keeps a block of many phis linear.
	for _, other := range n.out[max(0, len(n.out)-8):] {
		if slices.Equal(other.Args, phi.Args) && other.Type == phi.Type {
			phi.Replace(other)
			return
		}
	}
	n.out = append(n.out, phi)
}

func (n *gvn) visitTest(v *ir.Value) {
	t := n.foldTest(v.Test())
	if outcome, known := n.facts.decide(t); known {
		n.cfgChanged = decideTest(v, outcome) || n.cfgChanged
		return
	}
	if !showsOperands(v) {
		v.SetTest(t)
	}
	if v.Op == ir.Guard {
		n.learn(t)
	}
}

// showsOperands reports whether v is a guard whose message depends on its operands.
func showsOperands(v *ir.Value) bool { return v.Op == ir.Guard && v.Raises().Describe != nil }

// emit adds a new value ahead of the one in hand.
func (n *gvn) emit(v *ir.Value) *ir.Value {
	v.Block, v.Pos = n.block, n.pos
	n.visit(v)
	return v.Resolve()
}

func (n *gvn) op(op ir.Op, t ir.Type, args ...*ir.Value) *ir.Value {
	return n.emit(n.f.NewValue(op, t, args...))
}

// findEqual returns an earlier value that v must equal, or else remembers v.
func (n *gvn) findEqual(v *ir.Value) *ir.Value {
	switch {
	case v.Op == ir.Load && v.Class == ir.Volatile:
	case v.Op.Loads():
		return n.findLoad(v)
	case v.Op.Stores():
		n.noteStore(v)
	case v.IsPure() || v.Op.Divides() || v.Op == ir.CallHost && v.Host().Pure || v.Op == ir.Call && !n.funcs[v.Aux].impure:
		slot := n.lookUp(v, 0)
		if n.isAvailable(slot) {
			return slot.value
		}
		n.remember(slot, v, 0)
	default:
		n.memory.clobber(n.writes(v))
	}
	return nil
}

func (n *gvn) isAvailable(slot *gvnEntry) bool {
	return slot.value != nil && n.dominators.Dominates(slot.value.Block, n.block)
}

// signature returns what tells v from other values: a store has that of the load that it answers.
func signature(v *ir.Value) (op ir.Op, t ir.Type, args []*ir.Value) {
	switch v.Op {
	case ir.Store:
		return ir.Load, v.Args[2].Type, v.Args[:2]
	case ir.SetGlobal:
		return ir.GetGlobal, v.Args[0].Type, nil
	}
	return v.Op, v.Type, v.Args
}

func hashOf(v *ir.Value, state int32) uint32 {
	const mixer = 0x9E3779B97F4A7C15 // 2^64 over the golden ratio
	op, _, args := signature(v)
	hash := (uint64(op) | uint64(v.Cond)<<8 | uint64(state)<<16 + uint64(v.Aux)*mixer) * mixer
	for _, arg := range args {
		hash = (hash ^ hash>>29 + uint64(arg.ID)) * mixer
	}
	return uint32(hash >> 32)
}

// lookUp returns the entry of the table that has v's equal, or where v belongs.
// An equal that does not dominate v can dominate nothing that is still to come,
// so it may be overwritten, and the table needs no scopes.
func (n *gvn) lookUp(v *ir.Value, state int32) *gvnEntry {
	op, t, args := signature(v)
	hash := hashOf(v, state)
	for i := int(hash); ; i++ {
		slot := &n.table[i&(len(n.table)-1)]
		w := slot.value
		if w == nil {
			return slot
		} else if slot.hash != hash || slot.state != state {
			continue
		}
		if wOp, wType, wArgs := signature(w); wOp == op && wType == t && slices.Equal(wArgs, args) && w.Aux == v.Aux &&
			w.Cond == v.Cond && w.Tag == v.Tag && w.Scale == v.Scale && w.Width == v.Width && w.Class == v.Class {
			return slot
		}
	}
}

func (n *gvn) remember(slot *gvnEntry, v *ir.Value, state int32) {
	if slot.value == nil {
		n.entries++
	}
	*slot = (gvnEntry{v, state, hashOf(v, state)})
	// Probing stays short while a quarter of the table is empty.
	if 4*n.entries < 3*len(n.table) {
		return
	}
	old := n.table
	n.table = make([]gvnEntry, 2*len(old))
	for _, entry := range old {
		if entry.value != nil {
			*n.lookUp(entry.value, entry.state) = entry
		}
	}
}
