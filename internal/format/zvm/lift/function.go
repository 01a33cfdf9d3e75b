package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/analysis"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
)

// A walker lifts code whose stack height is static: a closed routine or a
// fragment. Each word of the stack, a cell, is a variable; the Stack holds the
// top cells that have not been assigned to theirs, and is empty at every edge.
type walker struct {
	*function
	start   int
	heights map[int]int
	// stackBase is the number of the cell that is first on the Stack.
	stackBase int
	cells     lifter.Vars
	// fp is the cell that slot 0 is.
	fp int
	// leaves says whether an edge that arrives now leaves the code in hand. If
	// so, exit ends the block. A closed routine has no such edges.
	leaves func(to int) bool
	exit   func(to int)
}

func (p *program) newWalker(f *ir.Func, start int, heights map[int]int) *walker {
	return &walker{function: p.begin(f), start: start, heights: heights, cells: lifter.Vars{}, leaves: func(int) bool { return false }}
}

func (p *program) liftRoutine(r *analysis.Routine) {
	w := p.newWalker(p.funcs[r], r.Start, r.Heights)
	for i := range r.Params {
		w.Set(w.cell(i-r.Params-bytecode.SavedWords), w.Func.Func.Param(i))
	}
	w.View = w.viewer(r)
	w.walk(func(i int, in isa.Instr) {
		switch {
		case in.Op == bytecode.Ret:
			w.fill(1)
			w.Return(w.Pop())
		case in.Op == bytecode.Halt && r == p.analysis.Top:
			w.Return()
		default:
			w.lift(i, in)
		}
	})
}

// walk calls lift on each instruction, and follows the edges to the next ones.
func (w *walker) walk(lift func(i int, in isa.Instr)) {
	w.Walk(w.start, func(i int) {
		if i == len(w.Code.Instrs) {
			w.Trap(pastEnd)
			return
		}
		if w.startsBlock(i) {
			w.stackBase = w.heights[i]
		}
		in := w.Code.Instrs[i]
		next := i + 1
		if trap, onward, isGuard := w.p.guardAt(i); isGuard {
			w.liftGuard(i, trap)
			next = onward
		} else {
			lift(i, in)
		}
		if w.Block != nil {
			w.proceed(next)
		}
	})
}

// startsBlock reports whether more than one edge may lead to an instruction.
func (w *walker) startsBlock(i int) bool { return w.Code.Joins[i] || i == w.start }

// proceed goes on to an instruction, in the same block if nothing else leads there.
func (w *walker) proceed(to int) {
	switch {
	case w.leaves(to):
		w.exit(to)
	case w.startsBlock(to):
		w.flush()
		w.Goto(to)
	default:
		w.Skip(to)
	}
}

func (w *walker) height() int { return w.stackBase + len(w.Stack) }

func (w *walker) cell(n int) ir.Var { return w.Var(w.cells, n, ir.I32) }

func (w *walker) get(cell int) *ir.Value {
	if cell >= w.stackBase {
		return w.Stack[cell-w.stackBase]
	}
	return w.Get(w.cell(cell))
}

func (w *walker) set(cell int, v *ir.Value) {
	if cell >= w.stackBase {
		w.Stack[cell-w.stackBase] = v
	} else {
		w.Set(w.cell(cell), v)
	}
}

// fill makes sure that the top n cells are on the Stack.
func (w *walker) fill(n int) {
	for len(w.Stack) < n {
		w.stackBase--
		w.Stack = slices.Insert(w.Stack, 0, w.Get(w.cell(w.stackBase)))
	}
}

// flush assigns the Stack to its cells.
func (w *walker) flush() {
	for _, v := range w.Stack {
		w.Set(w.cell(w.stackBase), v)
		w.stackBase++
	}
	w.Stack = w.Stack[:0]
}

func (w *walker) lift(i int, in isa.Instr) {
	switch n := in.Arg(); in.Op {
	case bytecode.Trap:
		w.Trap(w.p.trapOf(i))
	case bytecode.Jmp, bytecode.TailCall:
		w.proceed(w.p.analysis.Target(i))
	case bytecode.Jz, bytecode.Jnz:
		w.branch(in.Op, w.p.analysis.Target(i))
	case bytecode.Call:
		w.call(w.p.analysis.Callee(i))
	case bytecode.Enter:
		w.Stack = append(w.Stack, slices.Repeat([]*ir.Value{w.I32(0)}, n)...)
	case bytecode.Leave:
		w.Stack = w.Stack[:max(0, w.fp-w.stackBase)]
		w.stackBase = min(w.stackBase, w.fp)
	case bytecode.LdFP:
		w.Push(w.get(w.fp + n))
	case bytecode.StFP:
		w.fill(1)
		w.set(w.fp+n, w.Pop())
	default:
		operand := w.I32(int32(n))
		w.fill(w.operands(in.Op, operand))
		w.operate(in.Op, operand)
	}
}

func (w *walker) branch(op *isa.Op, to int) {
	w.fill(1)
	test := w.taken(op)
	w.flush()
	if w.leaves(to) {
		w.If(test, func() { w.exit(to) }, nil)
	} else {
		w.GotoIf(test, to)
	}
}

// liftGuard lifts the branch at i together with the TRAP that it may lead to.
func (w *walker) liftGuard(i, trap int) {
	w.fill(1)
	safe := w.taken(w.Code.Instrs[i].Op)
	if trap != i+1 {
		safe = safe.Not()
	}
	w.SetPlace(w.Code.Place(trap))
	w.guard(safe, w.p.trapOf(trap))
}

func (w *walker) call(callee *analysis.Routine) {
	w.fill(callee.Params)
	result := w.Call(w.p.funcOf(callee), w.Stack[len(w.Stack)-callee.Params:]...)
	if !callee.Returns {
		w.Unreachable()
		return
	}
	w.Stack = append(w.Stack[:len(w.Stack)-callee.Args], result)
}
