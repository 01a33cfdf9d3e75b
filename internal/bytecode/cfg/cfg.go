// Package cfg finds the control-flow graph of a unit of bytecode.
//
// Instructions go by index, and the end of the code counts as one more, which
// has no successors. A call is not an edge: control comes back from it. An
// analysis may work on single instructions, with Successors, or on basic blocks;
// a Worklist drives it to its fixed point either way.
package cfg

import (
	"iter"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/seq"
)

// NoTarget is the target of an instruction that has none, or whose operand is
// not the start of an instruction. Verifiers refuse the second kind.
const NoTarget = -1

// A Graph is code whose targets have been resolved.
type Graph struct {
	*isa.Code
	targets []int32
	jumpsTo []int32
}

// New resolves the targets in code, which need not have been verified.
func New(code *isa.Code) *Graph {
	count := len(code.Instrs)
	memory := make([]int32, 2*count+1)
	g := &Graph{code, memory[:count], memory[count:]}
	for i := range code.Instrs {
		in := &code.Instrs[i]
		g.targets[i] = NoTarget
		if in.Op.Role() != isa.Target {
			continue
		}
		if target, found := code.TargetIndex(i); found {
			g.targets[i] = int32(target)
			if in.Op.Jumps() {
				g.jumpsTo[target]++
			}
		}
	}
	return g
}

// End returns the index of the end of the code.
func (g *Graph) End() int { return len(g.Instrs) }

// Target returns the index that a jump, or a call by address, leads to.
func (g *Graph) Target(i int) int { return int(g.targets[i]) }

// JumpsTo returns the number of jumps that lead to an instruction, whether or not they can run.
func (g *Graph) JumpsTo(i int) int { return int(g.jumpsTo[i]) }

// Successors yields where control may go from an instruction of verified code:
// its target first, and then the next instruction.
func (g *Graph) Successors(i int) iter.Seq[int] {
	return func(yield func(int) bool) {
		if i == g.End() || g.Instrs[i].Op.Jumps() && !yield(g.Target(i)) {
			return
		}
		if g.Instrs[i].Op.FallsThrough() {
			yield(i + 1)
		}
	}
}

// A Block is a basic block: the instructions from Start up to End. Its edges
// are indexes of blocks, and Succs are in the order of Graph.Successors.
type Block struct {
	Start, End   int
	Preds, Succs []int32
}

// Blocks cuts verified code into basic blocks, and gives the block of each
// instruction. They are in the order of the code, reachable or not, and the last
// is an empty one for the end. A block starts at each of the leaders too.
func (g *Graph) Blocks(leaders ...int) (blocks []Block, blockOf []int32) {
	starts := make([]bool, g.End()+1)
	for _, i := range leaders {
		starts[i] = true
	}
	blockOf = make([]int32, len(starts))
	count := int32(0)
	for i := range starts {
		if starts[i] || i == 0 || i == g.End() || g.JumpsTo(i) > 0 || g.Instrs[i-1].Op.Flow != isa.Next {
			count++
		}
		blockOf[i] = count - 1
	}
	blocks = make([]Block, count)
	for i, id := range blockOf[1:] {
		if id != blockOf[i] {
			blocks[id-1].End, blocks[id].Start = i+1, i+1
		}
	}
	blocks[count-1].End = g.End()
	var succs, preds seq.Slab[int32]
	for from := range count - 1 {
		for next := range g.Successors(blocks[from].End - 1) {
			to := blockOf[next]
			blocks[from].Succs = succs.Append(blocks[from].Succs, to)
			blocks[to].Preds = preds.Append(blocks[to].Preds, from)
		}
	}
	return blocks, blockOf
}
