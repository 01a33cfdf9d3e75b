package analysis

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
)

// An item that is itself a list belongs to the list around it, so to keep it would
// mark it as shared. That is avoided in two cases. A variable that only reads the
// item borrows it. And an item that will never be read from its list again is
// taken: the list is about to go, or to get another item in that place.
//
//	(mut row (@ grid y))               (let pair (pop stack))
//	(set row (list:setAt row x 1))     (set stack (@ pair 1))
//	(set grid (list:setAt grid y row)) (print (@ pair 0))

// longestSearch is how many steps may follow a take before its list must have gone.
const longestSearch = 256

// A demand is how much a value's consumer would gain by owning it.
type demand uint8

const (
	onlyRead demand = iota
	stored          // in a list, a result or a variable that others can see
	updated         // by an update, or perhaps by a callee
)

// demands returns, by ID, the demand for each value of f. It is valid until the next call.
func (p *Program) demands(f *Function) []demand {
	values := cleared(&p.scratch.demands, f.values)
	for _, v := range f.Locals {
		v.demand = onlyRead
	}
	raise := func(v *Value, d demand) {
		values[v.ID] = max(values[v.ID], d)
		if load := v.producer; load != nil && load.Op == bytecode.LoadSymbol && load.Local != nil {
			load.Local.demand = max(load.Local.demand, d)
		}
	}
	for _, b := range f.Blocks {
		for _, s := range b.Steps {
			p.kept(s, func(v *Value) {
				switch {
				case v == s.Updated() || v == s.Prepended() || s.Op == bytecode.Call && !s.isSetAt():
					raise(v, updated)
				case !v.isItem() || !s.assignsPrivate():
					raise(v, stored)
				}
			})
		}
		for _, e := range b.Edges {
			e.kept(func(v *Value) { raise(v, stored) })
		}
	}
	for s := range f.steps {
		if s.assignsPrivate() {
			item := s.Operands[0].ID
			values[item] = max(values[item], s.Local.demand)
		}
	}
	return values
}

// assignsPrivate reports whether s gives a value to a local that no other function can see.
func (s *Step) assignsPrivate() bool {
	return s.binds() && !s.Local.Exposed || s.Op == bytecode.Store && s.isPrivate()
}

// hasTrackedItems reports whether f reads an item whose owner matters.
func (f *Function) hasTrackedItems() bool {
	for s := range f.steps {
		if s.Result != nil && s.Result.isItem() && s.Result.tracked() {
			return true
		}
	}
	return false
}

// proposeTakes finds the items that f could take, if its callees let it.
func (p *Program) proposeTakes(f *Function) {
	if !f.hasTrackedItems() {
		return
	}
	demands := p.demands(f)
	for _, b := range f.Blocks {
		for i, s := range b.Steps {
			if s.Result == nil || !s.Result.isItem() || !s.Result.tracked() || demands[s.Result.ID] == onlyRead || b.suppliesItemUpdate(s.Result) {
				continue
			}
			load := s.Operands[0].producer
			if load == nil || load.Op != bytecode.LoadSymbol || load.Bound == Sometimes || p.Open && !load.isPrivate() ||
				load.Local != nil && load.Local.borrowed && demands[s.Result.ID] != updated {
				continue
			}
			if search := (takeSearch{Program: p, take: s, load: load}); search.succeeds(i) {
				s.Takes, s.Result.Class().Notes.Nested, load.Result.Class().Notes.Updated = true, true, true
				f.writes.add(anyItem)
				if load.Local != nil {
					load.Local.takenFrom = true
				}
			}
		}
	}
}

// suppliesItemUpdate reports whether an item is the list of an update that itemUpdateBefore recognises.
func (b *Block) suppliesItemUpdate(item *Value) bool {
	if item.Consumer == nil || item.Consumer.Updated() != item {
		return false
	}
	outer := slices.Index(b.Steps, item.Consumer) + 2
	return outer < len(b.Steps) && b.itemUpdateBefore(outer) >= 0
}

// confirmTake settles whether step i takes its item, now that it is known what callees read.
func (o *owners) confirmTake(i int, s *Step) {
	search := takeSearch{Program: o.Program, take: s, load: s.Operands[0].producer, knowsCallees: true}
	s.Takes = search.succeeds(i)
	if s.Takes {
		s.Result.Class().Notes.aliased = true // it is marked if its list is
		o.shareWaitingItems(s)
	}
}

// A takeSearch follows every path from a take, until the variable that has the list loses it.
type takeSearch struct {
	*Program
	take, load   *Step
	knowsCallees bool
	steps        int
	reached      map[*Block]pathState
}

type pathState struct {
	// loaded counts the values on the stack that are the list.
	loaded int
	// indexLost says that the variable that gave the index may have changed.
	indexLost bool
}

// succeeds reports whether nothing can see the item again, given the take's place in its block.
func (t *takeSearch) succeeds(at int) bool {
	b, state := t.take.block, pathState{}
	state.loaded = t.count(b.window)
	for _, s := range b.Steps[:at+1] {
		state.loaded += t.count([]*Value{s.Result}) - t.count(s.Operands)
	}
	t.reached = map[*Block]pathState{}
	return t.follow(b, at+1, state)
}

func (t *takeSearch) isList(v *Value) bool {
	return v != nil && v.used && v.producer != nil && v.producer.Op == bytecode.LoadSymbol && v.producer.Arg() == t.load.Arg()
}

func (t *takeSearch) count(values []*Value) (lists int) {
	for _, v := range values {
		if t.isList(v) {
			lists++
		}
	}
	return lists
}

func (t *takeSearch) follow(b *Block, from int, state pathState) bool {
	for _, s := range b.Steps[from:] {
		t.steps++
		if t.steps > longestSearch || t.maySee(s, state) {
			return false
		}
		state.loaded += t.count([]*Value{s.Result}) - t.count(s.Operands)
		state.indexLost = state.indexLost || t.changesIndex(s)
		switch isLocal := t.load.Bound == Always; {
		case s.Op == bytecode.Ret || s.Op == bytecode.Halt:
			return isLocal
		case s.assigns(t.load.Arg()):
			return state.loaded == 0 && (isLocal || !s.binds())
		}
	}
	for _, e := range b.Edges {
		earlier, again := t.reached[e.To]
		t.reached[e.To] = state
		if t.count(e.Merged)+t.count(e.Spill) > 0 || again && earlier != state || !again && !t.follow(e.To, 0, state) {
			return false
		}
	}
	return true
}

func (s *Step) assigns(symbol int) bool {
	return (s.binds() || s.Op == bytecode.Store || s.Op == bytecode.Del) && s.Arg() == symbol
}

// maySee reports whether s may read the item, or pass the list on with the item still in it.
func (t *takeSearch) maySee(s *Step, state pathState) bool {
	symbol := t.load.Arg()
	switch lists := t.count(s.Operands); {
	case lists > 1:
		return true
	case lists == 1 && s.isSetAt():
		return !t.isList(s.Operands[0]) || !t.isSameIndex(s.Operands[1], state)
	case lists == 1:
		mine, other := t.constantIndex(t.take), t.constantIndex(s)
		return s.Op != bytecode.Len && s.Op != bytecode.Empty && (mine < 0 || other < 0 || mine == other)
	case s.Op == bytecode.Capture || s.Op == bytecode.GetField:
		return s.Arg() == symbol
	case s.Op == bytecode.Call && t.knowsCallees && !t.load.isPrivate():
		read := t.ofCall(s, reads)
		return read.has(t.Names[symbol].list)
	}
	return false
}

// constantIndex returns the index that an AT or HEAD always reads, or a negative number.
func (p *Program) constantIndex(s *Step) float64 {
	switch s.Op {
	case bytecode.Head:
		return 0
	case bytecode.At:
		return p.wholeConstant(s.Operands[1])
	}
	return -1
}

func (p *Program) wholeConstant(v *Value) float64 {
	if index, known := v.Constant(); known && p.Number(index) >= 0 {
		return math.Trunc(p.Number(index))
	}
	return -1
}

// indexLoad returns the LOAD_SYMBOL, just before the take, that gave it its index, or nil.
func (t *takeSearch) indexLoad() *Step {
	if t.take.Op != bytecode.At {
		return nil
	}
	load := t.take.Operands[1].producer
	if load == nil || load.Op != bytecode.LoadSymbol || load.block != t.take.block || load.Index+1 != t.take.Index {
		return nil
	}
	return load
}

func (t *takeSearch) changesIndex(s *Step) bool {
	load := t.indexLoad()
	if load == nil {
		return false
	}
	_, isBuiltin := s.Builtin()
	return s.assigns(load.Arg()) || s.Op == bytecode.Call && !isBuiltin && !load.isPrivate() && t.Names[load.Arg()].setFromOutside
}

// isSameIndex reports whether v is sure to be the index of the take.
func (t *takeSearch) isSameIndex(v *Value, state pathState) bool {
	if index := t.constantIndex(t.take); index >= 0 {
		return index == t.wholeConstant(v)
	}
	mine, other := t.indexLoad(), v.producer
	if mine == nil || other == nil || other.Op != bytecode.LoadSymbol || other.Arg() != mine.Arg() || state.indexLost {
		return false
	}
	if other.block != mine.block {
		return v.Consumer != nil // then it was loaded on this path
	}
	return !slices.ContainsFunc(mine.block.Steps, func(s *Step) bool { return other.Index < s.Index && s.Index < mine.Index && t.changesIndex(s) })
}

// findBorrowingLocals lets a local borrow, if it only reads items that nothing can change meanwhile.
func (p *Program) findBorrowingLocals(f *Function) {
	if !f.hasTrackedItems() {
		return
	}
	demands := p.demands(f)
	for s := range f.steps {
		v := s.Local
		if !s.binds() && (s.Op != bytecode.Store || v == nil) {
			continue
		}
		item := s.Operands[0]
		if !s.assignsPrivate() || v.takenFrom || !item.isItem() || demands[item.ID] != onlyRead || item.Class().Notes.Nested && f.writes.has(anyItem) {
			v.borrowing = Sometimes
		} else if v.borrowing == Never {
			v.borrowing = Always
		}
	}
	for _, v := range f.Locals {
		v.borrowed = v.borrowed || v.borrowing == Always
	}
}
