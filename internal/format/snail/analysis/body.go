package analysis

import (
	"iter"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
)

// A Body is one verified unit of code. Its methods take the index of an
// instruction; the end of the code counts as one more, a RET.
type Body struct {
	*bytecode.Function
	ParamTypes []bytecode.Type
	ResultType bytecode.Type

	program *Program
	place   isa.Place
	targets []int32 // of each jump, as an index
	depths  []int32 // before each instruction, or unreached
	stack
	locals webs
	// filled marks each NEW_ARRAY whose elements are all set before any can be read.
	filled map[int]bool
	types  *solution
	// firstTerm is where this body's type variables start; see cellTerm and its neighbours.
	firstTerm term
}

const unreached = -1

func newBody(p *Program, unit int) (*Body, error) {
	b := &Body{Function: p.Unit(unit), program: p, place: p.Place(unit)}
	p.budget += budget(budgetPerInstr * b.End())
	for _, step := range []func() error{b.checkOperands, b.findDepths, b.traceStack} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	b.locals = findWebs(b)
	return b, nil
}

// End returns the index of the end of the code.
func (b *Body) End() int { return len(b.Code.Instrs) }

// Instr returns an instruction.
func (b *Body) Instr(i int) isa.Instr {
	if i == b.End() {
		return isa.Instr{Op: bytecode.Ret, Offset: b.Code.Size()}
	}
	return b.Code.Instrs[i]
}

// Target returns the index that a jump leads to.
func (b *Body) Target(i int) int { return int(b.targets[i]) }

// Reached reports whether any path leads to an instruction.
func (b *Body) Reached(i int) bool { return b.depths[i] != unreached }

// Depth returns the number of values on the stack before a reached instruction.
func (b *Body) Depth(i int) int { return int(b.depths[i]) }

// Reachable yields the instructions that some path leads to.
func (b *Body) Reachable() iter.Seq2[int, isa.Instr] {
	return func(yield func(int, isa.Instr) bool) {
		for i, depth := range b.depths {
			if depth != unreached && !yield(i, b.Instr(i)) {
				return
			}
		}
	}
}

// successors returns where control may go from an instruction; only the first n count.
func (b *Body) successors(i int) (to [2]int, n int) {
	switch b.Instr(i).Op.Flow {
	case isa.Next:
		return [2]int{i + 1}, 1
	case isa.Branch:
		return [2]int{b.Target(i), i + 1}, 2
	case isa.Jump:
		return [2]int{b.Target(i)}, 1
	}
	return to, 0
}

func (b *Body) errorf(i int, format string, args ...any) error {
	return b.place.Errorf(b.Instr(i).Offset, format, args...)
}

func (b *Body) tooTangled(i int) error {
	return b.errorf(i, "the stack is used in too tangled a way: verifying it would pass the limit on work")
}

func (b *Body) checkOperands() error {
	p := b.program
	b.targets = make([]int32, b.End())
	for i, in := range b.Code.Instrs {
		if len(in.Op.Operands) == 0 {
			continue
		}
		switch role := in.Op.Operands[0].Role; role {
		case isa.Target:
			target, found := b.Code.TargetIndex(i)
			if !found {
				return b.errorf(i, "%s leads to offset %d, which is not the start of an instruction", in.Op.Name, b.Code.Set.Target(in))
			}
			b.targets[i] = int32(target)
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
