package irtest

import "github.com/whelkvm/whelk/internal/ir"

// A sort is a type of the language that the generator has in mind. Sorts keep
// addresses apart from the integers that a program may print.
type sort uint8

const (
	nothing sort = iota
	int32s
	int64s
	floats
	wholes  // floats that are made of whole numbers, which the optimiser may narrow
	values  // any tagged value
	numbers // tagged wholes
	nodes   // the address of a node, or 0
	byteArrays
	shortArrays
	intArrays
	longArrays
	floatArrays
	valueArrays
)

func (s sort) irType() ir.Type {
	switch s {
	case nothing:
		return ir.Void
	case int32s:
		return ir.I32
	case floats, wholes:
		return ir.F64
	case values, numbers:
		return ir.Tagged
	}
	return ir.I64
}

func irTypes(sorts []sort) (types []ir.Type) {
	for _, s := range sorts {
		types = append(types, s.irType())
	}
	return types
}

func intSort(t ir.Type) sort {
	if t == ir.I32 {
		return int32s
	}
	return int64s
}

// The alias classes. Those of the elements of each sort of array follow.
const (
	rawClass ir.AliasClass = 1 + iota
	lengthClass
	usedClass
	fixedClass
	countClass
	itemClass
	nextClass
	firstElementClass
)

func declareClasses(p *ir.Program) {
	p.DeclareClass(rawClass, "raw", 0)
	p.DeclareClass(lengthClass, "length", ir.Immutable|ir.Safe|ir.Length)
	p.DeclareClass(usedClass, "used", ir.Safe|ir.Length)
	p.DeclareClass(fixedClass, "fixed", ir.Immutable)
	p.DeclareClass(countClass, "count", 0)
	p.DeclareClass(itemClass, "item", 0)
	p.DeclareClass(nextClass, "next", 0)
	for s, shape := range shapes {
		p.DeclareClass(s.elementClass(), shape.name, 0)
	}
}

// An array is its length, how much of that is in use, and its elements.
const (
	lengthOffset, usedOffset, elementsOffset = 0, 8, 16
	maxLength                                = 15
)

// A shape describes a sort of array.
type shape struct {
	name    string
	index   ir.Type // of its lengths too
	element sort
	width   ir.Width
}

var shapes = map[sort]shape{
	byteArrays:  {"bytes", ir.I32, int32s, ir.U8},
	shortArrays: {"shorts", ir.I64, int32s, ir.U16},
	intArrays:   {"ints", ir.I32, int32s, ir.Whole},
	longArrays:  {"longs", ir.I64, int64s, ir.Whole},
	floatArrays: {"floats", ir.I32, floats, ir.Whole},
	valueArrays: {"values", ir.I64, values, ir.Whole},
}

func (s shape) scale() uint8 { return sizeShift(s.element.irType(), s.width) }

func (s sort) elementClass() ir.AliasClass { return firstElementClass + ir.AliasClass(s-byteArrays) }

// A field is a part of a node.
type field struct {
	sort   sort
	offset int64
	class  ir.AliasClass
}

const nodeSize = 40

var (
	keyField   = field{int64s, 0, fixedClass}
	countField = field{int32s, 8, countClass}
	itemField  = field{values, 16, itemClass}
	nextField  = field{nodes, 24, nextClass}
	ownerField = field{values, 32, fixedClass}

	nodeFields = []field{keyField, countField, itemField, nextField, ownerField}
)

func (f field) of(node *ir.Value) ir.Address { return ir.Field(node, f.offset, f.class) }
