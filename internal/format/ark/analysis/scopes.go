package analysis

import (
	"math"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/seq"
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
	// Folded says that every search from a function finds the global, and loads from it a
	// value that is known. So the name needs no cell, and that global is not Exposed after all.
	Folded bool

	// read has what the bindings may hold, and written what may be put in them
	// from outside. Both are nil if no function looks for the name.
	read, written *Abstract
	// unpublished leads to the bindings that publishAll has not seen.
	unpublished *Variable
	// global is the top level's binding, and local that of the function being studied.
	global, local *Variable
	// lastSeeker is the function that was last found to look for the name.
	lastSeeker *Function
	// generic is the function that the name always means, if that gets instances.
	generic *Function
	// followed is one more than its number in the sets of the liveness being found, or 0.
	followed int
	// shadowIndex numbers, from 1, the names that are looked for and have a binding
	// other than a global one. Only those need the call graph.
	shadowIndex int
	// boundAt is the offset in page 0 beyond which the global surely exists.
	boundAt int
	// list numbers, from 1, the names that may hold lists that are updated.
	list int
	// usedOutside says that a function may look for it other than in a plain load,
	// and storedOutside that a set may find one that is not a local of its function.
	usedOutside, storedOutside bool
	// setFromOutside says that a function may set or delete a binding that is not its own local.
	setFromOutside bool
}

// effects sum up what a function may do, itself or through those that it calls.
type effects struct {
	sought []int   // the symbols that it looks for outside itself
	seeks  nameSet // by Name.shadowIndex
	// reads and writes have, by Name.list, the variables that it may use other than its own locals.
	reads, writes nameSet
	// reenters says that it calls Go, which may call anything.
	reenters bool
	// earliest is the least offset in page 0 of a call that leads to it.
	earliest int
	timed    bool // earliest is known
}

func seeks(f *Function) *nameSet { return &f.seeks }

func (p *Program) name(symbol int) *Name {
	n := &p.Names[symbol]
	if n.read == nil {
		n.read, n.written = p.newAbstract(), p.newAbstract()
	}
	return n
}

// lookOutside notes that a function looks for a name among the bindings of its callers.
func (p *Program) lookOutside(f *Function, symbol int) *Name {
	first := p.Names[symbol].read == nil
	n := p.name(symbol)
	if n.lastSeeker != f {
		n.lastSeeker = f
		f.sought = p.slabs.symbols.Append(f.sought, symbol)
	}
	if first && n.global != nil {
		n.global.Exposed = true
		p.publish(n.global)
	}
	if p.assumesVisible {
		p.publishAll(symbol)
	}
	return n
}

// publishAll publishes every binding so far of a name that is looked for. It spares the
// round that each link of a long chain of such names would otherwise take.
func (p *Program) publishAll(symbol int) {
	for n := &p.Names[symbol]; n.read != nil && n.unpublished != nil; n.unpublished = n.unpublished.homonym {
		p.publish(n.unpublished)
	}
}

// publish makes a binding one of those that a search for its name may find.
func (p *Program) publish(v *Variable) {
	if !v.published {
		v.published = true
		n := p.name(v.Symbol)
		p.types.Flow(v.Abstract, n.read)
		p.types.Flow(n.written, v.Abstract)
	}
}

// expose finds the bindings that the calls so far can see, or if it is to assume
// the worst, all that have a name that is looked for. It reports whether any is new.
func (p *Program) expose() (more bool) {
	p.indexShadowedNames()
	if p.shadowedNames == 0 {
		return false
	}
	p.passToCallers(seeks)
	see := func(v *Variable, flag *bool, by nameSet) {
		if n := &p.Names[v.Symbol]; !*flag && n.shadowIndex > 0 && (p.assumesVisible || by.has(n.shadowIndex)) {
			*flag, n.Shadowed, more = true, true, true
			p.publish(v)
		}
	}
	for _, f := range p.entered[1:] {
		byCallees := f.ofCallees(seeks)
		for v := range f.variables {
			see(v, &v.Exposed, byCallees)
		}
	}
	lend := func(receivers []*Function, by nameSet) {
		for _, f := range receivers {
			for _, v := range f.Fields {
				see(v, &v.lent, by)
			}
		}
	}
	var groups []*Group
	byUnknownMethods := map[*Group]nameSet{}
	for _, s := range p.methodCalls {
		byMethod, g := p.ofCall(s, seeks), s.Receiver().Escaped
		lend(s.Receiver().Functions, byMethod)
		if g == nil {
			continue
		}
		soFar, seen := byUnknownMethods[g]
		if !seen {
			groups = append(groups, g)
		}
		byUnknownMethods[g] = soFar.union(byMethod)
	}
	for _, g := range groups {
		lend(g.Functions, byUnknownMethods[g])
	}
	return more
}

// variables yields the locals of f, and then its fields.
func (f *Function) variables(yield func(*Variable) bool) {
	for _, variables := range [...][]*Variable{f.Locals, f.Fields} {
		for _, v := range variables {
			if !yield(v) {
				return
			}
		}
	}
}

// indexShadowedNames numbers the shadowed names, and notes who looks for each.
func (p *Program) indexShadowedNames() {
	for _, f := range p.Functions[1:] {
		for v := range f.variables {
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
	p.Exported = p.newAbstract()
	p.types.Escape(p.Exported)
	for _, v := range p.Top.Locals {
		v.Exposed = true
		p.publish(v)
		p.types.Flow(v.Abstract, p.Exported)
	}
}

// Lent returns those fields of a receiver that a method call must make visible.
func (p *Program) Lent(call *Step, receiver *Function) []*Variable {
	byMethod := p.ofCall(call, seeks)
	if len(byMethod) == 0 {
		return nil
	}
	return seq.Filter(receiver.Fields, func(v *Variable) bool { return v.lent && byMethod.has(p.Names[v.Symbol].shadowIndex) })
}

// Lendable returns the fields of a function that any method call must make visible.
func (f *Function) Lendable() []*Variable {
	return seq.Filter(f.Fields, func(v *Variable) bool { return v.lent })
}

// LendsMoreThan reports whether a method call may look for more than a number of names that a field could have.
func (p *Program) LendsMoreThan(call *Step, names int) bool {
	return p.ofCall(call, seeks).size() > names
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
			assigned[v.Symbol] = assigned[v.Symbol] || v.stored && v.Exposed
		}
	}
	for symbol := range p.Names {
		n := &p.Names[symbol]
		n.Guarded = constant[symbol] && (assigned[symbol] || n.storedOutside)
		// A call from Go that fails restores nothing, so there the global needs a place of its own.
		n.Scoped = n.Scoped || n.Shadowed && p.Open
	}
	p.timeGlobals()
	p.foldGlobals()
}

// foldGlobals finds the names that are Folded, as those of nearly all functions are.
func (p *Program) foldGlobals() {
	for symbol := range p.Names {
		if n := &p.Names[symbol]; n.read != nil && n.global != nil && !n.Shadowed && !n.usedOutside && !n.Guarded && !p.Open {
			_, isNumber := n.read.Constant()
			n.Folded = isNumber || n.read.Tags == Plain && len(n.read.Functions) == 1
		}
	}
	for _, f := range p.entered {
		for _, symbol := range f.sought {
			p.Names[symbol].Folded = p.Names[symbol].Folded && p.IsBound(f, symbol)
		}
	}
	for _, v := range p.Top.Locals {
		v.Exposed = v.Exposed && !p.Names[v.Symbol].Folded
	}
}

// timeGlobals compares when the top level binds each global with when it first calls each function.
func (p *Program) timeGlobals() {
	top := p.Top
	for symbol := range p.Names {
		p.Names[symbol].boundAt = math.MaxInt
		if v := p.Global(symbol); v != nil && v.Preset {
			p.Names[symbol].boundAt = -1
		}
	}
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
				if !f.timed {
					f.timed, f.earliest, work = true, s.Offset, append(work, f.callees...)
				}
			}
		}
	}
}
