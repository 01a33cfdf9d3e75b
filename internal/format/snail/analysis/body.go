package analysis

import (
	"iter"

	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
)

// A Body is one verified unit of code. Its methods take the index of an
// instruction; the end of the code counts as one more, a RET.
type Body struct {
	*bytecode.Function
	*cfg.Graph
	ParamTypes []bytecode.Type
	ResultType bytecode.Type

	program *Program
	place   isa.Place
	depths  []int32 // before each instruction, or unreached
	stack
	locals webs
	// filled marks each NEW_ARRAY whose elements are all set before any can be read.
	filled map[int]bool
	types  *substitution
	// firstVar is where this body's type variables start; see cellVar and its neighbours.
	firstVar typeVar
}

const unreached = -1

func newBody(p *Program, unit int) (*Body, error) {
	b := &Body{Function: p.Unit(unit), Graph: cfg.New(p.Unit(unit).Code), program: p, place: p.Place(unit)}
	p.budget += budget(budgetPerInstr * b.End())
	for _, step := range []func() error{b.checkOperands, b.findDepths, b.traceStack} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	b.locals = findWebs(b)
	return b, nil
}

// Instr returns an instruction.
func (b *Body) Instr(i int) isa.Instr {
	if i == b.End() {
		return isa.Instr{Op: bytecode.Ret, Offset: b.Size()}
	}
	return b.Instrs[i]
}

// Reached reports whether any path leads to an instruction.
func (b *Body) Reached(i int) bool { return b.depths[i] != unreached }

// Depth returns the number of values on the stack before a reached instruction.
func (b *Body) Depth(i int) int { return int(b.depths[i]) }

// Reachable yields the instructions that some path leads to.
func (b *Body) Reachable() iter.Seq2[int, isa.Instr] {
	return func(yield func(int, isa.Instr) bool) {
		for i, depth := range b.depths {
			b.program.options.Cancel.Check()
			if depth != unreached && !yield(i, b.Instr(i)) {
				return
			}
		}
	}
}

func (b *Body) errorf(i int, format string, args ...any) error {
	return b.place.Errorf(b.Instr(i).Offset, format, args...)
}

func (b *Body) overBudget(i int) error {
	return b.errorf(i, "the stack is used in too tangled a way: verifying it would pass the limit on work")
}

func (b *Body) checkOperands() error {
	p := b.program
	for i, in := range b.Instrs {
		switch role := in.Op.Role(); role {
		case isa.NoOperand:
		case isa.Target:
			if b.Target(i) == cfg.NoTarget {
				return b.errorf(i, "%s leads to offset %d, which is not the start of an instruction", in.Op.Name, b.Set.Target(in))
			}
		case isa.Number:
			if elem := bytecode.TypeID(in.Args[1]); elem > bytecode.Array {
				return b.errorf(i, "%s has the unknown type ID 0x%02X", in.Op.Name, uint8(elem))
			}
		default:
			if size := p.TableSize(b.Function, role); in.Arg() >= size {
				return b.errorf(i, "%s refers to %s %d, but the table has %d", in.Op.Name, role, in.Arg(), size)
			}
		}
		if in.Op == bytecode.IntrinsicCall {
			if err := b.checkIntrinsic(i, p.Intrinsics[in.Arg()]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *Body) appendCallees(units []int) []int {
	for _, in := range b.Reachable() {
		if in.Op == bytecode.Call {
			units = append(units, in.Arg())
		}
	}
	return units
}
