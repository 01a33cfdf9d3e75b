package regalloc

import (
	"cmp"
	"sort"

	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
)

const (
	// loopExit is added to a distance for each loop that must end first. It is more than
	// the length of any loop, so that a use in the loop always counts as sooner.
	loopExit = 1 << 24
	never    = 1 << 62
)

// allocate returns an empty register for v, making one if need be.
func (a *allocator) allocate(v *ir.Value, args []target.Location) target.Reg {
	class := layout.Class(v)
	free := a.free(class)
	if free == 0 {
		r := a.victim(class)
		a.spill(r)
		a.release(a.holds[r])
		return r
	}
	if !v.Op.IsConstant() && free.Has(a.hints[a.Web(v)]) { // a constant may be newer than the plan
		return a.hints[a.Web(v)]
	}
	free = a.unreserved(free)
	// Each of these choices saves a move: one before a call, or one before an instruction
	// that overwrites its first operand.
	if r := a.passedIn(v); free.Has(r) {
		return r
	}
	for i, arg := range args {
		if arg.Kind == target.Register && free.Has(arg.Reg) && (i == 0 || v.Op.Commutes() || v.Op == ir.Select) {
			return arg.Reg
		}
	}
	return a.first(class, free)
}

// unreserved leaves out the registers that the loop's header wants for its own values, unless that is all of them.
func (a *allocator) unreserved(free target.Regs) target.Regs {
	if a.loop == nil {
		return free
	}
	return cmp.Or(free&^a.reserved[a.loop.Index], free)
}

func (a *allocator) first(class int, among target.Regs) target.Reg {
	for _, r := range a.convention.Allocatable[class] {
		if among.Has(r) {
			return r
		}
	}
	return target.NoReg
}

// passedIn returns the register that v must be in for its last use, if that is a call or a return.
func (a *allocator) passedIn(v *ir.Value) target.Reg {
	if v.Op.IsConstant() || len(a.Uses(v)) == 0 {
		return target.NoReg
	}
	uses := a.Uses(v)
	if user := uses[len(uses)-1].By; user.Op.CallsGuest() || user.Op == ir.Return {
		regs := target.ParamRegs(a.convention.Params)
		for _, arg := range user.Args[:min(len(user.Args), int(target.NoReg))] {
			if r := regs.Next(arg.Type); arg == v {
				return r
			}
		}
	}
	return target.NoReg
}

// victim returns the register whose value is the cheapest to lose.
func (a *allocator) victim(class int) target.Reg {
	best, furthest := target.NoReg, int64(-1)
	for r := range (a.classes[class] & a.occupied &^ a.locked).All {
		distance := a.distance(a.holds[r], a.loop, a.point)
		if !a.dirty.Has(r) {
			distance += distance/2 + 1 // it needs no store
		}
		if distance > furthest {
			best, furthest = r, distance
		}
	}
	return best
}

// relocate empties a register, into another if there is one.
func (a *allocator) relocate(from target.Reg) {
	v := a.holds[from]
	if a.free(layout.Class(v)) == 0 {
		a.spill(from)
		a.release(v)
		return
	}
	to, dirty := a.allocate(v, nil), a.dirty.Has(from)
	a.asm.Move(target.In(to), target.In(from))
	a.release(v)
	a.bind(v, to, dirty)
}

// distance estimates how soon after a point, in a loop, v is next used.
func (a *allocator) distance(v *ir.Value, loop *ir.Loop, point int32) int64 {
	next, exits := a.nextUse(v, point), int64(0)
	for depth := 0; depth < 4 && loop != nil; depth++ { // beyond a few loops, all distances are long
		plan := a.Loop(loop)
		if next <= int64(plan.End) {
			break
		}
		// The next use is behind us, in the next iteration, unless the loop defines v anew.
		if again := a.nextUse(v, plan.Start); again <= int64(point) && a.Point(v) < plan.Start {
			return exits + int64(plan.End-point) + again - int64(plan.Start)
		}
		loop, exits = loop.Parent, exits+loopExit
	}
	return exits + next - int64(point)
}

// nextUse returns the first point after a given one at which v is used.
func (a *allocator) nextUse(v *ir.Value, after int32) int64 {
	uses := a.Uses(v)
	i := sort.Search(len(uses), func(i int) bool { return uses[i].Point > after })
	if i == len(uses) {
		return never
	}
	return int64(uses[i].Point)
}
