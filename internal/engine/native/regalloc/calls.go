package regalloc

import (
	"slices"

	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// A stub is code that is kept out of line: for a guard that fails, a poll that
// runs out of fuel, or an edge that needs moves.
type stub struct {
	label target.Label
	value *ir.Value
	args  [2]target.Location // of a guard
	moves []move
	then  target.Label // where a poll or an edge goes on
}

func (a *allocator) emitStubs() {
	for i := range a.stubs {
		s := &a.stubs[i]
		a.asm.Bind(s.label)
		a.mark(s.value.Pos)
		switch s.value.Op {
		case ir.Guard:
			a.trap(s.value, s.args[:])
			continue
		case ir.Poll:
			a.exitToGo(s.value, vm.RequestPoll)
		case ir.Enter:
			a.exitToGo(s.value, vm.RequestEnter)
		default:
			a.emitMoves(s.moves)
		}
		a.asm.Jump(s.then)
	}
}

func (a *allocator) guard(v *ir.Value) {
	args, failed := a.loadOperands(v), a.asm.NewLabel()
	a.asm.Branch(v.Cond.Negate(v.Args[0].Type), v.Args[0].Type, args[0], args[1], failed)
	a.stubs = append(a.stubs, stub{label: failed, value: v, args: [2]target.Location(args)})
	a.releaseDead(v)
}

func (a *allocator) trap(v *ir.Value, args []target.Location) {
	if v.Raises().Describe != nil {
		a.passToGo(args)
	}
	a.exitToGo(v, vm.RequestTrap)
}

func (a *allocator) poll(v *ir.Value) {
	fuel, s := int32(v.Aux), stub{label: a.asm.NewLabel(), value: v, then: a.asm.NewLabel()}
	if v.Op == ir.Enter {
		fuel += int32(a.Frame.Size)
	}
	a.asm.Burn(fuel, s.label)
	a.asm.Bind(s.then)
	a.stubs = append(a.stubs, s)
}

func (a *allocator) passToGo(args []target.Location) {
	for i, arg := range args {
		a.asm.Move(target.Location{Kind: target.Context, Offset: target.ArgsOffset + 8*int32(i)}, arg)
	}
}

func (a *allocator) exitToGo(v *ir.Value, request int32) {
	a.asm.Request(request, target.StopSymbol)
	a.addSafepoint(v)
}

// exitBare is a faster exitToGo in more code, which saves only the registers that are in use.
func (a *allocator) exitBare(v *ir.Value, request int32) {
	for r := range a.occupied.All {
		a.asm.Move(target.Saved(r), target.In(r))
	}
	a.asm.Request(request, target.BareStopSymbol)
	a.addSafepoint(v)
	for r := range a.occupied.All {
		a.asm.Move(target.In(r), target.Saved(r))
	}
}

func (a *allocator) addSafepoint(v *ir.Value) {
	a.result.Safepoints = append(a.result.Safepoints, a.Safepoint(v, int32(a.asm.Offset())))
}

// Cold code saves registers for itself only when that takes next to no room.
const mostSavedWhenCold = 2

// request calls a host or the allocator. The registers survive it, but the
// collector must be told which of them to look in.
func (a *allocator) request(v *ir.Value) {
	args, request := a.locations(v.Args), int32(v.Aux)
	if v.Op == ir.Alloc {
		args, request = append(args, a.locate(a.Const(ir.I32, v.Aux))), vm.RequestAlloc
	}
	a.passToGo(args)
	a.releaseDead(v)
	if a.block.Cold && count(a.occupied) > mostSavedWhenCold {
		a.exitToGo(v, request)
	} else {
		a.exitBare(v, request)
	}
	safepoint := &a.result.Safepoints[len(a.result.Safepoints)-1]
	for r := range a.dirty.All {
		if layout.IsRoot(a.holds[r]) {
			safepoint.InRegisters = append(safepoint.InRegisters, vm.SavedSlot{Slot: a.Slot(a.holds[r]), Register: int32(r)})
		}
	}
	if v.Type != ir.Void && len(a.Uses(v)) > 0 {
		r := a.allocate(v, nil)
		a.asm.Move(target.In(r), target.Location{Kind: target.Context, Offset: target.ResultOffset})
		a.define(v, r)
	}
}

func (a *allocator) receiveParams() {
	regs := target.ParamRegs(a.convention.Params)
	for i := range a.Params {
		if r := regs.Next(a.Params[i]); r != target.NoReg {
			a.define(a.Param(i), r)
		}
	}
}

func (a *allocator) call(v *ir.Value) {
	args, regs := v.Args, target.ParamRegs(a.convention.Params)
	a.moves = a.moves[:0]
	if last := len(args) - 1; v.Op == ir.CallIndirect {
		a.moves, args = append(a.moves, move{To: target.In(a.convention.Handle), From: a.locate(args[last])}), args[:last]
	}
	for i, arg := range args {
		to := target.In(regs.Next(arg.Type))
		if to.Reg == target.NoReg {
			to = target.Location{Kind: target.Stack, Offset: int32(vm.SlotOffset(int32(i)))}
		}
		a.moves = append(a.moves, move{To: to, From: a.locate(arg)})
	}
	// The callee may change every register, so all that lives on goes to its slot.
	a.releaseDead(v)
	for r := range a.dirty.All {
		a.spill(r)
	}
	a.emitMoves(a.moves)
	a.releaseAll()
	if v.Op == ir.Call {
		a.asm.Call(target.Symbol(v.Aux))
	} else {
		a.asm.CallIndirect()
	}
	a.addSafepoint(v)
	if v.Type != ir.Void {
		a.define(v, a.convention.Params[layout.Class(v)][0])
	}
}

func (a *allocator) emitReturn(v *ir.Value) {
	if len(v.Args) > 0 {
		to := target.In(a.convention.Params[layout.Class(v.Args[0])][0])
		a.emitMoves([]move{{To: to, From: a.locate(v.Args[0])}})
	}
	a.asm.Return(a.Frame.Size)
}

// emitMoves makes moves as if at once. Constants go last, when the spare register is free.
func (a *allocator) emitMoves(moves []move) {
	isConstant := func(m move) bool { return m.From.Kind == target.Constant }
	constants := seq.Filter(moves, isConstant)
	layout.Sequentialise(slices.DeleteFunc(moves, isConstant), target.In(a.convention.Spare), a.asm.Move)
	for _, m := range constants {
		a.asm.Move(m.To, m.From)
	}
}
