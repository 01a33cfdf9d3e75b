package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Code sinking. Pure values move down to where they are needed, so that a path does not
// pay for what only another uses: above all, for boxing the arguments of a slow path.
//
//	a = box x                           branch c slow done
//	branch c slow done           =>     slow: a = box x
//	slow: callhost report a                   callhost report a
//
// A pure value is the same wherever it is computed, and its new block dominates all its
// uses. Nothing moves into a loop.

func sinkValues(_ *optimiser, f *ir.Func) {
	splitColdEdges(f)
	d := ir.NewDominators(f)
	s := &sinker{f: f, dominators: d, loops: ir.NewLoops(d), cold: f.ColdBlocks(), arrivals: make([][]*ir.Value, len(f.Blocks))}
	reuseBoxes(f)
	s.rematerialise()
	removeDead(f)
	s.needed = make([]*ir.Block, f.NumValues())
	for _, b := range f.Blocks {
		for phi := range b.Phis {
			for i, arg := range phi.Args {
				s.need(arg, b.Preds[i].Block)
			}
		}
	}
	// Backwards, so that all the users of a value have found their places before it does.
	for _, b := range slices.Backward(f.Blocks) {
		for _, v := range slices.Backward(b.Values[b.FirstNonPhi():]) {
			if v.IsPure() {
				s.move(v)
			}
			for _, arg := range v.Args {
				s.need(arg, v.Block)
			}
		}
	}
	for id, values := range s.arrivals {
		slices.Reverse(values)
		f.Blocks[id].Insert(f.Blocks[id].FirstNonPhi(), values...)
	}
	f.Sweep()
	simplifyCFG(f)
}

type sinker struct {
	f          *ir.Func
	dominators *ir.Dominators
	loops      *ir.Loops
	cold       []bool
	needed     []*ir.Block   // by value ID, the block that dominates all its uses so far
	arrivals   [][]*ir.Value // by block ID, last first
}

// splitColdEdges makes a cold block for what a hot one passes to the phis of a cold join.
func splitColdEdges(f *ir.Func) {
	cold := f.ColdBlocks()
	for _, b := range f.Blocks {
		for i, e := range b.Succs {
			if !cold[b.ID] && cold[e.Block.ID] && len(e.Block.Preds) > 1 && e.Block.FirstNonPhi() > 0 {
				b.SplitEdge(i)
			}
		}
	}
	if len(f.Blocks) > len(cold) {
		f.SortBlocks()
	}
}

// reuseBoxes takes the value that was unboxed in place of boxing it again. Until
// now the box has been kept for what it says about the tag.
func reuseBoxes(f *ir.Func) {
	for v := range f.Values {
		for i, arg := range v.Args {
			// Reaching back to another block would keep the boxed value alive beside its payload.
			if original := beforeReboxing(arg); original != arg && arg.Args[0].Block == arg.Block {
				v.Args[i] = original
			}
		}
	}
}

// rematerialise gives each cold use of a hot conversion its own clone.
func (s *sinker) rematerialise() {
	var (
		out    []*ir.Value
		copyOf func(v *ir.Value, b *ir.Block) *ir.Value
	)
	copyOf = func(v *ir.Value, b *ir.Block) *ir.Value {
		if v.Op != ir.Box && v.Op != ir.IntToFloat || s.cold[v.Block.ID] {
			return v
		}
		clone := s.f.Clone(v)
		clone.Args[0], clone.Block = copyOf(v.Args[0], b), b
		out = append(out, clone)
		return clone
	}
	for _, b := range s.f.Blocks {
		if !s.cold[b.ID] {
			continue
		}
		out = out[:0]
		visitReads(b, func(arg **ir.Value) { *arg = copyOf(*arg, b) }, func(v *ir.Value) { out = append(out, v) })
		b.Values = append(b.Values[:0], out...)
	}
}

func (s *sinker) need(v *ir.Value, at *ir.Block) {
	if so := s.needed[v.ID]; so == nil {
		s.needed[v.ID] = at
	} else if v.Block != nil && so != v.Block {
		s.needed[v.ID] = s.dominators.Common(so, at)
	}
}

// move sends v as far down as pays.
func (s *sinker) move(v *ir.Value) {
	to := s.needed[v.ID]
	for s.loops.Of(to) != nil && !s.loops.Contains(s.loops.Of(to), v.Block) {
		to = s.dominators.Parent(s.loops.Of(to).Header)
	}
	// Two operands take more registers on the way down than their result does.
	operands := 0
	for _, arg := range v.Args {
		if !arg.Op.IsConstant() {
			operands++
		}
	}
	if to != v.Block && (operands <= 1 || s.cold[to.ID] && !s.cold[v.Block.ID]) && !s.loops.Irreducible {
		v.Block, s.arrivals[to.ID] = to, append(s.arrivals[to.ID], v)
	}
}
