package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/graph"
)

// A cell is a value on the stack. Cell i is the one that instruction i pushes,
// and the arguments come after the last of those.
type cell = int32

const noCell cell = -1

// A stack holds the operand stack before every instruction, as linked lists
// that share their tails, so that its size does not grow with the depth.
type stack struct {
	top   []cell // by instruction
	below []cell // by cell
	// joined groups the cells that share a position where paths meet.
	joined graph.UnionFind
	// readers counts, for each group, the instructions that read it, up to 2.
	readers []uint8
	// shared marks the groups of more than one cell, and mixed those among them
	// whose cells differ in type, which only unread ones may.
	shared, mixed []bool
	// dropsLeftover says that the last RET returns the zero value, whatever is on the stack.
	dropsLeftover bool
}

func (b *Body) argumentCell(k int) cell { return cell(b.End() + k) }

// operands appends the n cells on top of the stack before instruction i, deepest first.
func (b *Body) operands(cells []cell, i, n int) []cell {
	start := len(cells)
	for c := b.top[i]; len(cells) < start+n; c = b.below[c] {
		cells = append(cells, c)
	}
	slices.Reverse(cells[start:])
	return cells
}

// traceStack builds def-use chains for the operand stack, by abstract
// interpretation with cells for values. Depths are final, so one visit to each
// instruction is enough: a later edge merges its cells with those already there,
// as a phi would, and the merged cells then count as one value everywhere.
func (b *Body) traceStack() error {
	cells := b.End() + b.Params
	b.top, b.below, b.joined = make([]cell, b.End()+1), make([]cell, cells), graph.NewUnionFind(cells)
	b.top[0] = noCell
	for k := range b.Params {
		b.below[b.argumentCell(k)], b.top[0] = b.top[0], b.argumentCell(k)
	}

	seen := make([]bool, len(b.top))
	seen[0] = true
	for pending := []int{0}; len(pending) > 0; {
		i := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		_, pops, pushes := b.Effect(i)
		top, depth := b.drop(b.top[i], pops), b.Depth(i)-pops
		if pushes {
			b.below[i], top, depth = top, cell(i), depth+1
		}
		for next := range b.Successors(i) {
			if arriving := b.drop(top, depth-b.Depth(next)); seen[next] {
				b.join(arriving, b.top[next])
			} else {
				b.top[next], seen[next], pending = arriving, true, append(pending, next)
			}
		}
		if b.program.budget < 0 {
			return b.overBudget(i)
		}
	}
	b.dropsLeftover = b.endsOnLeftover()
	b.countReaders()
	return nil
}

// under returns the cell that lies n places below another.
func (b *Body) under(c cell, n int) cell {
	for range n {
		c = b.below[c]
	}
	return c
}

func (b *Body) drop(top cell, n int) cell {
	b.program.budget.spend(n)
	return b.under(top, n)
}

// join merges two stacks of one depth. Below cells that are merged already, all are.
func (b *Body) join(x, y cell) {
	for ; x != noCell && b.joined.Find(x) != b.joined.Find(y); x, y = b.below[x], b.below[y] {
		b.joined.Union(x, y)
	}
}

// endsOnLeftover reports whether the function has a proper return, and also
// runs off its end with the unused result of a call on top, of a type that it
// does not return. The original compiler makes that from well-typed source.
func (b *Body) endsOnLeftover() bool {
	last := b.End()
	if last > 0 && b.Instr(last-1).Op == bytecode.Ret {
		last--
	}
	if !b.Reached(last) || b.Depth(last) == 0 {
		return false
	}
	returns, leftover := false, false
	for i, in := range b.Reachable() {
		switch in.Op {
		case bytecode.Ret:
			returns = returns || i < last
		case bytecode.Call:
			result := b.Callee(in).Result
			leftover = leftover || signed(result) != signed(b.Result) && b.joined.Find(cell(i)) == b.joined.Find(b.top[last])
		}
	}
	return returns && leftover
}

func (b *Body) countReaders() {
	b.readers, b.shared, b.mixed = make([]uint8, len(b.below)), make([]bool, len(b.below)), make([]bool, len(b.below))
	b.joined.Flatten()
	for c, group := range b.joined {
		b.shared[group] = b.shared[group] || group != cell(c)
	}
	for i := range b.Reachable() {
		reads, _, _ := b.Effect(i)
		for c := b.top[i]; reads > 0; c, reads = b.below[c], reads-1 {
			b.readers[b.joined[c]] = min(b.readers[b.joined[c]]+1, 2)
		}
	}
}
