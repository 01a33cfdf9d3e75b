package bytecode_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format/ktvm/analysis"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/sourcetest"
)

func assemble(t testing.TB, text string) *bytecode.Module {
	t.Helper()
	report := new(source.Report)
	m := bytecode.Assemble(source.NewFile("t.asm", []byte(text)), report)
	if report.Failed() {
		t.Fatal(report.Diagnostics()[0].Render(false))
	}
	return m
}

func encode(t testing.TB, m *bytecode.Module) []byte {
	t.Helper()
	data, err := m.Encode(true)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func list(m *bytecode.Module, fault error) string {
	w := listing.NewWriter("ktvm", fault)
	m.List(w, nil)
	return listing.Text(w.Finish())
}

func oddListing(t testing.TB) string {
	text, err := os.ReadFile("testdata/everything.asm")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func sealed(body []byte) []byte {
	return binary.BigEndian.AppendUint32(slices.Clip(body), crc32.ChecksumIEEE(body))
}

// roundTrip requires that encoding, and listing and assembling, both give data back.
func roundTrip(t *testing.T, data []byte, m *bytecode.Module) {
	t.Helper()
	if !bytes.Equal(encode(t, m), data) {
		t.Error("encoding gives other bytes")
	}
	if text := list(m, nil); !bytes.Equal(encode(t, assemble(t, text)), data) {
		t.Errorf("this listing gives other bytes:\n%s", text)
	}
}

// layout is a file with every field, spelt out. Version 1 can never change.
const layout = "\x89KTB" + "\x00\x01" + "\x00\x01" + "\x00\x00\x00\x01" + // version, flags, entry
	"\x00\x00\x00\x01" + "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFE" + // ints, at 12
	"\x00\x00\x00\x01" + "\x3F\xF8\x00\x00\x00\x00\x00\x00" + // floats, at 24
	"\x00\x00\x00\x02" + // functions, at 36
	"\x00\x00\x00\x01e" + "\x01\x02" + "\x00\x00\x00\x01" + "\x00\x00\x00\x01p\x06" + // at 40
	"\x00\x00\x00\x01m" + "\x00\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x03" + // at 57
	"\x00\x00\x00\x02" + "\x01\x00\x00\x00" + "\x70\xFF\xFF\xFF" + // at 72
	"\x00\x00\x00\x01s" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00" + // positions, at 84
	"\x00\x00\x00\x01" + "\x00\x00\x00\x01" + "\x00\x00\x00\x07" + "\x00\x00\x00\x09" + // at 97
	"\x00\x00\x00\x01" + "\x00\x00\x00\x01v" + "\x00\x00\x00\x02" + "\x00\x00\x00\x00" + "\x00\x00\x00\x02" // at 113

func TestLayout(t *testing.T) {
	m := assemble(t, `.source s
		.entry 1
		.int -2
		.float 1.5
		.extern e(p: bool[]): float
		.func m(): void
		.slots 3
		.variable v, 2, top, end
		top: PUSH_INT 0
		.at 7:9
		JUMP top
		end:`)
	if got, want := encode(t, m), sealed([]byte(layout)); !bytes.Equal(got, want) {
		t.Errorf("got\n% X\nwant\n% X", got, want)
	}
}

func TestOddButValidFile(t *testing.T) {
	data := encode(t, assemble(t, oddListing(t)))
	m, err := bytecode.Decode(data)
	if err == nil {
		_, err = analysis.Verify(m, cancel.Token{})
	}
	if err != nil {
		t.Fatal(err)
	}
	roundTrip(t, data, m)
}

func TestDecodeSaysWhatIsWrongAndWhere(t *testing.T) {
	for _, test := range []struct {
		offset int
		value  byte
		want   string
	}{
		{1, 'X', "header, byte offset 0: this is not a .ktb file"},
		{5, 2, "header, byte offset 4: the file has version 2"},
		{6, 1, "header, byte offset 6: unknown flags 0x100"},
		{12, 0xFF, "int pool, byte offset 136: truncated"},
		{44, 0xFF, "function 0, byte offset 44: a name is not valid UTF-8"},
		{45, 3, "function 0, byte offset 45: unknown flags 0x2"},
		{56, 7, "function 0, byte offset 56: unknown type 7"},
		{72, 0xFF, "function 1, byte offset 76: truncated"},
		{80, 0x34, "function m, code offset 4: unknown opcode 0x34"},
		{104, 3, "source positions, byte offset 101: function m has no instruction 3"},
		{100, 2, "source positions, byte offset 113: the positions of function m are not in rising order"},
	} {
		data := []byte(layout)
		data[test.offset] = test.value
		m, err := bytecode.Decode(sealed(data))
		if err == nil || !strings.HasPrefix(err.Error(), test.want) {
			t.Errorf("got %v, want %s", err, test.want)
		} else if text := list(m, err); !strings.Contains(text, "ERROR") {
			t.Errorf("the fault is not marked in\n%s", text)
		}
	}
}

func TestAnyDamageIsNoticed(t *testing.T) {
	data := sealed([]byte(layout))
	damaged := [][]byte{append(slices.Clone(data), 0)}
	for i := range data {
		flipped := slices.Clone(data)
		flipped[i] ^= 0x10
		damaged = append(damaged, flipped, data[:i])
	}
	for _, data := range damaged {
		_, err := bytecode.Decode(data)
		if _, ok := errors.AsType[*wire.Error](err); !ok {
			t.Errorf("% X gives %v", data, err)
		}
	}
}

func TestAssemblerDiagnostics(t *testing.T) {
	sourcetest.Run(t, "testdata/errors.asm", func(f *source.File, report *source.Report) { bytecode.Assemble(f, report) })
}

// FuzzDecode adds the checksum itself, or the fuzzer would get nowhere.
func FuzzDecode(f *testing.F) {
	odd := encode(f, assemble(f, oddListing(f)))
	f.Add(odd[:len(odd)-4])
	f.Add([]byte(layout))
	f.Fuzz(func(t *testing.T, body []byte) {
		data := sealed(body)
		m, err := bytecode.Decode(data)
		list(m, err)
		if err == nil {
			roundTrip(t, data, m)
		}
	})
}

func FuzzAssemble(f *testing.F) {
	f.Add(oddListing(f))
	f.Fuzz(func(t *testing.T, text string) {
		report := new(source.Report)
		if m := bytecode.Assemble(source.NewFile("t.asm", []byte(text)), report); !report.Failed() {
			data := encode(t, m)
			again, err := bytecode.Decode(data)
			if err != nil {
				t.Fatal(err)
			}
			roundTrip(t, data, again)
		}
	})
}
