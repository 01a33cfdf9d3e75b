package analysis

import (
	"math"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
)

const (
	mostParams = math.MaxUint8
	// tallestFrame bounds the words that a closed routine keeps in registers and their spill slots.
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
	waiting []visit
	callers []visit
}

// A visit is a routine reaching an instruction with the stack at some height.
type visit struct {
	routine       *Routine
	index, height int
}

// A prover takes every routine to be closed until it finds otherwise.
type prover struct {
	*Shape
	work   []visit
	fresh  []*Routine // those that have yet to be checked against their callers
	credit int        // how many more instructions it may visit
}

func newProver(s *Shape) *prover { return &prover{Shape: s, credit: 4*s.End() + 2*tallestFrame} }

// prove analyses the code at the entry point, and all that it calls.
func (p *prover) prove(entry int) *Routine {
	p.Top = p.newRoutine(entry)
	p.finish()
	return p.Top
}

// proveAll analyses the given routines, and all that they call.
func (p *prover) proveAll(starts []int) {
	for _, start := range starts {
		p.routineAt(start)
	}
	p.finish()
}

func (p *prover) newRoutine(start int) *Routine {
	r := &Routine{Start: start, Closed: true, Heights: map[int]int{}}
	p.fresh = append(p.fresh, r)
	p.reach(visit{r, start, 0})
	return r
}

func (p *prover) routineAt(start int) *Routine {
	if p.Routines[start] == nil {
		p.Routines[start] = p.newRoutine(start)
	}
	return p.Routines[start]
}

// finish does the work in hand, and then the checks that need whole routines.
func (p *prover) finish() {
	for len(p.work) > 0 {
		v := p.work[len(p.work)-1]
		p.work = p.work[:len(p.work)-1]
		if v.routine.Closed && !p.follow(v) {
			open(v.routine)
		}
	}
	for _, r := range p.fresh {
		if r.Returns && r.written > r.Args {
			open(r)
		}
		for _, call := range r.callers {
			if call.height < r.Params {
				open(call.routine)
			}
		}
	}
	p.fresh = nil
}

// open marks a routine as not closed, and with it all that call it.
func open(r *Routine) {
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
func (p *prover) reach(v visit) bool {
	height, seen := v.routine.Heights[v.index]
	if !seen {
		v.routine.Heights[v.index] = v.height
		p.work = append(p.work, v)
	}
	return !seen || height == v.height
}

// follow walks from v as far as the next join, and reports whether the routine may still be closed.
func (p *prover) follow(v visit) bool {
	for ; v.index < p.End(); v.index++ {
		in := p.Instrs[v.index]
		pops, pushes, continues := p.effect(in)
		switch in.Op {
		case bytecode.CallI:
			return false
		case bytecode.Ret:
			return v.height > 0 && p.returns(v.routine, in.Arg())
		case bytecode.Leave:
			pops = v.height
		case bytecode.Call:
			callee := p.routineAt(p.Target(v.index))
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
			if !p.touches(v.routine, in.Arg(), v.height-pops, in.Op == bytecode.StFP) {
				return false
			}
		}
		p.credit -= max(1, pushes)
		if v.height < pops || p.credit < 0 {
			return false
		}
		v.height += pushes - pops
		if v.height > tallestFrame {
			return false
		}
		if in.Op.Jumps() && !p.reach(visit{v.routine, p.Target(v.index), v.height}) {
			return false
		}
		if !continues {
			return true
		}
		if next := v.index + 1; p.JumpsTo(next) > 0 || next == v.routine.Start {
			return p.reach(visit{v.routine, next, v.height})
		}
	}
	return true
}

// touches notes the use of a slot, and reports whether a closed routine may use it.
func (p *prover) touches(r *Routine, slot, height int, writes bool) bool {
	if slot >= 0 {
		return slot < height
	}
	depth := -slot - bytecode.SavedWords
	r.Params = max(r.Params, depth)
	if writes {
		r.written = max(r.written, depth)
	}
	return r != p.Top && depth > 0 && depth <= mostParams
}

// returns notes a RET, and reports whether it agrees with the others.
func (p *prover) returns(r *Routine, args int) bool {
	if !r.Returns {
		r.Returns, r.Args, r.Params = true, args, max(r.Params, args)
		p.work, r.waiting = append(p.work, r.waiting...), nil
	}
	return r != p.Top && r.Args == args
}
