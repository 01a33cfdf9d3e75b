package lift

import (
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/compile"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/source"
)

func compiled(t testing.TB, text string) *bytecode.Module {
	t.Helper()
	in := &format.Input{File: source.NewFile("t.snek", []byte(text)), Report: new(source.Report)}
	m := compile.Compile(in)
	if in.Report.Failed() {
		t.Fatal(in.Report.Diagnostics()[0].Render(false))
	}
	return m
}

func lifted(t testing.TB, m *bytecode.Module) *lifter.Program {
	t.Helper()
	p, err := Lift(m, lifter.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// repeat joins so many copies of a text, each with its number in place of #.
func repeat(text string, count int) string {
	var all strings.Builder
	for i := range count {
		all.WriteString(strings.ReplaceAll(text, "#", fmt.Sprint(i)))
	}
	return all.String()
}

func valuesMade(p *lifter.Program) (count int) {
	for _, f := range p.Funcs {
		count += f.NumValues()
	}
	return count
}

func TestCommonOperationsStayInCompiledCode(t *testing.T) {
	p := lifted(t, compiled(t, `func(a, h, g) {
		for let i in 0...a.length() { a[i] = Math.floor(a[i] / 2) + g(h.x); }
		for let [v, i] in a { h.x += v & i; a.push({x: func() { v }}); }
	};`))
	for v := range p.Funcs[1].Values {
		if v.Op == ir.CallHost && !v.Block.Cold {
			t.Errorf("calls %s outside a cold block", v.Host().Name)
		}
	}
}

func TestKnownCalleesNeedNoClosure(t *testing.T) {
	p := lifted(t, compiled(t, `mut even = null; mut odd = null;
		even = func(n) { n == 0 || odd(n - 1) }; odd = func(n) { n != 0 && even(n - 1) }; even(9);`))
	if len(p.Table) > 0 || len(p.Funcs) < 3 {
		t.Errorf("%d of %d functions can be called indirectly", len(p.Table), len(p.Funcs))
	}
}

func TestLongLiteralsAreLiftedInLinearSpace(t *testing.T) {
	size := func(count int) int {
		return valuesMade(lifted(t, compiled(t, "let x = Sys.time(); ["+repeat("{k: x > # && x < 9}, ", count)+"0];")))
	}
	if small, large := size(200), size(800); large > 5*small {
		t.Errorf("four times the elements took %d values in place of %d", large, small)
	}
}

func BenchmarkLift(b *testing.B) {
	m := compiled(b, repeat(`let f# = func(x) {
		mut s = x;
		mut i = 0;
		while i < 3 {
			s = (s * 31 + #) % 9973;
			if s > 5000 { s = s - i; }
			i = i + 1;
		}
		return s; };
		f#(1);`, 1000))
	b.ReportAllocs()
	for b.Loop() {
		b.ReportMetric(float64(valuesMade(lifted(b, m))), "values")
	}
}
