package bytecode

import (
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/bytecode/wire"
)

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
