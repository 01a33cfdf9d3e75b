package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
)

// A Block is the instructions from Start up to End, entered only at the first.
// The end of the code is an empty block of the top level.
type Block struct {
	Start, End int
	Function   *Function
	// Next is where control falls and Target where it jumps. Either is nil if
	// control does not go that way, or would leave the function by it.
	Next, Target *Block
	// Height is the number of values on top of the stack that are there on every
	// path to the block, or -1 if there is no path. Those under them are leftovers.
	Height int
	// Loops counts the loops around the block. With none it runs at most once in a call.
	Loops int

	index    int
	enables  []*Block // entries of the functions that may run once this block has
	from, to int32    // its interval in a walk of the dominator tree
}

// Successors lists the blocks that control may go to.
func (b *Block) Successors(yield func(*Block) bool) {
	if b.Next != nil && !yield(b.Next) {
		return
	}
	if b.Target != nil {
		yield(b.Target)
	}
}

// BlockAt returns the block that holds instruction i.
func (p *Program) BlockAt(i int) *Block { return p.blockAt[i] }

// OnlyJumpedTo reports whether one jump is the only way to b.
func (p *Program) OnlyJumpedTo(b *Block) bool {
	return p.jumpsTo[b.Start] == 1 && (p.Is(b.Start-1, bytecode.Jump) || p.Is(b.Start-1, bytecode.Return))
}

// Straight reports whether the n instructions from i exist and lie in one block.
func (p *Program) Straight(i, n int) bool {
	return i >= 0 && i+n < len(p.blockAt) && p.blockAt[i] == p.blockAt[i+n-1]
}

func (p *Program) findBlocks() {
	count := len(p.Code.Instrs)
	targets, leader := make([]int32, count), make([]bool, count+1)
	p.jumpsTo = make([]int32, count+1)
	leader[0], leader[count] = true, true
	for i, in := range p.Code.Instrs {
		if in.HasTarget() {
			target, _ := p.Code.TargetIndex(i)
			targets[i], leader[target] = int32(target), true
			p.jumpsTo[target]++
		}
		leader[i+1] = leader[i+1] || in.Op.Flow != isa.Next
	}
	enablers := p.findEnablers(targets)
	for _, e := range enablers {
		leader[e.after+1] = true
	}

	p.cutBlocks(leader)
	for _, b := range p.blocks[:len(p.blocks)-1] {
		last := p.Code.Instrs[b.End-1]
		if last.Op.Flow == isa.Next || last.Op.Flow == isa.Branch {
			b.Next = p.blockWithin(b.Function, b.End)
		}
		if last.HasTarget() {
			b.Target = p.blockWithin(b.Function, int(targets[b.End-1]))
		}
	}
	for _, e := range enablers {
		b := p.blockAt[e.after]
		b.enables = append(b.enables, p.blockAt[e.function.Start])
	}
	for _, f := range p.Functions {
		countLoops(f.Blocks)
	}
	numberDominators(p.blocks)
}

func (p *Program) cutBlocks(leader []bool) {
	p.blockAt = make([]*Block, len(leader))
	var b *Block
	for i := range leader {
		if leader[i] {
			b = &Block{Start: i, Function: p.FunctionAt(i), Height: -1, index: len(p.blocks)}
			p.blocks, b.Function.Blocks = append(p.blocks, b), append(b.Function.Blocks, b)
		}
		b.End, p.blockAt[i] = min(i+1, len(leader)-1), b
	}
}

func (p *Program) blockWithin(f *Function, i int) *Block {
	if b := p.blockAt[i]; b.Function == f {
		return b
	}
	return nil
}

// An enabler says that a closure of function cannot run before the instruction after has.
type enabler struct {
	function *Function
	after    int
}

// findEnablers follows each place that makes a closure to the last Store that
// is sure to come before any Call. So the bodies in "f = func...; g = func...;"
// are known to run only once both variables are set.
func (p *Program) findEnablers(targets []int32) []enabler {
	var enablers []enabler
	lastStore := make([]int32, len(targets)+1) // in the run from each instruction, or 0
	for i, in := range slices.Backward(p.Code.Instrs) {
		next, arrivals := i+1, int32(0)
		if in.Op.Flow == isa.Jump {
			next, arrivals = int(targets[i]), 1
		}
		onward := in.Op.Flow == isa.Next && !p.Is(i, bytecode.Call) || in.Op.Flow == isa.Jump && next > i
		if p.options.outlivesFailure() && (p.Is(i, bytecode.Store) || p.Is(i, bytecode.StoreIndex)) {
			onward = false // the closure may be within reach from here on
		}
		if onward && p.jumpsTo[next] == arrivals && p.FunctionAt(next) == p.FunctionAt(i) {
			lastStore[i] = lastStore[next]
		}
		if p.Is(i, bytecode.Store) {
			lastStore[i] = max(lastStore[i], int32(i))
		}
		if _, isFunction := p.ConstantAt(i, bytecode.Function); isFunction {
			enablers = append(enablers, enabler{p.FunctionOf(in.Arg()), max(i, int(lastStore[i]))})
		}
	}
	return enablers
}

// countLoops takes a loop to run from the target of a backward jump to the last such jump.
func countLoops(blocks []*Block) {
	heads := map[*Block]bool{}
	for _, b := range slices.Backward(blocks) {
		if b.Target != nil && b.Target.Start <= b.Start {
			heads[b.Target] = true
		}
		b.Loops = len(heads)
		delete(heads, b)
	}
}

// precedes reports whether instruction a has always run when instruction b runs.
func (p *Program) precedes(a, b int) bool {
	x, y := p.blockAt[a], p.blockAt[b]
	if x == y {
		return a < b
	}
	return x.from < y.from && y.to <= x.to
}
