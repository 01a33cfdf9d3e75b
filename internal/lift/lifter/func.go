package lifter

import (
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// A Code is a unit of bytecode, ready to be walked by any number of functions.
// Its instructions go by index, and len(Instrs) is its end.
type Code struct {
	*cfg.Graph
	Unit int
	// Joins says which instructions are the target of a jump. A lifter may add more.
	Joins []bool

	// labelAt has the index of each instruction's label among those of the function
	// that is being lifted. An entry counts only if that label agrees.
	labelAt []int32
}

// NewCode numbers a unit of code.
func NewCode(g *cfg.Graph, unit int) *Code {
	c := &Code{g, unit, make([]bool, g.End()+1), make([]int32, g.End()+1)}
	for i := range c.Joins {
		c.Joins[i] = g.JumpsTo(i) > 0
	}
	return c
}

// Place returns the place of an instruction.
func (c *Code) Place(i int) vm.Place {
	if i == len(c.Instrs) {
		return vm.Place{Unit: int32(c.Unit), Offset: int32(c.Size())}
	}
	return vm.Place{Unit: int32(c.Unit), Offset: int32(c.Instrs[i].Offset)}
}

// A Func lifts one function.
type Func struct {
	*ir.Builder
	Program *Program
	Code    *Code
	// Stack is the operand stack, bottom first. All the edges to one
	// instruction must bring the same depth and types.
	Stack []*ir.Value
	// View gives the state before an instruction. It is called only if
	// Options.Observe, and may emit code.
	View func(i int) View

	labels    []label
	pending   []int32 // among the labels
	stackVars Vars
	next      int
	steps     int64
	begun     bool // is for allowStop
	// Most functions need no more room than this.
	stackRoom   [8]*ir.Value
	labelRoom   [4]label
	pendingRoom [4]int32
}

// A label is an instruction that starts a block.
type label struct {
	index int32
	// hides is what Code.labelAt had before, for a function whose lifting this one has interrupted.
	hides int32
	block *ir.Block
	types []ir.Type
}

// Vars holds IR variables by a number, such as a slot's, and their type. A slot
// that holds two types at different times is two variables.
type Vars map[varKey]ir.Var

type varKey struct {
	n int
	t ir.Type
}

// NewFunc starts to lift code into the entry block of f.
func (p *Program) NewFunc(f *ir.Func, code *Code) *Func {
	lf := &Func{Builder: ir.NewBuilder(f), Program: p, Code: code}
	lf.Stack, lf.labels, lf.pending = lf.stackRoom[:0], lf.labelRoom[:0], lf.pendingRoom[:0]
	if p.Options.Steps {
		lf.BeforeEffect = lf.chargeSteps
	}
	return lf
}

// Push pushes a value.
func (f *Func) Push(v *ir.Value) { f.Stack = append(f.Stack, v) }

// Pop pops a value.
func (f *Func) Pop() *ir.Value {
	v := f.Stack[len(f.Stack)-1]
	f.Stack = f.Stack[:len(f.Stack)-1]
	return v
}

// PopN pops n values, and returns them in the order in which they were pushed.
func (f *Func) PopN(n int) []*ir.Value {
	popped := slices.Clone(f.Stack[len(f.Stack)-n:])
	f.Stack = f.Stack[:len(f.Stack)-n]
	return popped
}

// Top returns the value on top.
func (f *Func) Top() *ir.Value { return f.Stack[len(f.Stack)-1] }

// Walk lifts all that can be reached from an instruction, once each and in no
// set order, and finishes the function. If lift leaves a block open, control
// goes on to the next instruction; at the end of the code it must not.
func (f *Func) Walk(start int, lift func(i int)) {
	if f.Block != nil {
		f.SetPlace(f.Code.Place(start))
		f.enter(start, lift)
	}
	for len(f.pending) > 0 {
		l := f.labels[f.pending[len(f.pending)-1]]
		f.pending = f.pending[:len(f.pending)-1]
		f.Start(l.block)
		f.SetPlace(f.Code.Place(int(l.index)))
		f.Stack = f.Stack[:0]
		for depth, t := range l.types {
			f.Push(f.Get(f.Var(f.stackVars, depth, t)))
		}
		f.run(int(l.index), lift)
	}
	for _, l := range f.labels {
		f.Code.labelAt[l.index] = l.hides
	}
	f.Finish()
}

// enter goes on to an instruction from the open block.
func (f *Func) enter(i int, lift func(i int)) {
	if f.isJoin(i) {
		f.Goto(i)
	} else {
		f.run(i, lift)
	}
}

func (f *Func) isJoin(i int) bool { return f.Code.Joins[i] || f.label(i) != nil }

func (f *Func) run(i int, lift func(i int)) {
	for {
		f.next = i + 1
		f.Begin(i)
		lift(i)
		if f.Block == nil {
			return
		}
		i = f.next
		if f.isJoin(i) {
			f.Goto(i)
			return
		}
	}
}

// Begin starts an instruction: it sets the position, counts a step, and shows
// the instruction to an observer. Walk calls it. So does a lifter that takes
// several instructions at once, for each after the first, and then Skip.
func (f *Func) Begin(i int) {
	f.Program.Cancel.CheckAt(i)
	f.SetPlace(f.Code.Place(i))
	if i == len(f.Code.Instrs) {
		return
	}
	f.CountStep()
	if f.Program.Options.Stoppable {
		f.allowStop(i)
	}
	if options := &f.Program.Options; options.Observe {
		f.observe(f.Code.Place(i), f.View(i))
	} else if options.Sample {
		f.Poll(SampleFuel)
	}
}

// allowStop tests for a request to stop, if an instruction is the function's first or
// may jump back. No run can be long without passing one of those.
func (f *Func) allowStop(i int) {
	if !f.begun || f.Code.Instrs[i].Op.Jumps() && f.Code.Target(i) <= i {
		f.Guard(f.CompareConst(ir.Eq, f.Load(ir.I32, ir.Field(f.Data(vm.StopOffset), 0, ir.Volatile)), 0), vm.Stopped)
	}
	f.begun = true
}

// CountStep counts an instruction, for code that interprets them and so cannot use Begin.
func (f *Func) CountStep() { f.steps++ }

// Skip says which instruction comes next, if the block is left open.
func (f *Func) Skip(to int) { f.next = to }

// Goto ends the open block, if there is one, with a jump to an instruction.
func (f *Func) Goto(i int) {
	if f.Block != nil {
		f.Jump(f.arrive(i))
	}
}

// GotoIf jumps to an instruction if a test holds, and otherwise carries on.
func (f *Func) GotoIf(test ir.Test, i int) {
	if outcome, known := test.Known(); known && !outcome {
		return
	}
	// Going on is the branch's first way, so that blocks keep the order of the code.
	next := f.NewBlock()
	f.Branch(test.Not(), next, f.Edge(i))
	f.Start(next)
}

// Edge returns a block that goes to an instruction with the present stack.
func (f *Func) Edge(i int) *ir.Block {
	if len(f.Stack) == 0 {
		return f.arrive(i)
	}
	f.chargeSteps()
	from, edge := f.Block, f.NewBlock()
	f.Start(edge)
	f.Goto(i)
	f.Start(from)
	return edge
}

func (f *Func) label(i int) *label {
	if number := int(f.Code.labelAt[i]); number < len(f.labels) && int(f.labels[number].index) == i {
		return &f.labels[number]
	}
	return nil
}

// arrive hands the stack to an instruction, and returns its block.
func (f *Func) arrive(i int) *ir.Block {
	l := f.label(i)
	if l == nil {
		number := int32(len(f.labels))
		f.labels = seq.Push(f.labels, label{int32(i), f.Code.labelAt[i], f.Func.NewBlock(), ir.TypesOf(f.Stack)})
		f.pending = append(f.pending, number)
		f.Code.labelAt[i] = number
		l = &f.labels[number]
	}
	if f.stackVars == nil && len(f.Stack) > 0 {
		f.stackVars = Vars{}
	}
	if !slices.EqualFunc(f.Stack, l.types, func(v *ir.Value, t ir.Type) bool { return v.Type == t }) {
		panic(fmt.Sprintf("lifter: two stacks differ at %v of %s", f.Code.Place(i), f.Func.Name))
	}
	for depth, v := range f.Stack {
		f.Set(f.Var(f.stackVars, depth, v.Type), v)
	}
	return l.block
}

// Var returns one of vars, making it on its first use.
func (f *Func) Var(vars Vars, n int, t ir.Type) ir.Var {
	x, found := vars[varKey{n, t}]
	if !found {
		x = f.Func.NewVar(t)
		vars[varKey{n, t}] = x
	}
	return x
}

// chargeSteps takes the instructions begun so far from the allowance. It comes
// before every effect, so a program does just what its allowance pays for.
func (f *Func) chargeSteps() {
	n := f.steps
	f.steps = 0
	if n == 0 || !f.Program.Options.Steps {
		return
	}
	allowance := ir.Field(f.Data(vm.StepsOffset), 0, ir.Internal)
	left := f.BinaryConst(ir.Sub, f.Load(ir.I64, allowance), n)
	f.Store(allowance, left)
	f.Guard(f.CompareConst(ir.Ge, left, 0), vm.StepLimit)
}
