// Package exchange holds the values and functions that pass between a guest
// and the Go program that embeds it. Values are copied as they cross, so
// neither side ever holds the other's memory.
package exchange

import (
	"context"
	"errors"
)

// ErrNoFunction is the error for a call to a name that is no function of the guest.
var ErrNoFunction = errors.New("the program has no such function")

// MaxDepth is how deeply a value may nest and still cross.
const MaxDepth = 1000

// A Kind is a sort of value.
type Kind uint8

// The kinds.
const (
	Nil Kind = iota // also the result of a function that gives none
	Bool
	Int
	Float
	String
	List
	Map // with string keys, in order
)

var kindNames = [...]string{"nil", "bool", "int", "float", "string", "list", "map"}

func (k Kind) String() string { return kindNames[k] }

// A Value is a copy of a guest's value. A machine whose numbers are all
// floating point gives Float, and takes Int too.
type Value struct {
	Kind  Kind
	Int   int64 // for a Bool, 0 or 1
	Float float64
	Text  string
	Items []Value  // of a List or a Map
	Keys  []string // of a Map, one for each item
}

// A Type is a parameter or result type, for the statically typed machines.
type Type struct {
	Kind Kind
	Elem *Type // of a List
}

// A Function is Go code that a guest may call.
type Function struct {
	Name string
	// Number is the system call number, for a machine that has no names.
	Number int
	// Params and Result are checked by the statically typed machines. The
	// others check only the number of arguments.
	Params []Type
	Result Type
	// Call is made through vm.Machine.CallGo.
	Call func(ctx context.Context, args []Value) (Value, error)
}
