package bytecode

import (
	"bytes"
	"compress/zlib"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/source"
)

const cases = "../../../../testdata/conformance/snekky/"

// samples returns the sound files among the conformance cases, by name.
func samples(t testing.TB) map[string][]byte {
	paths, _ := filepath.Glob(cases + "*.bite")
	files := map[string][]byte{}
	for _, path := range paths {
		files[filepath.Base(path)], _ = os.ReadFile(path)
	}
	delete(files, "error_truncated_bytecode.bite")
	if len(files) == 0 {
		t.Fatal("found no cases")
	}
	return files
}

func list(m *Module, fault error) string {
	w := listing.NewWriter("snekky", fault)
	m.List(w)
	return listing.Text(w.Finish())
}

func assemble(t testing.TB, text string) *Module {
	t.Helper()
	report := new(source.Report)
	m := Assemble(source.NewFile("t.asm", []byte(strings.ReplaceAll(text, " / ", "\n"))), report)
	if report.Failed() {
		t.Fatal(report.Diagnostics()[0].Render(false))
	}
	return m
}

// inflated returns a file with its body raw, since compressors differ.
func inflated(data []byte) []byte {
	flag := len(data) - len(bytes.TrimPrefix(data, []byte(Snek.magic)))
	if data[flag] == flagRaw {
		return data
	}
	body, _ := inflate(data, flag+1)
	return append(bytes.Clone(data[:flag+1]), body...)
}

func checkRoundTrip(t *testing.T, m *Module, data []byte) {
	t.Helper()
	report := new(source.Report)
	again, err := Assemble(source.NewFile("t.asm", []byte(list(m, nil))), report).Encode(format.EncodeOptions{})
	if err != nil || report.Failed() || !bytes.Equal(inflated(again), inflated(data)) {
		t.Errorf("the listing does not give the file back (%v):\n%s", err, list(m, nil))
	}
}

func TestSamplesVerifyAndRoundTrip(t *testing.T) {
	for name, data := range samples(t) {
		m, err := Decode(data)
		if err == nil {
			err = m.Verify()
		}
		if err != nil || !Recognise(data) {
			t.Fatalf("%s: recognised: %t, error: %v", name, Recognise(data), err)
		}
		if (m.Dialect == Headerless) != strings.HasPrefix(name, "headerless") {
			t.Errorf("%s is read as %s", name, m.Dialect.Name)
		}
		checkRoundTrip(t, m, data)
	}
}

func TestOddFileRoundTrips(t *testing.T) {
	data, _ := assemble(t, `.constant boolean 7 / .constant bits -1 / .constant -0 / .constant "\xFF" / .constant "\xFF" / `+
		`.lines 9 = -1:3, 2 = 0:0 / .file 7, 1, "" / .trailer "rest" / Return / Pop`).Encode(format.EncodeOptions{})
	m, err := Decode(data)
	if err != nil || m.Trailer != "rest" {
		t.Fatalf("trailer %q, error %v", m.Trailer, err)
	}
	checkRoundTrip(t, m, data)
}

func TestEveryTruncationIsRefused(t *testing.T) {
	m, _ := Decode(samples(t)["closures.bite"])
	for _, raw := range []bool{false, true} {
		m.Compressed = !raw
		data, _ := m.Encode(format.EncodeOptions{})
		for size := range data {
			if _, err := Decode(data[:size]); err == nil {
				t.Fatalf("accepted %d of %d bytes", size, len(data))
			}
		}
	}
}

func TestInflationIsBounded(t *testing.T) {
	file := bytes.NewBufferString("SNEK\x01")
	z, _ := zlib.NewWriterLevel(file, zlib.BestSpeed)
	_, _ = z.Write(make([]byte, MaxInflated+1))
	_ = z.Close()
	if _, err := Decode(file.Bytes()); err == nil || !strings.Contains(err.Error(), "limit of 64 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestTextIsNotRecognised(t *testing.T) {
	for _, text := range []string{"", "SNEKKY = 1;", "SNEK.x = 1;", "\x00l\x00e\x00t\x00 "} {
		if Recognise([]byte(text)) {
			t.Errorf("recognised %q", text)
		}
	}
}

func TestVerifyMarksFaults(t *testing.T) {
	for text, want := range map[string]string{
		"Constant 0":     "no constant 0",
		"LoadBuiltIn 13": "no namespace 13",
		".constant function f, 32767 / .constant function g, 32767 / Jump a / f: Return / a: Jump b / g: Return / b:": "more parameters",
		"Call -1": "negative operand",
		"Jump 1":  "no instruction starts",
		".constant function f, 0 / Pop / f: Return":                                                             "no Jump to its end",
		".constant function f, -1 / Jump e / f: Return / e:":                                                    "-1 parameters",
		".constant function f, 0 / .constant function f, 1 / Jump e / f: Return / e:":                           "both 0 and 1",
		".constant function f, 0 / .constant function g, 0 / Jump a / f: Jump b / g: Pop / a: Pop / b:":         "ends outside",
		".constant function f, 0 / .constant function g, 0 / Constant 1 / Jump e / f: Jump e / g: Return / e: ": "used outside",
	} {
		m := assemble(t, text)
		if got := list(m, m.Verify()); !strings.Contains(got, "^^^ ERROR") || !strings.Contains(got, want) {
			t.Errorf("%s: want %q marked in\n%s", text, want, got)
		}
	}
}

func TestTranslationNamesWhatADialectLacks(t *testing.T) {
	files := samples(t)
	for name, want := range map[string]string{
		"event_queue.bite": "no EventLoop", "ranges.bite": "no includes", "headerless_thread.bite": "no Thread",
	} {
		m, _ := Decode(files[name])
		other := map[*Dialect]*Dialect{Snek: Headerless, Headerless: Snek}[m.Dialect]
		if _, err := m.Encode(format.EncodeOptions{Dialect: other.Name}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}

func TestLocateUsesTheTables(t *testing.T) {
	m, _ := Decode(samples(t)["imports.bite"])
	for address, want := range map[int]string{
		35: "square lib/util.snek:2:28", 42: "<top level> lib/shapes.snek:2:16", 127: "<top level> imports.snek:2:27",
	} {
		if at := m.Locate(0, address); at.Function+" "+at.Position.String() != want {
			t.Errorf("address %d is at %v, want %s", address, at, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range samples(f) {
		m, _ := Decode(data)
		raw, _ := m.Encode(format.EncodeOptions{NoCompress: true})
		f.Add(raw)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		switch m, err := Decode(data); {
		case err == nil:
			checkRoundTrip(t, m, data)
			m.Locate(0, len(data)%(m.Code.Size()+1))
			_, _ = m.Encode(format.EncodeOptions{Dialect: Headerless.Name, NoCompress: true})
		case m != nil:
			list(m, err)
		}
	})
}

func FuzzAssemble(f *testing.F) {
	m, _ := Decode(samples(f)["imports.bite"])
	f.Add(list(m, nil))
	f.Add(".dialect headerless\n.constant function f, 0\nJump e\nf: JumpPeek f\ne:")
	f.Fuzz(func(t *testing.T, text string) {
		report := new(source.Report)
		if m := Assemble(source.NewFile("t.asm", []byte(text)), report); !report.Failed() && m.Verify() == nil {
			data, _ := m.Encode(format.EncodeOptions{NoCompress: true})
			if _, err := Decode(data); err != nil {
				t.Fatal(err)
			}
		}
	})
}
