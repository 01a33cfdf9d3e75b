package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/seq"
)

// A Variable is a slot of one function: the innermost around the slot's first
// Store. Each call of that function has its own.
type Variable struct {
	Index, Slot int
	Owner       *Function
	// Loads and Stores list the instructions that use it, in order.
	Loads, Stores []int
	// Shared says that another function reads or writes it when the program
	// runs, and Foreign that another function writes it.
	Shared, Foreign bool
	// Copied says that closures hold its value, and not a cell, unless the program is Linked.
	Copied bool
	// Numeric says that whatever reads it finds a Number.
	Numeric bool
	// Value is what the variable holds whenever it is neither unset nor null, if known.
	Value Value

	definition int       // the Store that gives it its Value
	alwaysSet  bool      // at each of its Loads
	hides      *Variable // with the same slot, in a function further out
}

// VariableAt returns the variable that instruction i loads or stores. It is nil
// for a Load of a slot that no function around it ever stores.
func (p *Program) VariableAt(i int) *Variable { return p.variableAt[i] }

// IsSet reports whether the variable that instruction i loads is sure to have been stored.
func (p *Program) IsSet(i int) bool {
	stores := p.variableAt[i].Stores
	return p.variableAt[i].alwaysSet || len(stores) > 0 && p.precedes(stores[0], i)
}

// MayBeUnset reports whether anything may look at v before it is stored.
func (p *Program) MayBeUnset(v *Variable) bool {
	return p.isOpen(v) || p.isExposed(v) || !v.alwaysSet
}

func (p *Program) isExposed(v *Variable) bool { return v.Owner.IsTop() && p.options.Exposed[v.Slot] }

func (p *Program) isOpen(v *Variable) bool {
	return v.Owner.IsTop() && (v.Slot < p.options.Inherited || p.options.Assignable[v.Slot]) || p.options.Observed
}

// findVariables takes two walks, since a Load may lie before the first Store.
// Functions that are apart may use one slot number, each for its own variable.
func (p *Program) findVariables() {
	p.variableAt = make([]*Variable, len(p.Code.Instrs))
	var variables seq.Slab[Variable]
	var lists seq.Slab[*Variable]
	p.walkSlots(func(i int, visible **Variable) {
		slot, owner := p.Arg(i), p.FunctionAt(i)
		if slot < p.options.Inherited {
			owner = p.Functions[0]
		}
		if *visible == nil && (p.Is(i, bytecode.Store) || slot < p.options.Inherited) {
			v := variables.New()
			v.Index, v.Slot, v.Owner = len(p.Variables), slot, owner
			p.Variables = seq.Push(p.Variables, v)
			owner.Variables = lists.Append(owner.Variables, v)
			*visible = v
		}
	})
	var uses seq.Slab[int]
	p.walkSlots(func(i int, visible **Variable) {
		v := *visible
		p.variableAt[i] = v
		switch {
		case v == nil:
		case p.Is(i, bytecode.Store):
			v.Stores = uses.Append(v.Stores, i)
		default:
			v.Loads = uses.Append(v.Loads, i)
		}
	})
	for _, v := range p.Variables {
		v.alwaysSet = !slices.ContainsFunc(v.Loads, func(i int) bool { return !p.IsSet(i) })
	}
}

// A slotTable has a variable for each slot. A compiler numbers slots in order, so
// nearly all are in the slice.
type slotTable struct {
	first  int
	dense  []*Variable
	others map[int]**Variable
}

func (t *slotTable) at(slot int) **Variable {
	if n := uint(slot - t.first); n < uint(len(t.dense)) {
		return &t.dense[n]
	}
	if t.others[slot] == nil {
		t.others[slot] = new(*Variable)
	}
	return t.others[slot]
}

// walkSlots visits each Load and Store with the place of its slot's variable in
// the innermost function around it that has one.
func (p *Program) walkSlots(visit func(i int, visible **Variable)) {
	const instructionsPerSlot = 8
	visible := slotTable{p.options.Inherited, make([]*Variable, len(p.Code.Instrs)/instructionsPerSlot), map[int]**Variable{}}
	var current *Function
	for i := range p.Code.Instrs {
		p.options.Cancel.CheckAt(i)
		for ; current != nil && i >= current.End; current = current.Outer {
			for _, v := range current.Variables {
				*visible.at(v.Slot) = v.hides
			}
		}
		if f := p.FunctionAt(i); f != current {
			current = f
			for _, v := range current.Variables {
				place := visible.at(v.Slot)
				v.hides, *place = *place, v
			}
		}
		if p.Is(i, bytecode.Load) || p.Is(i, bytecode.Store) {
			visit(i, visible.at(p.Arg(i)))
		}
	}
}

// placeVariables finds the variables that must live in memory, and the frames
// that each function must be able to reach.
func (p *Program) placeVariables() {
	use := func(v *Variable, i int) (fromInside bool) {
		f := p.FunctionAt(i)
		if f != v.Owner && !v.Owner.IsTop() {
			f.Reach = min(f.Reach, v.Owner.Depth)
		}
		return f != v.Owner
	}
	for _, v := range p.Variables {
		v.Foreign = p.isOpen(v)
		for _, i := range v.Stores {
			v.Foreign = use(v, i) || v.Foreign
		}
		v.Shared = v.Foreign || p.isExposed(v)
		for _, i := range v.Loads {
			v.Shared = !p.Replaces(i) && use(v, i) || v.Shared
		}
	}
	p.reachForConstants()
	for _, f := range slices.Backward(p.Functions[1:]) {
		if p.options.Observed {
			f.Reach = 1
		}
		f.Outer.Reach = min(f.Outer.Reach, f.Reach)
	}
}

// reachForConstants covers a function that makes a closure of a literal further
// out than itself, which no compiler is known to do: the closure gets the frame
// of the literal's own surroundings.
func (p *Program) reachForConstants() {
	for _, i := range p.layout.Closures {
		p.options.Cancel.Check()
		if user, home := p.FunctionAt(i), p.FunctionOf(p.Arg(i)).Outer; user != home && !home.IsTop() {
			user.Reach = 1
		}
	}
}
