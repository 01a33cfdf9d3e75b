package analysis

import (
	"fmt"

	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
)

// Inference revisits code only when a loop unsets a slot, which compilers
// seldom cause and only made-up code causes often. These bound its steps, so
// that its time is linear.
const (
	stepsPerFunction    = 1 << 10
	stepsPerInstruction = 1 << 8
)

// Lifting handles the whole stack at each jump. These bound the sum of those
// depths, so that its time is linear too.
const (
	carriedPerFunction    = 1 << 16
	carriedPerInstruction = 1 << 4
)

// A Typing holds the types just before each instruction of a function.
// Instructions go by index, and the end of the code counts as one more. One
// that no path leads to has no types.
type Typing struct {
	*cfg.Graph
	MaxStack int

	states []state
	stacks stackTable
	frames frameTable
}

type state struct {
	stack   stack
	frame   frame
	reached bool
}

// Top returns the types of at most n values on top of the stack before
// instruction i, deepest first.
func (t *Typing) Top(i, n int) []bytecode.Type { return t.stacks.top(t.states[i].stack, n) }

// Operand returns the type that lies under depth others before instruction i.
func (t *Typing) Operand(i, depth int) bytecode.Type { return t.Top(i, depth+1)[0] }

// Slot returns the type that a slot has on every path to instruction i, or Unset.
func (t *Typing) Slot(i, slot int) bytecode.Type { return t.frames.get(t.states[i].frame, slot) }

// An inference follows every path through one function. Stacks must agree where
// paths join; a slot whose types disagree there becomes unset. So the stack at
// an instruction never changes, its frame only loses slots, and inference ends.
type inference struct {
	*Typing
	module *bytecode.Module
	fn     *bytecode.Func
	place  isa.Place

	work *cfg.Worklist
	in   isa.Instr
	now  state // of the instruction being checked, as it changes it
	err  error
}

func infer(m *bytecode.Module, index int, stop cancel.Token) (*Typing, error) {
	f := m.Funcs[index]
	g := cfg.New(f.Code)
	v := &inference{module: m, fn: f, place: m.Place(index), work: cfg.NewWorklist(g.End() + 1), Typing: &Typing{
		Graph: g, states: make([]state, g.End()+1), stacks: make(stackTable, 1, 8), frames: newFrameTable(f.Slots),
	}}
	for slot, p := range f.Params {
		v.now.frame = v.frames.set(v.now.frame, slot, p.Type)
	}
	v.flowTo(0)
	budget := stepsPerFunction + stepsPerInstruction*g.End()
	for i := range v.work.Drain {
		stop.Check()
		if i == g.End() || v.err != nil {
			break
		}
		v.visit(i)
		if v.work.Steps+v.frames.visits > budget {
			v.failf("inferring its types takes more than %d steps for each instruction", stepsPerInstruction)
		}
	}
	v.limitCarried()
	return v.Typing, v.err
}

func (v *inference) limitCarried() {
	limit := carriedPerFunction + carriedPerInstruction*len(v.fn.Code.Instrs)
	carried := 0
	for i, in := range v.fn.Code.Instrs {
		if in.HasTarget() || v.JumpsTo(i) > 0 {
			carried += int(v.stacks[v.states[i].stack].depth)
			if carried > limit {
				v.in = in
				v.failf("the stack depths at its jumps and their targets add up to more than the limit of %d", limit)
				return
			}
		}
	}
}

func (v *inference) failf(format string, args ...any) {
	if v.err == nil {
		v.err = v.place.Errorf(v.in.Offset, format, args...)
	}
}

func (v *inference) visit(i int) {
	v.in, v.now = v.fn.Code.Instrs[i], v.states[i]
	v.transfer()
	if v.in.Op.FallsThrough() {
		v.flowTo(i + 1)
	}
	if v.in.Op.Jumps() {
		v.flowTo(v.Target(i))
	}
}

// flowTo merges the current state into that of instruction i.
func (v *inference) flowTo(i int) {
	to, merged := &v.states[i], v.now.frame
	switch {
	case !to.reached:
		to.reached, to.stack = true, v.now.stack
	case to.stack != v.now.stack:
		v.failf("paths join at offset %d with different stacks: %s here, and %s on another",
			i*bytecode.WordSize, v.describe(v.now.stack), v.describe(to.stack))
	case v.JumpsTo(i) > 0:
		merged = v.frames.meet(to.frame, merged)
		if merged == to.frame {
			return
		}
	}
	to.frame = merged
	v.work.Add(i)
}

func (v *inference) describe(s stack) string {
	const longest = 8
	types := v.stacks.top(s, longest)
	if depth := v.stacks[s].depth; depth > longest {
		return fmt.Sprintf("%d values ending in %v", depth, types)
	}
	return fmt.Sprintf("%v", types)
}

// transfer applies the current instruction to the types in v.now.
func (v *inference) transfer() {
	switch in := v.in; in.Op {
	case bytecode.LoadLocal:
		v.push(v.read(in.Arg()))
	case bytecode.StoreLocal:
		v.now.frame = v.frames.set(v.now.frame, in.Arg(), v.pop())
	case bytecode.IncLocal, bytecode.DecLocal, bytecode.AddLocal:
		if t := v.read(in.Arg()); t != bytecode.Int {
			v.failf("%s needs int in slot %d, but finds %s", in.Op.Name, in.Arg(), t)
		}
	case bytecode.Call:
		v.call(v.module.Funcs[in.Arg()])
	case bytecode.Return, bytecode.ReturnVoid:
		v.ret()
	case bytecode.ArrayLoad:
		v.popExpecting(bytecode.Int)
		v.push(v.popArray().Element())
	case bytecode.ArrayStore:
		value := v.pop()
		v.popExpecting(bytecode.Int)
		if array := v.popArray(); array.Element() != value {
			v.failf("ARRAY_STORE cannot put %s into %s", value, array)
		}
	case bytecode.Print:
		if t := v.pop(); !t.IsScalar() {
			v.failf("PRINT needs int, float or bool, but finds %s", t)
		}
	case bytecode.PrintArray:
		v.popArray()
	case bytecode.Pop:
		v.pop()
	default:
		effect := bytecode.EffectOf(in.Op)
		for i := len(effect.Pops) - 1; i >= 0; i-- {
			v.popExpecting(effect.Pops[i])
		}
		v.push(effect.Pushes)
	}
}

func (v *inference) call(callee *bytecode.Func) {
	for i := len(callee.Params) - 1; i >= 0 && v.err == nil; i-- {
		if p, t := callee.Params[i], v.pop(); t != p.Type {
			v.failf("CALL needs %s for parameter %s of %s, but finds %s", p.Type, p.Name, callee.Name, t)
		}
	}
	v.work.Steps += len(callee.Params)
	v.push(callee.Result)
}

func (v *inference) ret() {
	if result := v.fn.Result; (result == bytecode.Void) != (v.in.Op == bytecode.ReturnVoid) {
		v.failf("%s in a function whose result is %s", v.in.Op.Name, result)
	} else if result != bytecode.Void {
		v.popExpecting(result)
	}
}

func (v *inference) read(slot int) bytecode.Type {
	t := v.frames.get(v.now.frame, slot)
	if t == bytecode.Unset {
		v.failf("%s reads slot %d, which is not set to one type on every path here", v.in.Op.Name, slot)
	}
	return t
}

func (v *inference) push(t bytecode.Type) {
	if t != bytecode.Void && v.err == nil {
		v.now.stack = v.stacks.push(v.now.stack, t)
		v.MaxStack = max(v.MaxStack, int(v.stacks[v.now.stack].depth))
	}
}

func (v *inference) pop() bytecode.Type {
	if v.now.stack == 0 {
		v.failf("%s needs more values than are on the stack", v.in.Op.Name)
	}
	node := &v.stacks[v.now.stack]
	v.now.stack = node.below
	return node.top
}

func (v *inference) popExpecting(want bytecode.Type) {
	if t := v.pop(); t != want {
		v.failf("%s needs %s, but finds %s", v.in.Op.Name, want, t)
	}
}

func (v *inference) popArray() bytecode.Type {
	t := v.pop()
	if !t.IsArray() {
		v.failf("%s needs an array, but finds %s", v.in.Op.Name, t)
		return bytecode.IntArray
	}
	return t
}
