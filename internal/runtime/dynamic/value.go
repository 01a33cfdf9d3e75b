// Package dynamic is what the dynamically typed machines share: tagged values
// and strings, as Go sees them and as the IR does.
//
// A value is 64 bits. A number is its own float; everything else hides a tag
// and a payload in a NaN. This package gives meaning to five of the eight tags,
// and leaves three to each format.
package dynamic

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// The shared tags.
const (
	TagNumber        = ir.Number
	TagNil    ir.Tag = 1
	TagBool   ir.Tag = 2 // the payload is an I32 0 or 1
	TagAbsent ir.Tag = 3 // no value; a format may tell sorts of absence apart by an I32 payload
	TagString ir.Tag = 4
	// FirstOwnTag and the two after it are for a format's own objects.
	FirstOwnTag ir.Tag = 5
)

// The shared alias classes.
const (
	StringLength ir.AliasClass = 1 + iota
	StringFields               // all else that never changes, the bytes too
	StringHash
	// FirstOwnClass and those after it are for a format's own objects.
	FirstOwnClass
)

// DeclareClasses declares the shared alias classes in a program.
func DeclareClasses(p *ir.Program) {
	p.DeclareClass(StringLength, "string.length", ir.Immutable|ir.Length)
	p.DeclareClass(StringFields, "string", ir.Immutable)
	p.DeclareClass(StringHash, "string.hash", 0)
}

// A Value is a tagged value.
type Value uint64

// The values that need no memory.
const (
	Nil    = Value(heap.FirstTag-1+uint64(TagNil)) << 48
	False  = Value(heap.FirstTag-1+uint64(TagBool)) << 48
	True   = False | 1
	Absent = Value(heap.FirstTag-1+uint64(TagAbsent)) << 48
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

// Float returns the number that v is.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v)) }

// Payload returns the address or the integer in a value that is not a number.
func (v Value) Payload() uint64 { return uint64(v) & heap.AddressMask }

// Values returns n values in guest memory.
func Values(address uint64, n int) []Value { return heap.Slice[Value](address, n) }
