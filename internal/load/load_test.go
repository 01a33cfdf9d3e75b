package load

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

func TestRecognise(t *testing.T) {
	for _, c := range []struct{ name, data, named, want string }{
		{"a.sn", "fn", "", "snail source"},
		{"A.LANG", "func", "", "ktvm source"},
		{"a.sn", "(print)", "ark", "ark source"},
		{"script", "x", "Snekky", "snekky source"},
		{"a.ark", "SNA1\x00\x00", "ktvm", "snail bytecode"},
		{"a.arkc", "damaged", "", "ark bytecode"},
		{"a.snek", "SNEKY = 1;", "", "snekky source"},
		{"a.asm", "HALT", "", "zvm listing"},
		{"-", "HALT", "asm", "zvm listing"},
		{"a.asm", ".start", "snail", "snail listing"},
		{"a.txt", "; a comment\n.format ktvm", "", "ktvm listing"},
		{"a.snek", "x\n.format(1)", "", "snekky source"},
		{"a.asm", ".format cobol", "", "a.asm:1:9: Unknown format"},
		{"a.txt", "words", "", "a.txt: unknown format"},
		{"a.sn", "", "cobol", `unknown format "cobol"`},
		{"a.png", "\x89PNG\x00\x00", "", "a.png: This is neither"},
	} {
		var got string
		switch kind, err := recognise(c.name, []byte(c.data), c.named); {
		case err != nil:
			got = err.Error()
		case kind.text == nil:
			got = kind.format.Name + " bytecode"
		case kind.listing:
			got = kind.format.Name + " listing"
		default:
			got = kind.format.Name + " source"
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestAFileIsImportedOnceWhateverItsPath(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := errors.Join(os.WriteFile("a.ark", []byte("(let a 1)"), 0o666), os.Mkdir("folder.ark", 0o777)); err != nil {
		t.Fatal(err)
	} else if err := os.Symlink(".", "loop"); err != nil {
		t.Skip("symbolic links cannot be made here:", err)
	}
	in := (&Request{Imports: Disk}).Input(t.Context(), nil)
	absolute, _ := filepath.Abs("a.ark")
	for _, path := range []string{"a.ark", "./folder.ark/../a.ark", "loop/loop/a.ark", absolute} {
		if found, err := in.Open(path); err != nil || found.Identity != "a.ark" {
			t.Errorf("%s is %q, %v", path, found.Identity, err)
		}
	}
	if _, err := in.Open("folder.ark"); err == nil {
		t.Error("a folder was imported")
	}
}

func TestEachVariantIsCompiledOnce(t *testing.T) {
	p, err := Read(t.Context(), Request{Name: "a.asm", Data: []byte(".memtotal 0x100000\nHALT")})
	if err != nil {
		t.Fatal(err)
	}
	var (
		made  sync.Map
		group sync.WaitGroup
	)
	for i := range int64(32) {
		group.Go(func() {
			limits := vm.Limits{Steps: i % 2 * i, Memory: 1 << 20 << (i / 2 % 4), Output: i}
			m, e, err := p.Start(t.Context(), Variant{Engine: engine.Interp}, vm.Config{Limits: limits})
			if err != nil {
				t.Error(err)
				return
			}
			m.Close()
			made.Store(e, true)
		})
	}
	group.Wait()
	count := 0
	made.Range(func(_, _ any) bool { count++; return true })
	if count != 4 {
		t.Errorf("%d executables, want one with and one without each of steps and metering", count)
	}
}

func TestAFileCanBeTooLarge(t *testing.T) {
	_, err := Read(t.Context(), Request{Name: "a.sn", Data: make([]byte, source.MaxSize+1), MaxSize: 2 * source.MaxSize})
	if Status(err) != StatusRejected || !strings.Contains(err.Error(), "limit of 64 MiB") {
		t.Errorf("got %v", err)
	}
}

// FuzzRead takes any bytes, under any extension, through all that the command line does with a file.
func FuzzRead(f *testing.F) {
	for i, ext := range Extensions() {
		paths, _ := filepath.Glob("../../testdata/conformance/*/*" + ext)
		for _, path := range paths[:min(len(paths), 4)] {
			if data, err := os.ReadFile(path); err == nil && len(data) < 4096 {
				f.Add(uint8(i), data)
			}
		}
	}
	f.Fuzz(func(t *testing.T, ext uint8, data []byte) {
		p, err := Read(t.Context(), Request{Name: "a" + Extensions()[int(ext)%len(Extensions())], Data: data, MaxSize: 20_000})
		if rejection, rejected := errors.AsType[*Rejection](err); rejected {
			for _, d := range rejection.Diagnostics {
				d.Render(true)
			}
		}
		accepted(t, err)
		if p == nil {
			return
		}
		lines, err := p.List()
		if !accepted(t, err) {
			return
		}
		if _, err := p.Encode(format.EncodeOptions{}); accepted(t, err) {
			compareEngines(t, listing.Text(lines))
		}
	})
}
