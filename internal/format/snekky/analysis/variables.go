package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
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

	definition int // the Store that gives it its Value
}

// VariableAt returns the variable that instruction i loads or stores. It is nil
// for a Load of a slot that no function around it ever stores.
func (p *Program) VariableAt(i int) *Variable { return p.variableAt[i] }

// IsSet reports whether the variable that instruction i loads is sure to have been stored.
func (p *Program) IsSet(i int) bool {
	stores := p.variableAt[i].Stores
	return len(stores) > 0 && p.precedes(stores[0], i)
}

// MayBeUnset reports whether anything may look at v before it is stored.
func (p *Program) MayBeUnset(v *Variable) bool {
	return p.isOpen(v) || p.isExposed(v) || slices.ContainsFunc(v.Loads, func(i int) bool { return !p.IsSet(i) })
}

func (p *Program) isExposed(v *Variable) bool { return v.Owner.IsTop() && p.options.Exposed[v.Slot] }

func (p *Program) isOpen(v *Variable) bool {
	return v.Owner.IsTop() && (v.Slot < p.options.Inherited || p.options.Assignable[v.Slot]) || p.options.Observed
}

// findVariables takes two walks, since a Load may lie before the first Store.
// Functions that are apart may use one slot number, each for its own variable.
func (p *Program) findVariables() {
	p.variableAt = make([]*Variable, len(p.Code.Instrs))
	p.walkSlots(func(i int, visible map[int][]*Variable) {
		slot, owner := p.Arg(i), p.FunctionAt(i)
		if slot < p.options.Inherited {
			owner = p.Functions[0]
		}
		if len(visible[slot]) == 0 && (p.Is(i, bytecode.Store) || slot < p.options.Inherited) {
			v := &Variable{Index: len(p.Variables), Slot: slot, Owner: owner}
			p.Variables, v.Owner.Variables = append(p.Variables, v), append(v.Owner.Variables, v)
			visible[slot] = append(visible[slot], v)
		}
	})
	p.walkSlots(func(i int, visible map[int][]*Variable) {
		candidates := visible[p.Arg(i)]
		if len(candidates) == 0 {
			return
		}
		v := candidates[len(candidates)-1]
		p.variableAt[i] = v
		if p.Is(i, bytecode.Store) {
			v.Stores = append(v.Stores, i)
		} else {
			v.Loads = append(v.Loads, i)
		}
	})
}

// walkSlots visits each Load and Store with the variables of the functions
// around it, by slot and outermost first.
func (p *Program) walkSlots(visit func(i int, visible map[int][]*Variable)) {
	visible := map[int][]*Variable{}
	var current *Function
	for i := range p.Code.Instrs {
		p.options.Cancel.Check()
		for ; current != nil && i >= current.End; current = current.Outer {
			for _, v := range current.Variables {
				visible[v.Slot] = visible[v.Slot][:len(visible[v.Slot])-1]
			}
		}
		if f := p.FunctionAt(i); f != current {
			current = f
			for _, v := range f.Variables {
				visible[v.Slot] = append(visible[v.Slot], v)
			}
		}
		if p.Is(i, bytecode.Load) || p.Is(i, bytecode.Store) {
			visit(i, visible)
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
	for i := range p.Code.Instrs {
		p.options.Cancel.Check()
		if _, isFunction := p.ConstantAt(i, bytecode.Function); isFunction {
			if user, home := p.FunctionAt(i), p.FunctionOf(p.Arg(i)).Outer; user != home && !home.IsTop() {
				user.Reach = 1
			}
		}
	}
}
