package listing_test

import (
	"math"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/sourcetest"
)

// assemble takes toy instructions, and directives that each hold one kind of operand.
func assemble(f *source.File, report *source.Report) *isa.Code {
	a := listing.NewAssembler(toy, report)
	for s := range listing.Parse(f, report) {
		a.Add(s)
		switch s.Directive() {
		case ".format":
			s.Word("a name")
		case ".text":
			s.Quoted()
		case ".float":
			s.Float()
		}
		s.Done()
	}
	return a.Finish()
}

func TestDiagnostics(t *testing.T) {
	sourcetest.Run(t, "testdata/*.asm", func(f *source.File, report *source.Report) { assemble(f, report) })
}

func TestAssemblesToTheSameBytes(t *testing.T) {
	for _, text := range []string{
		listing.Text(list(t, nil, listing.Style{})),
		"top:\tpair 0x7,-0b1\r\n jump top\rJump end;no space\n\nJUMP 1\nHALT 0\nHALT 009\nend:",
	} {
		report, w := new(source.Report), wire.NewWriter(toy.Order)
		assemble(source.NewFile("t", []byte(text)), report).Encode(w)
		if got, err := w.Result(); err != nil || report.Failed() || string(got) != toyCode {
			t.Errorf("%s\ngave % X, %v and %d errors", text, got, err, report.Errors())
		}
	}
}

// read parses operands with parse, and requires that it takes them all.
func read[T any](t *testing.T, operands string, parse func(*listing.Statement) T) (value T) {
	t.Helper()
	report := new(source.Report)
	for s := range listing.Parse(source.NewFile("t", []byte(".x "+operands+" ; a comment")), report) {
		value = parse(s)
		s.Done()
	}
	for _, d := range report.Diagnostics() {
		t.Error(d.Render(false))
	}
	return value
}

func TestIntegersAtTheEdges(t *testing.T) {
	for text, want := range map[string]int64{
		"-9223372036854775808": math.MinInt64, "9223372036854775807": math.MaxInt64, "0X1e": 30, "010": 10, "-0b11": -3,
	} {
		if got := read(t, text, func(s *listing.Statement) int64 { return s.Int(math.MinInt64, math.MaxInt64) }); got != want {
			t.Errorf("%s is %d, want %d", text, got, want)
		}
	}
}

func TestBracketsArePunctuation(t *testing.T) {
	if !read(t, `(a[])`, func(s *listing.Statement) bool {
		return s.Accept("(") && s.Accept("a") && !s.Accept("]") && s.Accept("[") && s.Accept("]") && s.Accept(")")
	}) {
		t.Error("the tokens are not those of (a[])")
	}
}

func TestFormatOf(t *testing.T) {
	for text, want := range map[string]string{
		"; a comment\n\n.FORMAT toy\n": "toy", "#!/bin/whelk\n.format toy": "toy", "HALT\n.format toy": "", ".format": "", "": "",
	} {
		if got := listing.FormatOf(source.NewFile("t", []byte(text))).Text; got != want {
			t.Errorf("%q has format %q, want %q", text, got, want)
		}
	}
}

func FuzzQuoteRoundTrip(f *testing.F) {
	for _, seed := range []string{"", "a;b", "\"\\\n\r\t\x001", "é漢😀", "\xff\xc3", "\uFFFD\uFEFF\u202E\u00A0", `\x4`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if got := read(t, listing.Quote(text), (*listing.Statement).Quoted); got != text {
			t.Errorf("%q came back as %q", text, got)
		}
	})
}

func FuzzFloatRoundTrip(f *testing.F) {
	for _, x := range []float64{0, math.Copysign(0, -1), -1.5, 1e21, 5e-324, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()} {
		f.Add(math.Float64bits(x))
	}
	f.Add(uint64(0xFFF0_0000_0000_0001))
	f.Fuzz(func(t *testing.T, bits uint64) {
		text := listing.Float(math.Float64frombits(bits))
		if got := math.Float64bits(read(t, text, (*listing.Statement).Float)); got != bits {
			t.Errorf("%016X came back from %s as %016X", bits, text, got)
		}
	})
}
