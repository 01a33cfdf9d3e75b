package bytecode

import (
	"cmp"
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/bytecode/wire"
)

// Decode reads an image. With an error it returns as much as there is to list.
func Decode(data []byte) (*Image, error) {
	r := wire.NewReader(data, binary.LittleEndian)
	r.Magic(Magic, "the file does not start with "+Magic)
	r.Expect(2, version, "the version is %d, and only %d is known")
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
	return m, cmp.Or(r.Err(), m.sweepFault)
}

func (m *Image) setCode(code []byte) {
	m.Code, m.sweepFault = Set.Decode(code, codePlace)
	m.undecoded = code[m.Code.Size():]
}
