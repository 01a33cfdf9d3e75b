package opt

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Range analysis, by abstract interpretation over intervals with widening. It removes
// the tests that ranges decide, and picks cheaper operations (rangerewrite.go).
//
//	n = load length p                   n = load length p
//	i = phi 0, next                     i = phi 0, next
//	branch lt i n body done      =>     branch lt i n body done
//	body: guard ltu i n                 body:
//	      a = div i 3                         a = divu i 3
//
// Each walk of the dominator tree narrows the ranges by the tests that it passes.
// The first assumes that no loop changes anything, and each later one assumes more,
// until what comes round every back edge lies within what was assumed. By induction
// the ranges then hold in every iteration. A result that might wrap, or as a float be
// rounded, gets the full range of its type.

const (
	// For this many walks a loop's phi grows only as far as was seen, which finds the
	// range of a flag or a state. Then it is widened, since a counter would take as many
	// walks as it has values.
	wideningDelay = 2
	// After this many, the phis that are still growing could be anything. A chain of
	// phis takes a walk for each link, so after twice as many all are given up.
	mostWalks = 8
	// In a program larger than this a function gets one walk, with nothing assumed of its loops.
	rangedProgram = 200_000
)

// A rangeAnalysis finds an interval for each integer and each whole float.
type rangeAnalysis struct {
	*optimiser
	f          *ir.Func
	dominators *ir.Dominators
	facts      *facts // only on the last walk
	defined    []interval
	narrowed   scoped[bound]
	// entering has, by ID, the hull of a phi's arguments on forward edges, and returning that on the others.
	entering, returning, assumed []bound
	pessimistic                  bool // nothing is assumed of any loop
	rewriter                     *rangeRewriter
}

// A bound is an interval, or none.
type bound struct {
	interval
	set bool
}

func (b bound) hull(other interval) bound {
	if b.set {
		other = other.hull(b.interval)
	}
	return bound{other, true}
}

func applyRanges(o *optimiser, f *ir.Func) {
	f.Renumber()
	n := f.NumValues()
	r := &rangeAnalysis{optimiser: o, f: f, dominators: ir.NewDominators(f), defined: make([]interval, n),
		narrowed: newScoped[bound](n), entering: make([]bound, n), returning: make([]bound, n), assumed: make([]bound, n)}
	r.pessimistic = o.size > rangedProgram
	for walks := 1; f.HasCycle() && !r.pessimistic; walks++ {
		r.walk()
		if !r.widen(walks) {
			break
		}
		r.pessimistic = walks == 2*mostWalks
	}
	// What came round the back edges is true, and may be less than was assumed.
	r.assumed, r.returning = r.returning, r.assumed
	r.facts, r.rewriter = newFacts(), &rangeRewriter{rangeAnalysis: r, intForms: make([]*ir.Value, n)}
	r.walk()
	if r.rewriter.finish() {
		f.Sweep()
		simplify(o, f)
	}
}

func (r *rangeAnalysis) walk() {
	clear(r.entering)
	clear(r.returning)
	r.dominators.Walk(r.enter, func(*ir.Block) { r.close() })
}

func (r *rangeAnalysis) open() {
	r.narrowed.open()
	if r.facts != nil {
		r.facts.open()
	}
}

func (r *rangeAnalysis) close() {
	r.narrowed.close()
	if r.facts != nil {
		r.facts.close()
	}
}

func isRanged(v *ir.Value) bool { return v.Type != ir.Void && v.Type != ir.Tagged }

func (r *rangeAnalysis) enter(b *ir.Block) {
	r.open()
	if t, found := r.enteringTest(b); found {
		r.learn(t)
	}
	for _, v := range b.Values {
		if isRanged(v) {
			r.defined[v.ID] = r.compute(v).as(v.Type)
		}
		if r.rewriter != nil {
			r.rewriter.visit(v)
		}
		if v.Op == ir.Guard {
			r.learn(v.Test())
		}
	}
	for i, e := range b.Succs {
		if e.Block.Values[0].Op != ir.Phi {
			continue
		}
		r.open()
		if t, found := edgeTest(ir.Edge{Block: b, Index: i}); found {
			r.learn(t)
		}
		hulls := r.entering
		if e.Block.ID <= b.ID {
			hulls = r.returning
		}
		for phi := range e.Block.Phis {
			if isRanged(phi) {
				hulls[phi.ID] = hulls[phi.ID].hull(r.of(phi.Args[e.Index]))
			}
		}
		r.close()
	}
}

// enteringTest is entryTest, but also for a loop with one way in. What held there holds throughout.
func (r *rangeAnalysis) enteringTest(b *ir.Block) (t ir.Test, found bool) {
	enters := func(e ir.Edge) bool { return !r.dominators.Dominates(b, e.Block) }
	first := slices.IndexFunc(b.Preds, enters)
	if first < 0 || slices.ContainsFunc(b.Preds[first+1:], enters) {
		return t, false
	}
	return edgeTest(b.Preds[first])
}

// widen assumes more of each phi that came round larger than it was, and reports whether any did.
func (r *rangeAnalysis) widen(walks int) (again bool) {
	for _, b := range r.f.Blocks {
		for phi := range b.Phis {
			had, got := r.defined[phi.ID], r.returning[phi.ID]
			if !got.set || got.within(had) {
				continue
			}
			next := had.hull(got.interval)
			if walks >= mostWalks {
				next = everything
			} else if walks > wideningDelay {
				next = widenToThresholds(had, next, phi.Type)
			}
			r.assumed[phi.ID], again = r.assumed[phi.ID].hull(next), true
		}
	}
	return again
}

// widenToThresholds moves each end of a range that has grown to the next limit that
// matters: 0 and -1, at which a loop that counts down stops, and for a float half of
// what is exact, which leaves room to add a step.
func widenToThresholds(had, next interval, t ir.Type) interval {
	limit := fullRange(t)
	if t == ir.F64 && next.within(interval{-exact / 2, exact / 2}) {
		limit = interval{-exact / 2, exact / 2}
	}
	if next.hi > had.hi {
		next.hi = limit.hi
	}
	switch {
	case next.lo == had.lo:
	case next.lo >= 0:
		next.lo = 0
	case next.lo == -1:
	default:
		next.lo = limit.lo
	}
	return next
}

// of returns the range of v at the current point.
func (r *rangeAnalysis) of(v *ir.Value) interval {
	if v.Op == ir.Const {
		return constantRange(v)
	} else if v.Op.IsConstant() {
		return everything
	} else if b := r.narrowed.get(v.ID); b.set {
		return b.interval
	}
	return r.defined[v.ID]
}

func (r *rangeAnalysis) learn(t ir.Test) {
	if t.A.Type == ir.Tagged {
		return
	}
	if r.facts != nil {
		r.facts.learn(t)
	}
	a, b := r.of(t.A), r.of(t.B)
	if t.A.Type == ir.F64 {
		// Whole floats are not NaN. Of any others, a comparison shows nothing that a range can hold.
		t.Cond = t.Cond.WithoutU()
		if !a.isWhole() || !b.isWhole() {
			return
		}
	}
	r.narrow(t.A, a.assuming(t.Cond, b))
	r.narrow(t.B, b.assuming(t.Cond.Swap(), a))
}

// narrow records the range of v from here on, and what follows for the value that v was made from.
func (r *rangeAnalysis) narrow(v *ir.Value, to interval) {
	if v.Op.IsConstant() || to == r.of(v) {
		return
	}
	r.narrowed.set(v.ID, bound{to, true})
	if len(v.Args) == 0 || !isRanged(v.Args[0]) {
		return
	}
	from := r.of(v.Args[0])
	switch {
	// These conversions keep the number, so it has the same range on both sides.
	case v.Op == ir.SignExt, v.Op == ir.ZeroExt && (from.lo >= 0 || to.hi <= math.MaxInt32),
		(v.Op == ir.FloatToInt || v.Op == ir.IntToFloat) && from.isWhole():
		r.narrow(v.Args[0], from.meet(to))
	case v.Op == ir.Add && v.Args[1].Op == ir.Const:
		step := r.of(v.Args[1])
		// Taking the step away again is right only if adding it cannot have wrapped or rounded.
		if back := to.add(step.neg()); step.isWhole() && (v.Type != ir.F64 || from.add(step).isWhole()) && back.within(fullRange(v.Type)) {
			r.narrowed.set(v.Args[0].ID, bound{from.meet(back), true})
		}
	}
}

func (r *rangeAnalysis) compute(v *ir.Value) interval {
	switch v.Op {
	case ir.Phi:
		return r.phiRange(v)
	case ir.Cmp:
		return interval{0, 1}
	case ir.Select:
		return r.of(v.Args[2]).hull(r.of(v.Args[3]))
	case ir.Load:
		return r.loadRange(v)
	case ir.Floor:
		if dividend, divisor := r.quotient(v); dividend != nil {
			return divisionRange(ir.Div, r.of(dividend), divisor)
		}
		return r.of(v.Args[0])
	case ir.Ceil, ir.SignExt, ir.Trunc, ir.IntToFloat, ir.FloatToInt, ir.Wrap:
		return r.of(v.Args[0])
	case ir.ZeroExt:
		if from := r.of(v.Args[0]); from.lo >= 0 {
			return from
		}
		return interval{0, math.MaxUint32}
	}
	if !v.Op.IsArithmetic() {
		return everything
	}
	a, b := r.of(v.Args[0]), r.of(v.Args[len(v.Args)-1])
	if v.Type == ir.F64 {
		return floatRange(v.Op, a, b)
	}
	return intRange(v.Op, v.Type, a, b)
}

func (r *rangeAnalysis) phiRange(phi *ir.Value) interval {
	if r.pessimistic {
		for _, e := range phi.Block.Preds {
			if e.Block.ID >= phi.Block.ID {
				return everything
			}
		}
	} else if assumed := r.assumed[phi.ID]; assumed.set {
		return assumed.hull(r.entering[phi.ID].interval).interval
	}
	return r.entering[phi.ID].interval
}

func (r *rangeAnalysis) loadRange(v *ir.Value) interval {
	switch {
	case v.Width != ir.Whole:
		return interval{0, 1<<(8*accessSize(v)) - 1}
	case v.Type.IsInt() && r.program.Has(v.Class, ir.Length):
		return interval{0, min(fullRange(v.Type).hi, 1<<48)}
	}
	return everything
}

// quotient recognises the floor of a division of whole numbers. The rounding of
// the division cannot reach the next integer while the dividend is below 2^52.
func (r *rangeAnalysis) quotient(floor *ir.Value) (dividend *ir.Value, divisor interval) {
	switch x := floor.Args[0]; x.Op {
	case ir.Div:
		dividend, divisor = x.Args[0], r.of(x.Args[1])
	case ir.Mul:
		if inverse, exact := exactInverse(x.Args[1]); exact && inverse >= 1 && inverse < 1<<52 {
			dividend, divisor = x.Args[0], interval{int64(inverse), int64(inverse)}
		}
	}
	if dividend == nil || !r.of(dividend).within(interval{0, exact / 2}) || !divisor.within(interval{1, exact / 2}) {
		return nil, divisor
	}
	return dividend, divisor
}
