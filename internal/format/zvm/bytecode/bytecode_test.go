package bytecode_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/zvmtest"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/sourcetest"
)

func encode(t *testing.T, m *bytecode.Image) []byte {
	t.Helper()
	file, err := m.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func list(m *bytecode.Image, fault error) string {
	w := listing.NewWriter("zvm", fault)
	m.List(w)
	return listing.Text(w.Finish())
}

func TestOpcodesAreDense(t *testing.T) {
	for i, op := range bytecode.Set.Ops {
		if int(op.Code) != i {
			t.Errorf("%s has code %d and is row %d", op.Name, op.Code, i)
		}
	}
	if len(bytecode.Set.Ops) != 50 {
		t.Errorf("there are %d opcodes", len(bytecode.Set.Ops))
	}
}

func TestAssemblerMatchesTheOriginal(t *testing.T) {
	for _, c := range zvmtest.Conformance(t, ".asm") {
		if c.Image != nil && !bytes.Equal(encode(t, zvmtest.Assemble(t, string(c.Program))), c.Image) {
			t.Errorf("%s assembles to other bytes", c.Name)
		}
	}
}

func TestAssemblerDiagnostics(t *testing.T) {
	sourcetest.Run(t, "testdata/*.asm", func(f *source.File, r *source.Report) { bytecode.Assemble(f, 0, r) })
}

func TestData(t *testing.T) {
	for text, want := range map[string]string{
		".word 2147483647 + 1":                      "\x00\x00\x00\x80",
		".byte 0xFFFFFFFF + 2":                      "\x01",
		".byte 1 - -1 + N - N, -N\n.const N = 3":    "\x02\xFD",
		".const A = 2\n.const B = A + A\n.zero B":   "\x00\x00\x00\x00",
		".asciz \"a\\0\", 7, \"\\x00\"":             "a\x00\x07\x00\x00",
		".byte 1\n.align 4\n.align 2\n.org 4":       "\x01\x00\x00\x00",
		".end of it\n.byte 0B11":                    "\x03",
		".word end - N\n.const N = 1\nend: .Zero 0": "\x03\x00\x00\x00",
	} {
		if got := zvmtest.Assemble(t, ".data\n"+text).Data; string(got) != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestMemorySize(t *testing.T) {
	for text, want := range map[string]int64{"HALT": 65536, ".data\n.zero 65537": 65537, ".memtotal 0x80000000 + 4": 1<<31 + 4} {
		if got := zvmtest.Assemble(t, text).MemorySize; got != want {
			t.Errorf("%q has %d bytes of memory, want %d", text, got, want)
		}
	}
}

func TestVerify(t *testing.T) {
	for text, want := range map[string]string{
		"":                         "header, byte offset 8: there is no code",
		"HALT\n.byte 0x32":         "code, code offset 1: unknown opcode 0x32",
		"HALT\n.byte 7, 0":         "code, code offset 1: PUSHI is cut short by the end of the code",
		"PUSHI 1\n.entry 1":        "header, byte offset 20: the entry point 1 is in the middle of an instruction",
		"HALT\nTAILCALL end\nend:": "code, code offset 1: the target 6 of TAILCALL is past the last instruction",
		"HALT\n.header memtotal = 1\n.data\n.word 0": "header, byte offset 16: linear memory is 1 bytes, too small for 4 bytes of data",
	} {
		m := zvmtest.Assemble(t, text)
		err := m.Verify()
		if err == nil || err.Error() != want {
			t.Errorf("%q: %v, want %s", text, err, want)
		} else if !strings.Contains(list(m, err), "ERROR") {
			t.Errorf("%q: the listing does not mark the fault", text)
		}
	}
}

func TestTruncatedFileIsListedAsFarAsItGoes(t *testing.T) {
	file := encode(t, zvmtest.Assemble(t, "PUSHI 7\nHALT\n.data\n.word 1"))
	for size := range len(file) {
		m, err := bytecode.Decode(file[:size])
		if _, ok := errors.AsType[*wire.Error](err); !ok {
			t.Fatalf("%d bytes: error %v", size, err)
		}
		if size >= 28+5 && !strings.Contains(list(m, err), "PUSHI 7") {
			t.Errorf("%d bytes: the listing lacks the first instruction", size)
		}
	}
}

// FuzzDecode checks that every file with a whole header and body survives both
// round trips, valid or not.
func FuzzDecode(f *testing.F) {
	for _, c := range zvmtest.Conformance(f, ".zvm") {
		f.Add(c.Program)
	}
	f.Add([]byte("ZVM1\x01\x00\x03\x00\x04\x00\x00\x00\x02\x00\x00\x00\x00\x00\x00\x00\x09\x00\x00\x00\xFF\xFF\xFF\xFF\x01\x04\xFF\xEE;\"and a trailer"))
	f.Fuzz(func(t *testing.T, file []byte) {
		m, err := bytecode.Decode(file)
		if m == nil {
			return
		}
		if err == nil {
			err = m.Verify()
		}
		text := list(m, err)
		if 28+int(binary.LittleEndian.Uint32(file[8:]))+int(binary.LittleEndian.Uint32(file[12:])) > len(file) {
			return
		}
		if !bytes.Equal(encode(t, m), file) {
			t.Error("encoding does not undo decoding")
		}
		if !bytes.Equal(encode(t, zvmtest.Assemble(t, text)), file) {
			t.Errorf("this listing assembles to other bytes:\n%s", text)
		}
	})
}

// FuzzAssemble checks that whatever assembles is listed, labels and all, as text that means the same.
func FuzzAssemble(f *testing.F) {
	for _, c := range zvmtest.Conformance(f, ".asm") {
		f.Add(string(c.Program))
	}
	f.Add("L5: JMP 5\nHALT\nJMP entry\nentry: .entry 5\n.data\na:\nb: .byte 1\nc:")
	f.Fuzz(func(t *testing.T, text string) {
		m := bytecode.Assemble(source.NewFile("fuzz.asm", []byte(text)), 0, new(source.Report))
		if m == nil || len(m.Code.Instrs)+len(m.Data)+len(m.Trailer) > 1<<14 {
			return
		}
		if text := list(m, m.Verify()); !bytes.Equal(encode(t, zvmtest.Assemble(t, text)), encode(t, m)) {
			t.Errorf("this listing assembles to other bytes:\n%s", text)
		}
	})
}
