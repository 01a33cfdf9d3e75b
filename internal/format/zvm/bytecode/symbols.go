package bytecode

import (
	"maps"
	"slices"
	"sort"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
)

// Symbols is what a compiler or the assembler knows that the file cannot hold.
// A decoded image has none.
type Symbols struct {
	// CodeLabels and DataLabels name places by offset.
	CodeLabels, DataLabels map[int]string
	// Functions describes the compiler's routines, by offset.
	Functions map[int]Function
	// Globals lists the variables in linear memory.
	Globals []Variable
	// Traps says what TRAP instructions stand for, by offset.
	Traps map[int]string
}

// A Function is a compiled function, or the top level.
type Function struct {
	// Slots lists the variables in its frame. The first Params are its parameters.
	Slots  []Variable
	Params int
	Result Type
}

// A Variable is a named word: in a frame At counts words from fp, and in linear
// memory it is an address.
type Variable struct {
	Name string
	At   int
	Type Type
	// Sized says that this parameter is followed by one more word, its length.
	Sized bool
}

// A Type says how to read a word.
type Type uint8

// The types of ZManLang. A string or an array is the address of a word that
// counts the bytes or words after it.
const (
	Unknown Type = iota
	Int
	Bool
	String
	IntArray
	StringArray
)

func (t Type) String() string {
	return [...]string{"unknown", "int", "bool", "string", "int[]", "string[]"}[t]
}

// Routines is the sorted offsets at which an image's routines start.
type Routines []int

// Routines returns the entry point, every target of a CALL or a TAILCALL, and
// the compiler's functions.
func (m *Image) Routines() Routines {
	starts := slices.AppendSeq(Routines{m.Entry}, maps.Keys(m.Symbols.Functions))
	for _, in := range m.Code.Instrs {
		if in.Op == Call || in.Op == TailCall {
			starts = append(starts, in.Arg())
		}
	}
	slices.Sort(starts)
	return slices.Compact(starts)
}

// Around returns the start of the last routine at or before offset, or 0.
func (r Routines) Around(offset int) int {
	if i := sort.SearchInts(r, offset+1); i > 0 {
		return r[i-1]
	}
	return 0
}

// NameAt returns what to call the code at offset.
func (m *Image) NameAt(offset int) string {
	if name, found := m.Symbols.CodeLabels[offset]; found {
		return name
	}
	if offset == m.Entry {
		return "entry"
	}
	return listing.Label(offset)
}

// Element returns the type of an array's elements.
func (t Type) Element() Type {
	if t == StringArray {
		return String
	}
	return Int
}
