package analysis

import (
	"math/bits"
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
)

// Kinds is a set of the types that values have.
type Kinds uint8

// The kinds.
const (
	Number Kinds = 1 << iota
	String
	List
	Bool
	Nil // and undefined
	Plain
	Closure
	Builtin

	Any      = ^Kinds(0)
	Callable = Plain | Closure | Builtin
)

// mostFunctions is how many functions one value is tracked as being.
const mostFunctions = 12

// hosted is the bit in a set of builtins that stands for all the functions from Go.
const hosted = 1 << 63

// Facts describe all that may be in one place: a value, a variable, a result.
// They only ever grow, by flowing in from other places.
type Facts struct {
	Kinds Kinds
	// Wide says that a function or closure here may be any that has escaped.
	// Otherwise it is one of Functions.
	Wide          bool
	queued, final bool
	constant      int32 // one more than the index of the only number, or 0 for none so far, or -1 for several
	builtins      uint64
	Functions     []*Function
	family        *Family

	targets  []*Facts
	watchers []*Step
}

// A Family is all the lists that may ever be in the same place, or be made from
// each other by an update. Any alias of a list is in its family.
type Family struct {
	// Updated says that some may be changed in place, so that any that gains a
	// second owner must be marked as shared.
	Updated bool
	// Nested says that some may be changed in place while they are items of another.
	Nested bool
	// Versioned says that shared ones may be updated too, in a way that leaves
	// the old version stale: it must be restored before its items are read.
	Versioned bool
	// Exclusive says that every one that is updated has a single owner, whatever its mark says.
	Exclusive bool

	items  *Facts
	parent *Family
	// aliased says that some may gain a second owner, or be used after an update.
	aliased bool
}

func (f *Family) root() *Family {
	for f.parent != nil {
		if f.parent.parent != nil {
			f.parent = f.parent.parent
		}
		f = f.parent
	}
	return f
}

// May reports whether the value may have any of the kinds.
func (f *Facts) May(kinds Kinds) bool { return f.Kinds&kinds != 0 }

// Only reports whether the value can have no other kinds.
func (f *Facts) Only(kinds Kinds) bool { return f.Kinds&^kinds == 0 }

// Constant returns the index of the number constant that the value always is.
func (f *Facts) Constant() (index int, known bool) {
	return int(f.constant) - 1, f.Kinds == Number && f.constant > 0
}

// Builtin returns the builtin function that the value always is.
func (f *Facts) Builtin() (b bytecode.Builtin, known bool) {
	return bytecode.Builtin(bits.TrailingZeros64(f.builtins)), f.Kinds == Builtin && bits.OnesCount64(f.builtins) == 1 && f.builtins != hosted
}

// Family returns the family of the lists that the value may be.
func (f *Facts) Family() *Family {
	if f.family == nil {
		return new(Family)
	}
	return f.family.root()
}

// Items describes the items of the family's lists.
func (f *Family) Items() *Facts {
	if f.items == nil {
		return new(Facts)
	}
	return f.items
}

// Candidates returns the functions that a value may be, or be a closure of.
func (p *Program) Candidates(f *Facts) []*Function {
	if f.Wide {
		return p.escaped
	}
	return f.Functions
}

// A solver spreads facts until nothing changes.
type solver struct {
	changed     []*Facts
	stale       []*Step
	linked      map[[2]*Facts]struct{}
	spare       []Facts
	spareValues []Value
	// fixed has the facts that never grow, and that many values share.
	fixed map[fixedKey]*Facts
	// unknown describes every value of a General program.
	unknown *Facts
	// foreign describes what comes from Go.
	foreign *Facts
	// hubs stand for the escaped functions, by arity; fieldHubs for their fields, by symbol.
	hubs      map[int]*Function
	fieldHubs map[int]*Facts
	calls     map[[2]*Function]struct{}
	// methodCalls holds the calls that have a receiver.
	methodCalls []*Step
	// entered holds the functions that have been found to run, in that order.
	entered  []*Function
	contests int
}

func (p *Program) newFacts() *Facts {
	if p.General {
		if p.unknown == nil {
			p.unknown = &Facts{Kinds: Any, Wide: true, constant: -1, builtins: ^uint64(0)}
			p.unknown.family = &Family{Versioned: true, items: p.unknown}
		}
		return p.unknown
	}
	if len(p.spare) == 0 {
		p.spare = make([]Facts, 128)
	}
	f := &p.spare[0]
	p.spare = p.spare[1:]
	return f
}

type fixedKey struct {
	kinds  Kinds
	number int // of a constant or a builtin, or -1
}

// fixedFacts returns facts that nothing flows into. Describe fills them in the first time.
func (p *Program) fixedFacts(kinds Kinds, number int, describe func(*Facts)) *Facts {
	key := fixedKey{kinds, number}
	if p.fixed[key] == nil {
		p.fixed[key] = &Facts{Kinds: kinds, final: true}
		describe(p.fixed[key])
	}
	return p.fixed[key]
}

// anyOf describes any value of kinds that are not lists or callable.
func (p *Program) anyOf(kinds Kinds) *Facts {
	return p.fixedFacts(kinds, -1, func(f *Facts) {
		if kinds&Number != 0 {
			f.constant = -1
		}
	})
}

// flow makes all that is ever in one place reach another.
func (p *Program) flow(from, to *Facts) {
	if !from.final {
		from.targets = append(from.targets, to)
	}
	p.join(to, from)
}

// link is flow for places that may have been connected already.
func (p *Program) link(from, to *Facts) {
	if from.final {
		p.join(to, from)
	} else if _, done := p.linked[[2]*Facts{from, to}]; !done {
		p.linked[[2]*Facts{from, to}] = struct{}{}
		p.flow(from, to)
	}
}

// include adds kinds about which nothing more is known, and which are not lists or callable.
func (p *Program) include(to *Facts, kinds Kinds) {
	p.join(to, p.anyOf(kinds))
}

// includeList adds the lists of a family, or of a new one if that is nil. It
// returns the place for their items.
func (p *Program) includeList(to *Facts, family *Family) (items *Facts) {
	if family == nil {
		family = to.family
		if family == nil {
			family = &Family{items: p.newFacts()}
		}
	}
	p.join(to, &Facts{Kinds: List, family: family})
	return to.family.items
}

func (p *Program) join(to, from *Facts) {
	before, functions := *to, len(to.Functions)
	to.Kinds |= from.Kinds
	to.builtins |= from.builtins
	if to.constant == 0 {
		to.constant = from.constant
	} else if from.constant != 0 && from.constant != to.constant {
		to.constant = -1
	}
	if to.family == nil {
		to.family = from.family
	} else if from.family != nil {
		p.unite(to.family.root(), from.family.root())
	}
	p.joinFunctions(to, from)
	if !to.queued && (to.Kinds != before.Kinds || to.builtins != before.builtins || to.constant != before.constant ||
		to.Wide != before.Wide || len(to.Functions) != functions) {
		to.queued, p.changed = true, append(p.changed, to)
	}
}

func (p *Program) joinFunctions(to, from *Facts) {
	for _, f := range from.Functions {
		if !slices.Contains(to.Functions, f) {
			to.Functions = append(to.Functions, f)
		}
	}
	to.Wide = to.Wide || from.Wide || len(to.Functions) > mostFunctions
	if to.Wide {
		for _, f := range to.Functions {
			if !f.escapes {
				f.escapes, p.escaped = true, append(p.escaped, f)
			}
		}
		to.Functions = nil
	}
}

// unite makes two families one. Their places for items stay apart, but always
// agree. That takes effect later, so that deeply nested lists cause no recursion.
func (p *Program) unite(a, b *Family) {
	if a == b {
		return
	}
	b.parent = a
	for _, pair := range [...][2]*Facts{{a.items, b.items}, {b.items, a.items}} {
		from, to := pair[0], pair[1]
		from.targets = append(from.targets, to)
		if !from.queued {
			from.queued, p.changed = true, append(p.changed, from)
		}
	}
}

// spread passes on the changes so far, and those that follow from them.
func (p *Program) spread() {
	for len(p.changed) > 0 || len(p.stale) > 0 {
		for i := 0; i < len(p.changed); i++ {
			f := p.changed[i]
			f.queued = false
			for _, to := range f.targets {
				p.join(to, f)
			}
			for _, s := range f.watchers {
				p.review(s)
			}
		}
		p.changed = p.changed[:0]
		for i := 0; i < len(p.stale); i++ {
			p.stale[i].queued = false
			p.deduce(p.stale[i])
		}
		p.stale = p.stale[:0]
	}
}

// review has deduce look at a step again.
func (p *Program) review(s *Step) {
	if !s.queued {
		s.queued, p.stale = true, append(p.stale, s)
	}
}
