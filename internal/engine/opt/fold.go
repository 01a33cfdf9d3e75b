package opt

import (
	"math/bits"

	"github.com/whelkvm/whelk/internal/ir"
)

// Constant folding and algebraic simplification, for value numbering.
//
//	a = add 3 x
//	b = sub a 10         =>     b = add x -7
//	c = mul b 8                 c = shl b 3
//
// Each rule holds for all operands: for integers as they wrap, and for floats to
// the last bit, with -0 and NaN.

// fold returns a simpler value that equals v, or nil. It may also put v in a
// standard form, in which a constant is the second operand.
func (n *gvn) fold(v *ir.Value) *ir.Value {
	switch {
	case v.Op == ir.Load || v.Op == ir.Store:
		n.foldAddress(v)
		return nil
	case v.Op == ir.CallIndirect:
		n.foldCallee(v)
		return nil
	case v.Op == ir.Select:
		return n.foldSelect(v)
	case !v.Op.IsArithmetic() && !v.Op.IsConversion():
		return nil
	}
	x, y := v.Args[0], v.Args[len(v.Args)-1]
	if x.Op == ir.Const && y.Op == ir.Const && v.IsPure() {
		return n.f.Const(v.Type, int64(ir.Eval(v, x.Bits(), y.Bits())))
	}
	if v.Op.Commutes() && (x.Op == ir.Const || y.Op != ir.Const && x.ID > y.ID) {
		x, y = y, x
		v.Args[0], v.Args[1] = x, y
	}
	switch {
	case v.Op.IsConversion():
		return n.foldConversion(v, x)
	case v.Op == ir.Neg && x.Op == ir.Neg:
		return x.Args[0]
	case v.Type == ir.F64:
		return n.foldFloat(v, x, y)
	case len(v.Args) == 1:
		return nil
	case y.Op == ir.Const:
		return n.foldWithConstant(v, x, y.Aux)
	}
	return n.foldInts(v, x, y)
}

func (n *gvn) withConstant(op ir.Op, x *ir.Value, c int64) *ir.Value {
	return n.op(op, x.Type, x, n.f.Const(x.Type, c))
}

// constantOperand returns the second operand of v if v is op with a constant.
func constantOperand(v *ir.Value, op ir.Op) (c int64, found bool) {
	if v.Op != op || v.Args[1].Op != ir.Const {
		return 0, false
	}
	return v.Args[1].Aux, true
}

func isPowerOfTwo(c int64) bool { return c > 0 && c&(c-1) == 0 }

func log2(c int64) int64 { return int64(bits.TrailingZeros64(uint64(c))) }

func (n *gvn) foldWithConstant(v, x *ir.Value, c int64) *ir.Value {
	op, t := v.Op, v.Type
	// The integer operations that commute are associative too.
	if inner, nested := constantOperand(x, op); nested && op.Commutes() {
		return n.withConstant(op, x.Args[0], int64(ir.Eval(v, uint64(inner), uint64(c))))
	}
	switch op {
	case ir.Add:
		// The back ends need the offset of static data to be positive, and to fit in 32 bits.
		if x.Op == ir.Data && c > -x.Aux && c < 1<<20 {
			return n.f.Constant(ir.Data, t, x.Aux+c)
		}
	case ir.Sub:
		return n.withConstant(ir.Add, x, -c)
	case ir.Mul, ir.Div, ir.Rem, ir.DivU, ir.RemU:
		return n.foldScaling(op, x, c)
	case ir.And:
		if c == -1 || x.Op == ir.Cmp && c&1 == 1 {
			return x
		} else if c == 0 {
			return v.Args[1]
		}
		return nil
	case ir.Xor:
		if x.Op == ir.Cmp && c == 1 {
			return n.cmp(x.Test().Not())
		}
	case ir.Shl, ir.Shr, ir.Sar:
		c &= t.Bits() - 1
		// A sum that reached the width would be taken modulo it.
		if inner, nested := constantOperand(x, op); nested && inner&(t.Bits()-1)+c < t.Bits() {
			return n.withConstant(op, x.Args[0], inner&(t.Bits()-1)+c)
		}
	}
	if c == 0 {
		return x
	}
	return nil
}

// foldScaling simplifies a multiplication or a division by a constant.
func (n *gvn) foldScaling(op ir.Op, x *ir.Value, c int64) *ir.Value {
	remainder := op == ir.Rem || op == ir.RemU
	switch {
	case op == ir.Mul && c == 0, remainder && c == 1, op == ir.Rem && c == -1:
		return n.f.Const(x.Type, 0)
	case c == 1:
		return x
	case c == -1 && (op == ir.Mul || op == ir.Div):
		return n.op(ir.Neg, x.Type, x)
	// A signed division is no shift even then: it rounds the other way below zero.
	case !isPowerOfTwo(c):
	case op == ir.Mul:
		return n.withConstant(ir.Shl, x, log2(c))
	case op == ir.DivU:
		return n.withConstant(ir.Shr, x, log2(c))
	case op == ir.RemU:
		return n.withConstant(ir.And, x, c-1)
	}
	return nil
}

func (n *gvn) foldInts(v, x, y *ir.Value) *ir.Value {
	switch op := v.Op; {
	case x == y && (op == ir.Sub || op == ir.Xor):
		return n.f.Const(v.Type, 0)
	case x == y && (op == ir.And || op == ir.Or):
		return x
	case op == ir.Sub && x.IsConst(0):
		return n.op(ir.Neg, v.Type, y)
	case op == ir.Sub && x.IsConst(1) && y.Op == ir.Cmp:
		return n.cmp(y.Test().Not())
	case op == ir.Sub && x.Op == ir.Add && x.Args[0] == y:
		return x.Args[1]
	case op == ir.Sub && x.Op == ir.Add && x.Args[1] == y, op == ir.Add && x.Op == ir.Sub && x.Args[1] == y:
		return x.Args[0]
	case op == ir.Add && y.Op == ir.Sub && y.Args[1] == x:
		return y.Args[0]
	case op == ir.Add && y.Op == ir.Neg:
		return n.op(ir.Sub, v.Type, x, y.Args[0])
	case op == ir.Sub && y.Op == ir.Neg:
		return n.op(ir.Add, v.Type, x, y.Args[0])
	}
	return nil
}

// foldFloat makes only changes that are exact.
func (n *gvn) foldFloat(v, x, y *ir.Value) *ir.Value {
	if (v.Op == ir.Floor || v.Op == ir.Ceil) && (x.Op == ir.IntToFloat || x.Op == ir.Floor || x.Op == ir.Ceil) {
		return x
	} else if y.Op != ir.Const {
		return nil
	}
	switch inverse, exact := exactInverse(y); {
	case v.Op == ir.Sub:
		return n.op(ir.Add, ir.F64, x, n.f.FloatConst(-y.Float()))
	case v.Op == ir.Div && exact:
		return n.op(ir.Mul, ir.F64, x, n.f.FloatConst(inverse))
	case v.Op == ir.Mul && y.Float() == 1:
		return x
	case v.Op == ir.Mul && y.Float() == 2:
		return n.op(ir.Add, ir.F64, x, x)
	}
	return nil
}

func (n *gvn) foldConversion(v, x *ir.Value) *ir.Value {
	if !x.Op.IsConversion() {
		return nil
	}
	inner := x.Args[0]
	switch {
	// An I32 survives the trip through a float, but an I64 may be rounded.
	case v.Op == ir.Trunc && (x.Op == ir.SignExt || x.Op == ir.ZeroExt),
		v.Op == ir.Wrap && x.Op == ir.IntToFloat && inner.Type == ir.I32,
		v.Op == ir.Bitcast && x.KeepsBits() && inner.Type == v.Type,
		v.Op == ir.Unbox && x.Op == ir.Box && x.Tag == v.Tag && inner.Type == v.Type:
		return inner
	case v.Op == ir.FloatToInt && x.Op == ir.IntToFloat && inner.Type == ir.I32:
		return n.op(ir.SignExt, ir.I64, inner)
	case v.Op == ir.IntToFloat && x.Op == ir.SignExt:
		return n.op(ir.IntToFloat, ir.F64, inner)
	}
	return nil
}

func (n *gvn) foldSelect(v *ir.Value) *ir.Value {
	switch yes, no := v.Args[2], v.Args[3]; {
	case yes == no:
		return yes
	case v.Type == ir.I32 && yes.IsConst(1) && no.IsConst(0):
		return n.cmp(v.Test())
	case v.Type == ir.I32 && yes.IsConst(0) && no.IsConst(1):
		return n.cmp(v.Test().Not())
	}
	return nil
}

func (n *gvn) cmp(t ir.Test) *ir.Value {
	v := n.f.NewValue(ir.Cmp, ir.I32, t.A, t.B)
	v.Cond = t.Cond
	return n.emit(v)
}

// Offsets stay below this, so that the sum of a few, or one that is scaled by 8, fits in 32 bits.
const nearOffset = 1 << 28

// addOffset adds count << scale to the offset of a load or a store, if that stays near.
func addOffset(v *ir.Value, count int64, scale uint8) bool {
	offset := v.Aux + count<<scale
	if count <= -nearOffset || count >= nearOffset || offset <= -nearOffset || offset >= nearOffset {
		return false
	}
	v.Aux = offset
	return true
}

// foldAddress moves arithmetic into the address of a load or a store.
func (n *gvn) foldAddress(v *ir.Value) {
	for {
		base, index := v.Args[0], v.Args[1]
		// The base keeps its object alive, and one that was larger may lie past the end of it.
		if c, found := constantOperand(base, ir.Add); found && c >= 0 && addOffset(v, c, 0) {
			v.Args[0] = base.Args[0]
		} else if zero := n.f.Const(ir.I32, 0); index.Op == ir.Const && addOffset(v, int64(index.Bits()), v.Scale) {
			v.Args[1], v.Scale = zero, 0
			return
		} else if index.Type == ir.I32 { // it wraps at another width than the address
			return
		} else if c, found := constantOperand(index, ir.Add); found && addOffset(v, c, v.Scale) {
			v.Args[1] = index.Args[0]
		} else if c, found := constantOperand(index, ir.Shl); found && c >= 0 && c <= int64(3-v.Scale) {
			v.Args[1], v.Scale = index.Args[0], v.Scale+uint8(c)
		} else if index.Op == ir.ZeroExt {
			v.Args[1] = index.Args[0]
		} else {
			return
		}
	}
}

// foldCallee makes a call through a known handle direct.
func (n *gvn) foldCallee(v *ir.Value) {
	last := len(v.Args) - 1
	if handle := v.Args[last]; handle.Op != ir.Const || handle.Bits() >= uint64(len(n.program.Table)) {
		return
	}
	callee := n.program.Table[v.Args[last].Aux]
	if callee.Forwards() {
		return // it needs its handle
	}
	if callee.Result != v.Type || len(callee.Params) != last {
		return // a guard keeps this call from being made
	}
	for i, t := range callee.Params {
		if v.Args[i].Type != t {
			return
		}
	}
	v.Op, v.Aux, v.Args = ir.Call, int64(callee.Index), v.Args[:last]
	n.newCalls.Store(true)
}
