// Package typeflow infers what the values of a dynamic program may be, before it
// is lifted: their tags, the functions that they may be, and the items of their arrays.
//
// It is 0-CFA: one abstract value stands for each variable, parameter and result,
// whatever the call, and for the items of all the arrays that may be aliases. A
// language says how values flow between those places, and adds a rule where that
// depends on what they hold, as at a call. Abstract values only ever grow, and each
// can do so only a bounded number of times, so the solver is near linear.
//
// The optimiser infers tags again, on the IR and with the control flow in view.
// What is found here spares the lifter from emitting paths that cannot be taken.
package typeflow

import (
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// several is the Constant of a value that is not always the same number.
const several = -1

// A Value is an abstract value: all that may be in one place. F is how the
// language describes a function, and N what it notes about an alias class.
type Value[F comparable, N any] struct {
	Tags          ir.Tags
	queued, final bool
	// degree counts its targets, up to mostScanned.
	degree uint8
	// constant is one more than the index of the only number, or 0 for none so far, or several.
	constant int32
	// Builtins is a set of the builtin functions that it may be, as the language numbers them.
	Builtins uint64
	// A function here is one of Functions, unless there were too many and they have Escaped.
	Functions []F
	Escaped   *Group[F, N]
	class     *Class[F, N]

	targets *link[Value[F, N]]
	rules   *link[rule]
}

// A link is a node of a linked list.
type link[T any] struct {
	item *T
	next *link[T]
}

// A Class is an alias class: all the arrays that may ever be in the same place.
type Class[F comparable, N any] struct {
	Notes  N
	items  *Value[F, N]
	id     int32
	solver *Solver[F, N]
}

// May reports whether the value may have any of the tags.
func (v *Value[F, N]) May(tags ir.Tags) bool { return v.Tags&tags != 0 }

// Only reports whether the value can have no other tags.
func (v *Value[F, N]) Only(tags ir.Tags) bool { return v.Tags&^tags == 0 }

// Candidates returns the functions that the value may be.
func (v *Value[F, N]) Candidates() []F {
	if v.Escaped != nil {
		return v.Escaped.Functions
	}
	return v.Functions
}

// IsFixed reports whether the value can never grow.
func (v *Value[F, N]) IsFixed() bool { return v.final }

// Constant returns the index of the number constant that the value always is.
func (v *Value[F, N]) Constant() (index int, known bool) {
	return int(v.constant) - 1, v.Tags == dynamic.Numbers && v.constant > 0
}

// Class returns the alias class of the arrays that the value may be.
func (v *Value[F, N]) Class() *Class[F, N] {
	if v.class == nil {
		return new(Class[F, N])
	}
	s := v.class.solver
	return s.classes[s.aliases.Find(v.class.id)]
}

// Items describes the items of the class's arrays.
func (c *Class[F, N]) Items() *Value[F, N] {
	if c.items == nil {
		return new(Value[F, N])
	}
	return c.items
}
