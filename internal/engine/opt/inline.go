package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Inlining, from the leaves of the call graph up.
//
//	a = call twice x            a = add x x
//	func twice(n):       =>
//	    r = add n n
//	    return r
//
// The clone of each value keeps its position, with the call's position as its
// caller, so stack traces are the same as before.

// A callee is inlined if it is no larger than its call site allows, which is more
// the more often the call is likely to run.
const (
	trivialCallee   = 8   // anywhere, being no larger than the call and its moves
	repeatedCallee  = 80  // in a function that repeats
	loopedCallee    = 250 // in a loop, which it leaves small enough to be cloned
	onlyCallee      = 600 // at its only call, since the program does not grow
	recursiveCallee = 70  // in itself, where the call is much of the cost
	recursiveCaller = 300 // the size up to which a function takes clones of itself
	// A function in a cycle of calls is inlined up to this many blocks: one that only passes the call on.
	linkBlocks = 8
	// A function may grow by this much, and by its own size twice over. A program
	// larger than roomyProgram gets that in proportion, so that compile time stays linear.
	callerGrowth = 1500
	roomyProgram = 12000
	// Each link of a long chain of calls takes in all those below it, and is dropped only
	// later. So once the finished functions have grown by this many values, only trivial callees are inlined.
	mostFinished = 150_000
)

// inlineCalls goes round again while inlining reveals the callees of indirect
// calls, as it does when a closure is made and called by inlined functions. Each
// round has a fresh budget, so there are at most three.
func inlineCalls(o *optimiser) error {
	for round := 1; ; round++ {
		if err := o.inlineRound(round == 1); err != nil || !o.newCalls.Load() || round == 3 || o.size > roomyProgram {
			return err
		} else if err := analyseCalls(o); err != nil {
			return err
		}
	}
}

// inlineRound works from the leaves of the call graph up, so each callee is as
// small as it will get.
func (o *optimiser) inlineRound(recursion bool) error {
	// The functions of one level call only finished ones, so they can be worked on in parallel.
	var levels [][]*ir.Func
	level, total := make([]int, len(o.funcs)), 0
	for _, component := range o.callComponents() {
		for _, f := range component {
			for _, callee := range o.funcs[f.Index].callees {
				if callee != f {
					level[f.Index] = max(level[f.Index], level[callee.Index]+1)
				}
			}
			for len(levels) <= level[f.Index] {
				levels = append(levels, nil)
			}
			levels[level[f.Index]], total = append(levels[level[f.Index]], f), total+f.Size()
		}
	}
	sizes := make([]calleeSize, len(o.funcs)) // of the functions that are finished
	finished := 0
	for _, funcs := range levels {
		err := ir.Each(o.ctx, funcs, func(f *ir.Func) {
			budget := (callerGrowth + 2*f.Size()) * roomyProgram / max(total, roomyProgram)
			if finished > mostFinished+total {
				budget = 0
			}
			o.inlineInto(f, sizes, budget)
			if recursion && total < roomyProgram {
				o.inlineSelf(f)
			}
		})
		if err != nil {
			return err
		}
		for _, f := range funcs {
			sizes[f.Index] = measureCallee(f)
			finished += sizes[f.Index].all
		}
	}
	return nil
}

// A calleeSize counts all the values of a function, and then with a quarter for each
// that is cold. Slow paths take no room in the caches, and inlining often removes them.
type calleeSize struct{ all, weighed int }

func measureCallee(f *ir.Func) calleeSize {
	var all, slow int
	for id, cold := range f.ColdBlocks() {
		all += len(f.Blocks[id].Values)
		if cold {
			slow += len(f.Blocks[id].Values)
		}
	}
	return calleeSize{all, all - slow*3/4}
}

// inlineInto spends a budget on the calls of f, those in the deepest loops first.
// Only the callees that are finished have a size.
func (o *optimiser) inlineInto(f *ir.Func, sizes []calleeSize, budget int) {
	if len(o.funcs[f.Index].callees) == 0 || isHuge(f) {
		return
	}
	loops, cold := ir.NewLoops(ir.NewDominators(f)), f.ColdBlocks()
	const depths = 4 // all deeper loops count as equally hot
	var calls [depths][]*ir.Value
	for v := range f.Values {
		if v.Op == ir.Call && sizes[v.Aux].all > 0 { // another goroutine may be changing an unfinished callee
			depth := min(loops.Depth(v.Block.ID), depths-1)
			calls[depth] = append(calls[depth], v)
		}
	}
	chosen := map[*ir.Value]bool{}
	for depth := depths - 1; depth >= 0; depth-- {
		for _, call := range calls[depth] {
			size, callee := sizes[call.Aux], call.Callee()
			allowed := 0
			switch s := &o.funcs[callee.Index]; {
			case cold[call.Block.ID] || callee.Compact || o.isRecursive(callee):
			case s.callSites == 1 && !callee.HasHandle() && (s.repeats || callee.HasCycle()):
				allowed = onlyCallee
			case depth > 0:
				allowed = loopedCallee
			case o.funcs[f.Index].repeats:
				allowed = repeatedCallee
			}
			if size.all <= trivialCallee && !cold[call.Block.ID] || size.weighed <= allowed && size.all <= budget {
				chosen[call], budget = true, budget-size.all
			}
		}
	}
	if len(chosen) > 0 {
		f.Expand(func(v *ir.Value) bool { return v.Op == ir.Call && chosen[v] },
			func(b *ir.Builder, call *ir.Value) *ir.Value { return inline(b, call.Callee(), call.Pos, call.Args) })
		simplify(o, f)
		threadJumps(o, f)
	}
}

// isRecursive reports whether f calls itself, or is no mere link in a cycle of calls.
func (o *optimiser) isRecursive(f *ir.Func) bool {
	s := &o.funcs[f.Index]
	return slices.ContainsFunc(s.callees, func(callee *ir.Func) bool {
		return callee == f || o.funcs[callee.Index].component == s.component && len(f.Blocks) > linkBlocks
	})
}

// inlineSelf unrolls the recursion of a small function.
func (o *optimiser) inlineSelf(f *ir.Func) {
	isSelf := func(v *ir.Value) bool { return v.Op == ir.Call && v.Callee() == f }
	countSelf := func() (n int) {
		for v := range f.Values {
			if isSelf(v) {
				n++
			}
		}
		return n
	}
	size := f.Size()
	if size > recursiveCallee || countSelf() == 0 {
		return
	}
	// Each level takes the body as it was, or the size would be squared at every step.
	original := cloneFunc(f)
	for depth := 0; depth < 3 && f.Size()+countSelf()*size <= recursiveCaller; depth++ {
		f.Expand(isSelf, func(b *ir.Builder, call *ir.Value) *ir.Value { return inline(b, original, call.Pos, call.Args) })
		simplify(o, f)
	}
}

// cloneFunc returns a copy of f that belongs to no program's list.
func cloneFunc(f *ir.Func) *ir.Func {
	clone := f.Program.NewLooseFunc(f.Name, f.Params, f.Result)
	b := ir.NewBuilder(clone)
	if result := inline(b, f, 0, clone.Entry().Values[:len(f.Params):len(f.Params)]); f.Result == ir.Void {
		b.Return()
	} else {
		b.Return(result)
	}
	clone.Sweep()
	return clone
}

// inline emits the body of a callee, as called from a position, and returns its result.
func inline(b *ir.Builder, callee *ir.Func, from int32, args []*ir.Value) *ir.Value {
	f := b.Func
	values, blocks := make([]*ir.Value, callee.NumValues()), make([]*ir.Block, len(callee.Blocks))
	position := positionMapper(f, callee, from)
	for i, old := range callee.Blocks {
		blocks[i] = b.NewBlock()
		blocks[i].Cold = blocks[i].Cold || old.Cold
		for _, v := range old.Values {
			if v.Op == ir.Param {
				values[v.ID] = args[v.Aux]
				continue
			}
			values[v.ID] = blocks[i].Append(f.Clone(v))
			values[v.ID].Pos = position(v.Pos)
		}
	}
	done := b.NewBlock()
	var results []*ir.Value
	for i, old := range callee.Blocks {
		block := blocks[i]
		for _, v := range block.Values {
			for j, arg := range v.Args {
				v.Args[j] = values[arg.ID]
				if arg.Op.IsConstant() {
					v.Args[j] = f.Constant(arg.Op, arg.Type, arg.Aux)
				}
			}
		}
		for _, e := range old.Preds {
			block.Preds = append(block.Preds, ir.Edge{Block: blocks[e.Block.ID], Index: e.Index})
		}
		for _, e := range old.Succs {
			block.Succs = append(block.Succs, ir.Edge{Block: blocks[e.Block.ID], Index: e.Index})
		}
		if end := block.Terminator(); end.Op == ir.Return {
			results = append(results, end.Args...)
			end.Reset(ir.Jump)
			block.Link(done)
		}
	}
	b.Jump(blocks[0])
	b.Start(done)
	if callee.Result == ir.Void {
		return nil
	} else if len(results) == 0 {
		return f.Const(callee.Result, 0) // it never returns
	}
	return b.Emit(f.NewValue(ir.Phi, callee.Result, results...))
}

// positionMapper returns a function that carries a callee's positions over to its caller.
func positionMapper(f, callee *ir.Func, from int32) (position func(int32) int32) {
	mapped := make([]int32, len(callee.Positions))
	position = func(pos int32) int32 {
		if pos == 0 {
			return from
		} else if old := callee.Positions[pos]; mapped[pos] == 0 {
			mapped[pos] = f.AddPosition(vm.Position{Place: old.Place, Caller: position(old.Caller)})
		}
		return mapped[pos]
	}
	return position
}
