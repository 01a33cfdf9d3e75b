// Package dynamic is what the dynamically typed machines share: tagged values,
// strings and arrays, as they lie in guest memory. Package tagged emits code for them.
//
// A value is 64 bits. A number is its own float; everything else hides a tag
// and a payload in a NaN. This package gives meaning to six of the sixteen tags.
// It leaves each language four for its objects, and six for values of 32 bits.
package dynamic

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// The shared tags.
const (
	TagNumber        = ir.Number
	TagString ir.Tag = 1
	TagArray  ir.Tag = 2
	// FirstObjectTag and those after it, up to TagNil, are for a language's own objects.
	FirstObjectTag = TagArray + 1

	TagNil    = ir.FirstImmediate
	TagBool   = TagNil + 1 // the payload is 0 or 1
	TagAbsent = TagNil + 2 // no value; a language may tell sorts of absence apart by the payload
	// FirstImmediateTag and those after it are for a language's own values that need no memory.
	FirstImmediateTag = TagNil + 3
)

// The sets that hold just one of the shared tags.
const (
	Numbers  ir.Tags = 1 << TagNumber
	Strings  ir.Tags = 1 << TagString
	Arrays   ir.Tags = 1 << TagArray
	Nils     ir.Tags = 1 << TagNil
	Booleans ir.Tags = 1 << TagBool
)

// The shared alias classes.
const (
	StringLength ir.AliasClass = 1 + iota
	StringFields               // all else that never changes, the bytes too
	StringHash
	StringBuffer // the room that bytes are being written to
	StringIndex
	// FirstOwnClass and those after it are for a format's own objects.
	FirstOwnClass
)

// DeclareClasses declares the shared alias classes in a program.
func DeclareClasses(p *ir.Program) {
	p.DeclareClass(StringLength, "string.length", ir.Immutable|ir.Length)
	p.DeclareClass(StringFields, "string", ir.Immutable)
	p.DeclareClass(StringHash, "string.hash", 0)
	p.DeclareClass(StringBuffer, "string.buffer", 0)
	p.DeclareClass(StringIndex, "string.index", 0)
}

// A Value is a tagged value.
type Value uint64

// The values that need no memory.
const (
	Nil    = (ir.ImmediatePrefix + Value(TagNil)) << 32
	False  = (ir.ImmediatePrefix + Value(TagBool)) << 32
	True   = False | 1
	Absent = (ir.ImmediatePrefix + Value(TagAbsent)) << 32
)

// Number returns a number. Any NaN becomes one that cannot be taken for a tag.
func Number(x float64) Value {
	if x != x {
		return 0x7FF8 << 48
	}
	return Value(math.Float64bits(x))
}

// Bool returns True or False.
func Bool(truth bool) Value {
	if truth {
		return True
	}
	return False
}

// Box returns the value with a tag, other than TagNumber, and a payload.
func Box(tag ir.Tag, payload uint64) Value { return Value(tag.Prefix() | payload) }

// Tag returns the tag of v.
func (v Value) Tag() ir.Tag { return ir.TagOf(uint64(v)) }

// IsObject reports whether v holds an address.
func (v Value) IsObject() bool { return v>>48-heap.FirstTag < Value(ir.FirstImmediate-1) }

// Float returns the number that v is.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v)) }

// Address returns the address of the object that v is.
func (v Value) Address() uint64 { return uint64(v) & heap.AddressMask }

// Immediate returns the payload of a value that is neither a number nor an object.
func (v Value) Immediate() uint32 { return uint32(v) }

// Values returns n values in guest memory.
func Values(address uint64, n int) []Value { return heap.Slice[Value](address, n) }
