package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

const (
	// A loop is copied only up to this many values.
	clonedLoop = 700
	// In a program of more values than this, only loops within loops are copied, and
	// those of functions that repeat; in one of ten times as many, none.
	cloningProgram = 20000
)

// innerLoops returns the hot loops that have no hot loop inside, and are worth copying.
func (o *optimiser) innerLoops(f *ir.Func, n loopForest) (loops []*ir.Loop) {
	for _, l := range n.All {
		if o.size > 10*cloningProgram || o.size > cloningProgram && l.Depth == 1 && !o.funcs[f.Index].repeats {
			continue
		}
		hot := func(l *ir.Loop) bool { return !n.cold[l.Header.ID] }
		if hot(l) && !slices.ContainsFunc(l.Children, hot) && sizeOf(allBlocks(nil, l)) <= clonedLoop {
			loops = append(loops, l)
		}
	}
	return loops
}

// loopRegions makes each loop an alias class, and returns the edge into each.
func (n loopForest) loopRegions(loops []*ir.Loop, regions []int32) []ir.Edge {
	entries := make([]ir.Edge, len(loops))
	for i, l := range loops {
		entries[i].Block = n.preheader(l)
		for _, b := range allBlocks(nil, l) {
			regions[b.ID] = int32(i + 1)
		}
	}
	return entries
}

// peelLoops copies the first pass of a loop ahead of it. Numbering then finds
// in the loop proper that its invariant guards have held and its invariant loads
// have been made, while a trap on the first pass still comes in its turn.
func peelLoops(o *optimiser, f *ir.Func) {
	n := newLoopForest(f)
	writes, regions := o.loopWrites(n.Loops, nil), make([]int32, len(f.Blocks))
	loops := slices.DeleteFunc(o.innerLoops(f, n), func(l *ir.Loop) bool { return !o.gainsByPeeling(n, l, writes[l.Index]) })
	if len(loops) == 0 {
		return
	}
	entries := n.loopRegions(loops, regions)
	d := newCloner(f, regions)
	for i, l := range loops {
		d.clone(allBlocks(nil, l), false, entries[i])
	}
	d.finish(o)
}

// gainsByPeeling reports whether every pass repeats a test or a load that
// cannot simply be hoisted, or checks the tag of what the last pass left.
func (o *optimiser) gainsByPeeling(n loopForest, l *ir.Loop, writes ir.AliasSet) bool {
	always := l.Blocks[len(l.Blocks)-1]
	for _, e := range l.Header.Preds {
		if n.Contains(l, e.Block) {
			always = n.dominators.Common(e.Block, always)
		}
	}
	invariant := map[*ir.Value]bool{}
	varies := func(v *ir.Value) bool { return n.Contains(l, v.Block) && !invariant[v] }
	for _, b := range l.Blocks {
		if !n.dominators.Dominates(b, always) {
			continue
		}
		for _, v := range b.Values {
			switch {
			case v.Op.Tests() && v.Cond.TestsTag() && v.Args[0].Op == ir.Phi && v.Args[0].Block == l.Header:
				return true
			case v.Op == ir.Phi || slices.ContainsFunc(v.Args, varies) || o.reads(v)&writes != 0:
			case o.isMovable(v):
				invariant[v] = true
			case v.Op == ir.Guard || v.Op == ir.Load || v.Op.Divides():
				return true
			case v.Op == ir.Branch && (!n.Contains(l, b.Succs[0].Block) || !n.Contains(l, b.Succs[1].Block)):
				return true
			}
		}
	}
	return false
}
