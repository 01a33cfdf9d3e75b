package opt

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
)

// A rangeRewriter applies ranges, on the last walk of their analysis. Its changes
// wait for the end of the walk, which must see the function as the earlier walks did.
//
// A float that is always whole gets an integer form, which computes the same as an
// I64, and becomes a conversion of that. Indexing, remainders and comparisons use the
// integer form, and often leave the conversion unused.
//
//	i = phi 0.0, next                   k = phi 0, next
//	r = rem i 3.0                =>     r = remu k 3
//	next = add i 1.0                    next = add k 1
type rangeRewriter struct {
	*rangeAnalysis
	intForms []*ir.Value // by ID
	phis     []*ir.Value // those with integer forms
	before   map[*ir.Value][]*ir.Value
	edits    []func()
	outcomes []outcome
}

func (w *rangeRewriter) visit(v *ir.Value) {
	switch {
	case v.Op.Tests():
		w.visitTest(v)
	case v.Type == ir.F64 && w.defined[v.ID].isWhole():
		w.makeIntForm(v)
	case v.Op == ir.Load || v.Op == ir.Store:
		w.visitIndex(v)
	case v.Type.IsInt() && (v.Op.IsArithmetic() || v.Op.IsConversion()):
		w.visitInt(v)
	}
}

func (w *rangeRewriter) reset(v *ir.Value, op ir.Op, args ...*ir.Value) {
	w.edits = append(w.edits, func() { v.Reset(op, args...) })
}

// insert returns a new value that will come just before another.
func (w *rangeRewriter) insert(at *ir.Value, op ir.Op, t ir.Type, args ...*ir.Value) *ir.Value {
	if w.before == nil {
		w.before = map[*ir.Value][]*ir.Value{}
	}
	v := w.f.NewValue(op, t, args...)
	v.Block, v.Pos, w.before[at] = at.Block, at.Pos, append(w.before[at], v)
	return v
}

// intFormOf returns the integer that a float is, or nil.
func (w *rangeRewriter) intFormOf(v *ir.Value) *ir.Value {
	if v.Op != ir.Const {
		return w.intForms[v.ID]
	} else if r := constantRange(v); r.isWhole() {
		return w.f.Const(ir.I64, r.lo)
	}
	return nil
}

func (w *rangeRewriter) makeIntForm(v *ir.Value) {
	var intForm *ir.Value
	switch x := v.Args[0]; {
	case v.Op == ir.Phi:
		intForm, w.phis = w.insert(v, ir.Phi, ir.I64, v.Args...), append(w.phis, v)
	case v.Op == ir.IntToFloat && x.Type == ir.I64:
		intForm = x
	case v.Op == ir.IntToFloat && w.of(x).lo >= 0:
		intForm = w.insert(v, ir.ZeroExt, ir.I64, x)
	case v.Op == ir.IntToFloat:
		intForm = w.insert(v, ir.SignExt, ir.I64, x)
	// Its range can only have come from quotient.
	case v.Op == ir.Floor && !w.of(x).isWhole():
		dividend, divisor := w.quotient(v)
		by := w.f.Const(ir.I64, divisor.lo)
		if divisor.lo != divisor.hi {
			by = w.integer(v, x.Args[1])
		}
		intForm = w.unsigned(w.insert(v, ir.DivU, ir.I64, w.integer(v, dividend), by))
	case v.Op == ir.Floor || v.Op == ir.Ceil:
		intForm = w.integer(v, x)
	case v.Op == ir.Neg:
		intForm = w.insert(v, ir.Neg, ir.I64, w.integer(v, x))
	case v.Op == ir.Rem:
		intForm = w.unsigned(w.insert(v, ir.RemU, ir.I64, w.integer(v, x), w.integer(v, v.Args[1])))
	default:
		intForm = w.insert(v, v.Op, ir.I64, w.integer(v, x), w.integer(v, v.Args[1]))
	}
	w.intForms[v.ID] = intForm
	if v.Op != ir.IntToFloat && v.Op != ir.Phi {
		w.reset(v, ir.IntToFloat, intForm)
	}
}

// integer returns a float that is known to be whole as an I64.
func (w *rangeRewriter) integer(at, v *ir.Value) *ir.Value {
	if intForm := w.intFormOf(v); intForm != nil {
		return intForm
	}
	return w.insert(at, ir.FloatToInt, ir.I64, v)
}

// unsigned marks a division whose operands are not negative.
func (w *rangeRewriter) unsigned(v *ir.Value) *ir.Value {
	v.Aux = ir.NonNegative
	return v
}

func (w *rangeRewriter) visitInt(v *ir.Value) {
	x, y := v.Args[0], v.Args[len(v.Args)-1]
	a, b := w.of(x), w.of(y)
	switch {
	case (v.Op == ir.FloatToInt || v.Op == ir.Wrap) && w.intFormOf(x) == nil:
	case v.Op == ir.FloatToInt:
		w.reset(v, ir.Copy, w.intFormOf(x))
	case v.Op == ir.Wrap:
		w.reset(v, ir.Trunc, w.intFormOf(x))
	case v.Op == ir.SignExt && a.lo >= 0:
		w.reset(v, ir.ZeroExt, x)
	case v.Op.Divides() && a.lo >= 0 && b.lo >= 0 && v.Aux != ir.NonNegative:
		op := ir.DivU
		if v.Op == ir.Rem || v.Op == ir.RemU {
			op = ir.RemU
		}
		if op == ir.RemU && a.hi < b.lo {
			w.edits = append(w.edits, func() { v.Replace(x) })
		} else {
			w.edits = append(w.edits, func() { v.Op, v.Aux = op, ir.NonNegative })
		}
	}
}

// visitIndex moves an I32 index's arithmetic into the address, where it cannot wrap.
func (w *rangeRewriter) visitIndex(v *ir.Value) {
	for index := v.Args[1]; index.Type == ir.I32 && (index.Op == ir.Add || index.Op == ir.Shl); index = index.Args[0] {
		c, constant := constantOperand(index, index.Op)
		from, inner := w.of(index.Args[0]), index.Args[0]
		// An I32 index counts as unsigned, so neither it nor what it is made from may be negative.
		if !constant || from.lo < 0 || !intRange(index.Op, ir.I32, from, interval{c, c}).within(interval{0, math.MaxInt32}) {
			return
		}
		shift := index.Op == ir.Shl
		w.edits = append(w.edits, func() {
			switch {
			case v.Args[1] != index: // the step before this one did not fit
			case shift && c >= 0 && c <= int64(3-v.Scale):
				v.Args[1], v.Scale = inner, v.Scale+uint8(c)
			case !shift && addOffset(v, c, v.Scale):
				v.Args[1] = inner
			}
		})
	}
}

func (w *rangeRewriter) visitTest(v *ir.Value) {
	t := v.Test()
	if t.A.Type == ir.Tagged {
		return
	}
	a, b := w.of(t.A), w.of(t.B)
	switch {
	case t.A.Type == ir.F64:
		x, y := w.intFormOf(t.A), w.intFormOf(t.B)
		if x == nil || y == nil {
			return
		} else if !showsOperands(v) {
			w.edits = append(w.edits, func() { v.SetTest(ir.Test{Cond: t.Cond.WithoutU(), A: x, B: y}) })
		}
	// Without negative numbers the signed and the unsigned order agree.
	case a.lo >= 0 && b.lo >= 0:
		if result, known := w.facts.decideOrder(t, lessSigned|moreSigned); known {
			w.outcomes = append(w.outcomes, outcome{v, result})
			return
		}
	case t.Cond.HasU():
		return
	}
	if result, known := a.compare(t.Cond.WithoutU(), b); known {
		w.outcomes = append(w.outcomes, outcome{v, result})
	}
}

// finish makes the changes, and reports whether there were any.
func (w *rangeRewriter) finish() bool {
	for _, phi := range w.phis {
		intForm := w.intForms[phi.ID]
		for i, arg := range phi.Args {
			intForm.Args[i] = w.integer(phi.Block.Preds[i].Block.Terminator(), arg)
		}
	}
	for _, phi := range w.phis {
		first := phi.Block.Values[phi.Block.FirstNonPhi()]
		w.reset(phi, ir.Copy, w.insert(first, ir.IntToFloat, ir.F64, w.intForms[phi.ID]))
	}
	w.place()
	for _, edit := range w.edits {
		edit()
	}
	for _, o := range w.outcomes {
		applyOutcome(o.value, o.outcome)
	}
	return len(w.edits)+len(w.outcomes)+len(w.before) > 0
}

// place puts the new values in their blocks.
func (w *rangeRewriter) place() {
	if len(w.before) == 0 {
		return
	}
	var out []*ir.Value
	for _, b := range w.f.Blocks {
		out = out[:0]
		for _, v := range b.Values {
			out = append(append(out, w.before[v]...), v)
		}
		b.Values = append(b.Values[:0], out...)
	}
}
