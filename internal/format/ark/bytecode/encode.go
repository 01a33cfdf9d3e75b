package bytecode

import (
	"crypto/sha256"
	"encoding/binary"

	"github.com/whelkvm/whelk/internal/bytecode/wire"
)

// Encode writes the .arkc file.
func (m *Module) Encode() ([]byte, error) {
	w := wire.NewWriter(binary.BigEndian)
	w.Text(magic)
	for _, n := range []int{currentVersion.major, currentVersion.minor, currentVersion.patch} {
		w.Uint(2, uint64(n))
	}
	w.Uint(8, m.Timestamp)
	w.Bytes(make([]byte, sha256.Size))

	w.Uint(1, symbolsMarker)
	wire.WriteTable(w, 2, "the number of symbols", m.Symbols, func(name string) { w.Text(name + "\x00") })
	w.Uint(1, constantsMarker)
	wire.WriteTable(w, 2, "the number of constants", m.Constants, func(c Constant) {
		w.Uint(1, uint64(c.Kind))
		if c.Kind == FunctionConstant {
			w.Count(2, c.Page, "a function's page number")
		} else {
			w.Text(c.Text)
		}
		w.Uint(1, 0)
	})
	for page, code := range m.Pages {
		w.Uint(1, pageMarker)
		w.Count(2, code.Size(), "the size in bytes of "+pagePlace(page).Name)
		code.Encode(w)
	}

	data, err := w.Result()
	if err == nil {
		hash := sha256.Sum256(data[bodyOffset:])
		copy(data[hashOffset:], hash[:])
	}
	return data, err
}
