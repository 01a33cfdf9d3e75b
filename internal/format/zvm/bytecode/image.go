// Package bytecode is the StackVM-32 instruction set and its file, the ZVM1
// image, with the assembly language that spells both.
//
// An image is one run of code, the first bytes of linear memory, and an entry
// point. It has no functions and no names. An Image holds every byte of its
// file, even those that the machine ignores or refuses, so that any file with a
// whole header and body is listed and assembled back unchanged.
package bytecode

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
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

// Decode reads an image. With an error it returns as much as there is to list.
func Decode(data []byte) (*Image, error) {
	r := wire.NewReader(data, binary.LittleEndian)
	if magic := r.Bytes(len(Magic)); string(magic) != Magic {
		r.Failf(0, "the file does not start with %s", Magic)
	}
	if v := r.U16(); v != version {
		r.Failf(len(Magic), "the version is %d, and only %d is known", v, version)
	}
	m := &Image{Flags: r.U16()}
	codeSize, dataSize := r.U32(), r.U32()
	m.MemorySize, m.Entry, m.Reserved = int64(r.U32()), r.U32(), r.U32()
	if !r.OK() {
		return nil, r.Err()
	}
	section := func(name string, size int) []byte {
		present := data[r.Offset():][:min(size, r.Len())]
		r.Section = name
		r.Bytes(size)
		return present
	}
	m.setCode(section("code", codeSize))
	m.Data = section("data", dataSize)
	m.Trailer = r.Bytes(r.Len())
	if !r.OK() {
		return m, r.Err()
	}
	return m, m.sweepFault
}

func (m *Image) setCode(code []byte) {
	m.Code, m.sweepFault = Set.Decode(code, codePlace)
	m.undecoded = code[m.Code.Size():]
}

// Encode writes the file.
func (m *Image) Encode() ([]byte, error) {
	w := wire.NewWriter(binary.LittleEndian)
	w.Text(Magic)
	w.Uint(2, version)
	w.Count(2, m.Flags, "the flags field")
	w.Count(4, m.Code.Size()+len(m.undecoded), "the size of the code")
	w.Count(4, len(m.Data), "the size of the data")
	w.Count(4, int(m.MemorySize), "the size of linear memory")
	w.Count(4, m.Entry, "the entry point")
	w.Count(4, m.Reserved, "the reserved field")
	m.Code.Encode(w)
	w.Bytes(m.undecoded)
	w.Bytes(m.Data)
	w.Bytes(m.Trailer)
	return w.Result()
}

// Verify makes the loader's checks: all the code decodes, and the entry point
// and every written target are instructions. All else is checked as it runs.
func (m *Image) Verify() error {
	inHeader := func(offset int, format string, args ...any) error {
		return &wire.Error{Section: "header", Offset: offset, Message: fmt.Sprintf(format, args...)}
	}
	switch {
	case m.sweepFault != nil:
		return m.sweepFault
	case len(m.Code.Instrs) == 0:
		return inHeader(codeSizeField, "there is no code")
	case m.MemorySize < int64(len(m.Data)):
		return inHeader(memorySizeField, "linear memory is %d bytes, too small for %d bytes of data", m.MemorySize, len(m.Data))
	}
	if _, found := m.InstrAt(m.Entry); !found {
		return inHeader(entryField, "the entry point %d is %s", m.Entry, m.astray(m.Entry))
	}
	for _, in := range m.Code.Instrs {
		if !in.HasTarget() {
			continue
		}
		if _, found := m.InstrAt(in.Arg()); !found {
			return codePlace.Errorf(in.Offset, "the target %d of %s is %s", in.Arg(), in.Op.Name, m.astray(in.Arg()))
		}
	}
	return nil
}

// astray describes an offset at which no instruction starts.
func (m *Image) astray(offset int) string {
	if offset >= m.Code.Size() {
		return "past the last instruction"
	}
	return "in the middle of an instruction"
}

// InstrAt returns the index of the instruction that starts at offset.
func (m *Image) InstrAt(offset int) (index int, found bool) {
	index, found = m.Code.Index(offset)
	return index, found && index < len(m.Code.Instrs)
}

// HeapStart returns the first value of the heap pointer. It may lie past the
// end of memory, and then nothing can be allocated.
func (m *Image) HeapStart() int64 { return int64(len(m.Data)+3) &^ 3 }
