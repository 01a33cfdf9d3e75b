package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/graph"
)

// webs groups the instructions that use local slots into variables: a read is in
// one web with every store that can reach it. The original compiler gives a slot
// to each name, so one slot may be an integer here and a string there.
//
// It is reaching definitions on demand: from each read, a search goes backwards
// through the blocks to the nearest stores. One that arrives at the entry shows
// that the web is not definitely assigned. Merging too much is always sound, as it
// can only make type inference refuse the program.
type webs struct {
	graph.UnionFind
	// unset lists reads, among which is one of every web that may be read before it is stored.
	unset []int32
}

// A block says how one basic block uses the slot in hand. Each field is an
// instruction, and counts only if that uses the slot, so nothing need be reset between slots.
type block struct{ lastStore, readAtEntry int32 }

const noInstr = -1

type webFinder struct {
	*Body
	webs    webs
	flow    []cfg.Block
	blocks  []block
	blockOf []int32
	// budget bounds the work, which is the total length of the live ranges.
	budget  budget
	pending []int32
}

// findWebs falls back on one web to a slot where the work would not be linear.
// That is sound, and exact for code that keeps to one type in each slot, as
// package compile's does.
func findWebs(b *Body) webs {
	const base = 1 << 10 // so that a short function is always split
	f := &webFinder{Body: b, webs: webs{UnionFind: graph.NewUnionFind(b.End())}, budget: budget(base + 4*budgetPerInstr*b.End())}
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
				f.webs.Union(i, group[0])
			}
			if b.Source == nil {
				f.webs.unset = append(f.webs.unset, group[0])
			}
		}
		group = group[:0]
	}
	f.webs.Flatten()
	return f.webs
}

func (f *webFinder) slot(i int32) int { return f.Instrs[i].Arg() }

func (f *webFinder) isStore(i int32) bool { return f.Instrs[i].Op == bytecode.StoreLocal }

// split finds the webs of one slot from its uses, which are in code order. It
// reports whether it finished within the allowance.
func (f *webFinder) split(uses []int32) bool {
	if f.blocks == nil {
		f.flow, f.blockOf = f.Blocks()
		f.blocks = slices.Repeat([]block{{noInstr, noInstr}}, len(f.flow))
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
			f.webs.Union(i, uses[k-1])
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
		at := f.pending[len(f.pending)-1]
		b, preds := &f.blocks[at], f.flow[at].Preds
		f.pending = f.pending[:len(f.pending)-1]
		if sameSlot(b.readAtEntry) {
			f.webs.Union(read, b.readAtEntry)
			continue
		}
		if !f.budget.spend(len(preds)) {
			return false
		}
		b.readAtEntry = read
		if at == 0 {
			f.webs.unset = append(f.webs.unset, read)
		}
		for _, p := range preds {
			if store := f.blocks[p].lastStore; sameSlot(store) {
				f.webs.Union(read, store)
			} else if f.Reached(f.flow[p].Start) {
				f.pending = append(f.pending, p)
			}
		}
	}
	return true
}
