package interp

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
)

// opcodes gives the instructions for an operation, by type: on registers, and
// with a constant. A zero stands for none.
var opcodes = [ir.NumOps][ir.NumTypes][2]opcode{
	ir.Add:  {ir.I32: {opAdd32, opAdd32K}, ir.I64: {opAdd64, opAdd64K}, ir.F64: {opFAdd, opFAddK}},
	ir.Sub:  {ir.I32: {opSub32}, ir.I64: {opSub64}, ir.F64: {opFSub}},
	ir.Mul:  {ir.I32: {opMul32, opMul32K}, ir.I64: {opMul64, opMul64K}, ir.F64: {opFMul, opFMulK}},
	ir.Div:  {ir.I32: {opDiv32, opDiv32K}, ir.I64: {opDiv64, opDiv64K}, ir.F64: {opFDiv}},
	ir.Rem:  {ir.I32: {opRem32, opRem32K}, ir.I64: {opRem64, opRem64K}},
	ir.DivU: {ir.I32: {opDivU}, ir.I64: {opDivU}},
	ir.RemU: {ir.I32: {opRemU}, ir.I64: {opRemU}},
	ir.And:  {ir.I32: {opAnd, opAndK}, ir.I64: {opAnd, opAndK}},
	ir.Or:   {ir.I32: {opOr}, ir.I64: {opOr}},
	ir.Xor:  {ir.I32: {opXor}, ir.I64: {opXor}},
	ir.Shl:  {ir.I32: {opShl32, opShl32K}, ir.I64: {opShl64, opShl64K}},
	ir.Shr:  {ir.I32: {opShr32, opShrK}, ir.I64: {opShr64, opShrK}},
	ir.Sar:  {ir.I32: {opSar32, opSar32K}, ir.I64: {opSar64, opSar64K}},
	ir.Neg:  {ir.I32: {opNeg32}, ir.I64: {opNeg64}, ir.F64: {opFNeg}},
	ir.Sqrt: {ir.F64: {opSqrt}}, ir.Floor: {ir.F64: {opFloor}}, ir.Ceil: {ir.F64: {opCeil}}, ir.Abs: {ir.F64: {opAbs}},

	ir.SignExt: {ir.I64: {opSignExt}}, ir.Trunc: {ir.I32: {opTrunc}}, ir.FloatToInt: {ir.I64: {opToInt}},
}

// compute emits a value that is neither a test nor an effect.
func (c *compiler) compute(v *ir.Value) {
	x, in := v.Args[0], instr{a: c.result(v)}
	switch {
	case v.KeepsBits():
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
	case v.Op == ir.FMA:
		in.op, in.c, in.d = opFMA, c.reg(v.Args[1]), c.reg(v.Args[2])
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

var multiplyAdds = [...]opcode{ir.I32: opMulAdd32, ir.I64: opMulAdd64}

// multiplyAdd folds an addition into the multiplication just before it, if that has no other use.
func (c *compiler) multiplyAdd(v *ir.Value) bool {
	last := c.previous()
	if v.Op != ir.Add || last.op != opMul32 && last.op != opMul64 {
		return false
	}
	for i, product := range v.Args {
		other := v.Args[1-i]
		// Loading a constant would put an instruction between the two.
		if product.Op == ir.Mul && c.plan.Point(product) == c.plan.Point(v)-1 && len(c.plan.Uses(product)) == 1 && !other.Op.IsConstant() {
			last.op, last.a, last.d = multiplyAdds[v.Type], c.result(v), c.result(other)
			return true
		}
	}
	return false
}

// The loads and the stores of each form of address, by their size in bytes. A zero stands for none.
var (
	elementAccesses = [9][2]opcode{1: {opLoad8, opStore8}, 2: {opLoad16, opStore16}, 4: {opLoad32, opStore32}, 8: {opLoad64, opStore64}}
	staticAccesses  = [9][2]opcode{1: {opLoadStatic8, opStoreStatic8}, 4: {opLoadStatic32, opStoreStatic32}, 8: {opLoadStatic64, opStoreStatic64}}
	fieldAccesses   = [9][2]opcode{4: {opLoadField32, opStoreField32}, 8: {opLoadField64, opStoreField64}}
	globalAccesses  = [9][2]opcode{4: {opLoadGlobal32, opStoreGlobal32}, 8: {opLoadGlobal64, opStoreGlobal64}}
)

// access emits a load or a store, in the form that reads the fewest registers.
func (c *compiler) access(v *ir.Value) {
	base, index := v.Args[0], v.Args[1]
	moved, direction := v, 0
	if v.Op == ir.Store {
		moved, direction = v.Args[2], 1
	}
	in := instr{scale: v.Scale, d: int32(v.Aux)}
	size := v.Width.Bytes(moved.Type)
	static := base.Op == ir.Data && staticAccesses[size][direction] != 0 && base.Aux+v.Aux < math.MaxInt32
	if static {
		in.d += int32(base.Aux)
	}
	switch field := index.IsConst(0) && fieldAccesses[size][direction] != 0; {
	case v.Width == ir.Traced:
		in.op, in.b, in.c = opStoreTraced, c.reg(base), c.reg(index)
	case static && field:
		in.op = globalAccesses[size][direction]
	case static:
		in.op, in.c = staticAccesses[size][direction], c.reg(index)
	case field:
		in.op, in.b = fieldAccesses[size][direction], c.reg(base)
	default:
		in.op, in.b, in.c = elementAccesses[size][direction], c.reg(base), c.reg(index)
	}
	in.a = c.reg(moved)
	c.emit(in)
}

// branch emits a jump that is taken if a test holds, and returns its index.
func (c *compiler) branch(t ir.Test) int {
	if t.Cond.TestsTag() {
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
	table := &branches[t.A.Type]
	// There is an instruction for only one of each pair of mirrored conditions.
	if table[t.Cond] == 0 {
		t = t.Swapped()
	}
	return c.emit(instr{op: table[t.Cond], a: c.reg(t.A), b: c.reg(t.B)})
}

// The branches on two registers, and on a register and a constant, by type and condition.
var (
	branches = [ir.NumTypes][ir.NumConds]opcode{
		ir.I32:    {ir.Eq: opEq, ir.Ne: opNe, ir.Lt: opLt32, ir.Le: opLe32, ir.LtU: opLtU, ir.LeU: opLeU},
		ir.I64:    {ir.Eq: opEq, ir.Ne: opNe, ir.Lt: opLt64, ir.Le: opLe64, ir.LtU: opLtU, ir.LeU: opLeU},
		ir.F64:    {ir.Eq: opFEq, ir.Ne: opFNe, ir.Lt: opFLt, ir.Le: opFLe, ir.GeU: opFNotLt, ir.GtU: opFNotLe},
		ir.Tagged: {ir.Eq: opEq, ir.Ne: opNe},
	}
	constantBranches = [ir.NumTypes][ir.NumConds]opcode{
		ir.I32:    {ir.Eq: opEqK, ir.Ne: opNeK, ir.Lt: opLt32K, ir.Ge: opGe32K, ir.LtU: opLtUK, ir.GeU: opGeUK},
		ir.I64:    {ir.Eq: opEqK, ir.Ne: opNeK, ir.Lt: opLt64K, ir.Ge: opGe64K, ir.LtU: opLtUK, ir.GeU: opGeUK},
		ir.Tagged: {ir.Eq: opEqK, ir.Ne: opNeK},
	}
	// againstNext has the condition that compares with k + 1 as another does with k.
	againstNext = map[ir.Cond]ir.Cond{ir.Le: ir.Lt, ir.Gt: ir.Ge, ir.LeU: ir.LtU, ir.GtU: ir.GeU}
)

// constantBranch finds the instruction for a test against an integer.
func constantBranch(t ir.Test) (op opcode, k uint64, found bool) {
	table := &constantBranches[t.A.Type]
	if op := table[t.Cond]; op != 0 {
		return op, t.B.Bits(), true
	}
	next := t.B.Bits() + 1
	if t.B.Type == ir.I32 {
		next = uint64(uint32(next))
	}
	// Unless k + 1 has wrapped, k itself passes the new test just as it did the old.
	cond := againstNext[t.Cond]
	return table[cond], next, ir.Holds(cond, t.B.Type, t.B.Bits(), next) == ir.Holds(t.Cond, t.B.Type, t.B.Bits(), t.B.Bits())
}

func (c *compiler) tagBranch(t ir.Test) instr {
	number, other := opLtUK, opHasPrefix
	if t.Cond == ir.IsNot {
		number, other = opGeUK, opLacksPrefix
	}
	tag := ir.Tag(t.B.Aux)
	if tag == ir.Number {
		return wideInstr(number, c.reg(t.A), ir.FirstBoxed)
	}
	return instr{op: other, a: c.reg(t.A), b: int32(tag.Prefix() >> tag.PayloadBits()), scale: tag.PayloadBits()}
}
