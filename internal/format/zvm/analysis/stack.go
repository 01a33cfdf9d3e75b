package analysis

import (
	"math"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
)

const (
	// mostParams is the most that a RET can drop.
	mostParams = math.MaxUint8
	// tallestFrame bounds the words that a closed routine keeps in registers and
	// their spill slots. It is the whole stack of the original machine.
	tallestFrame = 1 << 16
)

// A Routine is code that is called. If it is not Closed, only Start is known.
type Routine struct {
	Start  int
	Closed bool
	// Returns says that it has a RET, and Args how many words that drops.
	Returns bool
	Args    int
	// Params is how many of its caller's words it can see: Args or more.
	Params int
	// Heights gives sp - fp at its start and at each jump target in it.
	Heights map[int]int

	// written is how deep among its caller's words it writes.
	written int
	// waiting holds the calls that go on once it is known to return.
	waiting []programPoint
	callers []programPoint
}

// A programPoint is a routine reaching an instruction with the stack at some height.
type programPoint struct {
	routine       *Routine
	index, height int
}

// A frameAnalysis is stack-height analysis, with an escape analysis of frames.
//
// It is optimistic. In a routine, the lattice of a height is unreached, one number,
// or in conflict; the lattice of the routine is closed above open. Each routine
// starts closed and taken never to return, and a call to it goes on only once a RET
// has been seen, which is how recursion is solved. A conflict, or any use of the
// frame that registers could not imitate, opens the routine and all its callers.
//
// It is sound because facts only descend, and the work ends only when every reached
// instruction of each closed routine has been checked against the final facts.
type frameAnalysis struct {
	*Program
	work   []programPoint
	fresh  []*Routine // those that have yet to be checked against their callers
	budget int        // how many more instructions it may visit
}

// newFrameAnalysis lets routines share code four times over, which compiled code
// never does, and has room besides for two of the largest ENTERs, as each pushed
// word costs a step. Whatever is left when that runs out is open.
func newFrameAnalysis(p *Program) *frameAnalysis {
	return &frameAnalysis{Program: p, budget: 4*p.End() + 2*tallestFrame}
}

// proveAll analyses the given routines, and all that they call.
func (a *frameAnalysis) proveAll(starts []int) {
	for _, start := range starts {
		a.routineAt(start)
	}
	a.finish()
}

func (a *frameAnalysis) newRoutine(start int) *Routine {
	r := &Routine{Start: start, Closed: true, Heights: map[int]int{}}
	a.fresh = append(a.fresh, r)
	a.reach(programPoint{r, start, 0})
	return r
}

func (a *frameAnalysis) routineAt(start int) *Routine {
	if a.Routines[start] == nil {
		a.Routines[start] = a.newRoutine(start)
	}
	return a.Routines[start]
}

// finish does the work in hand, and then the checks that need whole routines.
func (a *frameAnalysis) finish() {
	for len(a.work) > 0 {
		v := a.work[len(a.work)-1]
		a.work = a.work[:len(a.work)-1]
		if v.routine.Closed && !a.follow(v) {
			markOpen(v.routine)
		}
	}
	for _, r := range a.fresh {
		if r.Returns && r.written > r.Args { // the caller would see the write
			markOpen(r)
		}
		for _, call := range r.callers {
			if call.height < r.Params { // the callee would see the caller's saved words
				markOpen(call.routine)
			}
		}
	}
	a.fresh = nil
}

// markOpen marks a routine as not closed, and with it all that call it.
func markOpen(r *Routine) {
	for work := []*Routine{r}; len(work) > 0; work = work[1:] {
		if r := work[0]; r.Closed {
			r.Closed = false
			for _, call := range r.callers {
				work = append(work, call.routine)
			}
		}
	}
}

// reach notes an arrival at a join, and reports whether it agrees with the others.
func (a *frameAnalysis) reach(v programPoint) bool {
	height, seen := v.routine.Heights[v.index]
	if !seen {
		v.routine.Heights[v.index] = v.height
		a.work = append(a.work, v)
	}
	return !seen || height == v.height
}

// follow walks from v as far as the next join, and reports whether the routine may still be closed.
func (a *frameAnalysis) follow(v programPoint) bool {
	for ; v.index < a.End(); v.index++ {
		in := a.Instrs[v.index]
		pops, pushes, continues := a.effect(in)
		switch in.Op {
		case bytecode.CallI:
			return false
		case bytecode.Ret:
			return v.height > 0 && a.returns(v.routine, in.Arg())
		case bytecode.Leave:
			pops = v.height
		case bytecode.Call:
			callee := a.routineAt(a.Target(v.index))
			callee.callers = append(callee.callers, v)
			if !callee.Closed || v.height < callee.Params {
				return false
			}
			pops, pushes = callee.Args, 1
			if !callee.Returns {
				callee.waiting = append(callee.waiting, v)
				return true
			}
		case bytecode.LdFP, bytecode.StFP:
			if !a.touches(v.routine, in.Arg(), v.height-pops, in.Op == bytecode.StFP) {
				return false
			}
		}
		a.budget -= max(1, pushes)
		if v.height < pops || a.budget < 0 {
			return false
		}
		v.height += pushes - pops
		if v.height > tallestFrame {
			return false
		}
		if in.Op.Jumps() && !a.reach(programPoint{v.routine, a.Target(v.index), v.height}) {
			return false
		}
		if !continues {
			return true
		}
		if next := v.index + 1; a.JumpsTo(next) > 0 || next == v.routine.Start {
			return a.reach(programPoint{v.routine, next, v.height})
		}
	}
	return true
}

// touches notes the use of a slot, and reports whether a closed routine may use it.
func (a *frameAnalysis) touches(r *Routine, slot, height int, writes bool) bool {
	if slot >= 0 {
		return slot < height
	}
	depth := -slot - bytecode.SavedWords
	r.Params = max(r.Params, depth)
	if writes {
		r.written = max(r.written, depth)
	}
	// The top level has no caller, and slots -2 and -1 are the saved words.
	return r != a.Top && depth > 0 && depth <= mostParams
}

// returns notes a RET, and reports whether it agrees with the others.
func (a *frameAnalysis) returns(r *Routine, args int) bool {
	if !r.Returns {
		r.Returns, r.Args, r.Params = true, args, max(r.Params, args)
		a.work, r.waiting = append(a.work, r.waiting...), nil
	}
	return r != a.Top && r.Args == args
}
