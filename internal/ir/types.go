package ir

import (
	"math/bits"

	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/seq"
)

// A Type is the machine type of a value.
type Type uint8

// The types. The collector sees every live I64 and Tagged value.
const (
	Void   Type = iota
	I32         // in a 64-bit place, the upper half is zero
	I64         // also addresses
	F64         //
	Tagged      // a float, or a Tag and its payload in the space of the NaNs

	NumTypes // how many there are
)

var typeNames = [NumTypes]string{Void: "void", I32: "i32", I64: "i64", F64: "f64", Tagged: "tagged"}

func (t Type) String() string { return typeNames[t] }

// IsInt reports whether t is I32 or I64.
func (t Type) IsInt() bool { return t == I32 || t == I64 }

// Bits returns the width of t.
func (t Type) Bits() int64 {
	if t == I32 {
		return 32
	}
	return 64
}

// A Tag is the dynamic type of a Tagged value. Apart from Number, the tags mean
// what a format wants them to.
//
//	Number          the bits of a float, below FirstBoxed
//	tags 1 to 6     FFF8+tag in the top 16 bits, then an address or an I32
//	tags 7 to 15    FFFFFFF0+tag in the top 32 bits, then an I32
//
// So a NaN that comes from outside must be replaced by the usual one before it is
// boxed, and a tag is tested by a shift and a comparison with a small negative number.
type Tag uint8

const (
	// Number is the tag of floats.
	Number Tag = 0
	// FirstImmediate is the first of the tags whose payload is never an address.
	FirstImmediate Tag = 7
	// NumTags is the number of tags.
	NumTags = 16
)

// FirstBoxed is the least Tagged value that is not a Number.
const FirstBoxed = heap.FirstTag << 48

// ImmediatePrefix plus a tag is the upper half of an immediate value.
const ImmediatePrefix = 0xFFFF_FFF0

// PayloadBits returns how many bits lie beneath the prefix of a tag other than Number.
func (t Tag) PayloadBits() uint8 {
	if t >= FirstImmediate {
		return 32
	}
	return 48
}

// Prefix returns the top bits of the values with a tag other than Number.
func (t Tag) Prefix() uint64 {
	if t >= FirstImmediate {
		return (ImmediatePrefix + uint64(t)) << 32
	}
	return (heap.FirstTag - 1 + uint64(t)) << 48
}

// Payload returns what lies beneath the prefix in a value with a tag other than Number.
func (t Tag) Payload(value uint64) uint64 { return value & (1<<t.PayloadBits() - 1) }

// TagOf returns the tag of a Tagged value.
func TagOf(value uint64) Tag {
	switch {
	case value < FirstBoxed:
		return Number
	case value>>48 == 0xFFFF:
		return Tag(value >> 32 % NumTags)
	}
	return Tag(value >> 48 & 7)
}

// Tags is a set of tags.
type Tags uint16

// AnyTag is the set of all tags.
const AnyTag = ^Tags(0)

// Has reports whether t is in the set.
func (s Tags) Has(t Tag) bool { return s&t.Set() != 0 }

// All yields the tags in the set.
func (s Tags) All(yield func(Tag) bool) {
	for s != 0 && yield(Tag(bits.TrailingZeros16(uint16(s)))) {
		s &= s - 1
	}
}

// Set returns the set that holds just t.
func (t Tag) Set() Tags { return 1 << t }

// Only returns the tag in a set of one.
func (s Tags) Only() (tag Tag, single bool) {
	return Tag(bits.TrailingZeros16(uint16(s))), s != 0 && s&(s-1) == 0
}

// A Width is how many bytes a load or a store moves.
type Width uint8

// The widths. The narrow ones load as, and store from, an I32.
const (
	Whole Width = iota // as many as the type has
	U8
	U16
	// Traced is Whole for a store that has the write barrier. Only lowering makes one.
	Traced
)

// Bytes returns the size of an access of this width to a value of type t.
func (w Width) Bytes(t Type) int64 {
	return [...]int64{Whole: t.Bits() / 8, U8: 1, U16: 2, Traced: 8}[w]
}

// An AliasClass is a class of memory. A load can only see the stores and hosts that
// name its alias class, so a format declares an alias class for each kind of field.
type AliasClass uint8

// MaxClasses is how many alias classes a program may declare.
const MaxClasses = 29

// The engine's own alias classes.
const (
	Internal AliasClass = 0              // its state
	Volatile AliasClass = MaxClasses + 1 // what Go may change at any poll, so that every load must be made
	Spills   AliasClass = MaxClasses + 2 // variables that are kept in memory; see ssa.go
)

const firstGlobalBit = int64(Spills) + 1

// AliasSet is a set of alias classes and of globals. Several globals may share a bit.
type AliasSet uint64

// Everything is the set of all alias classes and globals.
const Everything = ^AliasSet(0)

// AllGlobals is the set of all globals.
const AllGlobals = Everything &^ (1<<firstGlobalBit - 1)

// Set returns the set that holds just r.
func (r AliasClass) Set() AliasSet { return 1 << r }

// ClassFlags say what the optimiser may assume about an alias class.
type ClassFlags uint8

// The flags.
const (
	// Immutable memory is written only as its object is made, in the block of
	// the Alloc, or by a host before it returns the object.
	Immutable ClassFlags = 1 << iota
	// Safe memory may be loaded wherever the address can be computed: no guard
	// or branch is needed to make the load valid.
	Safe
	// Length marks integers that are never negative, and as I64 are below 2^48.
	Length
)

// TypesOf returns the types of some values.
func TypesOf(values []*Value) []Type { return seq.Map(values, func(v *Value) Type { return v.Type }) }
