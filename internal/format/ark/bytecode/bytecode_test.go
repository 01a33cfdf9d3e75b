package bytecode

import (
	"bytes"
	"crypto/sha256"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/sourcetest"
)

const conformance = "../../../../testdata/conformance/ark/"

// oddities is valid, though no compiler would write it.
const oddities = `.format ark
.timestamp -1
.symbol "x"
.symbol "x"
.symbol "\xFF\n"
.symbol ""
.number 1
.number "1"
.number " 0x1p4"
.number "-nan"
.number -0
.number 1e-9
.number inf
.string "a;b\r"
.function 0
.function 77
.page
    JUMP end
    NOP
    SAVE_ENV
end:
.page
`

func assemble(t testing.TB, text string) *Module {
	t.Helper()
	var report source.Report
	m := Assemble(source.NewFile("test.asm", []byte(text)), &report)
	for _, d := range report.Diagnostics() {
		t.Fatal(d.Render(false))
	}
	return m
}

func encode(t testing.TB, m *Module) []byte {
	t.Helper()
	data, err := m.Encode()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func list(m *Module, fault error) string {
	w := listing.NewWriter("ark", fault)
	m.List(w)
	return listing.Text(w.Finish())
}

func rehash(data []byte) []byte {
	data = slices.Clone(data)
	if len(data) >= bodyOffset {
		hash := sha256.Sum256(data[bodyOffset:])
		copy(data[hashOffset:], hash[:])
	}
	return data
}

func samples(t testing.TB) [][]byte {
	files := [][]byte{encode(t, assemble(t, oddities))}
	paths, _ := filepath.Glob(conformance + "*.arkc")
	for _, path := range paths {
		if data, _ := os.ReadFile(path); !strings.Contains(path, "error_bad_hash") && !strings.Contains(path, "error_version") {
			files = append(files, data)
		}
	}
	return files
}

func requireRoundTrips(t *testing.T, m *Module, data []byte) {
	t.Helper()
	if !bytes.Equal(encode(t, m), data) || !bytes.Equal(encode(t, assemble(t, list(m, nil))), data) {
		t.Errorf("this does not give its file back:\n%s", list(m, nil))
	}
}

func TestFilesVerifyAndComeBackByteForByte(t *testing.T) {
	for _, data := range samples(t) {
		m, err := Decode(data)
		if err == nil {
			err = m.Verify()
		}
		if err != nil {
			t.Fatal(err)
		}
		requireRoundTrips(t, m, data)
	}
}

func TestDecodeNamesTheFault(t *testing.T) {
	good := encode(t, assemble(t, ".symbol \"s\"\n.number \"1\"\n.function 0\n.page\nLOAD_CONST 0\nHALT"))
	patched := func(offset int, b byte) []byte {
		data := slices.Clone(good)
		data[offset] = b
		return data
	}
	for want, data := range map[string][]byte{
		"not an ArkScript":                   patched(0, 'b'),
		"for ArkScript 4.1.0":                patched(5, 4),
		"for ArkScript 3.1.2":                patched(9, 2),
		"offset 18: the SHA-256":             patched(53, 't'),
		"symbols, byte offset 50: expected":  patched(50, 9),
		"unknown constant type 0x09":         patched(58, 9),
		`"x" is not a number`:                patched(59, 'x'),
		"zero byte after":                    patched(64, 1),
		"has 4 of its 9 bytes":               patched(67, 9),
		"code offset 3: unknown opcode 0x15": patched(71, 0x15),
		"LOAD_CONST is cut short":            patched(67, 2),
	} {
		if _, err := Decode(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for size := range len(good) {
		if m, err := Decode(rehash(good[:size])); err == nil && m.Verify() == nil {
			t.Errorf("the first %d bytes were accepted", size)
		}
	}
}

func TestVerifyMarksTheFaultInTheListing(t *testing.T) {
	for instruction, want := range map[string]string{
		"LOAD_SYMBOL 0": "no symbol 0",
		"LOAD_CONST 1":  "no constant 1",
		"LOAD_CONST 0":  "no page 5",
		"PLUGIN 0":      "not a string",
		"BUILTIN 53":    "no builtin 53",
		"JUMP 2":        "no instruction starts at offset 2",
		"JUMP 9":        "no instruction starts at offset 9",
	} {
		m := assemble(t, ".function 5\n.page\nNOP\n"+instruction+"\nHALT")
		_, after, _ := strings.Cut(list(m, m.Verify()), "    "+instruction)
		if mark := strings.Split(after, "\n")[1]; !strings.Contains(mark, "ERROR") || !strings.Contains(mark, want) {
			t.Errorf("%s is followed by %q, want %q", instruction, mark, want)
		}
	}
}

func TestVerifyBoundsTheWork(t *testing.T) {
	for want, code := range map[string]string{"more values than": strings.Repeat("LIST 65535\n", 3), "limit is 65535": strings.Repeat("CALL 0\n", 22000)} {
		if err := assemble(t, ".page\n"+code).Verify(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestNumbersKeepTheirExactValue(t *testing.T) {
	for want, x := range map[string]float64{"1.500000": 1.5, "3.000000": 3, "1e-07": 1e-7, "0.1234567": 0.1234567, "-2.000000": -2} {
		if c := Numeric(x); c.Text != want || c.Number() != x {
			t.Errorf("%v is written %s, want %s", x, c.Text, want)
		}
	}
}

func TestAssemblerDiagnostics(t *testing.T) {
	sourcetest.Run(t, "testdata/*.asm", func(f *source.File, r *source.Report) { Assemble(f, r) })
}

func FuzzDecode(f *testing.F) {
	for _, data := range samples(f) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		data = rehash(data)
		m, err := Decode(data)
		if err != nil {
			list(m, err)
			return
		}
		list(m, m.Verify())
		requireRoundTrips(t, m, data)
	})
}

func FuzzAssemble(f *testing.F) {
	f.Add(oddities)
	f.Fuzz(func(t *testing.T, text string) {
		var report source.Report
		m := Assemble(source.NewFile("test.asm", []byte(text)), &report)
		if data, err := m.Encode(); err == nil && !report.Failed() {
			m, err = Decode(data)
			if err != nil {
				t.Fatal(err)
			}
			requireRoundTrips(t, m, data)
		}
	})
}
