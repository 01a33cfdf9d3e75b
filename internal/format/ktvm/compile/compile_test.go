package compile_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format/ktvm/analysis"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/ktvm/compile"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

func mustCompile(t testing.TB, text string, externals ...*bytecode.Func) *bytecode.Module {
	t.Helper()
	report := new(source.Report)
	m := compile.Compile(source.NewFile("t.lang", []byte(text)), externals, report)
	if report.Failed() {
		t.Fatal(report.Diagnostics()[0].Render(false))
	}
	if _, err := analysis.Verify(m, cancel.Token{}); err != nil {
		t.Fatal(err)
	}
	return m
}

// referenceListing lays m out as the conformance cases do for the original compiler's modules.
func referenceListing(m *bytecode.Module) string {
	text := []byte("ints")
	for _, n := range m.Ints {
		text = fmt.Append(text, " ", n)
	}
	text = append(text, "\nfloats"...)
	for _, x := range m.Floats {
		text = bytecode.AppendFloat(append(text, ' '), x)
	}
	text = fmt.Appendf(text, "\nentry %s\n", m.Funcs[m.Entry].Name)
	for index, f := range m.Funcs {
		text = fmt.Appendf(text, "func %d %s locals %d\n", index, f.Signature(), f.Slots)
		w := wire.NewWriter(binary.BigEndian)
		f.Code.Encode(w)
		words, _ := w.Result()
		for i, in := range f.Code.Instrs {
			text = fmt.Appendf(text, "  %04d %X %s\n", i, words[in.Offset:in.End()], spell(in))
		}
	}
	return string(text)
}

func TestWordsAreThoseOfTheOriginalCompiler(t *testing.T) {
	listings, _ := filepath.Glob("../../../../testdata/conformance/ktvm/*.listing")
	if len(listings) == 0 {
		t.Fatal("no listings")
	}
	for _, path := range listings {
		want, _ := os.ReadFile(path)
		text, _ := os.ReadFile(strings.TrimSuffix(path, ".listing") + ".lang")
		if diff := cmp.Diff(string(want), referenceListing(mustCompile(t, string(text)))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", filepath.Base(path), diff)
		}
	}
}

func spell(in isa.Instr) string {
	if in.Op.Operands[0].Role == isa.Padding {
		return in.Op.Name
	}
	return fmt.Sprint(in.Op.Name, " ", in.Arg())
}

func TestCodeWhereTheOriginalCompilerIsWrong(t *testing.T) {
	for body, want := range map[string]string{
		"for (;;) {}": "JUMP 0; RETURN_VOID",
		"p = p == p;": "LOAD_LOCAL 0; LOAD_LOCAL 0; JUMP_IF_TRUE 2; NOT; STORE_LOCAL 0; RETURN_VOID",
		"(p = true);": "PUSH_BOOL 1; STORE_LOCAL 0; RETURN_VOID",
		"p = a[0] = p;": "LOAD_LOCAL 1; PUSH_INT 0; LOAD_LOCAL 0; STORE_LOCAL 2; LOAD_LOCAL 2; ARRAY_STORE; " +
			"LOAD_LOCAL 2; STORE_LOCAL 0; RETURN_VOID",
		"let p: bool = !p;": "LOAD_LOCAL 0; NOT; STORE_LOCAL 2; RETURN_VOID",
		"if (p) { if (p) return; } else return;": "LOAD_LOCAL 0; JUMP_IF_FALSE 5; LOAD_LOCAL 0; JUMP_IF_FALSE 2; " +
			"RETURN_VOID; JUMP 2; RETURN_VOID",
		"if (p) { if (p) return; else return; } else return;": "LOAD_LOCAL 0; JUMP_IF_FALSE 5; LOAD_LOCAL 0; JUMP_IF_FALSE 2; " +
			"RETURN_VOID; RETURN_VOID; RETURN_VOID",
	} {
		var got []string
		for _, in := range mustCompile(t, "func f(p: bool, a: bool[]): void {"+body+"} func main(): void {}").Funcs[0].Code.Instrs {
			got = append(got, spell(in))
		}
		if diff := cmp.Diff(strings.Split(want, "; "), got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", body, diff)
		}
	}
}

func TestTopLevelStatementsLeaveNoTrace(t *testing.T) {
	external := &bytecode.Func{Name: "host", External: true}
	m := mustCompile(t, "let x: float = 1.5; print(7); host(); func main(): void { print(8); }", external)
	if len(m.Floats) != 0 || len(m.Ints) != 1 || len(m.Funcs) != 1 {
		t.Errorf("got pools %v and %v, and %d functions", m.Ints, m.Floats, len(m.Funcs))
	}
}

func TestLongProgramsAreNotDeep(t *testing.T) {
	mustCompile(t, "func main(): void { let n: int = 1"+strings.Repeat("+1", scan.MaxChain-1)+";"+
		strings.Repeat("if (n == 0) print(n); else ", 2*scan.MaxNesting)+"return; }")
}

func FuzzCompile(f *testing.F) {
	for _, pattern := range []string{"../../../../testdata/conformance/ktvm/*.lang", "../*/testdata/*.lang"} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			text, _ := os.ReadFile(path)
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		report := new(source.Report)
		m := compile.Compile(source.NewFile("t.lang", text), nil, report)
		for _, d := range report.Diagnostics() {
			d.Render(false)
		}
		if !report.Failed() {
			if _, err := analysis.Verify(m, cancel.Token{}); err != nil {
				t.Error(err)
			}
		}
	})
}

func BenchmarkCompile(b *testing.B) {
	for _, lines := range []int{10_000, 100_000} {
		var text strings.Builder
		text.WriteString("func main(): void {\nlet v0: int = 1; let a: int[] = int[8];\n")
		for i := 1; i <= lines/2; i++ {
			fmt.Fprintf(&text, "let v%d: int = v%d * 3 + %[1]d;\nif (v%[1]d %% 2 == 0) { a[1] = v%[1]d / 2; }\n", i, i-1)
		}
		text.WriteString("}")
		b.Run(fmt.Sprint(lines, " lines"), func(b *testing.B) {
			for b.Loop() {
				mustCompile(b, text.String())
			}
		})
	}
}
