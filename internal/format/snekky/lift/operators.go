package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A numeric is an operator on two Numbers: arithmetic, bitwise, or with no op a comparison.
type numeric struct {
	operand string // for errors
	op      ir.Op
	bitwise bool
	cond    ir.Cond
}

var numerics = [...]numeric{
	bytecode.Add:                {operand: "an operand of +", op: ir.Add},
	bytecode.Subtract:           {operand: "an operand of -", op: ir.Sub},
	bytecode.Multiply:           {operand: "an operand of *", op: ir.Mul},
	bytecode.Divide:             {operand: "an operand of /", op: ir.Div},
	bytecode.Modulo:             {operand: "an operand of %", op: ir.Rem},
	bytecode.BitAnd:             {operand: "an operand of &", op: ir.And, bitwise: true},
	bytecode.BitOr:              {operand: "an operand of |", op: ir.Or, bitwise: true},
	bytecode.BitXor:             {operand: "an operand of ^", op: ir.Xor, bitwise: true},
	bytecode.BitShiftLeft:       {operand: "an operand of <<", op: ir.Shl, bitwise: true},
	bytecode.BitShiftRight:      {operand: "an operand of >>", op: ir.Sar, bitwise: true},
	bytecode.LessThan:           {operand: "an operand of <", cond: ir.Lt},
	bytecode.LessThanOrEqual:    {operand: "an operand of <=", cond: ir.Le},
	bytecode.GreaterThan:        {operand: "an operand of >", cond: ir.Gt},
	bytecode.GreaterThanOrEqual: {operand: "an operand of >=", cond: ir.Ge},
}

func (e emitter) asNumber(v *ir.Value, what string) *ir.Value {
	if v.Type == ir.F64 {
		return v
	}
	return e.float(e.require(e.boxed(v), dynamic.TagNumber, what))
}

func (e emitter) asCondition(v *ir.Value, what string) ir.Test {
	if v.Type == ir.I32 {
		return e.NonZero(v)
	}
	return e.isTrue(e.require(e.boxed(v), dynamic.TagBool, what))
}

// numeric takes and gives values that need not be boxed, as unary does.
func (e emitter) numeric(n numeric, left, right *ir.Value) *ir.Value {
	x, y := e.asNumber(left, n.operand), e.asNumber(right, n.operand)
	switch {
	case n.bitwise:
		return e.Unary(ir.IntToFloat, e.Binary(n.op, e.Unary(ir.Wrap, x), e.Unary(ir.Wrap, y)))
	case n.op != ir.Invalid:
		return e.Binary(n.op, x, y)
	}
	return e.Cmp(e.Compare(n.cond, x, y))
}

func (e emitter) unary(opcode bytecode.Opcode, v *ir.Value) *ir.Value {
	switch opcode {
	case bytecode.Negate:
		return e.Unary(ir.Neg, e.asNumber(v, "the operand of -"))
	case bytecode.BitNot:
		return e.Unary(ir.IntToFloat, e.BinaryConst(ir.Xor, e.Unary(ir.Wrap, e.asNumber(v, "the operand of ~")), -1))
	}
	return e.Cmp(e.asCondition(v, "the operand of !").Not())
}

// equal returns the test x == y.
func (e emitter) equal(x, y *ir.Value) ir.Test {
	if _, known := y.KnownTag(); known && x.Op != ir.Const {
		x, y = y, x
	}
	switch tag, known := x.KnownTag(); {
	case known && (tag == dynamic.TagNil || tag == dynamic.TagBool):
		return e.Compare(ir.Eq, y, x)
	case e.brief && known && tag == dynamic.TagNumber:
		if y.Op == ir.Box && y.Tag == dynamic.TagNumber {
			return e.Compare(ir.Eq, e.float(y), e.float(x))
		}
		return e.Compare(ir.Eq, e.Bitcast(ir.F64, y), e.float(x)) // whatever is no Number is a NaN
	case e.brief:
		return e.NonZero(e.outline("equal", ir.I32, func(e emitter, a []*ir.Value) *ir.Value { return e.Cmp(e.equal(a[0], a[1])) }, x, y))
	}
	if wanted, isText := e.p.textOf(x); isText {
		return e.decide(func(yes, no *ir.Block) { e.branchOnText(y, wanted, yes, no) })
	}
	return e.decide(func(yes, no *ir.Block) { e.branchOnEqual(x, y, yes, no) })
}

// branchOnEqual settles numbers and most strings in line, without a loop or a call.
func (e emitter) branchOnEqual(x, y *ir.Value, yes, no *ir.Block) {
	both := func(tag ir.Tag, compare func()) way {
		return e.when(x, tag, func() *ir.Value {
			if e.passes(e.Is(y, tag), no) {
				compare()
			}
			return nil
		})
	}
	e.firstOf(
		both(dynamic.TagNumber, func() { e.Branch(e.Compare(ir.Eq, e.float(x), e.float(y)), yes, no) }),
		both(dynamic.TagString, func() {
			if !e.passes(e.Compare(ir.Ne, x, y), yes) {
				return
			}
			e.passes(e.startAlike(x, y), no)
			e.MarkCold()
			e.Branch(e.NonZero(e.equalObjects(x, y)), yes, no)
		}),
		e.seldom(func() *ir.Value {
			e.Branch(e.NonZero(e.equalObjects(x, y)), yes, no)
			return nil
		}))
}

// equalObjects returns an I32 for x == y where x is no Number.
func (e emitter) equalObjects(x, y *ir.Value) *ir.Value {
	return e.outline("equalObjects", ir.I32, func(e emitter, args []*ir.Value) *ir.Value {
		x, y := args[0], args[1]
		ways := []way{func(need needs) *ir.Value {
			need(e.Is(x, dynamic.TagString))
			need(e.Is(y, dynamic.TagString))
			return e.sameText(x, y)
		}}
		for _, tag := range []ir.Tag{dynamic.TagNil, dynamic.TagBool} {
			for _, v := range args {
				ways = append(ways, e.when(v, tag, func() *ir.Value { return e.Cmp(e.Compare(ir.Eq, x, y)) }))
			}
		}
		return e.firstOf(append(ways, always(func() *ir.Value { return e.Cmp(e.isTrue(e.leave(builtin.Equal, x, y))) }))...)
	}, x, y)
}

// concat joins the two values on top. If the result is only to be joined with
// more, it waits, so that a chain is one call and makes one string.
func (f *function) concat(i int) {
	left, right := f.popTwo()
	if f.joining == nil {
		f.joining = []*ir.Value{left}
	}
	f.joining = append(f.joining, right)
	if f.fuses && len(f.joining) < vm.MaxHostArgs && f.joinedNext(i) {
		f.push(left)
		return
	}
	f.push(f.leave(builtin.Concat, f.joining...))
	f.joining = nil
}

// joinedNext reports whether the result of instruction i is the left operand of
// a ConcatString, and nothing before that can change how a value prints.
func (f *function) joinedNext(i int) bool {
	const furthest = 16
	above := 0
	for next := i + 1; next <= i+furthest && f.facts.Straight(i, next-i+1); next++ {
		opcode := f.facts.Opcode(next)
		if opcode == bytecode.ConcatString {
			return above == 1
		}
		above -= f.facts.Pops(next)
		if above < 0 || opcode == bytecode.Call || opcode == bytecode.StoreIndex {
			return false
		}
		above += f.code.Instrs[next].Op.Pushes
	}
	return false
}
