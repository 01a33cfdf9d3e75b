package lift

import (
	"maps"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/analysis"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
)

// declined is what a fragment returns, in place of the next address, if its
// assumptions do not hold. The machine is then at the fragment's start.
const declined = -1

// A fragmentWalker loads a fragment's words from the stack in memory at its
// head, and stores them at each exit.
type fragmentWalker struct {
	*walker
	*analysis.Fragment
	head *ir.Block
	// stack, entered and frame are the stack's address, sp and fp at the head.
	stack, entered, frame *ir.Value
	slots                 map[int]ir.Var
	// cellOrder and slotOrder list the keys of Cells and Slots.
	cellOrder, slotOrder []int
}

func (p *program) liftFragment(fragment *analysis.Fragment) *ir.Func {
	f := p.NewFunc("open "+p.nameOf(fragment.Start), nil, ir.I32)
	w := &fragmentWalker{walker: p.newWalker(f, fragment.Start, fragment.Heights), Fragment: fragment, slots: map[int]ir.Var{},
		cellOrder: slices.Sorted(maps.Keys(fragment.Cells)), slotOrder: slices.Sorted(maps.Keys(fragment.Slots))}
	w.fp, w.exit = -fragment.Depth, w.exitTo
	w.leaves = func(to int) bool {
		height, inside := fragment.Heights[to]
		return !inside || height != w.height()
	}
	w.SetPlace(p.code.Place(fragment.Start))
	w.head = w.NewBlock()
	w.Jump(w.head)
	w.walker.Start(w.head)
	w.testAssumptions()
	w.loadWords()
	w.walk(w.lift)
	return f
}

func (w *fragmentWalker) testAssumptions() {
	decline := w.NewBlock()
	decline.Cold = true
	w.entered, w.frame = w.register(spRegister), w.register(fpRegister)
	if w.Lowest < 0 {
		w.BranchIf(w.CompareConst(ir.Lt, w.entered, int64(-w.Lowest)), decline)
	}
	if w.Anchored {
		w.BranchIf(w.CompareConst(ir.Ne, w.Binary(ir.Sub, w.entered, w.frame), int64(w.Depth)), decline)
	} else if n := len(w.slotOrder); n > 0 {
		floor := w.plus(w.entered, w.Lowest)
		for _, slot := range slices.Compact([]int{w.slotOrder[0], w.slotOrder[n-1]}) {
			w.BranchIf(w.Compare(ir.GeU, w.plus(w.frame, slot), floor), decline)
		}
	}
	// The dispatcher leaves room for most fragments, unless the stack is near its limit.
	w.BranchIf(w.Compare(ir.Gt, w.plus(w.entered, w.Highest), w.register(sizeRegister)), decline)

	body := w.Block
	w.walker.Start(decline)
	w.Return(w.I32(declined))
	w.walker.Start(body)
}

func (w *fragmentWalker) loadWords() {
	w.stack = w.stackAddress()
	for _, cell := range w.cellOrder {
		if cell < 0 {
			w.Set(w.cell(cell), w.Load(ir.I32, stackWord(w.stack, w.entered, cell)))
		}
	}
	for _, slot := range w.slotOrder {
		w.slots[slot] = w.Func.Func.NewVar(ir.I32)
		w.Set(w.slots[slot], w.Load(ir.I32, w.slotWord(slot)))
	}
}

func (w *fragmentWalker) slotWord(slot int) ir.Address {
	return stackWord(w.stack, w.plus(w.frame, slot), 0)
}

// storeWords brings the stack in memory up to date.
func (w *fragmentWalker) storeWords() {
	for _, cell := range w.cellOrder {
		if w.Cells[cell] && cell < w.height() {
			w.Store(stackWord(w.stack, w.entered, cell), w.get(cell))
		}
	}
	for _, slot := range w.slotOrder {
		if w.Slots[slot] {
			w.Store(w.slotWord(slot), w.Get(w.slots[slot]))
		}
	}
	w.setRegister(spRegister, w.plus(w.entered, w.height()))
}

func (w *fragmentWalker) exitTo(to int) {
	w.storeWords()
	if to == w.start {
		w.Jump(w.head)
	} else {
		w.Return(w.I32(int32(w.p.offsetOf(to))))
	}
}

// exitThrough leaves by way of an instruction that needs the stack in memory.
func (w *fragmentWalker) exitThrough(in isa.Instr) {
	w.storeWords()
	w.Stack = nil
	if next := w.step(in.Op, w.I32(int32(in.Arg())), w.I32(int32(in.End()))); next != nil {
		w.Return(next)
	}
}

// callOpen leaves for an open routine.
func (w *fragmentWalker) callOpen(in isa.Instr) {
	w.Stack = append(w.Stack, w.I32(int32(in.End())), w.frame)
	w.storeWords()
	w.setRegister(fpRegister, w.plus(w.entered, w.height()))
	w.Return(w.I32(int32(in.Arg())))
}

func (w *fragmentWalker) lift(i int, in isa.Instr) {
	switch {
	case w.InMemory[i] && in.Op == bytecode.Call:
		w.callOpen(in)
	case w.InMemory[i]:
		w.exitThrough(in)
	case in.Op == bytecode.CallI:
		w.callIndirect(in)
	case in.Op == bytecode.LdFP && !w.Anchored:
		w.Push(w.Get(w.slots[in.Arg()]))
	case in.Op == bytecode.StFP && !w.Anchored:
		w.fill(1)
		w.Set(w.slots[in.Arg()], w.Pop())
	default:
		w.walker.lift(i, in)
	}
}

// callIndirect stays in the fragment if the target is one of the closed routines that are expected.
func (w *fragmentWalker) callIndirect(in isa.Instr) {
	args := w.p.analysis.Indirect[0].Args
	w.fill(args + 1)
	entry := w.lookUp(w.p.machine.indirect, w.Top())
	stack := slices.Clone(w.Stack)
	w.If(w.CompareConst(ir.Lt, entry, firstHandle), func() { w.exitThrough(in) }, nil)
	w.Stack = stack[:len(stack)-1]
	w.Push(w.CallIndirect(ir.I32, w.plus(entry, -firstHandle), w.PopN(args)...))
}

// liftAdapter returns what the dispatcher calls at the start of a closed
// routine, whose frame is then in memory.
func (p *program) liftAdapter(r *analysis.Routine) *ir.Func {
	f := p.begin(p.NewFunc("enter "+p.nameOf(r.Start), nil, ir.I32))
	f.SetPlace(hiddenPlace)
	sp, fp, stack := f.register(spRegister), f.register(fpRegister), f.stackAddress()
	decline := f.NewBlock()
	f.BranchIf(f.Compare(ir.Ne, sp, fp), decline)
	f.BranchIf(f.CompareConst(ir.Lt, fp, int64(r.Params+bytecode.SavedWords)), decline)
	// A return that would trap is left to the interpreter, which can say where.
	back := f.Load(ir.I32, stackWord(stack, fp, returnSlot))
	f.BranchIf(f.CompareConst(ir.Eq, f.lookUp(p.machine.entries, back), noInstruction), decline)

	args := make([]*ir.Value, r.Params)
	for i := range args {
		args[i] = f.Load(ir.I32, stackWord(stack, fp, i-r.Params-bytecode.SavedWords))
	}
	f.popFrame(f.Call(p.funcOf(r), args...), f.I32(int32(r.Args)))
	f.Return(back)
	f.Start(decline)
	f.Return(f.I32(declined))
	f.Finish()
	return f.Func.Func
}
