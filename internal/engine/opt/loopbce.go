package opt

import (
	"math/bits"

	"github.com/whelkvm/whelk/internal/ir"
)

// Bounds-check elimination by loop predication. A check that compares an invariant
// with a linear function of the induction variable is made ahead of the loop, for
// the first and the last iteration.
//
//	                                    branch ltu 0 size, ltu n-1 size: fast, else loop
//	loop: branch lt i n ...             fast: branch lt i n ...
//	      guard ltu i size       =>           store r p[i] x
//	      store r p[i] x                loop: as before
//
// A linear function is monotonic, and the values that pass a check form an interval,
// so one that holds at both ends holds between them. The preconditions also rule out
// any wrapping (precondition.go). If they all hold, a clone of the loop runs without
// the checks. Otherwise the original does, and fails in its turn.

const (
	// A loop is cloned if it has at most this many values for each check that goes.
	// In a larger one the checks cost too little to be worth twice the code.
	valuesPerCheck = 12
	// A run of fewer iterations does not repay the preconditions.
	fewestIterations = 8
	// An expression is followed this far, which is enough for an index into three dimensions.
	deepestExpression = 6

	// The rest keep the preconditions from overflowing an I64, and so are needed for soundness.

	// A factor is held to this many bits, so that a product can still be added to.
	factorBits = 26
	// The induction variable and I64 invariants are held to this many. With a step or an
	// offset, which are below nearOffset, that still fits in an I32.
	leafBits = 29
	// What a check compares must have fewer bits than this.
	checkedBits = 62
)

// A countedLoop is a loop, and the checks in it that compare an invariant with a
// linear function of its induction variable.
type countedLoop struct {
	loopForest
	loop *ir.Loop
	induction
	checks []check
}

// A check is a guard, or a branch to a slow path, whose test has the linear side first.
type check struct {
	value   *ir.Value
	test    ir.Test
	outcome bool
}

func predicateLoops(o *optimiser, f *ir.Func) {
	n := newLoopForest(f)
	var (
		loops   []*ir.Loop
		counted []*countedLoop
		entries []ir.Edge
	)
	for _, l := range o.innerLoops(f, n) {
		if p := findChecks(n, l); p != nil {
			loops, counted = append(loops, l), append(counted, p)
		}
	}
	if len(loops) == 0 {
		return
	}
	// The preconditions come first, so that the cloner sees their uses of earlier loops' values.
	for _, p := range counted {
		entries = append(entries, p.emitPreconditions(n.preheader(p.loop)))
	}
	d := newLoopCloner(f, loops)
	for i, p := range counted {
		d.edit = func() {
			for _, c := range p.checks {
				decideTest(d.cloneOf(c.value), c.outcome)
			}
		}
		d.clone(p.loop.Blocks, true, entries[i])
	}
	d.finish(o)
}

// findChecks returns nil if the loop is not counted, or has too little to gain.
func findChecks(n loopForest, l *ir.Loop) *countedLoop {
	c, counted := n.findInduction(l)
	if !counted || len(l.Children) > 0 {
		return nil
	}
	p := &countedLoop{loopForest: n, loop: l, induction: c}
	for _, b := range l.Blocks {
		for _, v := range b.Values {
			// A call costs far more than the checks.
			if v.Op.CallsGuest() {
				return nil
			} else if v.Op == ir.Guard {
				p.consider(check{v, v.Test(), true})
			}
		}
		for i, e := range b.Succs {
			t, tests := edgeTest(ir.Edge{Block: b, Index: i})
			// A branch to a slow path is a check too, if the fast one stays in the loop.
			if tests && e != c.stay && n.Contains(l, e.Block) && !n.cold[e.Block.ID] && n.cold[b.Succs[1-i].Block.ID] {
				p.consider(check{b.Terminator(), t, i == 0})
			}
		}
	}
	if len(p.checks)*valuesPerCheck < sizeOf(l.Blocks) {
		return nil
	}
	return p
}

func (p *countedLoop) consider(c check) {
	// What passes Ne is no interval, and floats round.
	if !c.test.Cond.Orders() || !c.test.A.Type.IsInt() || p.cold[c.value.Block.ID] {
		return
	}
	if p.Contains(p.loop, c.test.B.Block) {
		c.test = c.test.Swapped()
	}
	width, linear := p.width(c.test.A, 0)
	// What passes an unsigned lower bound is two intervals, since negative numbers pass too.
	if linear && width < checkedBits && !p.Contains(p.loop, c.test.B.Block) && c.test.Cond != ir.GtU && c.test.Cond != ir.GeU {
		p.checks = append(p.checks, c)
	}
}

// width reports whether v is linear in the induction variable, and returns how many bits
// its exact value may need if all that it is made from fits in an I32.
func (p *countedLoop) width(v *ir.Value, depth int) (width int, linear bool) {
	switch {
	case v.Op == ir.Const:
		return bits.Len64(uint64(max(v.Aux, ^v.Aux))) + 1, true
	case v == p.phi || !p.Contains(p.loop, v.Block):
		return 31, true
	case depth == deepestExpression || v.Op != ir.Add && v.Op != ir.Sub && v.Op != ir.Mul && v.Op != ir.Shl:
		return 0, false
	}
	a, linearA := p.width(v.Args[0], depth+1)
	b, linearB := p.width(v.Args[1], depth+1)
	switch v.Op {
	case ir.Shl:
		count, constant := constantOperand(v, ir.Shl)
		return a + int(count), linearA && constant && count >= 0 && count < 31
	case ir.Mul:
		squared := p.Contains(p.loop, v.Args[0].Block) && p.Contains(p.loop, v.Args[1].Block)
		return min(a, factorBits) + min(b, factorBits), linearA && linearB && !squared
	}
	return max(a, b) + 1, linearA && linearB
}

// emitPreconditions puts the tests in a preheader. It returns the edge that is taken if they all pass.
func (p *countedLoop) emitPreconditions(preheader *ir.Block) ir.Edge {
	e := p.beginPreconditions(preheader)
	first, last := e.bounds(fewestIterations)
	beyond := e.BinaryConst(ir.Add, last, p.step)
	for _, c := range p.checks {
		// A check that the loop's test does not protect is also made in the iteration that leaves.
		end := beyond
		if after := p.stay.Block; len(after.Preds) == 1 && p.dominators.Dominates(after, c.value.Block) {
			end = last
		}
		e.requireAt(c.test, first)
		e.requireAt(c.test, end)
	}
	passed := e.Block
	e.Jump(p.loop.Header)
	addPhiArgs(p.loop.Header, e.otherwise.Succs[0], func(v *ir.Value) *ir.Value { return v })
	return ir.Edge{Block: passed}
}
