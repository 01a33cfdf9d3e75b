package analysis

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
)

// A literal is a LIST whose items are all constants or literals. However many
// instructions make it, it is one step with no operands. Read backwards from that
// LIST they are in prefix order: each list, and then its items from the first.

// isAtom reports whether an instruction pushes a number, a string, a Bool, nil, or a function that captures nothing.
func (p *Program) isAtom(in *isa.Instr) bool {
	if in.Op == bytecode.LoadConst {
		c := &p.Constants[in.Arg()]
		return c.Kind != bytecode.FunctionConstant || len(p.Functions[c.Page].Fields) == 0
	}
	return in.Op == bytecode.LoadBuiltin && !bytecode.Builtin(in.Arg()).IsFunction()
}

// stepStarts returns the index of the first instruction of each step, from one
// instruction of a block up to another. It is valid until the next call.
func (p *Program) stepStarts(instrs []isa.Instr, first, end int) []int {
	starts := p.scratch.starts[:0]
	constants := 0 // how many of the latest steps are atoms or literals
	for i := first; i < end; i++ {
		switch in := &instrs[i]; {
		case p.Unanalysed || in.Op != bytecode.List && !p.isAtom(in) || in.Op == bytecode.List && in.Arg() > constants:
			starts = append(starts, i)
			constants = 0
		case in.Op == bytecode.List && in.Arg() > 0:
			starts = starts[:len(starts)-in.Arg()+1]
			constants -= in.Arg() - 1
		default:
			starts = append(starts, i)
			constants++
		}
	}
	p.scratch.starts = starts
	return starts
}

// IsLiteral reports whether s makes a list of constants, with the instructions from First up to Index.
func (s *Step) IsLiteral() bool { return s.First < s.Index }

func (s *Step) pops() int {
	if s.IsLiteral() {
		return 0
	}
	return bytecode.Pops(*s.Instr)
}

// connectLiteral adds to a place the constant that ends with the last of some
// instructions, and returns those before it. The lists at one depth share an alias class.
func (p *Program) connectLiteral(instrs []isa.Instr, to *Abstract) (before []isa.Instr) {
	last, before := &instrs[len(instrs)-1], instrs[:len(instrs)-1]
	switch last.Op {
	case bytecode.LoadConst:
		p.types.Flow(p.abstractConstant(last.Arg()), to)
	case bytecode.LoadBuiltin:
		p.types.Flow(p.abstractBuiltin(bytecode.Builtin(last.Arg())), to)
	default:
		items := p.types.IncludeArrays(to, nil)
		for range last.Arg() {
			before = p.connectLiteral(before, items)
		}
	}
	return before
}
