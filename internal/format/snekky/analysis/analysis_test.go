package analysis

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/compile"
	"github.com/whelkvm/whelk/internal/source"
)

func analyse(t *testing.T, text string) *Program {
	t.Helper()
	in := &format.Input{File: source.NewFile("t.snek", []byte(text)), Report: new(source.Report)}
	m := compile.Compile(in)
	if in.Report.Failed() {
		t.Fatal(in.Report.Diagnostics()[0].Render(false))
	}
	p, err := Analyse(m, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func (p *Program) named(name string) *Variable {
	return p.Variables[slices.IndexFunc(p.Variables, func(v *Variable) bool { return p.SlotName(v.Slot) == name })]
}

func TestLeftovers(t *testing.T) {
	for body, want := range map[string]int{
		"if c { 1 } else { 2 }":                                    0,
		"while c { if c { c() } } return 1;":                       0,
		"while c { if c { c() } }":                                 1,
		"while c { let x = when c { 1 => 2 3 => 4 }; }":            1,
		"while c { c() } return {;} + {;};":                        2,
		"while c { c() } while c { let x = if c { let y = 1; }; }": Unbounded,
	} {
		p := analyse(t, "func(c) {"+strings.ReplaceAll(body, "{;}", "{ let y = 1; }")+"};")
		if got := p.Functions[1].DynamicDepth; got != want {
			t.Errorf("%s: %d leftovers, want %d", body, got, want)
		}
	}
}

func TestSharing(t *testing.T) {
	p := analyse(t, `let limit = 5; mut total = 0;
		func(own, read) { mut written = own; func() { func() { written = read + limit + total; } } };`)
	for name, want := range map[string][2]bool{
		"limit": {false, false}, "total": {false, false}, "own": {false, false}, "read": {true, false}, "written": {true, true},
	} {
		if v := p.named(name); [2]bool{v.Shared, v.Foreign} != want {
			t.Errorf("%s: shared %t, foreign %t", name, v.Shared, v.Foreign)
		}
	}
	if !p.Functions[1].Closed() || p.Functions[2].Closed() {
		t.Error("only the outermost function needs no frame")
	}
}

func TestWhatTheLastLoadOfFIs(t *testing.T) {
	for text, want := range map[string]ValueKind{
		"let f = func() {}; func() { f() };":                              Constant,
		"mut f = null; f = func() { f() };":                               Constant,
		"mut f = null; mut g = null; g = func() { f() }; f = func() {};":  Constant,
		"mut f = null; let g = func() { f() }; g(); f = func() {};":       Unknown,
		"mut f = null; if 1 < 2 { f = func() {}; } f();":                  Unknown,
		"while true { mut f = null; f = func() { f() }; }":                Unknown,
		"let f = if true { 1 } else { func() {} }; f;":                    Unknown,
		"mut f = 1; f = 2; f;":                                            Unknown,
		"let f = Math.floor; f;":                                          Member,
		"let m = Math; let {floor} = m; let f = floor; f;":                Member,
		"Math.floor = 1; let f = Math.floor; f;":                          Unknown,
		"let m = Math; func() { m[1] = 1; }; let f = Math.floor; f;":      Unknown,
		"mut m = 1; m = Math; let f = Math.floor; f;":                     Unknown,
		"mut m = null; if true { m = Math; } [m]; let f = Math.floor; f;": Unknown,
		"Sys.println(Json); let f = Math.floor; f;":                       Member,
	} {
		p := analyse(t, text)
		if loads := p.named("f").Loads; p.ValueAt(loads[len(loads)-1]).Kind != want {
			t.Errorf("%s: want kind %d", text, want)
		}
	}
}

func TestLoops(t *testing.T) {
	for text, want := range map[string]Loop{
		"for let i in 0..9 {}":                    {Range: "inclusive"},
		"for Range.exclusive(1, 2) {}":            {Range: "exclusive"},
		"Range.exclusive = 1; for 0...9 {}":       {},
		"for if true { [] } else { 0...9 } {}":    {},
		"for let [v, i] in [] {}":                 {Unpacked: true, Names: 2},
		"for let p in [] { let v = p[0]; p[1]; }": {},
	} {
		p := analyse(t, text)
		if len(p.loops) != 3 {
			t.Fatalf("%s: found %d parts of loops", text, len(p.loops))
		}
		for _, l := range p.loops {
			if got := (Loop{Range: l.Range, Unpacked: l.Unpacked, Names: l.Names}); got != want {
				t.Errorf("%s: got %+v, want %+v", text, got, want)
			}
		}
	}
}

func TestHeaderlessLoopsAreFound(t *testing.T) {
	data, _ := os.ReadFile("../../../../testdata/conformance/snekky/headerless_namespaces.bite")
	m, err := bytecode.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	if p, _ := Analyse(m, Options{}); len(p.loops) != 3 {
		t.Errorf("found %d parts of loops", len(p.loops))
	}
}

func TestWhatClosuresCapture(t *testing.T) {
	p := analyse(t, `Sys.print(func(fixed, unused) {
		mut changing = 1;
		changing = 2;
		func() { fixed + changing }
	});`)
	if fixed, changing := p.named("fixed"), p.named("changing"); p.Linked || !fixed.Copied || changing.Copied ||
		!slices.ContainsFunc(p.Functions, func(f *Function) bool { return slices.Equal(f.Captures, []*Variable{fixed, changing}) }) {
		t.Errorf("fixed is %+v and changing is %+v", fixed, changing)
	}
	var nest, sum string
	for i := range 60 {
		nest += fmt.Sprintf("func(v%d) { ", i)
		sum += fmt.Sprintf("v%d + ", i)
	}
	if !analyse(t, "Sys.print("+nest+sum+"0"+strings.Repeat(" }", 60)+");").Linked {
		t.Error("a deep nest has flat closures")
	}
}
