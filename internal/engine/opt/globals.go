package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Global variable optimisation. A global that has one value whenever it is read
// becomes a constant, one that only the entry function uses becomes an SSA variable,
// and one that is never read is never written.
//
//	func main: setglobal g 5            func main: call f
//	           call f            =>
//	func f:    a = getglobal g          func f:    return 5
//	           return a
//
// All this needs every access to be in view: no host shares the global, the world
// is closed, and the entry runs just once. A write counts as the initialiser only if
// it runs once and comes before every read (definite.go).

// A usage is where a global is read and written.
type usage struct{ reads, writes []*ir.Value }

func constifyGlobals(o *optimiser) error {
	p := o.program
	if p.OpenWorld || len(p.Globals) == 0 || o.funcs[p.Entry.Index].repeats {
		return nil
	}
	usages := make([]usage, len(p.Globals))
	for _, f := range p.Funcs {
		for v := range f.Values {
			switch v.Op {
			case ir.GetGlobal:
				usages[v.Aux].reads = append(usages[v.Aux].reads, v)
			case ir.SetGlobal:
				usages[v.Aux].writes = append(usages[v.Aux].writes, v)
			}
		}
	}
	s := &globalOptimiser{optimiser: o, initOrder: newInitOrder(p), changed: make([]bool, len(p.Funcs))}
	for i, g := range p.Globals {
		if !g.Shared {
			s.constify(g, usages[i])
		}
	}
	if s.changed[p.Entry.Index] {
		p.Entry.Entry().Insert(0, s.initialAssignments...)
		p.Entry.PromoteVars()
	}
	return o.simplifyChanged(s.changed)
}

type globalOptimiser struct {
	*optimiser
	*initOrder
	changed []bool // by function
	// initialAssignments assign to the globals that have become variables.
	initialAssignments []*ir.Value
}

func (s *globalOptimiser) touch(v *ir.Value) { s.changed[v.Block.Func.Index] = true }

func (s *globalOptimiser) constify(g *ir.Global, u usage) {
	elsewhere := func(v *ir.Value) bool { return v.Block.Func != s.entry }
	if len(u.reads) == 0 {
		s.deleteAll(u.writes)
		return
	} else if !slices.ContainsFunc(u.reads, elsewhere) && !slices.ContainsFunc(u.writes, elsewhere) && s.initialValue(g).op == ir.Const {
		s.makeVariable(g, u)
		return
	}
	value := s.initialValue(g)
	if init := s.initialiser(u); init != nil {
		s.initialised[g.Index], value = true, constantOf(init.Args[0].Resolve())
		u.writes = slices.DeleteFunc(u.writes, func(w *ir.Value) bool {
			// No read comes before the initialiser, so what the entry writes earlier is never seen.
			overwritten := !elsewhere(w) && s.precedes(w, init)
			if overwritten {
				s.deleteAll([]*ir.Value{w})
			}
			return overwritten
		})
		if len(u.writes) > 1 { // it changes later, though the tags can still ignore its first value
			return
		}
	} else if len(u.writes) > 0 {
		return
	}
	if value.op != ir.Invalid {
		for _, read := range u.reads {
			value.assign(read)
			s.touch(read)
		}
		s.deleteAll(u.writes)
	}
}

func (s *globalOptimiser) deleteAll(writes []*ir.Value) {
	for _, w := range writes {
		w.Delete()
		s.touch(w)
	}
}

func (o *optimiser) initialValue(g *ir.Global) constant {
	word := o.program.Word(g.Offset)
	if o.relocated[g.Offset] {
		return addressConstant(g.Type, word)
	} else if g.Type == ir.I32 {
		return constant{op: ir.Const, t: g.Type, aux: int64(int32(word))}
	}
	return constant{op: ir.Const, t: g.Type, aux: int64(word)}
}

// initialiser returns the last write that the entry makes once, before all the reads, or nil.
func (s *globalOptimiser) initialiser(u usage) *ir.Value {
	first := s.pointOf(u.reads[0])
	for _, read := range u.reads[1:] {
		first = s.commonDominator(first, s.pointOf(read))
	}
	for _, w := range slices.Backward(u.writes) {
		if w.Block.Func == s.entry && !s.cyclic[w.Block.ID] && s.dominates(s.pointOf(w), first) {
			return w
		}
	}
	return nil
}

func (s *globalOptimiser) makeVariable(g *ir.Global, u usage) {
	f := s.entry
	x := f.NewVar(g.Type)
	for _, read := range u.reads {
		read.Op, read.Aux = ir.GetVar, int64(x)
	}
	for _, w := range u.writes {
		w.Op, w.Aux = ir.SetVar, int64(x)
	}
	s.initialAssignments = append(s.initialAssignments, f.NewSet(x, f.Const(g.Type, s.initialValue(g).aux)))
	s.changed[f.Index] = true
}
