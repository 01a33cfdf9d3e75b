package target

import (
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/seq"
)

// A Buffer is what the assemblers of all targets have in common: an object
// that is being emitted, its labels, and its constant pool.
type Buffer struct {
	Object
	Labels    []int32 // the offset of each, or -1 until it is bound
	Constants seq.Pool[uint64]
}

// Offset implements Assembler.
func (b *Buffer) Offset() int { return len(b.Code) }

// NewLabel implements Assembler.
func (b *Buffer) NewLabel() Label {
	b.Labels = append(b.Labels, -1)
	return Label(len(b.Labels) - 1)
}

// Bind implements Assembler.
func (b *Buffer) Bind(l Label) { b.Labels[l] = int32(len(b.Code)) }

// Relocate says that what is emitted next refers to a symbol.
func (b *Buffer) Relocate(s Symbol) {
	b.Relocations = append(b.Relocations, Relocation{int32(len(b.Code)), s})
}

// EmitConstants appends the pool, and empties it.
func (b *Buffer) EmitConstants() {
	for _, bits := range b.Constants.Values {
		b.Code = binary.LittleEndian.AppendUint64(b.Code, bits)
	}
	b.Constants = seq.Pool[uint64]{}
}
