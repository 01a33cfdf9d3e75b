package compile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/zvm/compile"
	"github.com/whelkvm/whelk/internal/format/zvm/zvmtest"
	"github.com/whelkvm/whelk/internal/source"
)

const smallMemory = 1 << 16

func TestPrograms(t *testing.T) {
	long := "{" + strings.Repeat("n, ", 9000) + "7}"
	for _, test := range []struct{ name, text, want string }{
		{"a skipped declaration is empty", `if (false) { let a := [3]; let s := "x"; } println(a); println(s + "|");`, "[]\n|\n"},
		{"a literal is made anew each time", `func f() := {1,2,3,4,5,6,7,8}; f()[0] := 9; println(f()[0]);`, "1\n"},
		{"a declaration in a loop makes a new array", `let i := 0; while (i < 2) { let a := [1]; print(a); a[0] := 5; i := i + 1; }`, "[0][0]"},
		{"a table may be changed", `let t := {"a", "b"}; func f() { t[1] := "c"; } f(); println(t);`, "[\"a\",\"c\"]\n"},
		{"the array is read before its index", `let a := {1}; func f() { a := {2}; return 0; } println(a[f()]);`, "1\n"},
		{"a function sees the top level's loop", `let i := 0; func f() := i; while (i < 3) { print(f()); i := i + 1; }`, "012"},
		{"a loop sees a function's store", `let i := 0; func f() { i := i + 1; } while (i < 3) { f(); print(i); }`, "123"},
		{"a length follows its variable", `func f(a[]) { while (length(a) < 3) { a := [length(a) + 1]; print(a); } } f({});`, "[0][0,0][0,0,0]"},
		{"a length is passed with its array", `func f(n, a[], s) { if (n) { return f(0, {n, n, n}, s + "!"); } return a[2] + length(s + ""); } println(f(4, {}, "a"));`, "6\n"},
		{"many parameters leave no room for lengths", `func f(` + strings.Repeat("a[], ", 200) + `b[]) := a[1] + b[0]; println(f(` + strings.Repeat("{1, 2}, ", 200) + `{3}));`, "5\n"},
		{"pieces are worked out before any is printed", `func f() { print("1"); return 2; } println("<" + text(f()) + ">");`, "1<2>\n"},
		{"the first of two parameters wins", `func f(a, a) := a; println(f(1, 2));`, "1\n"},
		{"a function may be called input", `func input() := 4; println(input());`, "4\n"},
		{"names of builtins and the entry are free", `func print(x) := x + 1; func entry() := 2; let n := print(entry()); println(n);`, "3\n"},
		{"the least integer has a remainder", `println(-2147483648 % -1);`, "0\n"},
		{"a long literal", `let n := number("1"); println(` + long + `[9000]);`, "7\n"},
	} {
		o := zvmtest.Run(zvmtest.Compile(t, test.text, smallMemory), nil, 1e6)
		zvmtest.Case{Name: test.name, Output: test.want}.Check(t, o)
	}
}

func TestTraps(t *testing.T) {
	for text, want := range map[string]string{
		`let a := [2]; a[2] := 1;`:              "index out of range",
		`func f(a) := a[-1]; f({1});`:           "index out of range",
		`println({1}[-2147483648]);`:            "index out of range",
		`let a := [-1];`:                        "negative array length",
		`let a := [1073741823];`:                "array too long for linear memory",
		`let a := [20000];`:                     string(zvmtest.HeapExhausted),
		`println(-2147483648 / -1);`:            string(zvmtest.BadDivision),
		`println(1 % 0);`:                       string(zvmtest.BadDivision),
		`println(number("2147483648"));`:        string(zvmtest.BadNumber),
		`func f(n) := f(n + 1); println(f(0));`: string(zvmtest.Overflow),
	} {
		m := zvmtest.Compile(t, `print("before");`+text, smallMemory)
		o := zvmtest.Run(m, nil, 1e6)
		got := string(o.Ending)
		if o.Ending == zvmtest.Trapped {
			got = m.Symbols.Traps[o.Offset]
		}
		if got != want || o.Output != "before" {
			t.Errorf("%s ends in %q after %q, want %q", text, got, o.Output, want)
		}
	}
}

func TestPrintingUsesNoHeap(t *testing.T) {
	m := zvmtest.Compile(t, `let i := 0; let a := {1}; while (i < 100) { print(i); print(a); println("i = " + text(i)); i := i + 1; }`, smallMemory)
	m.MemorySize = int64(len(m.Data))
	if o := zvmtest.Run(m, nil, 1e6); o.Ending != zvmtest.Exited {
		t.Errorf("without a heap the run ends in %s", o.Ending)
	}
}

func TestDefaultMemory(t *testing.T) {
	for text, want := range map[string]int64{
		`println("hello");`:                  1 << 16,
		`let a := [20000]; let b := {1};`:    2 << 16,
		`let a := [100000000];`:              compile.DefaultMemory,
		`let s := text(1);`:                  compile.DefaultMemory,
		`func f(a[]) := 0;`:                  compile.DefaultMemory,
		`while (false) { let a := {1, 2}; }`: compile.DefaultMemory,
	} {
		if got := zvmtest.Compile(t, text, 0).MemorySize; got != want {
			t.Errorf("%s has %d bytes of memory, want %d", text, got, want)
		}
	}
}

func TestInputSplitsALongLine(t *testing.T) {
	m := zvmtest.Compile(t, `println(length(input())); println(input() + input()); println([2]);`, smallMemory)
	o := zvmtest.Run(m, []byte(strings.Repeat("x", 4098)+"\nlast"), 1e6)
	zvmtest.Case{Output: "4096\nxxlast\n[0,0]\n"}.Check(t, o)
}

func TestLimits(t *testing.T) {
	repeat := func(n int, format string) string {
		var b strings.Builder
		for i := range n {
			fmt.Fprintf(&b, format, i)
		}
		return b.String()
	}
	for _, text := range []string{
		"func f(" + repeat(255, "p%d, ") + "last) { }",
		"func f() {" + repeat(1<<15, "let v%d := 0;") + "}",
		strings.Repeat("(", 20000),
		strings.Repeat("{", 20000),
	} {
		report := new(source.Report)
		if compile.Compile(source.NewFile("big.zm", []byte(text)), 0, report) != nil || report.Diagnostics()[0].Kind != source.LimitExceeded {
			t.Errorf("%.20s... is not refused for its size", text)
		}
	}
}

func TestRandomPrograms(t *testing.T) {
	for seed := range uint64(100) {
		c := zvmtest.RandomProgram(seed)
		c.Check(t, zvmtest.Run(zvmtest.Compile(t, string(c.Program), 1<<20), nil, 1e7))
		if t.Failed() {
			t.Fatalf("in\n%.3000s", c.Program)
		}
	}
}

// FuzzCompile checks that whatever compiles is a valid image that keeps to its frames.
func FuzzCompile(f *testing.F) {
	for _, c := range zvmtest.Conformance(f, ".zm") {
		f.Add(string(c.Program))
	}
	f.Fuzz(func(t *testing.T, text string) {
		m := compile.Compile(source.NewFile("fuzz.zm", []byte(text)), smallMemory, new(source.Report))
		if m == nil {
			return
		}
		if err := m.Verify(); err != nil {
			t.Fatal(err)
		}
		switch o := zvmtest.Run(m, nil, 1e4); o.Ending {
		case zvmtest.PastEnd, zvmtest.Underflow, zvmtest.BadFrame, zvmtest.BadSlot, zvmtest.BadTarget, zvmtest.UnknownSyscall:
			t.Errorf("%s at offset %d", o.Ending, o.Offset)
		}
	})
}

func BenchmarkCompile(b *testing.B) {
	for _, lines := range []int{10_000, 100_000} {
		var text strings.Builder
		for i := range lines / 10 {
			fmt.Fprintf(&text, "func f%d(a[], n) {\n  let sum := 0;\n  while (n > 0) {\n    n := n - 1;\n    if (a[n] %% 2 = 0) {\n"+
				"      sum := sum + a[n] * %[1]d;\n    }\n  }\n  return sum; }\nprintln(f%[1]d({1, 2, 3}, 3));\n", i)
		}
		b.Run(fmt.Sprint(lines, "lines"), func(b *testing.B) {
			for b.Loop() {
				compile.Compile(source.NewFile("big.zm", []byte(text.String())), 0, new(source.Report))
			}
		})
	}
}
