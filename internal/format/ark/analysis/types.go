package analysis

import (
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/typeflow"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// An Abstract describes all that may be in one place: a value, a variable, a result.
type Abstract = typeflow.Value[*Function, Ownership]

// A Class is an alias class: all the lists that may ever be in the same place,
// or be made from each other by an update.
type Class = typeflow.Class[*Function, Ownership]

// A Group is functions that have escaped together.
type Group = typeflow.Group[*Function, Ownership]

// Ownership says how the lists of an alias class are owned and updated.
type Ownership struct {
	// Updated says that some may be changed in place, so that any that gains a
	// second owner must be marked as shared.
	Updated bool
	// Nested says that some may be changed in place while they are items of another.
	Nested bool
	// Versioned says that shared ones may be updated too, so that they form
	// families: one may be asleep when its items are read.
	Versioned bool
	// Exclusive says that every one that is updated has a single owner, whatever its mark says.
	Exclusive bool

	// aliased says that some may gain a second owner, or be used after an update.
	aliased bool
}

// The sets of tags that stand for the language's types.
const (
	Number          = dynamic.Numbers
	String          = dynamic.Strings
	List            = dynamic.Arrays
	Bool            = dynamic.Booleans
	Nil             = dynamic.Nils | 1<<dynamic.TagAbsent // and undefined
	Plain   ir.Tags = 1 << object.TagFunction
	Closure ir.Tags = 1 << object.TagClosure
	Builtin ir.Tags = 1 << object.TagBuiltin
)

// hosted is the bit in a set of builtins that stands for all the functions from Go.
const hosted = 1 << 63

// newAbstract returns a place that holds nothing so far, or in an Unanalysed program anything.
func (p *Program) newAbstract() *Abstract {
	if p.Unanalysed {
		anything := p.types.Anything()
		anything.Class().Notes.Versioned = true
		return anything
	}
	return p.types.NewValue()
}
