package layout

import (
	"math/bits"
	"slices"

	"github.com/whelkvm/whelk/internal/graph"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A colouring gives out slots in dominance order, which for SSA form needs no
// backtracking. The values that phis tie together form a web, and a web holds
// on to one slot until its last hot member is defined, so most phis need no move.
type colouring struct {
	*Func
	busy      []uint64 // a bit for each slot
	heldUntil []int32  // by slot
	webs      []web    // by Func.Web
	since     []int32  // by value ID: from when it has been live in this block, or -1
	live      []*ir.Value
	lastCall  int32
	pinned    []*ir.Value
}

type web struct{ slot, lastDef int32 }

func (l *Func) assignSlots() {
	c := &colouring{Func: l, webs: slices.Repeat([]web{{slot: -1}}, l.NumValues()), since: make([]int32, l.NumValues())}
	l.Frame = &vm.Frame{Positions: l.Positions}
	c.findWebs()
	for _, b := range l.Order {
		c.colourBlock(b)
	}
	slots := int32(len(c.heldUntil))
	for _, v := range c.pinned {
		if v.Op != ir.Param {
			l.values[v.ID].slot = slots
			slots++
		}
		if IsRoot(v) {
			l.Frame.Roots = append(l.Frame.Roots, vm.Lifetime{Slot: l.Slot(v), From: -1, To: 1<<31 - 1})
		}
	}
	// With the return address, and rounded up as arm64 needs its stack to be.
	l.Frame.Size = (8 + 8*int(slots) + 15) &^ 15
}

func (c *colouring) findWebs() {
	sets := graph.NewUnionFind(c.NumValues())
	for _, b := range c.Order {
		for phi := range b.Phis {
			for _, arg := range phi.Args {
				// An argument that is still live beside its phi could not share a slot with it.
				if !arg.Op.IsConstant() && !c.liveAt(arg, b) {
					sets.Union(arg.ID, phi.ID)
				}
			}
		}
	}
	for v := range c.Values {
		c.values[v.ID].web = sets.Find(v.ID)
		if w := &c.webs[c.Web(v)]; !v.Block.Cold {
			w.lastDef = max(w.lastDef, c.Point(v))
		}
	}
}

// liveAt reports whether v is live on entry to b, where it cannot share with a phi.
func (c *colouring) liveAt(v *ir.Value, b *ir.Block) bool {
	_, found := c.FindLiveIn(b, v)
	return found || c.IsPinned(v)
}

func (c *colouring) colourBlock(b *ir.Block) {
	c.CheckCancelled()
	clear(c.busy)
	c.live, c.lastCall = c.live[:0], -1
	for _, v := range c.pinned {
		if v.Op != ir.Param {
			break
		}
		c.setBusy(c.Slot(v))
	}
	for _, v := range c.LiveIn(b) {
		c.occupy(v, c.Start(b))
	}
	start := b.FirstNonPhi()
	for _, v := range b.Values[:start] {
		c.define(v)
	}
	for i, v := range b.Values {
		// The arguments leave first, so that the result can take the slot of one.
		for _, dead := range c.Deaths(v) {
			if dead != v {
				c.vacate(dead, c.Point(v))
			}
		}
		if v.Op.Calls() {
			c.lastCall = c.Point(v)
		}
		if i >= start && v.Type != ir.Void {
			c.define(v)
		}
		if deaths := c.Deaths(v); len(deaths) > 0 && deaths[0] == v {
			c.vacate(v, c.Point(v))
		}
	}
	for _, v := range c.live {
		if c.since[v.ID] >= 0 {
			c.vacate(v, c.Point(b.Terminator())+1)
		}
	}
}

func (c *colouring) define(v *ir.Value) {
	if c.IsPinned(v) {
		c.pinned = append(c.pinned, v)
		if v.Op != ir.Param {
			return
		}
	}
	w := &c.webs[c.Web(v)]
	slot := c.choose(v, w)
	if slot == int32(len(c.heldUntil)) {
		c.heldUntil = append(c.heldUntil, 0)
	}
	if w.slot < 0 {
		w.slot, c.heldUntil[slot] = slot, max(c.heldUntil[slot], w.lastDef)
	}
	c.values[v.ID].slot = slot
	c.occupy(v, c.Point(v))
}

func (c *colouring) choose(v *ir.Value, w *web) int32 {
	point := c.Point(v)
	switch {
	case v.Op == ir.Param:
		return int32(v.Aux)
	case w.slot >= 0 && !c.isBusy(w.slot):
		return w.slot
	case len(v.Args) == 1 && v.Op != ir.Phi && !v.Args[0].Op.IsConstant() && !c.IsPinned(v.Args[0]):
		// A conversion in place may need no instruction at all.
		if slot := c.Slot(v.Args[0]); !c.isBusy(slot) && c.heldUntil[slot] <= point {
			return slot
		}
	}
	for i, word := range c.busy {
		for free := ^word; free != 0; free &= free - 1 {
			slot := int32(64*i + bits.TrailingZeros64(free))
			if int(slot) == len(c.heldUntil) || c.heldUntil[slot] <= point {
				return slot
			}
		}
	}
	return int32(len(c.heldUntil))
}

func (c *colouring) isBusy(slot int32) bool { return c.busy[slot/64]>>(slot%64)&1 != 0 }

func (c *colouring) setBusy(slot int32) {
	for int(slot/64) >= len(c.busy) {
		c.busy = append(c.busy, 0)
	}
	c.busy[slot/64] |= 1 << (slot % 64)
}

func (c *colouring) occupy(v *ir.Value, point int32) {
	c.setBusy(c.Slot(v))
	c.since[v.ID], c.live = point, append(c.live, v)
}

// vacate frees the slot of v, and notes its lifetime if a collection may fall in it.
func (c *colouring) vacate(v *ir.Value, point int32) {
	slot, from := c.Slot(v), c.since[v.ID]
	c.busy[slot/64] &^= 1 << (slot % 64)
	c.since[v.ID] = -1
	// Only a call can collect, so a lifetime without one need not be recorded.
	if IsRoot(v) && c.lastCall > from {
		c.Frame.Roots = append(c.Frame.Roots, vm.Lifetime{Slot: slot, From: from, To: point})
	}
}
