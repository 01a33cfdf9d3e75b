package tier

import (
	"cmp"
	"slices"
	"sort"

	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A plan gives the values of a function slots in its baseline frame. Package layout
// does that better, but this takes three sweeps and changes nothing in the function.
//
// The values are numbered in the order of the blocks, and each holds its slot from
// its own point to the last at which it may be live: linear scan.
type plan struct {
	frame  vm.Frame
	blocks []blockPlan
	values []valuePlan // by ID
}

type blockPlan struct {
	start int32 // the point of its first value
	phis  int32 // counting parameters
	// loop is the innermost around it.
	loop *loop
}

type valuePlan struct {
	offset   int32 // of its slot, from the top of the frame
	from, to int32
}

// A loop is the blocks from the target of an edge that leads back, up to the
// last that has such an edge. Two are either apart or nested.
type loop struct {
	anchor
	last   int32 // the ID of its last block
	parent *loop
	// clock is the offset of the slot that has the machine's work when the loop was entered.
	clock int32
}

// functionClock is that for the function itself.
const functionClock = -16

func (f *function) plan() *plan {
	if p := f.planned.Load(); p != nil {
		return p
	}
	p := &plan{blocks: make([]blockPlan, len(f.Blocks)+1), values: make([]valuePlan, f.NumValues())}
	p.frame.Positions = f.Positions
	p.frame.FindRoots = func(point int32) []int32 { return p.rootsAt(f.Func, point) }
	p.findLoops(f)
	p.findIntervals(f.Func)
	p.assignSlots(f.Func)
	f.planned.CompareAndSwap(nil, p) // another machine may have been quicker
	return f.planned.Load()
}

// blockAt returns the ID of the block that has a point.
func (p *plan) blockAt(point int32) int32 {
	after := sort.Search(len(p.blocks), func(id int) bool { return p.blocks[id].start > point })
	return int32(after - 1)
}

// loopAt returns the loop that a block heads, or nil.
func (p *plan) loopAt(b *ir.Block) *loop {
	if l := p.blocks[b.ID].loop; l != nil && l.header == b {
		return l
	}
	return nil
}

func (p *plan) findLoops(f *function) {
	var later []*loop // those without a parent so far, the earliest last
	for _, b := range slices.Backward(f.Blocks) {
		last := int32(-1)
		for _, e := range b.Preds {
			last = max(last, e.Block.ID)
		}
		if last < b.ID {
			continue
		}
		l := &loop{anchor: anchor{function: f, header: b}, last: last}
		for n := len(later) - 1; n >= 0 && later[n].header.ID <= l.last; n-- {
			later[n].parent, l.last = l, max(l.last, later[n].last)
			later = later[:n]
		}
		later, p.blocks[b.ID].loop = append(later, l), l
	}
	var around *loop
	for id := range int32(len(f.Blocks)) {
		for around != nil && around.last < id {
			around = around.parent
		}
		around = cmp.Or(p.blocks[id].loop, around)
		p.blocks[id].loop = around
	}
}

func (p *plan) findIntervals(f *ir.Func) {
	point := int32(0)
	for id, b := range f.Blocks {
		phis := int32(b.FirstNonPhi())
		p.blocks[id].start, p.blocks[id].phis = point, phis
		for i, v := range b.Values {
			// All the phis are written at once, so even those that nothing reads need slots of their own.
			p.values[v.ID].from, p.values[v.ID].to = point+int32(i), point+max(int32(i), phis)
		}
		point += int32(len(b.Values))
	}
	p.blocks[len(f.Blocks)].start = point
	around := make([]*loop, 0, 8) // the outermost first
	for _, b := range f.Blocks {
		for len(around) > 0 && around[len(around)-1].last < b.ID {
			around = around[:len(around)-1]
		}
		if l := p.loopAt(b); l != nil {
			around = append(around, l)
		}
		p.eachUse(b, 0, func(arg *ir.Value, point int32) {
			// What is used in a loop, and was defined before it, is live all the way round.
			if i := sort.Search(len(around), func(i int) bool { return around[i].header.ID > arg.Block.ID }); i < len(around) {
				point = p.blocks[around[i].last+1].start - 1
			}
			p.values[arg.ID].to = max(p.values[arg.ID].to, point)
		})
	}
}

// eachUse visits what the values of a block read, from the one at an index on. A phi reads at the end of a predecessor.
func (p *plan) eachUse(b *ir.Block, index int32, visit func(arg *ir.Value, point int32)) {
	start, end := p.blocks[b.ID].start, int32(len(b.Values))
	for i := max(index, p.blocks[b.ID].phis); i < end; i++ {
		for _, arg := range b.Values[i].Args {
			if arg.Block != nil {
				visit(arg, start+i)
			}
		}
	}
	for _, e := range b.Succs {
		for _, phi := range e.Block.Values[:p.blocks[e.Block.ID].phis] {
			if arg := phi.Args[e.Index]; arg.Block != nil {
				visit(arg, start+end-1)
			}
		}
	}
}

func (p *plan) assignSlots(f *ir.Func) {
	// The slots that come free at one point are a linked list, and so are those that are free. Slot 0 is in none.
	freedAt, next, free := make([]int32, p.blocks[len(f.Blocks)].start), make([]int32, 1, 16), int32(0)
	take := func(until int32) (offset int32) {
		slot := free
		if slot == 0 {
			slot, next = int32(len(next)), append(next, 0)
		}
		free = next[slot]
		next[slot], freedAt[until] = freedAt[until], slot
		return int32(vm.SlotOffset(slot))
	}
	freed := int32(0) // the first point whose slots are still held
	for id, b := range f.Blocks {
		for i, v := range b.Values {
			// A result is written after the arguments are read, so it may take the slot of one.
			for point := p.blocks[id].start + int32(i); freed <= point; freed++ {
				for slot := freedAt[freed]; slot != 0; {
					slot, next[slot], free = next[slot], free, slot
				}
			}
			if l := p.loopAt(b); l != nil && i == 0 {
				l.clock = take(p.blocks[l.last+1].start - 1)
			}
			if v.Type != ir.Void {
				p.values[v.ID].offset = take(max(p.values[v.ID].to, freed))
			}
		}
	}
	p.frame.Size = (8 + 8*len(next) + 15) &^ 15
}

// rootsAt returns the slots that the collector must see while the value at a point
// runs: those of earlier values that some code from there on uses. It costs a sweep
// of the function, which is paid only for the few points at which a collection falls.
func (p *plan) rootsAt(f *ir.Func, point int32) (slots []int32) {
	live, reached := map[*ir.Value]bool{}, make([]bool, len(f.Blocks))
	note := func(v *ir.Value, _ int32) {
		if at := &p.values[v.ID]; layout.IsRoot(v) && at.from < point && point <= at.to && !live[v] {
			live[v], slots = true, append(slots, (int32(vm.SlotOffset(0))-at.offset)/8)
		}
	}
	work := []*ir.Block{f.Blocks[p.blockAt(point)]}
	index := point - p.blocks[work[0].ID].start + 1
	for ; len(work) > 0; index = 0 {
		b := work[len(work)-1]
		work = work[:len(work)-1]
		p.eachUse(b, index, note)
		for _, e := range b.Succs {
			if !reached[e.Block.ID] {
				reached[e.Block.ID], work = true, append(work, e.Block)
			}
		}
	}
	return slots
}
