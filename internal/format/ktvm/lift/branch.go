package lift

import (
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
)

// mostSplits bounds the branches that one jump becomes. Operands can be shared,
// so without it their number could grow exponentially.
const mostSplits = 8

// branch lifts a conditional jump.
func (f *function) branch(i int) {
	in, condition := f.Code.Instrs[i], f.Pop()
	when := in.Op == bytecode.JumpIfTrue
	if f.skipsOneNot(i) {
		cond := ir.Ne
		if when {
			cond = ir.Eq
		}
		f.Push(f.Cmp(f.Compare(cond, f.Pop(), condition)))
		f.Skip(i + 2)
		return
	}
	s := splitter{f.Builder, f.Block, mostSplits}
	s.jump(condition, when, f.Edge(f.Code.Target(i)))
}

// skipsOneNot recognises the only way that the machine has to compare two bools.
// If instructions are being watched or counted, that must stay a jump.
func (f *function) skipsOneNot(i int) bool {
	if options := &f.program.Options; options.Observe || options.Steps {
		return false
	}
	instrs := f.Code.Instrs
	return instrs[i].Arg() == 2 && instrs[i+1].Op == bytecode.Not && !f.Code.Joins[i+1]
}

// A splitter branches on the operands of AND and OR one at a time. They have
// all been evaluated, so this changes no result; but it spares making a number
// of each comparison, and tells the optimiser what holds on either side.
type splitter struct {
	*ir.Builder
	home *ir.Block // an operator from any other block is left whole
	left int
}

// jump goes to a block if a bool has the given value, and otherwise carries on.
func (s *splitter) jump(condition *ir.Value, when bool, to *ir.Block) {
	next := s.NewBlock()
	if op := condition.Op; (op == ir.And || op == ir.Or) && condition.Block == s.home && s.left > 0 {
		s.left--
		if deciding := op == ir.Or; deciding == when {
			s.jump(condition.Args[0], deciding, to)
		} else {
			s.jump(condition.Args[0], deciding, next)
		}
		s.jump(condition.Args[1], when, to)
		s.Jump(next)
	} else if test := s.NonZero(condition); when {
		s.Branch(test.Not(), next, to)
	} else {
		s.Branch(test, next, to)
	}
	s.Start(next)
}
