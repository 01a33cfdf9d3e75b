// Package regalloc gives values registers, and drives an assembler, in one sweep
// over the blocks.
//
// Registers are a cache of the frame's slots. A value is loaded when it is
// needed, and when room is needed the one whose next use is furthest away
// leaves (Belady's rule), stored only if its slot is out of date. So a live range is split
// wherever that helps, and a cold path pays for its own spills. The first edge
// to reach a block says what its registers hold, and later edges move values to
// match. A loop header chooses afresh, by what its loop uses.
package regalloc

import (
	"math/bits"
	"slices"

	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Result describes the code of a function.
type Result struct {
	Safepoints []layout.Safepoint // in order
	Marks      []Mark             // in order, if they were asked for
}

// A Mark says that the code from an offset on comes from a position.
type Mark struct{ Offset, Pos int32 }

type allocator struct {
	*layout.Func
	asm        target.Assembler
	convention *target.Convention
	classes    [2]target.Regs
	result     Result
	marking    bool

	// The present state: what each register holds, and the reverse by value ID.
	holds           [target.NoReg]*ir.Value
	where           []target.Reg
	occupied, dirty target.Regs // dirty ones are ahead of their slots
	locked          target.Regs // needed by the instruction in hand

	// hints is the register that each web would best have, by layout.Func.Web.
	hints   []target.Reg
	entries []entry // by block ID
	// reserved has the registers in which each loop's header wants values, by index.
	reserved []target.Regs
	stubs    []stub

	block    *ir.Block
	loop     *ir.Loop // around the block, if that is hot
	point    int32
	operands []target.Location
	moves    []move
	bindings []binding
}

type move = layout.Move[target.Location]

// Run emits a function. With marks, the result says where all its code comes from.
func Run(plan *layout.Func, convention *target.Convention, asm target.Assembler, marks bool) Result {
	nowhere := slices.Repeat([]target.Reg{target.NoReg}, plan.NumValues())
	a := &allocator{Func: plan, asm: asm, convention: convention, marking: marks, where: nowhere, hints: slices.Clone(nowhere),
		entries: make([]entry, len(plan.Blocks)), reserved: make([]target.Regs, len(plan.Loops.All))}
	for class, regs := range convention.Allocatable {
		for _, r := range regs {
			a.classes[class] |= r.Set()
		}
	}
	for id := range a.entries {
		a.entries[id].label = asm.NewLabel()
	}
	asm.Prologue(plan.Frame.Size)
	a.receiveParams()
	for i, b := range plan.Order {
		var next *ir.Block
		if i+1 < len(plan.Order) {
			next = plan.Order[i+1]
		}
		a.emitBlock(b, next)
	}
	a.emitStubs()
	return a.result
}

func (a *allocator) emitBlock(b, next *ir.Block) {
	b.Func.CheckCancelled()
	a.block, a.loop = b, a.hotLoop(b)
	// Only an innermost loop goes round often enough to repay the padding.
	if a.loop != nil && a.loop.Header == b && len(a.loop.Children) == 0 {
		a.asm.Align()
	}
	a.asm.Bind(a.entries[b.ID].label)
	if b.ID != 0 {
		a.releaseAll()
		for _, held := range a.entries[b.ID].bindings {
			a.bind(held.value, held.reg, held.dirty)
		}
	}
	for _, v := range b.Values[b.FirstNonPhi():] {
		a.point, a.locked = a.Point(v), 0
		a.mark(v.Pos)
		switch v.Op {
		case ir.Guard:
			a.guard(v)
		case ir.Poll, ir.Enter:
			a.poll(v)
		case ir.Alloc, ir.CallHost:
			a.request(v)
		case ir.Call, ir.CallIndirect:
			a.call(v)
		case ir.Jump:
			a.follow(b.Succs[0], next)
		case ir.Branch:
			a.branch(b, next)
		case ir.Return:
			a.emitReturn(v)
		case ir.Trap:
			a.trap(v, a.locations(v.Args))
		default:
			a.compute(v)
		}
	}
}

func (a *allocator) hotLoop(b *ir.Block) *ir.Loop {
	if b.Cold {
		return nil
	}
	return a.Loops.Of(b)
}

func (a *allocator) mark(pos int32) {
	if a.marking {
		a.result.Marks = append(a.result.Marks, Mark{int32(a.asm.Offset()), pos})
	}
}

func (a *allocator) compute(v *ir.Value) {
	clobbered := a.asm.Clobbers(v)
	a.locked = clobbered
	// Whatever the instruction destroys moves out first, and locking keeps the operands out.
	for r := range (clobbered & a.occupied).All {
		a.relocate(r)
	}
	args := a.loadOperands(v)
	a.releaseDead(v)
	if v.Type == ir.Void {
		a.asm.Compute(v, target.NoReg, args)
		return
	}
	a.locked = 0 // an argument that is evicted now is still in its register
	r := a.allocate(v, args)
	a.asm.Compute(v, r, args)
	a.define(v, r)
}

// loadOperands puts the arguments of v where the instruction can take them, and locks them.
func (a *allocator) loadOperands(v *ir.Value) []target.Location {
	for _, arg := range v.Args {
		if !arg.Op.IsConstant() {
			a.locked |= a.where[arg.ID].Set()
		}
	}
	a.operands = a.operands[:0]
	for i, arg := range v.Args {
		at := a.locate(arg)
		// An operand is loaded if the instruction needs that, or if it will be used again and
		// a register is free.
		if at.Kind == target.Stack && !slices.Contains(a.Deaths(v), arg) && a.free(layout.Class(arg)) != 0 ||
			at.Kind != target.Register && !a.asm.Accepts(v, i, at.Kind) {
			r := a.allocate(arg, nil)
			a.asm.Move(target.In(r), at)
			if at.Kind == target.Stack {
				a.bind(arg, r, false)
			}
			a.locked |= r.Set()
			at = target.In(r)
		}
		a.operands = append(a.operands, at)
	}
	return a.operands
}

// releaseDead frees the registers of the arguments that v is the last to use.
func (a *allocator) releaseDead(v *ir.Value) {
	for _, dead := range a.Deaths(v) {
		a.release(dead)
	}
}

// define records that v has been computed into a register.
func (a *allocator) define(v *ir.Value, r target.Reg) {
	if len(a.Uses(v)) == 0 {
		return
	}
	a.bind(v, r, true)
	a.hint(v, r)
	// Liveness knows nothing of a pinned value, so no edge would store it.
	if a.IsPinned(v) {
		a.spill(r)
	}
}

// hint makes r the preferred register of the web of v, unless that has one.
func (a *allocator) hint(v *ir.Value, r target.Reg) {
	if a.hints[a.Web(v)] == target.NoReg {
		a.hints[a.Web(v)] = r
	}
}

func (a *allocator) slot(v *ir.Value) target.Location {
	return target.Location{Kind: target.Stack, Offset: int32(a.Frame.Size + vm.SlotOffset(a.Slot(v)))}
}

// locate returns the best place to read v from.
func (a *allocator) locate(v *ir.Value) target.Location {
	if v.Op.IsConstant() {
		return target.Location{Kind: target.Constant, Value: v}
	} else if r := a.where[v.ID]; r != target.NoReg {
		return target.In(r)
	}
	return a.slot(v)
}

func (a *allocator) locations(values []*ir.Value) []target.Location {
	a.operands = a.operands[:0]
	for _, v := range values {
		a.operands = append(a.operands, a.locate(v))
	}
	return a.operands
}

func (a *allocator) bind(v *ir.Value, r target.Reg, dirty bool) {
	a.holds[r], a.where[v.ID] = v, r
	a.occupied |= r.Set()
	if dirty {
		a.dirty |= r.Set()
	}
}

// release empties the register of v, if it has one, without saving it.
func (a *allocator) release(v *ir.Value) {
	r := a.where[v.ID]
	a.occupied, a.dirty, a.where[v.ID] = a.occupied&^r.Set(), a.dirty&^r.Set(), target.NoReg
}

func (a *allocator) releaseAll() {
	for r := range a.occupied.All {
		a.where[a.holds[r].ID] = target.NoReg
	}
	a.occupied, a.dirty = 0, 0
}

// spill brings the slot of a register's value up to date.
func (a *allocator) spill(r target.Reg) {
	if a.dirty.Has(r) {
		a.asm.Move(a.slot(a.holds[r]), target.In(r))
		a.dirty &^= r.Set()
	}
}

func (a *allocator) free(class int) target.Regs { return a.classes[class] &^ (a.occupied | a.locked) }

func count(regs target.Regs) int { return bits.OnesCount64(uint64(regs)) }
