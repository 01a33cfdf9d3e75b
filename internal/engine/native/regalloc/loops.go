package regalloc

import (
	"cmp"
	"slices"

	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
)

// A loop that is short of registers leaves this many for its temporaries: the two
// operands of an instruction.
const temporaries = 2

// A candidate is a value that is live at a loop's header.
type candidate struct {
	value    *ir.Value
	arriving target.Reg // where it is on the entry edge
	distance int64
	isPhi    bool // it is a phi of the header
	dirty    bool
}

// planLoop chooses what a loop's header has in registers, so that loads and
// stores are made before the loop rather than in it.
func (a *allocator) planLoop(e ir.Edge) {
	loop := a.Loops.Of(e.Block)
	var chosen []candidate
	for class := range a.classes {
		chosen = append(chosen, a.shortlist(loop, class, a.candidates(e, class))...)
	}
	// A value keeps the register that it arrives in, unless the loop destroys that. The
	// invariants choose first, since a phi may arrive in the register of one.
	taken, placed := a.clobberedIn(loop), make([]target.Reg, len(chosen))
	for _, phis := range []bool{false, true} {
		for i, c := range chosen {
			if c.isPhi != phis {
				continue
			}
			placed[i] = target.NoReg
			if c.arriving != target.NoReg && !taken.Has(c.arriving) {
				placed[i], taken = c.arriving, taken|c.arriving.Set()
			}
		}
	}
	for i, c := range chosen {
		if placed[i] == target.NoReg {
			placed[i] = a.pickUnused(c.value, taken)
		}
		if r := placed[i]; r != target.NoReg {
			taken |= r.Set()
			a.bindings, a.hints[a.Web(c.value)] = append(a.bindings, binding{c.value, r, c.dirty}), r
			a.reserved[loop.Index] |= r.Set()
		}
	}
}

// clobberedIn returns the registers that the hot instructions of a loop destroy.
func (a *allocator) clobberedIn(loop *ir.Loop) (regs target.Regs) {
	for _, b := range loop.Blocks {
		for _, v := range b.Values {
			if !b.Cold {
				regs |= a.asm.Clobbers(v)
			}
		}
	}
	return regs
}

// candidates returns the values of a class that are live at a header, the soonest used first.
func (a *allocator) candidates(e ir.Edge, class int) (list []candidate) {
	loop, start := a.Loops.Of(e.Block), a.Start(e.Block)
	for phi := range e.Block.Phis {
		if layout.Class(phi) == class && len(a.Uses(phi)) > 0 && !a.IsPinned(phi) {
			list = append(list, candidate{phi, a.registerOf(phi.Args[e.Index]), a.distance(phi, loop, start), true, true})
		}
	}
	for _, v := range a.LiveIn(e.Block) {
		if r := a.where[v.ID]; layout.Class(v) == class {
			list = append(list, candidate{v, r, a.distance(v, loop, start), false, a.dirty.Has(r)})
		}
	}
	slices.SortStableFunc(list, func(x, y candidate) int { return cmp.Compare(x.distance, y.distance) })
	return list
}

// shortlist picks the candidates that get a register.
func (a *allocator) shortlist(loop *ir.Loop, class int, list []candidate) (chosen []candidate) {
	plan := a.Loop(loop)
	room, used := count(a.classes[class]&^a.clobberedIn(loop)), 0
	for used < len(list) && (list[used].distance <= int64(plan.End-plan.Start) || list[used].isPhi) {
		used++
	}
	// Those that the loop does not use can wait in their slots, and then cause no pressure.
	idle := list[used:]
	slack := room - (plan.Pressure[class] - len(idle))
	if slack < 0 {
		room -= temporaries
		// What changes goes first: in a slot it would slow down every iteration.
		slices.SortStableFunc(list[:used], func(x, y candidate) int { return rank(y.isPhi) - rank(x.isPhi) })
	}
	for _, c := range list[:used] {
		// A value that is first used after the barrier would be lost in the call before then.
		if len(chosen) < room && c.distance <= int64(plan.Barrier-plan.Start) {
			// An invariant that the loop may have to evict is stored once, ahead of it.
			c.dirty = c.isPhi || c.dirty && slack >= 0 && !plan.Calls
			chosen = append(chosen, c)
		}
	}
	for _, c := range idle {
		// With registers to spare, an idle value stays where it is, and so is not stored at all.
		if slack > 0 && !plan.Calls && (c.arriving != target.NoReg || c.isPhi) && len(chosen) < room {
			chosen, slack = append(chosen, c), slack-1
		}
	}
	return chosen
}

func rank(first bool) int {
	if first {
		return 1
	}
	return 0
}
