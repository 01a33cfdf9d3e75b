package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/graph"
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

	index int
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
	for i, span := range plain {
		b := &Block{Start: span.Start, End: span.End, Function: p.FunctionAt(span.Start), Height: -1, index: i}
		p.blocks = append(p.blocks, b)
		b.Function.Blocks = append(b.Function.Blocks, b)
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
	activated := map[int32][]int32{}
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
	var activations []activation
	lastStore := make([]int32, len(p.Code.Instrs)+1) // in the run from each instruction, or 0
	for i, in := range slices.Backward(p.Code.Instrs) {
		p.options.Cancel.Check()
		next, arrivals := i+1, 0
		if in.Op.Flow == isa.Jump {
			next, arrivals = p.graph.Target(i), 1
		}
		onward := in.Op.Flow == isa.Next && !p.Is(i, bytecode.Call) || in.Op.Flow == isa.Jump && next > i
		if p.options.outlivesFailure() && (p.Is(i, bytecode.Store) || p.Is(i, bytecode.StoreIndex)) {
			onward = false // the closure may be within reach from here on
		}
		if onward && p.graph.JumpsTo(next) == arrivals && p.FunctionAt(next) == p.FunctionAt(i) {
			lastStore[i] = lastStore[next]
		}
		if p.Is(i, bytecode.Store) {
			lastStore[i] = max(lastStore[i], int32(i))
		}
		if _, isFunction := p.ConstantAt(i, bytecode.Function); isFunction {
			activations = append(activations, activation{p.FunctionOf(in.Arg()), max(i, int(lastStore[i]))})
		}
	}
	return activations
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
	x, y := p.BlockAt(a), p.BlockAt(b)
	if x == y {
		return a < b
	}
	return p.flow.Dominates(x.index, y.index)
}
