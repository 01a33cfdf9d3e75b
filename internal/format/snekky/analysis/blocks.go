package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/graph"
	"github.com/whelkvm/whelk/internal/seq"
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
	// path to the block, or -1 if there is no path. Those under them are the dynamic stack.
	Height int
	// Loops counts the loops around the block. With none it runs at most once in a call.
	Loops int

	index  int
	tables []*Table
	// The rest belongs to single passes.
	isHead, isEntered bool
	falls             uint8
	entering          *operand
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
func (p *Program) BlockAt(i int) *Block { return p.blocks[p.blockOf[i]] }

// OnlyJumpedTo reports whether one jump is the only way to b.
func (p *Program) OnlyJumpedTo(b *Block) bool {
	return p.graph.JumpsTo(b.Start) == 1 && (p.Is(b.Start-1, bytecode.Jump) || p.Is(b.Start-1, bytecode.Return))
}

// Straight reports whether the n instructions from i exist and lie in one block.
func (p *Program) Straight(i, n int) bool {
	return i >= 0 && i+n < len(p.blockOf) && p.blockOf[i] == p.blockOf[i+n-1]
}

// findBlocks also finds the dominators of the whole program, taken as one graph
// with an edge to each function from the point after which it can first run.
func (p *Program) findBlocks() {
	p.graph = cfg.New(p.Code)
	activations := p.findActivations()
	var leaders []int
	for _, a := range activations {
		leaders = append(leaders, a.after+1)
	}
	plain, blockOf := p.graph.Blocks(leaders...)
	p.blockOf = blockOf
	p.blocks = make([]*Block, len(plain))
	blocks := make([]Block, len(plain))
	var lists seq.Slab[*Block]
	for i := range plain {
		b, span := &blocks[i], &plain[i]
		b.Start, b.End, b.Function, b.Height, b.index = span.Start, span.End, p.FunctionAt(span.Start), -1, i
		p.blocks[i] = b
		b.Function.Blocks = lists.Append(b.Function.Blocks, b)
	}
	for _, b := range p.blocks[:len(p.blocks)-1] {
		last := p.Code.Instrs[b.End-1].Op
		if last.FallsThrough() {
			b.Next = p.blockWithin(b.Function, b.End)
		}
		if last.Jumps() {
			b.Target = p.blockWithin(b.Function, p.graph.Target(b.End-1))
		}
	}
	for _, f := range p.Functions {
		countLoops(f.Blocks)
	}
	activated := make([][]int32, len(p.blocks))
	for _, a := range activations {
		activated[blockOf[a.after]] = append(activated[blockOf[a.after]], blockOf[a.function.Start])
	}
	p.flow = graph.NewFlow(len(p.blocks), func(node int32, list []int32) []int32 {
		for next := range p.blocks[node].Successors {
			list = append(list, int32(next.index))
		}
		return append(list, activated[node]...)
	})
}

func (p *Program) blockWithin(f *Function, i int) *Block {
	if b := p.BlockAt(i); b.Function == f {
		return b
	}
	return nil
}

// An activation says that a closure of function cannot run before the instruction after has.
type activation struct {
	function *Function
	after    int
}

// findActivations follows each place that makes a closure to the last Store that
// is sure to come before any Call. So the bodies in "f = func...; g = func...;"
// are known to run only once both variables are set.
func (p *Program) findActivations() []activation {
	if len(p.layout.Closures) == 0 {
		return nil
	}
	activations := make([]activation, len(p.layout.Closures))
	lastStore := make([]int32, len(p.Code.Instrs)+1) // one more than that of the run from an instruction, once it is known
	var run []int
	for n, made := range slices.Backward(p.layout.Closures) {
		i := made
		for run = run[:0]; i >= 0 && lastStore[i] == 0; i = p.sureSuccessor(i) {
			p.options.Cancel.Check()
			run = append(run, i)
		}
		last := 0
		if i >= 0 {
			last = int(lastStore[i]) - 1
		}
		for _, i := range slices.Backward(run) {
			if p.Is(i, bytecode.Store) {
				last = max(last, i)
			}
			lastStore[i] = int32(last) + 1
		}
		activations[len(activations)-1-n] = activation{p.FunctionOf(p.Arg(made)), max(made, last)}
	}
	return activations
}

// sureSuccessor returns the later instruction that follows instruction i and no
// other, before any closure that has been made can run. Otherwise it returns -1.
func (p *Program) sureSuccessor(i int) int {
	if i == len(p.Code.Instrs) || p.Is(i, bytecode.Call) ||
		p.options.outlivesFailure() && (p.Is(i, bytecode.Store) || p.Is(i, bytecode.StoreIndex)) { // the closure may be within reach from here on
		return -1
	}
	next, arrivals := i+1, 0
	if flow := p.Code.Instrs[i].Op.Flow; flow == isa.Jump {
		next, arrivals = p.graph.Target(i), 1
	} else if flow != isa.Next {
		return -1
	}
	if next <= i || p.graph.JumpsTo(next) != arrivals || p.FunctionAt(next) != p.FunctionAt(i) {
		return -1
	}
	return next
}

// countLoops takes a loop to run from the target of a backward jump to the last such jump.
func countLoops(blocks []*Block) {
	open := 0
	for _, b := range slices.Backward(blocks) {
		if b.Target != nil && b.Target.Start <= b.Start && !b.Target.isHead {
			b.Target.isHead = true
			open++
		}
		b.Loops = open
		if b.isHead {
			open--
		}
	}
}

// precedes reports whether instruction a has always run when instruction b runs.
func (p *Program) precedes(a, b int) bool {
	x, y := p.BlockAt(a), p.BlockAt(b)
	if x == y {
		return a < b
	}
	return p.flow.Dominates(x.index, y.index)
}
