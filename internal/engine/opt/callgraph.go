package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// Call graph analysis. It removes the functions that cannot run, and gives each
// of the others a summary: what it may write (mod/ref analysis), whether it is
// pure, and whether it may run often.
//
//	func main: call f           func main: call f       writes r, runs once
//	func f: store r ...   =>    func f: store r ...     writes r, runs once
//	func g: call f
//
// The effects of callees are added to their callers from the leaves up, and the
// functions of a cycle share one summary. An indirect call, or a host that
// re-enters, may run any function that has a handle, and so may write anything.
// Later passes only remove effects or move them into callers, whose summaries
// already count them, so a stale summary errs on the safe side.

// A summary is what is known of a function, counting all that it calls.
type summary struct {
	writes ir.AliasSet
	// impure says that two calls with equal arguments may differ, or that a
	// call does more than give a result or fail.
	impure bool
	// repeats says that it may run many times.
	repeats bool
	// component is shared by the functions that can call each other. Those of callees are lower.
	component int
	callees   []*ir.Func
	callSites int // calls of it
}

func analyseCalls(o *optimiser) error {
	p := o.program
	reached := o.reachable()
	o.newCalls.Store(false)
	p.Keep(func(f *ir.Func) bool { return reached[f] })
	o.funcs = make([]summary, len(p.Funcs))
	looped := make([][]*ir.Func, len(p.Funcs))
	if err := o.each(func(f *ir.Func) { looped[f.Index] = o.summarise(f) }); err != nil {
		return err
	}
	for _, f := range slices.Concat(append(looped, p.Table)...) {
		o.funcs[f.Index].repeats = true
	}
	if p.Partial {
		o.funcs[p.Entry.Index].repeats = true
	}
	components := o.callComponents()
	// Effects pass up from callees, and then heat passes down from callers.
	for _, component := range components {
		o.mergeEffects(component)
	}
	for _, component := range slices.Backward(components) {
		recursive := len(component) > 1 || slices.Contains(o.funcs[component[0].Index].callees, component[0])
		for _, f := range component {
			s := &o.funcs[f.Index]
			s.repeats = s.repeats || recursive
			for _, callee := range s.callees {
				c := &o.funcs[callee.Index]
				c.callSites++
				c.repeats = c.repeats || s.repeats
			}
		}
	}
	return nil
}

// reachable returns the functions that can run, and drops the table if nothing can use it.
func (o *optimiser) reachable() map[*ir.Func]bool {
	p := o.program
	reached := make(map[*ir.Func]bool, len(p.Funcs))
	work, indirect := []*ir.Func{p.Entry}, p.OpenWorld
	o.size = 0
	if indirect {
		work = append(work, p.Table...)
	}
	for len(work) > 0 {
		f := work[len(work)-1]
		work = work[:len(work)-1]
		if reached[f] {
			continue
		}
		reached[f], o.size = true, o.size+f.Size()
		for v := range f.Values {
			o.dynamic = o.dynamic || v.Type == ir.Tagged
			if v.Op == ir.Call {
				work = append(work, v.Callee())
			} else if !indirect && callsUnknown(v) {
				work, indirect = append(work, p.Table...), true
			}
		}
	}
	if !indirect {
		p.DropTable()
	}
	return reached
}

// callsUnknown reports whether v may call any function that has a handle.
func callsUnknown(v *ir.Value) bool {
	return v.Op == ir.CallIndirect || v.Op == ir.CallHost && v.Host().Reenters
}

// summarise notes what f does by itself, and returns the functions that it calls from loops.
func (o *optimiser) summarise(f *ir.Func) (looped []*ir.Func) {
	s, cyclic := &o.funcs[f.Index], cyclicBlocks(f)
	for v := range f.Values {
		switch v.Op {
		case ir.Call:
			s.callees = append(s.callees, v.Callee())
			if cyclic[v.Block.ID] {
				looped = append(looped, v.Callee())
			}
			continue
		case ir.Load:
			s.impure = s.impure || !o.program.Has(v.Class, ir.Immutable)
		case ir.CallHost:
			s.impure = s.impure || !v.Host().Pure
		case ir.Store, ir.GetGlobal, ir.SetGlobal, ir.Alloc, ir.CallIndirect, ir.Poll:
			s.impure = true
		}
		// What a function writes into an object that it has made, no caller has seen before.
		if v.Op != ir.Store || v.Args[0].Op != ir.Alloc {
			s.writes |= o.writes(v)
		}
	}
	return looped
}

// cyclicBlocks returns, by ID, the blocks that may be in a cycle.
func cyclicBlocks(f *ir.Func) []bool {
	cyclic := make([]bool, len(f.Blocks))
	if f.HasCycle() {
		loops := ir.NewLoops(ir.NewDominators(f))
		for id, b := range f.Blocks[1:] {
			cyclic[id+1] = loops.Irreducible || loops.Of(b) != nil
		}
	}
	return cyclic
}

func (o *optimiser) mergeEffects(component []*ir.Func) {
	var all summary
	for _, f := range component {
		for _, part := range append(slices.Clip(o.funcs[f.Index].callees), f) {
			all.writes, all.impure = all.writes|o.funcs[part.Index].writes, all.impure || o.funcs[part.Index].impure
		}
	}
	for _, f := range component {
		o.funcs[f.Index].writes, o.funcs[f.Index].impure = all.writes, all.impure
	}
}

// callComponents returns the strongly connected components of the call graph,
// callees first, by Tarjan's method.
func (o *optimiser) callComponents() (components [][]*ir.Func) {
	const done = 1 << 30
	var (
		stack []*ir.Func
		visit func(f *ir.Func) int
	)
	// A depth is a place on the stack, counted from 1: 0 is not yet seen, and done is in a component.
	depths := make([]int, len(o.funcs))
	visit = func(f *ir.Func) int {
		if depths[f.Index] != 0 {
			return depths[f.Index]
		}
		stack = append(stack, f)
		depth, lowest := len(stack), len(stack)
		depths[f.Index] = depth
		for _, callee := range o.funcs[f.Index].callees {
			lowest = min(lowest, visit(callee))
		}
		if lowest < depth {
			return lowest
		}
		for _, member := range stack[depth-1:] {
			depths[member.Index], o.funcs[member.Index].component = done, len(components)
		}
		components, stack = append(components, slices.Clone(stack[depth-1:])), stack[:depth-1]
		return done
	}
	for _, f := range o.program.Funcs {
		visit(f)
	}
	return components
}

// writes returns what v may change.
func (o *optimiser) writes(v *ir.Value) ir.AliasSet {
	switch {
	case !v.Op.TouchesMemory():
	case v.Op == ir.Store && !o.program.Has(v.Class, ir.Immutable):
		return v.Class.Set()
	case v.Op == ir.SetGlobal:
		return ir.GlobalSet(v.Aux)
	case v.Op == ir.Call:
		return o.funcs[v.Aux].writes
	case callsUnknown(v):
		return ir.Everything
	case v.Op == ir.CallHost:
		return v.Host().Writes
	}
	return 0
}

// reads returns the changeable memory that a load or a global's value depends on.
func (o *optimiser) reads(v *ir.Value) ir.AliasSet {
	switch {
	case v.Op == ir.GetGlobal:
		return ir.GlobalSet(v.Aux)
	case v.Op == ir.Load && !o.program.Has(v.Class, ir.Immutable):
		return v.Class.Set()
	}
	return 0
}

// isSmallAlloc reports whether v makes a small object of a known size.
func isSmallAlloc(v *ir.Value) bool {
	return v.Op == ir.Alloc && v.Args[0].Op == ir.Const && v.Args[0].Bits() <= heap.MaxSmall
}
