// Package bytecode is the StackVM-32 instruction set and its file, the ZVM1
// image, with the assembly language that spells both.
//
// An image is one run of code, the first bytes of linear memory, and an entry
// point. It has no functions and no names. An Image holds every byte of its
// file, even those that the machine ignores or refuses, so that any file with a
// whole header and body is listed and assembled back unchanged.
package bytecode

import (
	"math"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
)

// Magic is how an image starts.
const Magic = "ZVM1"

const (
	version = 1
	// The offsets in the header of the fields that Verify can fault.
	codeSizeField, memorySizeField, entryField = 8, 16, 20

	// MaxMemory is the size of the largest linear memory, in bytes.
	MaxMemory = math.MaxUint32
	// SavedWords is how many words CALL puts between the arguments and fp.
	SavedWords = 2
)

var codePlace = isa.Place{Name: "code"}

// An Image is a StackVM-32 program.
type Image struct {
	Code       *isa.Code
	Entry      int
	Data       []byte // the first bytes of linear memory
	MemorySize int64
	Symbols    Symbols

	// What the machine ignores.
	Flags, Reserved int
	Trailer         []byte

	// undecoded is the code from the first fault on, which sweepFault describes.
	undecoded  []byte
	sweepFault error
}

// InstrAt returns the index of the instruction that starts at offset.
func (m *Image) InstrAt(offset int) (index int, found bool) {
	index, found = m.Code.Index(offset)
	return index, found && index < len(m.Code.Instrs)
}

// HeapStart returns the first value of the heap pointer. It may lie past the
// end of memory, and then nothing can be allocated.
func (m *Image) HeapStart() int64 { return int64(len(m.Data)+3) &^ 3 }
