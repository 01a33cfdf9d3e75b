package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/seq"
)

// Lists are values, so one may change in place only if no one can tell. Each
// list has a mark that says it is shared. One without the mark has at most one
// owner: a variable, a field, another list, or a value that a step has just
// made. Other values only borrow it: those loaded from a variable, a field or a
// list, and the parameters and items that a function only reads.
//
// A step that keeps a borrowed value marks it, unless that is the last use of
// the variable that it came from; then ownership moves. A borrowed value is also
// marked if its owner may change it while it waits on the stack.

// mostWaiting is how many borrowed values may wait at once. More are marked.
const mostWaiting = 32

// anyItem is the number, among those of Name.list, that stands for the items of all lists.
const anyItem = 0

func reads(f *Function) *nameSet  { return &f.reads }
func writes(f *Function) *nameSet { return &f.writes }

// tracked reports whether it matters who owns a value.
func (v *Value) tracked() bool { return v.May(List) && v.Class().Notes.Updated }

// isItem reports whether v is borrowed from a list.
func (v *Value) isItem() bool {
	return v.producer != nil && (v.producer.Op == bytecode.At || v.producer.Op == bytecode.Head) && !v.producer.Takes
}

// lender returns the symbol of the variable or field that v is borrowed from.
func (v *Value) lender() (symbol int, borrowed bool) {
	if v.producer == nil || v.producer.Op != bytecode.LoadSymbol && v.producer.Op != bytecode.GetField {
		return 0, false
	}
	return v.producer.Arg(), true
}

func (v *Value) isBorrowed() bool {
	_, fromVariable := v.lender()
	return v.tracked() && (fromVariable || v.isItem())
}

// findLists sets hasLists. A function that has none owns nothing, and most have none.
func (f *Function) findLists() {
	f.hasLists = slices.ContainsFunc(f.Params, func(v *Value) bool { return v.May(List) })
	for s := range f.steps {
		if s.Result != nil && s.Result.May(List) || s.Field() != nil && s.Field().May(List) {
			f.hasLists = true
			return
		}
	}
}

func (p *Program) assignOwners() {
	for _, f := range p.entered {
		f.findLists()
	}
	functions := seq.Filter(p.entered, func(f *Function) bool { return f.hasLists })
	for _, f := range functions {
		for _, b := range f.Blocks {
			b.findNonEscapingTails()
			b.delayUpdates()
			b.findUpdates(f)
		}
	}
	p.findOwnedParams(functions)
	for _, f := range functions {
		p.proposeTakes(f)
	}
	p.findOwnedParams(functions) // the lists that are taken from have owners now too
	if !p.Unanalysed {           // where any call may use any variable
		p.summariseLists(functions)
	}
	for _, f := range functions {
		p.Cancel.Check()
		p.findBorrowingLocals(f)
		p.findLastUses(f)
		for _, b := range f.Blocks {
			o := owners{Program: p, block: b}
			o.follow()
		}
		for s := range f.steps {
			if list := s.Updated(); list != nil && !s.InPlace {
				list.Class().Notes.aliased = true
			}
			if list := s.Prepended(); list != nil && !s.PrependsInPlace {
				list.Class().Notes.aliased = true
			}
		}
	}
	for _, f := range functions {
		for s := range f.steps {
			if list := s.Updated(); list != nil && list.tracked() {
				notes := &list.Class().Notes
				notes.Exclusive = !notes.aliased && !notes.Nested
				notes.Versioned = notes.Versioned || !s.onlyNarrows() && s.mayFindShared()
			}
		}
	}
}

// mayFindShared reports whether the list of an update, or one that it lies within, may have several owners.
func (s *Step) mayFindShared() bool {
	return s.Updated().Class().Notes.aliased || s.Within() != nil && s.Within().mayFindShared()
}

// summariseLists works out which variables that hold lists each function may read and write.
func (p *Program) summariseLists(withLists []*Function) {
	lists := 0
	for _, f := range withLists {
		for s := range f.steps {
			if s.Result == nil || !s.Result.tracked() {
				continue
			}
			if symbol, borrowed := s.Result.lender(); borrowed && p.Names[symbol].list == 0 && !s.isPrivate() {
				lists++
				p.Names[symbol].list = lists
			}
		}
	}
	for _, f := range p.entered {
		for s := range f.steps {
			if s.Op != bytecode.GetField && (!s.looksUp() || s.Bound == Always) || p.Names[s.Arg()].list == 0 {
				continue
			}
			f.reads.add(p.Names[s.Arg()].list)
			if s.Op == bytecode.Store {
				f.writes.add(p.Names[s.Arg()].list)
			}
		}
	}
	p.passToCallers(reads, writes)
}

// isPrivate reports whether s uses a local that no other function can see.
func (s *Step) isPrivate() bool { return s.Bound == Always && !s.Local.Exposed }

// kept yields the operands that s becomes an owner of, or may update.
func (p *Program) kept(s *Step, yield func(*Value)) {
	switch _, isBuiltin := s.Builtin(); {
	case len(s.Operands) == 0:
	case s.isSetAt():
		yield(s.Operands[2])
		yield(s.Operands[0])
	case s.Op != bytecode.Append && s.Updated() != nil:
		yield(s.Updated())
		if list := s.Prepended(); list != nil {
			yield(list)
		}
	case s.binds() || s.Op == bytecode.Store || s.Op == bytecode.Ret || s.Op == bytecode.List || s.Op == bytecode.Append:
		for _, v := range s.Operands {
			yield(v)
		}
	case s.Op == bytecode.Call && !isBuiltin:
		for i, arg := range s.Arguments() {
			if !arg.May(List) {
				continue
			}
			owned := p.Unanalysed
			if !owned {
				p.targets(s, func(f *Function) { owned = owned || !f.borrows(i) })
			}
			if owned {
				yield(arg)
			}
		}
	}
}

func (f *Function) borrows(param int) bool { return f.Page > 0 && f.Params[param].borrowed }

// findOwnedParams lets a function borrow each argument that it only reads.
func (p *Program) findOwnedParams(functions []*Function) {
	for _, f := range functions {
		for i, s := range f.Blocks[0].Steps[:min(f.Arity, len(f.Blocks[0].Steps))] {
			v := s.Local
			v.borrowed = s.Operands[0] == f.Params[i] && !v.Exposed && !v.Assigned && v.bindings == 1 && !v.takenFrom
			v.param, f.Params[i].borrowed = f.Params[i], v.borrowed
		}
	}
	var work []*Function
	enqueue := func(functions []*Function) {
		for _, f := range functions {
			if !f.queued && slices.ContainsFunc(f.Params, func(v *Value) bool { return v.borrowed && v.tracked() }) {
				f.queued = true
				work = append(work, f)
			}
		}
	}
	enqueue(functions)
	for len(work) > 0 {
		f := work[len(work)-1]
		work = work[:len(work)-1]
		f.queued = false
		if p.ownKeptParams(f) {
			enqueue(f.callers)
		}
	}
}

// ownKeptParams makes f own the parameters that it keeps, and reports whether any was borrowed.
func (p *Program) ownKeptParams(f *Function) (changed bool) {
	keep := func(v *Value) {
		if load := v.producer; load != nil && load.Op == bytecode.LoadSymbol && load.Local != nil && load.Local.borrowed && v.tracked() {
			load.Local.borrowed, load.Local.param.borrowed, changed = false, false, true
		}
	}
	for _, b := range f.Blocks {
		for _, s := range b.Steps {
			p.kept(s, keep)
		}
		for _, e := range b.Edges {
			e.kept(keep)
		}
	}
	return changed
}

// kept yields the values that get a new owner on the way along e.
func (e *Edge) kept(yield func(*Value)) {
	for _, v := range e.Merged {
		yield(v)
	}
	for _, v := range e.Spill {
		yield(v)
	}
}

// owners follows the values through one block.
type owners struct {
	*Program
	block *Block
	// waiting holds the borrowed values that are on the stack.
	waiting []*Value
}

func (o *owners) follow() {
	for _, v := range o.block.window {
		if v.isBorrowed() && !v.marked {
			o.waiting = append(o.waiting, v)
		}
	}
	for i, s := range o.block.Steps {
		o.step(i, s)
		o.waiting = slices.DeleteFunc(o.waiting, func(v *Value) bool { return slices.Contains(s.Operands, v) })
		if v := s.Result; v != nil && v.used && v.isBorrowed() {
			v.marked = len(o.waiting) >= mostWaiting
			if v.marked {
				s.ShareResult, v.Class().Notes.aliased = true, true
			} else {
				o.waiting = append(o.waiting, v)
			}
		}
	}
	all := o.waiting
	for _, e := range o.block.Edges {
		o.waiting = slices.DeleteFunc(slices.Clone(all), func(v *Value) bool {
			return !slices.Contains(e.stack, v) && !slices.Contains(e.Spill, v)
		})
		e.kept(func(v *Value) {
			if !o.moves(v, e.Fixups) {
				e.share(v)
			}
		})
	}
}

func (o *owners) step(i int, s *Step) {
	if s.Takes {
		o.confirmTake(i, s)
	}
	o.shareRebound(s)
	if s.assignsPrivate() && s.Local.borrowed && s.Operands[0].isItem() {
		return
	}
	if s.Op == bytecode.Capture && s.Field() != nil {
		s.Moves = s.capturesForGood(o.block.Steps[i+1:])
		s.Field().Class().Notes.aliased = s.Field().Class().Notes.aliased || !s.Moves
	}
	if s.Op == bytecode.Call {
		if keepers := s.Callee().Builtins & (1<<bytecode.ListFill | 1<<bytecode.ListSetAt); keepers != 0 && s.Arg() > 0 && !s.isSetAt() {
			s.Operands[s.Arg()-1].Class().Notes.aliased = true // the builtin marks it
		}
		var changed nameSet
		if len(o.waiting) > 0 {
			changed = o.ofCall(s, writes)
		}
		for _, v := range o.waiting {
			symbol, fromVariable := v.lender()
			if fromVariable && !v.producer.isPrivate() && changed.has(o.Names[symbol].list) && !o.givesAway(s, v) ||
				!fromVariable && v.Class().Notes.Nested && changed.has(anyItem) {
				s.share(v)
			}
		}
	}
	o.kept(s, func(v *Value) {
		switch moves := o.moves(v, s.Fixups); {
		case v == s.Updated():
			s.InPlace = moves && v.tracked()
		case v == s.Prepended():
			s.PrependsInPlace = moves && v.tracked()
		case !moves || o.Open && s.Op == bytecode.Let && s.Local.Exposed && v.tracked():
			s.share(v) // in an open program a constant outlives a set that fails
		}
	})
	if s.InPlace {
		o.updateItemsWithin(i)
	}
}

// capturesForGood reports whether a CAPTURE is of a local that owns its list, and
// the steps after it only return the closure, as a constructor's do.
func (s *Step) capturesForGood(later []*Step) bool {
	for len(later) > 0 && later[0].Op == bytecode.Capture {
		later = later[1:]
	}
	return s.Bound == Always && !s.Local.borrowed && s.block.function.Page != 0 && len(later) == 2 && later[1].Op == bytecode.Ret
}

// shareRebound marks what waits from a name that s is about to give to another variable.
func (o *owners) shareRebound(s *Step) {
	if !s.binds() || s.Bound == Always {
		return
	}
	for _, v := range o.waiting {
		if symbol, fromVariable := v.lender(); fromVariable && symbol == s.Arg() && v != s.Operands[0] {
			s.share(v)
		}
	}
}

// givesAway reports whether a call becomes an owner of v.
func (o *owners) givesAway(call *Step, v *Value) (given bool) {
	o.kept(call, func(kept *Value) { given = given || kept == v })
	return given
}

// moves reports whether v can get a new owner without being marked.
func (o *owners) moves(v *Value, at Fixups) bool {
	if !v.isBorrowed() {
		return true
	}
	symbol, _ := v.lender()
	return slices.Contains(at.read().lastUses, v) && !slices.ContainsFunc(o.waiting, func(other *Value) bool {
		lender, fromVariable := other.lender()
		return other != v && fromVariable && lender == symbol
	})
}

// updateItemsWithin lets the updates that supply an item for step i change the
// old item, unless it is one of the other items that are waiting.
func (o *owners) updateItemsWithin(i int) {
	steps, innermost := o.block.Steps, i
	for inner := o.block.itemUpdateBefore(i); inner >= 0 && steps[inner].Updated().tracked(); inner = o.block.itemUpdateBefore(inner) {
		steps[inner].InPlace = true
		steps[inner].write().within = steps[innermost]
		innermost = inner
	}
	if innermost != i {
		o.shareWaitingItems(steps[innermost])
	}
}

// shareWaitingItems marks, before a step that lets some item change, any that might be that one.
func (o *owners) shareWaitingItems(s *Step) {
	for _, v := range o.waiting {
		if v.isItem() && v.Class().Notes.Nested {
			s.share(v)
		}
	}
}

func (t *Fixups) share(v *Value) {
	t.write().share, v.Class().Notes.aliased = append(t.Share(), v), true
}
