package analysis

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
)

// Scope is dynamic, so in principle any callee may use any of its callers'
// variables. But a function only looks outside itself for names that it has not
// bound or captured. A binding is exposed if some function that can run during
// its life does that for its name. Each name has one cell for its innermost
// exposed binding, which those who bind it save and restore.

// A Name describes the exposed bindings of one symbol.
type Name struct {
	// Scoped says that the innermost may be a closure's field, so that the cell
	// must hold an address. Shadowed says that it may be other than a global.
	Scoped, Shadowed bool
	// Guarded says that a set may meet a constant, in a cell or a field.
	Guarded bool
	// FieldChanges says that a field of this name may change after its closure is made.
	FieldChanges bool

	// read has what the bindings may hold, and written what may be put in them
	// from outside. Both are nil if no function looks for the name.
	read, written *Abstract
	// shadowIndex numbers, from 1, the names that are looked for and have a binding
	// other than a global one. Only those need the call graph.
	shadowIndex int
	// boundAt is the offset in page 0 beyond which the global surely exists.
	boundAt int
	// list numbers, from 1, the names that may hold lists that are updated.
	list int
	// setFromOutside says that a function may set or delete a binding that is not its own local.
	setFromOutside bool
}

// effects sum up what a function may do, itself or through those that it calls.
type effects struct {
	sought []int     // the symbols that it looks for outside itself
	seeks  hashedSet // by Name.shadowIndex
	// reads and writes have, by Name.list, the variables that it may use other than its own locals.
	reads, writes hashedSet
	// reenters says that it calls Go, which may call anything.
	reenters bool
	// earliest is the least offset in page 0 of a call that leads to it.
	earliest int
}

func seeks(f *Function) *hashedSet { return &f.seeks }

func (p *Program) name(symbol int) *Name {
	n := &p.Names[symbol]
	if n.read == nil {
		n.read, n.written = p.newAbstract(), p.newAbstract()
	}
	return n
}

// lookOutside connects a step to the bindings of the function's callers.
func (p *Program) lookOutside(f *Function, s *Step) {
	first := p.Names[s.Arg()].read == nil
	n := p.name(s.Arg())
	f.sought = append(f.sought, s.Arg())
	p.exchange(s, n.read, n.written)
	if global := p.Top.locals[s.Arg()]; first && global != nil {
		global.Exposed = true
		p.publish(global)
	}
}

// publish makes a binding one of those that a search for its name may find.
func (p *Program) publish(v *Variable) {
	n := p.name(v.Symbol)
	p.types.Link(v.Abstract, n.read)
	p.types.Link(n.written, v.Abstract)
}

// expose finds the bindings that the calls so far can see, or if it is to assume
// the worst, all that have a name that is looked for. It reports whether any is new.
func (p *Program) expose(assume bool) (more bool) {
	p.indexShadowedNames()
	p.passToCallers(seeks)
	newlySeen := func(v *Variable, flag *bool, by *hashedSet) {
		if n := &p.Names[v.Symbol]; !*flag && n.shadowIndex > 0 && (assume || by.has(n.shadowIndex)) {
			*flag, n.Shadowed, more = true, true, true
			p.publish(v)
		}
	}
	for _, f := range p.entered[1:] {
		var byCallees hashedSet
		for _, callee := range f.callees {
			byCallees.unite(&callee.seeks)
		}
		if f.reenters {
			byCallees = everything
		}
		for _, v := range slices.Concat(f.Locals, f.Fields) {
			newlySeen(v, &v.Exposed, &byCallees)
		}
	}
	lend := func(receivers []*Function, by *hashedSet) {
		for _, f := range receivers {
			for _, v := range f.Fields {
				newlySeen(v, &v.lent, by)
			}
		}
	}
	var byUnknownMethods hashedSet
	for _, s := range p.methodCalls {
		byMethod := p.ofCall(s, seeks)
		lend(s.Receiver().Functions, &byMethod)
		if s.Receiver().Escaped {
			byUnknownMethods.unite(&byMethod)
		}
	}
	lend(p.types.Escaped, &byUnknownMethods)
	return more
}

// indexShadowedNames numbers the shadowed names, and notes who looks for each.
func (p *Program) indexShadowedNames() {
	for _, f := range p.Functions[1:] {
		for _, v := range slices.Concat(f.Locals, f.Fields) {
			if n := &p.Names[v.Symbol]; n.read != nil && n.shadowIndex == 0 {
				p.shadowedNames++
				n.shadowIndex = p.shadowedNames
			}
		}
	}
	for _, f := range p.entered {
		for _, symbol := range f.sought {
			if shadowIndex := p.Names[symbol].shadowIndex; shadowIndex > 0 {
				f.seeks.add(shadowIndex)
			}
		}
	}
}

// export lets Go call whatever the globals hold.
func (p *Program) export() {
	reachable := p.newAbstract()
	reachable.Escaped = true
	for _, v := range p.Top.Locals {
		v.Exposed = true
		p.publish(v)
		p.types.Flow(v.Abstract, reachable)
	}
}

// Lent returns those fields of a receiver that a method call must make visible.
func (p *Program) Lent(call *Step, receiver *Function) (fields []*Variable) {
	byMethod := p.ofCall(call, seeks)
	for _, v := range receiver.Fields {
		if v.lent && byMethod.has(p.Names[v.Symbol].shadowIndex) {
			fields = append(fields, v)
		}
	}
	return fields
}

// IsBound reports whether a search from a function is sure to find a binding of a symbol.
func (p *Program) IsBound(f *Function, symbol int) bool {
	return !p.Open && p.Names[symbol].boundAt < f.earliest
}

// placeVariables fills in the Names.
func (p *Program) placeVariables() {
	constant, assigned := make([]bool, len(p.Names)), make([]bool, len(p.Names))
	for _, f := range p.Functions {
		for _, v := range f.Fields {
			n := &p.Names[v.Symbol]
			n.Scoped = n.Scoped || v.Exposed || v.lent
			n.FieldChanges = n.FieldChanges || v.Assigned || n.Scoped
		}
		for _, v := range f.Locals {
			constant[v.Symbol] = constant[v.Symbol] || v.Let && (v.Exposed || v.Captured)
		}
		for s := range f.steps {
			if s.Op == bytecode.Store && (s.Bound != Always || s.Local.Exposed) {
				assigned[s.Arg()] = true
			}
			if (s.Op == bytecode.Store || s.Op == bytecode.Del) && s.Bound != Always {
				p.Names[s.Arg()].setFromOutside = true
			}
		}
	}
	for symbol := range p.Names {
		n := &p.Names[symbol]
		n.Guarded = constant[symbol] && assigned[symbol]
		// A call from Go that fails restores nothing, so there the global needs a place of its own.
		n.Scoped = n.Scoped || n.Shadowed && p.Open
	}
	p.timeGlobals()
}

// timeGlobals compares when the top level binds each global with when it first calls each function.
func (p *Program) timeGlobals() {
	top := p.Top
	for symbol := range p.Names {
		p.Names[symbol].boundAt = math.MaxInt
		if top.locals[symbol] != nil && top.locals[symbol].Preset {
			p.Names[symbol].boundAt = -1
		}
	}
	reached := map[*Function]bool{}
	skipsTo := 0 // the furthest target of a jump so far
	for s := range top.steps {
		switch {
		case s.HasTarget():
			skipsTo = max(skipsTo, s.Arg())
		case s.binds() && skipsTo <= s.Offset:
			p.Names[s.Arg()].boundAt = min(p.Names[s.Arg()].boundAt, s.Offset)
		case s.Op == bytecode.Call:
			var work []*Function
			p.targets(s, func(f *Function) { work = append(work, f) })
			for len(work) > 0 {
				f := work[len(work)-1]
				work = work[:len(work)-1]
				if !reached[f] {
					reached[f], f.earliest, work = true, s.Offset, append(work, f.callees...)
				}
			}
		}
	}
}
