package interp

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
)

// opcodes gives the instructions for an operation, by type: on registers, and
// with a constant. A zero stands for none.
var opcodes = [...][ir.Tagged][2]opcode{
	ir.Add:   {ir.I32: {opAdd32, opAdd32K}, ir.I64: {opAdd64, opAdd64K}, ir.F64: {opFAdd, opFAddK}},
	ir.Sub:   {ir.I32: {opSub32}, ir.I64: {opSub64}, ir.F64: {opFSub}},
	ir.Mul:   {ir.I32: {opMul32, opMul32K}, ir.I64: {opMul64, opMul64K}, ir.F64: {opFMul, opFMulK}},
	ir.Div:   {ir.I32: {opDiv32, opDiv32K}, ir.I64: {opDiv64, opDiv64K}, ir.F64: {opFDiv}},
	ir.Rem:   {ir.I32: {opRem32, opRem32K}, ir.I64: {opRem64, opRem64K}},
	ir.DivU:  {ir.I32: {opDivU}, ir.I64: {opDivU}},
	ir.RemU:  {ir.I32: {opRemU}, ir.I64: {opRemU}},
	ir.MulHi: {ir.I64: {opMulHi}},
	ir.And:   {ir.I32: {opAnd, opAndK}, ir.I64: {opAnd, opAndK}},
	ir.Or:    {ir.I32: {opOr}, ir.I64: {opOr}},
	ir.Xor:   {ir.I32: {opXor}, ir.I64: {opXor}},
	ir.Shl:   {ir.I32: {opShl32, opShl32K}, ir.I64: {opShl64, opShl64K}},
	ir.Shr:   {ir.I32: {opShr32, opShrK}, ir.I64: {opShr64, opShrK}},
	ir.Sar:   {ir.I32: {opSar32, opSar32K}, ir.I64: {opSar64, opSar64K}},
	ir.Neg:   {ir.I32: {opNeg32}, ir.I64: {opNeg64}, ir.F64: {opFNeg}},
	ir.Sqrt:  {ir.F64: {opSqrt}}, ir.Floor: {ir.F64: {opFloor}}, ir.Ceil: {ir.F64: {opCeil}}, ir.Abs: {ir.F64: {opAbs}},

	ir.SignExt: {ir.I64: {opSignExt}}, ir.Trunc: {ir.I32: {opTrunc}}, ir.FloatToInt: {ir.I64: {opToInt}},
}

// compute emits a value that is neither a test nor an effect.
func (c *compiler) compute(v *ir.Value) {
	x, in := v.Args[0], instr{a: c.result(v)}
	switch {
	case v.Op == ir.ZeroExt || v.Op == ir.Bitcast || (v.Op == ir.Box || v.Op == ir.Unbox) && v.Tag == ir.Number:
		c.move(in.a, x)
		return
	case v.Op == ir.Box:
		in.op, in.c = opBox, int32(v.Tag.Prefix()>>32)
	case v.Op == ir.Unbox && v.Type == ir.I32:
		in.op = opTrunc
	case v.Op == ir.Unbox:
		in.op = opUnbox
	case v.Op == ir.IntToFloat && x.Type == ir.I32:
		in.op = opFloat32
	case v.Op == ir.IntToFloat:
		in.op = opFloat64
	case len(v.Args) == 1:
		in.op = opcodes[v.Op][v.Type][0]
	case c.multiplyAdd(v):
		return
	default:
		if k, fits := immediate(v); fits && opcodes[v.Op][v.Type][1] != 0 {
			in.op, in.c = opcodes[v.Op][v.Type][1], k
		} else {
			in.op, in.c = opcodes[v.Op][v.Type][0], c.reg(v.Args[1])
		}
	}
	in.b = c.reg(x)
	c.emit(in)
}

// immediate returns the second argument of v as an instruction holds a constant.
func immediate(v *ir.Value) (k int32, fits bool) {
	switch y := v.Args[1]; {
	case y.Op != ir.Const:
		return 0, false
	case y.Type == ir.F64:
		return int32(math.Float32bits(float32(y.Float()))), float64(float32(y.Float())) == y.Float()
	case v.Op == ir.Shr:
		return int32(y.Aux & (v.Type.Bits() - 1)), true
	default:
		return int32(y.Aux), int64(int32(y.Aux)) == y.Aux
	}
}

// multiplyAdd folds an addition into the multiplication just before it, if that has no other use.
func (c *compiler) multiplyAdd(v *ir.Value) bool {
	last := c.previous()
	if v.Op != ir.Add || last.op != opMul32 && last.op != opMul64 {
		return false
	}
	for i, product := range v.Args {
		other := v.Args[1-i]
		if product.Op == ir.Mul && c.plan.Point(product) == c.plan.Point(v)-1 && len(c.plan.Uses(product)) == 1 && !other.Op.IsConstant() {
			last.op, last.a, last.d = last.op-opMul32+opMulAdd32, c.result(v), c.result(other)
			return true
		}
	}
	return false
}

// access emits a load or a store.
func (c *compiler) access(v *ir.Value) {
	base, index, moved := v.Args[0], v.Args[1], v
	in := instr{scale: v.Scale, d: int32(v.Aux)}
	if v.Op == ir.Store {
		moved = v.Args[2]
	}
	size := opcode(3) // as a power of two
	if v.Width != ir.Whole {
		size = opcode(v.Width - ir.U8)
	} else if moved.Type == ir.I32 {
		size = 2
	}
	static := base.Op == ir.Data && size != 1 && base.Aux+v.Aux < math.MaxInt32
	if static {
		in.d += int32(base.Aux)
	}
	var loadAndStore [2]opcode
	switch whole := index.IsConst(0) && size >= 2; {
	case static && whole:
		loadAndStore = [2]opcode{opLoadGlobal32 + size - 2, opStoreGlobal32 + size - 2}
	case static:
		loadAndStore, in.c = [2]opcode{opLoadStatic8 + max(size, 1) - 1, opStoreStatic8 + max(size, 1) - 1}, c.reg(index)
	case whole:
		loadAndStore, in.b = [2]opcode{opLoadField32 + size - 2, opStoreField32 + size - 2}, c.reg(base)
	default:
		loadAndStore, in.b, in.c = [2]opcode{opLoad8 + size, opStore8 + size}, c.reg(base), c.reg(index)
	}
	in.op, in.a = loadAndStore[v.Op-ir.Load], c.reg(moved)
	c.emit(in)
}

// branch emits a jump that is taken if a test holds, and returns its index.
func (c *compiler) branch(t ir.Test) int {
	if t.Cond >= ir.Is {
		return c.emit(c.tagBranch(t))
	}
	if t.A.Op == ir.Const {
		t = t.Swapped()
	}
	if t.B.Op == ir.Const && t.A.Type != ir.F64 {
		if op, k, found := constantBranch(t); found {
			return c.emit(wideInstr(op, c.reg(t.A), k))
		}
	}
	table := &intBranches[min(t.A.Type, ir.I64)-ir.I32]
	if t.A.Type == ir.F64 {
		table = &floatBranches
	}
	if table[t.Cond] == 0 {
		t = t.Swapped()
	}
	return c.emit(instr{op: table[t.Cond], a: c.reg(t.A), b: c.reg(t.B)})
}

var (
	intBranches = [2][ir.Is]opcode{
		{ir.Eq: opEq, ir.Ne: opNe, ir.Lt: opLt32, ir.Le: opLe32, ir.LtU: opLtU, ir.LeU: opLeU},
		{ir.Eq: opEq, ir.Ne: opNe, ir.Lt: opLt64, ir.Le: opLe64, ir.LtU: opLtU, ir.LeU: opLeU},
	}
	floatBranches = [ir.Is]opcode{ir.Eq: opFEq, ir.Ne: opFNe, ir.Lt: opFLt, ir.Le: opFLe, ir.GeU: opFNotLt, ir.GtU: opFNotLe}

	constantBranches = [2][ir.Is]opcode{
		{ir.Eq: opEqK, ir.Ne: opNeK, ir.Lt: opLt32K, ir.Ge: opGe32K, ir.LtU: opLtUK, ir.GeU: opGeUK},
		{ir.Eq: opEqK, ir.Ne: opNeK, ir.Lt: opLt64K, ir.Ge: opGe64K, ir.LtU: opLtUK, ir.GeU: opGeUK},
	}
)

// constantBranch finds the instruction for a test against an integer.
func constantBranch(t ir.Test) (op opcode, k uint64, found bool) {
	cond, k := t.Cond, t.B.Bits()
	if plain := cond.WithoutU(); plain == ir.Le || plain == ir.Gt {
		// x <= k is x < k + 1, unless that wraps.
		next := k + 1
		if t.B.Type == ir.I32 {
			next = uint64(uint32(next))
		}
		cond, k = cond-(ir.Le-ir.Lt), next
		if !ir.Holds(cond&^1, t.B.Type, t.B.Bits(), k) {
			return 0, 0, false
		}
	}
	return constantBranches[min(t.A.Type, ir.I64)-ir.I32][cond], k, true
}

func (c *compiler) tagBranch(t ir.Test) instr {
	negated, tag := opcode(t.Cond-ir.Is), ir.Tag(t.B.Aux)
	if tag == ir.Number {
		return wideInstr(opLtUK+negated, c.reg(t.A), ir.FirstBoxed)
	}
	return instr{op: opHasPrefix + negated, a: c.reg(t.A), b: int32(tag.Prefix() >> 48)}
}
