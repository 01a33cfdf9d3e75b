package opt

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
)

// The folding of tests, for value numbering. Each rule looks through a conversion
// or an operation that cannot change the outcome.
//
//	a = signext x
//	c = cmp lt a 5L      =>     branch lt x 5
//	branch ne c 0

// foldTest returns the simplest test that has the same outcome as t.
func (n *gvn) foldTest(t ir.Test) ir.Test {
	for !t.Cond.TestsTag() {
		if t.A.Op == ir.Const && t.B.Op != ir.Const {
			t = t.Swapped()
		}
		simpler, found := t, false
		switch {
		case t.A.Type == ir.F64:
			simpler, found = n.compareAsInts(t)
		case t.Cond.Orders():
			simpler, found = n.foldOrder(t)
		case t.A.Type == ir.Tagged:
			simpler, found = n.comparePayloads(t)
		case t.B.Op == ir.Const:
			simpler, found = n.foldEquality(t)
		case t.B.Op == ir.Data:
			simpler, found = n.compareOffsets(t)
		}
		if !found {
			break
		}
		t = simpler
	}
	return t
}

// compareAsInts compares floats that were made from 32-bit integers.
func (n *gvn) compareAsInts(t ir.Test) (ir.Test, bool) {
	integer := func(v *ir.Value) *ir.Value {
		if v.Op == ir.IntToFloat && v.Args[0].Type == ir.I32 {
			return v.Args[0]
		} else if x := v.Float(); v.Op == ir.Const && x == math.Trunc(x) && math.Abs(x) <= math.MaxInt32 {
			return n.f.Const(ir.I32, int64(x))
		}
		return nil
	}
	if a := integer(t.A); a != nil {
		b := integer(t.B)
		// Neither can be NaN, and on integers a U would mean unsigned.
		return ir.Test{Cond: t.Cond.WithoutU(), A: a, B: b}, b != nil
	}
	return t, false
}

// foldOrder compares extended integers at their own width.
func (n *gvn) foldOrder(t ir.Test) (ir.Test, bool) {
	op, cond := t.A.Op, t.Cond
	if op != ir.SignExt && op != ir.ZeroExt {
		return t, false
	} else if op == ir.ZeroExt {
		cond = cond.WithU() // the top bit of the narrow value is no sign
	}
	if t.B.Op == op {
		return ir.Test{Cond: cond, A: t.A.Args[0], B: t.B.Args[0]}, true
	}
	// Up to here a constant means the same at both widths, signed or not.
	small := t.B.Op == ir.Const && t.B.Bits() <= math.MaxInt32
	if !small {
		return t, false
	}
	return ir.Test{Cond: cond, A: t.A.Args[0], B: n.f.Const(ir.I32, t.B.Aux)}, true
}

// comparePayloads compares boxes of one tag by what is in them.
func (n *gvn) comparePayloads(t ir.Test) (ir.Test, bool) {
	tag, known := t.B.KnownTag()
	if t.A.Op != ir.Box || !known || tag != t.A.Tag || tag == ir.Number {
		return t, false
	}
	payload := t.A.Args[0]
	if t.B.Op == ir.Box {
		return ir.Test{Cond: t.Cond, A: payload, B: t.B.Args[0]}, t.B.Args[0].Type == payload.Type
	}
	// A constant with more than 32 bits of payload equals no boxed I32.
	constant := n.f.Const(payload.Type, int64(tag.Payload(t.B.Bits())))
	return ir.Test{Cond: t.Cond, A: payload, B: constant}, constant.Bits() == tag.Payload(t.B.Bits())
}

// compareOffsets tells whether an entry of a static table is a given one by its offset.
func (n *gvn) compareOffsets(t ir.Test) (ir.Test, bool) {
	if t.A.Op == ir.Add {
		for i, table := range t.A.Args {
			if table.Op == ir.Data {
				return ir.Test{Cond: t.Cond, A: t.A.Args[1-i], B: n.f.Const(ir.I64, t.B.Aux-table.Aux)}, true
			}
		}
	}
	return t, false
}

// foldEquality simplifies a test of whether an integer is a constant.
func (n *gvn) foldEquality(t ir.Test) (ir.Test, bool) {
	x, c := t.A, t.B.Aux
	// If c is both or neither of the two results, the inner test has no say.
	byOutcome := func(ifTrue, ifFalse int64) (ir.Test, bool) {
		if (ifTrue == c) == (t.Cond == ir.Eq) {
			return x.Test(), (ifTrue == c) != (ifFalse == c)
		}
		return x.Test().Not(), (ifTrue == c) != (ifFalse == c)
	}
	// Only a remainder of 0 is the same for a negative dividend as its low bits are.
	if divisor, found := constantOperand(x, ir.Rem); found && c == 0 && isPowerOfTwo(divisor) {
		return ir.Test{Cond: t.Cond, A: n.withConstant(ir.And, x.Args[0], divisor-1), B: t.B}, true
	}
	switch {
	case x.Op == ir.Cmp:
		return byOutcome(1, 0)
	case x.Op == ir.Select && x.Args[2].Op == ir.Const && x.Args[3].Op == ir.Const:
		return byOutcome(x.Args[2].Aux, x.Args[3].Aux)
	case c == 0 && (x.Op == ir.Sub || x.Op == ir.Xor):
		return ir.Test{Cond: t.Cond, A: x.Args[0], B: x.Args[1]}, true
	}
	return n.foldOrder(t)
}
