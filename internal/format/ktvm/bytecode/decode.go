package bytecode

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
)

// The fixed parts of a .ktb file, whose layout is in docs/ktvm.md. The magic
// number starts with a byte that cannot start text in UTF-8.
const (
	magic   = "\x89KTB"
	version = 1

	flagPositions = 1 << 0 // in the header
	flagExternal  = 1 << 0 // in a function
)

// Recognise reports whether data starts as a .ktb file does.
func Recognise(data []byte) bool { return bytes.HasPrefix(data, []byte(magic)) }

type decoder struct {
	*wire.Reader
	module Module
	// badCode is the first word that is no instruction. The rest of the file can still be read.
	badCode error
}

// Decode reads a .ktb file. With an error it returns what it could read.
func Decode(data []byte) (*Module, error) {
	d := &decoder{Reader: wire.NewReader(data, binary.BigEndian)}
	m := &d.module
	d.Magic(magic, fmt.Sprintf("this is not a .ktb file: it does not start with the bytes % X", magic))
	d.Expect(2, version, "the file has version %d, and only version %d is known")
	flags := d.flags(2, flagPositions)
	m.Entry = d.U32()
	m.Ints = table(d, "int pool", func() int64 { return int64(d.Uint(8)) })
	m.Floats = table(d, "float pool", func() float64 { return math.Float64frombits(d.Uint(8)) })
	d.Section = "functions"
	for n := d.U32(); n > 0 && d.OK(); n-- {
		d.function()
	}
	if flags&flagPositions != 0 {
		d.positions()
	}
	d.Section = "checksum"
	d.Expect(4, uint64(crc32.ChecksumIEEE(data[:d.Offset()])), "the file is damaged: its checksum is %08X, but its bytes give %08X")
	d.End()
	return m, cmp.Or(d.Err(), d.badCode)
}

func (d *decoder) flags(size, known int) int {
	flags := int(d.Uint(size))
	if unknown := flags &^ known; unknown != 0 {
		d.Failf(d.Offset()-size, "unknown flags 0x%X", unknown)
	}
	return flags
}

func table[T any](d *decoder, section string, entry func() T) []T {
	return wire.ReadTable(d.Reader, section, 4, entry)
}

func (d *decoder) function() {
	m := &d.module
	d.Section = "function " + strconv.Itoa(len(m.Funcs))
	f := &Func{Name: d.text(), External: d.flags(1, flagExternal) != 0, Result: d.typ(), Code: &isa.Code{Set: Set}}
	f.Params = table(d, d.Section, func() Param { return Param{d.text(), d.typ()} })
	if d.OK() { // it is kept even if its code is damaged
		m.Funcs = append(m.Funcs, f)
	}
	if f.External {
		f.Slots = len(f.Params)
		return
	}
	f.Slots = d.U32()
	if words := d.Bytes(d.U32() * WordSize); d.OK() {
		var err error
		f.Code, err = Set.Decode(words, m.Place(len(m.Funcs)-1))
		d.badCode = cmp.Or(d.badCode, err)
	}
}

func (d *decoder) text() string {
	text := d.Text(4)
	if !utf8.ValidString(text) {
		d.Failf(d.Offset()-len(text), "a name is not valid UTF-8")
	}
	return text
}

func (d *decoder) typ() Type {
	t := Type(d.U8())
	if t >= Unset {
		d.Failf(d.Offset()-1, "unknown type %d", uint8(t))
		return Void
	}
	return t
}

func (d *decoder) positions() {
	const section = "source positions"
	d.Section = section
	d.module.Origin, d.module.Source = Marked, d.text()
	for _, f := range d.module.Funcs {
		last := -1
		f.Marks = table(d, section, func() Mark {
			at, mark := d.Offset(), Mark{d.place(f), d.U32(), d.U32()}
			if mark.Offset <= last {
				d.Failf(at, "the positions of function %s are not in rising order", f.Name)
			}
			last = mark.Offset
			return mark
		})
		f.Variables = table(d, section, func() Variable { return Variable{Name: d.text(), Slot: d.U32(), Start: d.place(f), End: d.place(f)} })
	}
}

// place reads the index of an instruction, or of the end of the code, and returns its offset.
func (d *decoder) place(f *Func) int {
	index := d.U32()
	if index > len(f.Code.Instrs) && d.badCode == nil {
		d.Failf(d.Offset()-4, "function %s has no instruction %d", f.Name, index)
	}
	return index * WordSize
}
