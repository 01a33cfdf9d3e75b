package layout

import (
	"cmp"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Once liveness has cost this many steps for each value of a function, a value
// that is live in more than longRange blocks is pinned to a slot. Exact liveness
// costs values times blocks, which only a generated function makes too much; the
// free steps keep all others exact.
const (
	stepsPerValue = 8
	freeSteps     = 100_000
	longRange     = 48
)

// reads calls visit for each value that b reads, in order.
func reads(b *ir.Block, visit func(arg, by, at *ir.Value)) {
	for _, v := range b.Values {
		if v.Op != ir.Phi {
			for _, arg := range v.Args {
				visit(arg, v, v)
			}
		}
	}
	for _, e := range b.Succs {
		for phi := range e.Block.Phis {
			visit(phi.Args[e.Index], phi, b.Terminator())
		}
	}
}

func (l *Func) listUses() {
	total := int32(0)
	for id, n := range l.UseCounts() {
		l.values[id].firstUse, l.values[id].endUse = total, total
		total += n
	}
	l.uses = make([]Use, total)
	for _, b := range l.Order {
		reads(b, func(arg, by, at *ir.Value) {
			p := &l.values[arg.ID]
			l.uses[p.endUse] = Use{l.Point(at), by, b}
			p.endUse++
		})
	}
}

// findLiveIn walks back from each use to the definition.
func (l *Func) findLiveIn() {
	if len(l.Blocks) == 1 {
		return
	}
	budget := freeSteps + stepsPerValue*l.NumValues()
	stamps := make([]int32, len(l.Blocks))
	var reached []*ir.Block
	for v := range l.Values {
		// Stamping the block of the definition stops the walk there.
		reached, stamps[v.Block.ID] = reached[:0], v.ID+1
		reach := func(b *ir.Block) {
			if stamps[b.ID] != v.ID+1 {
				stamps[b.ID], reached = v.ID+1, append(reached, b)
			}
		}
		for _, use := range l.Uses(v) {
			reach(use.Block)
		}
		limit := max(budget, longRange)
		for i := 0; i < len(reached) && len(reached) <= limit; i++ {
			for _, e := range reached[i].Preds {
				reach(e.Block)
			}
		}
		budget -= len(reached)
		if len(reached) > limit {
			l.values[v.ID].pinned = true
			continue
		}
		for _, b := range reached {
			l.blocks[b.ID].liveIn = append(l.blocks[b.ID].liveIn, v)
		}
	}
}

// findDeaths goes backwards through each block, and sums up the loops on the way.
func (l *Func) findDeaths() {
	stamps := make([]int32, l.NumValues())
	l.deaths = make([]*ir.Value, 0, l.NumValues())
	for _, b := range l.Order {
		l.CheckCancelled()
		var live, pressure [2]int
		revive := func(v *ir.Value) bool {
			if v.Op.IsConstant() || stamps[v.ID] == b.ID+1 || l.IsPinned(v) {
				return false
			}
			stamps[v.ID] = b.ID + 1
			live[Class(v)]++
			return true
		}
		for _, e := range b.Succs {
			for _, v := range l.LiveIn(e.Block) {
				revive(v)
			}
			for phi := range e.Block.Phis {
				revive(phi.Args[e.Index])
			}
		}
		calls := false
		for i := len(b.Values) - 1; i >= 0; i-- {
			v, p := b.Values[i], &l.values[b.Values[i].ID]
			p.firstDeath = int32(len(l.deaths))
			pressure = [2]int{max(pressure[0], live[0]), max(pressure[1], live[1])}
			if v.Type != ir.Void && !p.pinned {
				// Nothing later uses the value, so it dies as it is born.
				if revive(v) {
					l.deaths = append(l.deaths, v)
				}
				live[Class(v)]--
			}
			for _, arg := range v.Args {
				if v.Op != ir.Phi && revive(arg) {
					l.deaths = append(l.deaths, arg)
				}
			}
			p.endDeath, calls = int32(len(l.deaths)), calls || v.Op.CallsGuest()
		}
		if loop := l.Loops.Of(b); loop != nil && !b.Cold {
			l.Loop(loop).include(pressure, calls)
		}
	}
	for _, loop := range l.Loops.All {
		if plan := l.Loop(loop); loop.Parent != nil {
			l.Loop(loop.Parent).include(plan.Pressure, plan.Calls)
		}
	}
}

// findBarriers finds the first call that each loop makes in every iteration. No register survives it.
func (l *Func) findBarriers(d *ir.Dominators) {
	for _, loop := range l.Loops.All {
		plan := l.Loop(loop)
		plan.Barrier = plan.End
		if !plan.Calls {
			continue
		}
		var always *ir.Block // the last block that every iteration goes through
		for _, e := range loop.Header.Preds {
			if latch := e.Block; l.Loops.Contains(loop, latch) && !latch.Cold {
				always = d.Common(cmp.Or(always, latch), latch)
			}
		}
		for _, b := range loop.Blocks {
			i := slices.IndexFunc(b.Values, func(v *ir.Value) bool { return v.Op.CallsGuest() })
			if i >= 0 && always != nil && d.Dominates(b, always) {
				plan.Barrier = l.Point(b.Values[i])
				break
			}
		}
	}
}

func (p *LoopPlan) include(pressure [2]int, calls bool) {
	p.Pressure, p.Calls = [2]int{max(p.Pressure[0], pressure[0]), max(p.Pressure[1], pressure[1])}, p.Calls || calls
}

// FindLiveIn returns the index of v in LiveIn(b), which is in order of ID.
func (l *Func) FindLiveIn(b *ir.Block, v *ir.Value) (index int, found bool) {
	return slices.BinarySearchFunc(l.LiveIn(b), v.ID, func(live *ir.Value, id int32) int { return int(live.ID - id) })
}
