package bytecode

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"fmt"

	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/format/ark/number"
)

const (
	magic      = "ark\x00"
	hashOffset = 18
	bodyOffset = hashOffset + sha256.Size

	symbolsMarker   = 1
	constantsMarker = 2
	pageMarker      = 3
)

type version struct{ major, minor, patch int }

func (v version) String() string { return fmt.Sprintf("%d.%d.%d", v.major, v.minor, v.patch) }

// currentVersion is the one that can be read. Releases up to 3.5 have the same
// container, and only add opcodes.
var currentVersion = version{3, 1, 0}

// Recognise reports whether data starts as an .arkc file does.
func Recognise(data []byte) bool { return bytes.HasPrefix(data, []byte(magic)) }

// Decode reads an .arkc file. With an error it returns what came before the fault.
func Decode(data []byte) (*Module, error) {
	m, r := new(Module), wire.NewReader(data, binary.BigEndian)
	r.Magic(magic, "this is not an ArkScript bytecode file")
	v := version{r.U16(), r.U16(), r.U16()}
	if v != currentVersion {
		r.Failf(len(magic), "the file is for ArkScript %s, and whelk reads only version %s", v, currentVersion)
	}
	m.Timestamp = r.Uint(8)
	hash := r.Bytes(sha256.Size)

	m.Symbols = readTable(r, "symbols", symbolsMarker, func() string { return readText(r, data) })
	m.Constants = readTable(r, "constants", constantsMarker, func() Constant { return readConstant(r, data) })
	for r.Len() > 0 {
		if err := m.readPage(r); err != nil {
			return m, err
		}
	}
	// The hash comes last, since any other fault says more about the damage.
	if r.OK() && [sha256.Size]byte(hash) != sha256.Sum256(data[bodyOffset:]) {
		r.Section = "header"
		r.Failf(hashOffset, "the SHA-256 hash does not match the contents: the file is damaged")
	}
	return m, r.Err()
}

// openSection reads the marker that a section starts with.
func openSection(r *wire.Reader, name string, marker uint64) {
	r.Section = name
	r.Expect(1, marker, "expected the marker 0x%02[2]X, found 0x%02[1]X")
}

func readTable[T any](r *wire.Reader, name string, marker uint64, entry func() T) []T {
	openSection(r, name, marker)
	return wire.ReadTable(r, name, 2, entry)
}

// readText reads up to and past a zero byte; data is the whole file.
func readText(r *wire.Reader, data []byte) string {
	size := bytes.IndexByte(data[r.Offset():], 0)
	if size < 0 {
		r.Failf(r.Offset(), "truncated: this text has no zero byte to end it")
	}
	text := string(r.Bytes(size))
	r.U8()
	return text
}

func readConstant(r *wire.Reader, data []byte) Constant {
	start := r.Offset()
	c := Constant{Kind: ConstantKind(r.U8())}
	switch c.Kind {
	case NumberConstant:
		c.Text = readText(r, data)
		if _, ok := number.Strtod(c.Text); !ok {
			r.Failf(start+1, "%.40q is not a number", c.Text)
		}
	case StringConstant:
		c.Text = readText(r, data)
	case FunctionConstant:
		c.Page = r.U16()
		if r.U8() != 0 {
			r.Failf(r.Offset()-1, "expected a zero byte after a function's page number")
		}
	default:
		r.Failf(start, "unknown constant type 0x%02X", c.Kind)
	}
	return c
}

// readPage keeps whatever instructions there are, even of a page that is cut short.
func (m *Module) readPage(r *wire.Reader) error {
	place := pagePlace(len(m.Pages))
	openSection(r, place.Name, pageMarker)
	size := r.U16()
	if len(m.Pages) > MaxEntries {
		r.Failf(r.Offset(), "no constant can refer to a page beyond %d", MaxEntries)
	}
	if !r.OK() {
		return r.Err()
	}
	data := r.Bytes(min(size, r.Len()))
	code, err := Set.Decode(data, place)
	m.Pages = append(m.Pages, code)
	if len(data) < size {
		r.Failf(r.Offset(), "truncated: the page has %d of its %d bytes", len(data), size)
	}
	return cmp.Or(r.Err(), err)
}
