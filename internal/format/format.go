// Package format says what a format is. Its subpackages are the parts that all
// formats share, and the formats themselves.
//
// A format knows its language and nothing of machines. Source, listings and
// bytecode files all become a Module, the format's real bytecode, and only a
// Module is ever lifted to the IR.
package format

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// A Format is one stack machine with its languages and its file layout.
type Format struct {
	Name      string // "snail"
	SourceExt string // ".sn"
	FileExt   string // ".slime"
	Dialects  []string
	// Instructions is the opcode table of the default dialect.
	Instructions *isa.Set

	// Recognise reports whether data starts as this format's bytecode files do.
	Recognise func(data []byte) bool
	// Decode reads a bytecode file. With an error, a *wire.Error, it returns
	// what it could decode, if anything, fit only to be listed.
	Decode func(data []byte) (Module, error)
	// InflatesPast reports, in constant space, whether Decode would unpack more
	// than limit bytes. It is nil if the format has no compression.
	InflatesPast func(data []byte, limit int) bool
	// Check parses and checks source text for a tool, and emits nothing. Even a
	// faulty file has a document.
	Check func(in *Input) *ast.Document
	// Compile translates source text. It may return nil if it reports an error.
	Compile func(in *Input) Module
	// Assemble translates a listing, likewise.
	Assemble func(in *Input) Module
	// ListOriginal lists a verified module for the format's original assembler.
	// It is nil if there is none.
	ListOriginal func(Module, *listing.Writer) error
	// NewSession starts a read-eval-print loop. It is nil if the format has none.
	// Of the options it heeds Steps, Stoppable and Hosts.
	NewSession func(lifter.Options) Session
}

// A Session compiles entries one after another, for one machine.
type Session interface {
	Locator
	// Incomplete reports whether text stops short of a whole entry.
	Incomplete(text string) bool
	// Enter compiles an entry, or reports errors, forgets it and returns nil. The
	// program is the same each time, and only grows: nothing that it had is changed.
	// Its Entry is now a function that runs the new code, and prints its value. The
	// cost depends on the entry, and not on how many came before.
	Enter(in *Input) *lifter.Program
}

// A Locator describes places in code.
type Locator interface {
	Locate(unit, offset int) Location
}

// A Warner is a Module that can be valid and yet look mistaken.
type Warner interface {
	// Warning returns what is doubtful about a decoded module, or nil.
	Warning() error
}

// A Module is a program in a format's bytecode. It is not changed once made,
// and is safe for concurrent use.
//
// A place in its code is a unit and a byte offset. What a unit is, a function
// or a page or the only code section, is up to the format.
type Module interface {
	// Encode writes the bytecode file, or fails with a *wire.LimitError.
	Encode(EncodeOptions) ([]byte, error)
	// Verify checks that the module may run, or fails with a *wire.Error.
	Verify() error
	// List writes the module as text that Format.Assemble accepts.
	List(*listing.Writer)
	// Locate describes a place in the code.
	Locate(unit, offset int) Location
	// Lift verifies the module, knowing the options' hosts, and translates it.
	Lift(lifter.Options) (*lifter.Program, error)
}
