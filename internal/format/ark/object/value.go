// Package object is ArkScript's values as they lie in guest memory, and what can
// be done with any of them: comparing, printing and copying to and from Go.
//
// Numbers, strings, booleans and nil are those of package dynamic. Lists may
// nest as deeply as memory allows, so nothing here recurses on them without a bound.
package object

import (
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// A Value is a tagged value.
type Value = dynamic.Value

// ArkScript's own tags.
const (
	TagList    = dynamic.TagArray       // the address of a List
	TagClosure = dynamic.FirstObjectTag // the address of a closure

	TagFunction = dynamic.FirstImmediateTag // a page
	// TagBuiltin has the number of a builtin. The functions of an embedding program follow the builtins.
	TagBuiltin = dynamic.FirstImmediateTag + 1
)

const (
	// Unbound is in the cell of a name that has no binding. No program sees it.
	Unbound = dynamic.Absent
	// Undefined is what del leaves.
	Undefined = dynamic.Absent | 1
)

// The layout of a closure.
const (
	PageField = 0 // u32
	// IndirectField, a u32, is 1 if the only field is the address of a scope
	// that other closures may share. Otherwise the closure is its own scope.
	IndirectField = 4
	FirstField    = 8
)

// Function returns the function that has no scope and runs a page.
func Function(page int) Value { return dynamic.Box(TagFunction, uint64(page)) }

// Builtin returns a builtin function.
func Builtin(b bytecode.Builtin) Value { return dynamic.Box(TagBuiltin, uint64(b)) }

// AsBuiltin returns the builtin function that v is.
func AsBuiltin(v Value) (bytecode.Builtin, bool) {
	return bytecode.Builtin(v.Immediate()), v.Tag() == TagBuiltin
}

// PageBits is how much of the 32 bits for a page is its number. The rest are for the lifter.
const PageBits = 20

// Page returns the page that a function or a closure runs.
func Page(v Value) int {
	if v.Tag() == TagClosure {
		return int(*heap.Uint32(v.Address() + PageField) % (1 << PageBits))
	}
	return int(v.Immediate() % (1 << PageBits))
}

// Scope returns the address of a closure's scope.
func Scope(closure Value) uint64 {
	if *heap.Uint32(closure.Address() + IndirectField) != 0 {
		return *heap.Word(closure.Address() + FirstField)
	}
	return closure.Address()
}

// A Type is a type of the language. Values of different types are ordered by it.
type Type uint8

// The types.
const (
	ListType Type = iota
	NumberType
	StringType
	FunctionType
	CProcType
	ClosureType
	NilType
	BoolType
	UndefinedType
)

var typeNames = [...]string{"List", "Number", "String", "Function", "CProc", "Closure", "Nil", "Bool", "Undefined"}

func (t Type) String() string { return typeNames[t] }

// Noun names the type within a sentence.
func (t Type) Noun() string {
	switch t {
	case NilType:
		return "nil"
	case UndefinedType:
		return "undefined"
	}
	return "a " + t.String()
}

// Types has the type of the values with each tag.
var Types = [ir.NumTags]Type{
	dynamic.TagNumber: NumberType, dynamic.TagString: StringType, dynamic.TagBool: BoolType, dynamic.TagNil: NilType,
	dynamic.TagAbsent: UndefinedType, TagList: ListType, TagClosure: ClosureType, TagFunction: FunctionType, TagBuiltin: CProcType,
}

// TypeOf returns the type of v.
func TypeOf(v Value) Type { return Types[v.Tag()] }
