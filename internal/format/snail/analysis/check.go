package analysis

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
)

// Operand returns the type of the value k places below the top of the stack,
// before a reached instruction that reads it.
func (b *Body) Operand(i, k int) bytecode.Type {
	return b.cellType(b.under(b.top[i], k))
}

func (b *Body) cellType(c cell) bytecode.Type { return b.types.typeOf(b.cellVar(c)) }

func (b *Body) tooDeep(i int) error {
	return b.errorf(i, "an array holds itself, or has more dimensions than the limit of %d", bytecode.MaxDims)
}

// checkTypes resolves the type of every value, and checks what unification could not.
func (b *Body) checkTypes() error {
	for c := range cell(len(b.below)) {
		if !b.types.resolve(b.cellVar(c), 0) {
			return b.tooDeep(min(int(c), b.End()))
		}
	}
	for c, group := range b.joined {
		b.mixed[group] = b.mixed[group] || b.cellType(cell(c)) != b.cellType(group)
	}
	for i, in := range b.Reachable() {
		if err := b.checkInstr(i, in); err != nil {
			return err
		}
	}
	return nil
}

func (b *Body) checkInstr(i int, in isa.Instr) error {
	switch in.Op {
	case bytecode.Add, bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod:
		kind := Arithmetic(b.Operand(i, 1).ID(), b.Operand(i, 0).ID())
		if in.Op != bytecode.Add || kind != bytecode.String {
			if err := b.needIntegers(i, 2); err != nil {
				return err
			}
		}
		if used := b.cellType(cell(i)).ID(); used != kind {
			return b.errorf(i, "type clash: %s gives %s, which goes where %s does too", in.Op.Name, kindNames[kind], kindNames[used])
		}
	case bytecode.Eq, bytecode.Neq:
		if b.Operand(i, 1).ID() != bytecode.String || b.Operand(i, 0).ID() != bytecode.String {
			return b.needIntegers(i, 2)
		}
	case bytecode.Lt, bytecode.Le, bytecode.Gt, bytecode.Gte, bytecode.And, bytecode.Or:
		return b.needIntegers(i, 2)
	case bytecode.Not, bytecode.JmpIfFalse, bytecode.JmpIfTrue, bytecode.GetArray, bytecode.SetArray:
		return b.needIntegers(i, 1)
	}
	return nil
}

// needIntegers checks the top n values of the stack.
func (b *Body) needIntegers(i, n int) error {
	for k := range n {
		if kind := b.Operand(i, k).ID(); signed(kind) != bytecode.I32 {
			return b.errorf(i, "type clash: %s needs an integer, and gets %s", b.Instr(i).Op.Name, kindNames[kind])
		}
	}
	return nil
}
