package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
)

// Unbounded is the DynamicDepth of a function that needs a real stack.
const Unbounded = 5

// patience is how often a block's height may fall before it is taken as zero.
const patience = 2

// measureStack splits the operand stack of f in two. Where paths of different
// heights meet, the values that all have on top stay static, and the taller
// paths push the rest onto the dynamic stack. An instruction that finds the static
// part empty takes from that. Most functions never do.
func (p *Program) measureStack(f *Function) {
	f.Blocks[0].Height = f.Params
	uneven := false
	flood(f.Blocks[:1], func(b *Block, revisit func(*Block)) {
		height := p.effect(b).height
		for next := range b.Successors {
			uneven = uneven || next.Height >= 0 && next.Height != height
			if next.Height > height {
				next.falls++
				if next.falls > patience {
					next.Height = 0
				}
				next.Height = min(next.Height, height)
				revisit(next)
			} else if next.Height < 0 {
				next.Height = height
				revisit(next)
			}
		}
	})
	f.Blocks = slices.DeleteFunc(f.Blocks, func(b *Block) bool { return b.Height < 0 })
	if uneven {
		f.DynamicDepth = p.dynamicDepth(f.Blocks)
	}
}

// An effect is what a block does to the stack.
type effect struct {
	height int // of the static part, afterwards
	taken  int // from the dynamic stack, up to Unbounded
}

func (p *Program) effect(b *Block) effect {
	e := effect{height: b.Height}
	if b.Start == b.End && b.Height == 0 && p.options.Open {
		e.taken = 1
	}
	for i := b.Start; i < b.End; i++ {
		pops := p.Pops(i)
		if p.Is(i, bytecode.Return) {
			pops = 1
		}
		e.taken = min(e.taken+max(pops-e.height, 0), Unbounded)
		e.height = max(e.height-pops, 0) + p.Code.Instrs[i].Op.Pushes
	}
	return e
}

// dynamicDepth bounds, at the start of each block, how many dynamic values there
// can be and how many can still be taken. Only the lesser number matters.
func (p *Program) dynamicDepth(blocks []*Block) int {
	type bounds struct {
		effect
		supply, demand int
		preds          []*Block
	}
	of := make(map[*Block]*bounds, len(blocks))
	for _, b := range blocks {
		e := p.effect(b)
		of[b] = &bounds{effect: e, demand: e.taken}
	}
	for _, b := range blocks {
		for next := range b.Successors {
			of[next].preds = append(of[next].preds, b)
		}
	}
	flood(blocks, func(b *Block, revisit func(*Block)) {
		for next := range b.Successors {
			if n := lessThenMore(of[b].supply, of[b].taken, of[b].height-next.Height); n > of[next].supply {
				of[next].supply = n
				revisit(next)
			}
		}
		for _, pred := range of[b].preds {
			if n := lessThenMore(of[b].demand, of[pred].height-b.Height, of[pred].taken); n > of[pred].demand {
				of[pred].demand = n
				revisit(pred)
			}
		}
	})
	count := 0
	for _, b := range of {
		count = max(count, min(b.supply, b.demand))
	}
	return count
}

// lessThenMore lowers a count as far as zero and raises it as far as Unbounded,
// where it stays.
func lessThenMore(count, less, more int) int {
	if count == Unbounded {
		return count
	}
	return min(max(count-less, 0)+more, Unbounded)
}

// flood visits the given blocks, and then those that a visit asks for.
func flood(blocks []*Block, visit func(b *Block, revisit func(*Block))) {
	queue := append(make([]*Block, 0, 16), blocks...)
	revisit := func(b *Block) { queue = append(queue, b) }
	for i := 0; i < len(queue); i++ {
		visit(queue[i], revisit)
	}
}
