// Package object is ArkScript's values as they lie in guest memory, and what can
// be done with any of them: comparing, printing and copying to and from Go.
//
// Numbers, strings, booleans and nil are those of package dynamic. Lists may
// nest as deeply as memory allows, so nothing here recurses on them without a bound.
package object

import (
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// A Value is a tagged value.
type Value = dynamic.Value

// ArkScript's own tags.
const (
	TagList    = dynamic.FirstOwnTag + iota // the address of a List
	TagClosure                              // the address of a closure
	TagCode                                 // an I32: a page, or FirstBuiltin and the number of a builtin
)

// FirstBuiltin is the payload of builtin 0. The functions of an embedding
// program follow the builtins.
const FirstBuiltin = 1 << 16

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
func Function(page int) Value { return dynamic.Box(TagCode, uint64(page)) }

// Builtin returns a builtin function.
func Builtin(b bytecode.Builtin) Value { return dynamic.Box(TagCode, FirstBuiltin+uint64(b)) }

// AsBuiltin returns the builtin function that v is.
func AsBuiltin(v Value) (bytecode.Builtin, bool) {
	return bytecode.Builtin(v.Payload()) - FirstBuiltin, TypeOf(v) == CProcType
}

// Page returns the page that a function or a closure runs.
func Page(v Value) int {
	if v.Tag() == TagClosure {
		return int(*heap.Uint32(v.Payload() + PageField))
	}
	return int(v.Payload())
}

// Scope returns the address of a closure's scope.
func Scope(closure Value) uint64 {
	if *heap.Uint32(closure.Payload() + IndirectField) != 0 {
		return *heap.Word(closure.Payload() + FirstField)
	}
	return closure.Payload()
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

// TypeOf returns the type of v.
func TypeOf(v Value) Type {
	switch v.Tag() {
	case dynamic.TagNumber:
		return NumberType
	case dynamic.TagString:
		return StringType
	case TagList:
		return ListType
	case dynamic.TagBool:
		return BoolType
	case dynamic.TagNil:
		return NilType
	case TagClosure:
		return ClosureType
	case TagCode:
		if v.Payload() >= FirstBuiltin {
			return CProcType
		}
		return FunctionType
	}
	return UndefinedType
}
