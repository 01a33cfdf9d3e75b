package regalloc

import (
	"slices"

	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
)

// An entry is what the registers hold at the start of a block. All other live
// values are in their slots.
type entry struct {
	label    target.Label
	planned  bool
	bindings []binding
}

type binding struct {
	value *ir.Value
	reg   target.Reg
	dirty bool // the slot need not be up to date
}

// follow emits the moves and the jump for an edge.
func (a *allocator) follow(e ir.Edge, next *ir.Block) {
	a.emitMoves(a.edgeMoves(e))
	if e.Block != next {
		a.asm.Jump(a.entries[e.Block.ID].label)
	}
}

func (a *allocator) branch(b, next *ir.Block) {
	v := b.Terminator()
	args, t := a.loadOperands(v), v.Args[0].Type
	x, y := args[0], args[1]
	a.locked = 0
	var edges [2]struct {
		cond  ir.Cond
		to    *ir.Block
		moves []move
	}
	for i, e := range b.Succs {
		edges[i].cond, edges[i].to, edges[i].moves = v.Cond, e.Block, slices.Clone(a.edgeMoves(e))
	}
	edges[1].cond = v.Cond.Negate(t)

	// One edge is taken by the branch, and the other follows it in line. A back edge with
	// moves goes in line, or every iteration would run a stub. Otherwise the next block is
	// fallen into, and a back edge or a cold block is branched to.
	taken, inLine := &edges[1], &edges[0]
	backwards := func(to *ir.Block) bool { return a.Start(to) <= a.Start(b) && !to.Cold }
	switch {
	case backwards(taken.to) && len(taken.moves) > 0:
		taken, inLine = inLine, taken
	case backwards(inLine.to) && len(inLine.moves) > 0:
	case taken.to == next && (!next.Cold || b.Cold), backwards(inLine.to), inLine.to.Cold && !taken.to.Cold:
		taken, inLine = inLine, taken
	}
	label := a.entries[taken.to.ID].label
	if len(taken.moves) > 0 {
		s := stub{label: a.asm.NewLabel(), value: v, moves: taken.moves, then: label}
		a.stubs, label = append(a.stubs, s), s.label
	}
	a.asm.Branch(taken.cond, t, x, y, label)
	a.emitMoves(inLine.moves)
	if inLine.to != next {
		a.asm.Jump(a.entries[inLine.to.ID].label)
	}
}

// edgeMoves returns the moves that take the present state to that of a block's entry.
func (a *allocator) edgeMoves(e ir.Edge) []move {
	to, entry := e.Block, &a.entries[e.Block.ID]
	if !entry.planned {
		a.planEntry(e)
	}
	a.moves = a.moves[:0]
	add := func(to, from target.Location) {
		if to != from {
			a.moves = append(a.moves, move{To: to, From: from})
		}
	}
	// A join that has not been emitted can still agree to a stale slot.
	lenient := a.Start(to) > a.Start(a.block) && !a.isHeader(to)
	unsaved := a.dirty
	for i := range entry.bindings {
		b := &entry.bindings[i]
		if b.value.Op == ir.Phi && b.value.Block == to {
			add(target.In(b.reg), a.locate(b.value.Args[e.Index]))
			continue
		}
		add(target.In(b.reg), a.locate(b.value))
		if r := a.where[b.value.ID]; b.dirty || lenient && a.dirty.Has(r) {
			b.dirty, unsaved = true, unsaved&^r.Set()
		}
	}
	// A live value must be in its slot unless the block expects to find it dirty in a register.
	for r := range unsaved.All {
		if _, live := a.FindLiveIn(to, a.holds[r]); live {
			add(a.slot(a.holds[r]), target.In(r))
		}
	}
	for phi := range to.Phis {
		if len(a.Uses(phi)) == 0 || slices.ContainsFunc(entry.bindings, func(b binding) bool { return b.value == phi }) {
			continue
		}
		// A phi without a register needs no move only if its argument is already in the same slot.
		if arg := phi.Args[e.Index]; arg.Op.IsConstant() || a.dirty.Has(a.where[arg.ID]) || a.Slot(arg) != a.Slot(phi) {
			add(a.slot(phi), a.locate(arg))
		}
	}
	return a.moves
}

func (a *allocator) isHeader(b *ir.Block) bool {
	loop := a.hotLoop(b)
	return loop != nil && loop.Header == b
}

// planEntry chooses what the registers hold at the start of a block, on the first edge to it.
func (a *allocator) planEntry(e ir.Edge) {
	if cap(a.bindings) > 1024 && cap(a.bindings)-len(a.bindings) < int(target.NoReg) {
		a.bindings = make([]binding, 0, cap(a.bindings)) // growing would copy what earlier entries hold
	}
	start := len(a.bindings)
	if a.isHeader(e.Block) {
		a.planLoop(e)
	} else {
		a.planJoin(e)
	}
	entry := &a.entries[e.Block.ID]
	entry.planned, entry.bindings = true, a.bindings[start:]
}

// planJoin keeps the live values where they are, and finds registers for the phis.
func (a *allocator) planJoin(e ir.Edge) {
	var taken target.Regs
	for r := range a.occupied.All {
		if _, live := a.FindLiveIn(e.Block, a.holds[r]); live {
			a.bindings, taken = append(a.bindings, binding{a.holds[r], r, a.dirty.Has(r)}), taken|r.Set()
		}
	}
	var waiting []*ir.Value
	for phi := range e.Block.Phis {
		arg := phi.Args[e.Index]
		// A phi whose argument waits in their shared slot may as well stay there.
		if len(a.Uses(phi)) == 0 || a.IsPinned(phi) || a.locate(arg) == a.slot(phi) {
			continue
		}
		if r := a.registerOf(arg); r != target.NoReg && !taken.Has(r) {
			a.bindings, taken = append(a.bindings, binding{phi, r, true}), taken|r.Set()
		} else {
			waiting = append(waiting, phi)
		}
	}
	for _, phi := range waiting {
		if r := a.pickUnused(phi, taken); r != target.NoReg {
			a.bindings, taken = append(a.bindings, binding{phi, r, true}), taken|r.Set()
		}
	}
	for _, b := range a.bindings[len(a.bindings)-count(taken):] {
		a.hint(b.value, b.reg)
	}
}

func (a *allocator) registerOf(v *ir.Value) target.Reg {
	if v.Op.IsConstant() {
		return target.NoReg
	}
	return a.where[v.ID]
}

// pickUnused returns a register for v that is not taken, or NoReg.
func (a *allocator) pickUnused(v *ir.Value, taken target.Regs) target.Reg {
	class := layout.Class(v)
	free := a.classes[class] &^ taken
	if hint := a.hints[a.Web(v)]; free.Has(hint) {
		return hint
	}
	return a.first(class, a.unreserved(free))
}
