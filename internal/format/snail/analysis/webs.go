package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
)

// webs groups the instructions that use local slots into variables: a read is
// in one web with every store that can reach it. The original compiler gives a
// slot to each name, so one slot may be an integer here and a string there.
type webs struct {
	partition
	// unset lists reads, among which is one of every web that may be read before it is stored.
	unset []int32
}

// A block is a run of instructions that control enters only at the first.
type block struct {
	predecessors []int32
	// These describe the slot in hand, and count only if they refer to a use of that slot.
	lastStore, readAtEntry int32
}

const noInstr = -1

type webFinder struct {
	*Body
	webs    webs
	blocks  []block
	blockOf []int32
	// allowance bounds the work, which is the total length of the live ranges.
	allowance budget
	pending   []int32
}

// findWebs falls back on one web to a slot where the work would not be linear.
// That is sound, and exact for code that keeps to one type in each slot, as
// package compile's does.
func findWebs(b *Body) webs {
	const baseAllowance = 1 << 10
	f := &webFinder{Body: b, webs: webs{partition: newPartition(b.End())}, allowance: budget(baseAllowance + 4*budgetPerInstr*b.End())}
	var uses []int64 // a slot above an index, so as to sort by both
	for i, in := range b.Reachable() {
		if in.Op == bytecode.PushLocal || in.Op == bytecode.StoreLocal {
			uses = append(uses, in.Args[0]<<32|int64(i))
		}
	}
	slices.Sort(uses)
	var group []int32
	for k, use := range uses {
		group = append(group, int32(use))
		if k+1 < len(uses) && uses[k+1]>>32 == use>>32 {
			continue
		}
		if b.Source != nil || !f.split(group) {
			for _, i := range group {
				f.webs.merge(i, group[0])
			}
			if b.Source == nil {
				f.webs.unset = append(f.webs.unset, group[0])
			}
		}
		group = group[:0]
	}
	f.webs.flatten()
	return f.webs
}

func (f *webFinder) slot(i int32) int { return f.Code.Instrs[i].Arg() }

func (f *webFinder) isStore(i int32) bool { return f.Code.Instrs[i].Op == bytecode.StoreLocal }

func (f *webFinder) findBlocks() {
	starts := make([]bool, f.End()+2)
	starts[0] = true
	for i, in := range f.Reachable() {
		if in.HasTarget() {
			starts[f.Target(i)] = true
		}
		starts[i+1] = starts[i+1] || in.Op.Flow != isa.Next
	}
	f.blockOf = make([]int32, f.End()+1)
	for i := range f.blockOf {
		if starts[i] {
			f.blocks = append(f.blocks, block{lastStore: noInstr, readAtEntry: noInstr})
		}
		f.blockOf[i] = int32(len(f.blocks) - 1)
	}
	for i := range f.Reachable() {
		to, n := f.successors(i)
		for _, next := range to[:n] {
			if b := &f.blocks[f.blockOf[next]]; starts[next] {
				b.predecessors = append(b.predecessors, f.blockOf[i])
			}
		}
	}
}

// split finds the webs of one slot from its uses, which are in code order. It
// reports whether it finished within the allowance.
func (f *webFinder) split(uses []int32) bool {
	if f.blocks == nil {
		f.findBlocks()
	}
	for _, i := range uses {
		if f.isStore(i) {
			f.blocks[f.blockOf[i]].lastStore = i
		}
	}
	for k, i := range uses {
		switch {
		case f.isStore(i):
		case k > 0 && f.blockOf[uses[k-1]] == f.blockOf[i]:
			f.webs.merge(i, uses[k-1])
		case !f.traceBack(i):
			return false
		}
	}
	return true
}

// traceBack merges a read with the stores that reach the start of its block.
func (f *webFinder) traceBack(read int32) bool {
	sameSlot := func(i int32) bool { return i != noInstr && f.slot(i) == f.slot(read) }
	for f.pending = append(f.pending[:0], f.blockOf[read]); len(f.pending) > 0; {
		b := &f.blocks[f.pending[len(f.pending)-1]]
		f.pending = f.pending[:len(f.pending)-1]
		if sameSlot(b.readAtEntry) {
			f.webs.merge(read, b.readAtEntry)
			continue
		}
		if !f.allowance.spend(len(b.predecessors)) {
			return false
		}
		b.readAtEntry = read
		if b == &f.blocks[0] {
			f.webs.unset = append(f.webs.unset, read)
		}
		for _, p := range b.predecessors {
			if store := f.blocks[p].lastStore; sameSlot(store) {
				f.webs.merge(read, store)
			} else {
				f.pending = append(f.pending, p)
			}
		}
	}
	return true
}
