package opt

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
)

// preconditions builds tests ahead of a counted loop. It computes in I64, exactly,
// what the loop computes with wrapping. Where the exact result fits the loop's type,
// the two agree.
type preconditions struct {
	*countedLoop
	*ir.Builder
	otherwise *ir.Block
}

// beginPreconditions opens a preheader for tests. Where one fails, the loop is entered as before.
func (p *countedLoop) beginPreconditions(preheader *ir.Block) *preconditions {
	e := &preconditions{countedLoop: p, Builder: ir.NewBuilder(preheader.Func), otherwise: preheader.SplitEdge(0)}
	preheader.Unlink()
	preheader.Values = preheader.Values[:len(preheader.Values)-1]
	e.Start(preheader)
	return e
}

// bounds requires some number of iterations, and returns the induction variable's
// first value and the furthest that passes the loop's test.
func (e *preconditions) bounds(iterations int64) (first, last *ir.Value) {
	first, last = e.evaluate(e.init, nil), e.BinaryConst(ir.Sub, e.evaluate(e.limit, nil), e.offset)
	if distance := e.Binary(ir.Sub, last, first); e.step > 0 {
		e.require(e.CompareConst(ir.Ge, distance, (iterations-1)*e.step))
	} else {
		e.require(e.CompareConst(ir.Le, distance, (iterations-1)*e.step))
	}
	// Neither the variable nor what is tested may wrap. The constants are too small to make them.
	e.requireBits(first, leafBits)
	e.requireBits(last, leafBits)
	return first, last
}

func (e *preconditions) require(t ir.Test) {
	next := e.NewBlock()
	e.Branch(t, next, e.otherwise)
	e.Start(next)
}

// requireBits requires that x is from -2^n up to, but not including, 2^n.
func (e *preconditions) requireBits(x *ir.Value, n int) {
	e.require(e.CompareConst(ir.LtU, e.BinaryConst(ir.Add, x, 1<<n), 2<<n))
}

// requireAt requires that a check passes for one value of the induction variable.
func (e *preconditions) requireAt(t ir.Test, count *ir.Value) {
	x, bound := e.evaluate(t.A, count), t.B
	switch {
	case bound.Type == ir.I64 && t.Cond.HasU():
		// Under a larger bound, x could be negative at one end and pass, but fail on its way through -1.
		e.require(e.CompareConst(ir.LeU, bound, math.MaxInt64))
	case t.Cond.HasU():
		// An x that passes is then from 0 to 2^32, and so is what the loop computes.
		bound = e.Unary(ir.ZeroExt, bound)
	case bound.Type == ir.I32:
		bound = e.Unary(ir.SignExt, bound)
		// The test bounds x on one side only. On the other, the loop would wrap.
		e.requireBits(x, 31)
	}
	e.require(e.Compare(t.Cond, x, bound))
}

// evaluate returns a linear value exactly, for one value of the induction variable.
func (e *preconditions) evaluate(v, count *ir.Value) *ir.Value {
	switch {
	case v == e.phi:
		return count
	case e.Contains(e.loop, v.Block):
		x, y := e.evaluate(v.Args[0], count), e.evaluate(v.Args[1], count)
		if v.Op == ir.Mul {
			e.requireBits(x, factorBits)
			e.requireBits(y, factorBits)
		}
		return e.Binary(v.Op, x, y)
	case v.Type == ir.I32:
		return e.Unary(ir.SignExt, v)
	}
	e.requireBits(v, leafBits)
	return v
}
