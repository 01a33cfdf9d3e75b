package zvm

import (
	"bytes"
	"testing"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/zvm/zvmtest"
	"github.com/whelkvm/whelk/internal/source"
)

// load makes a module of a case's program, or returns nil if it is refused.
func load(c zvmtest.Case, translate func(*format.Input) format.Module) format.Module {
	var m format.Module
	if translate == nil {
		decoded, err := Format.Decode(c.Program)
		if err != nil {
			return nil
		}
		m = decoded
	} else {
		m = translate(&format.Input{File: source.NewFile(c.Name, c.Program), Report: new(source.Report), Memory: 1 << 16})
	}
	if m == nil || m.Verify() != nil {
		return nil
	}
	return m
}

func TestConformanceOnTheModel(t *testing.T) {
	for ext, translate := range map[string]func(*format.Input) format.Module{".zvm": nil, ".asm": Format.Assemble, ".zm": Format.Compile} {
		for _, c := range zvmtest.Conformance(t, ext) {
			m := load(c, translate)
			if rejected := c.Status == zvmtest.Rejected; rejected != (m == nil) {
				t.Errorf("%s: refused is %t, want %t", c.Name, m == nil, rejected)
			} else if !rejected {
				c.Check(t, zvmtest.Run(m.(*module).Image, c.Input, 1e7))
			}
		}
	}
}

func TestMemoryOption(t *testing.T) {
	for _, test := range []struct{ asked, want int64 }{{1 << 12, 1 << 12}, {4 << 30, 4<<30 - 1}, {4<<30 + 1, 0}, {-1, 0}, {4, 0}} {
		report := new(source.Report)
		m := Format.Compile(&format.Input{File: source.NewFile("a.zm", []byte(`print("hello");`)), Report: report, Memory: test.asked})
		switch {
		case test.want == 0 && (m != nil || !report.Failed()):
			t.Errorf("a memory of %d bytes was accepted", test.asked)
		case test.want != 0 && (m == nil || m.(*module).MemorySize != test.want):
			t.Errorf("asked for %d bytes and did not get %d", test.asked, test.want)
		}
	}
}

func TestLocate(t *testing.T) {
	text := "func half(n) {\n  return 10 / n;\n}\nprintln(half(0));\n"
	m := Format.Compile(&format.Input{File: source.NewFile("a.zm", []byte(text)), Report: new(source.Report), Memory: 1 << 10})
	at := m.Locate(0, zvmtest.Run(m.(*module).Image, nil, 100).Offset)
	if at.Function != "half" || at.Position.String() != "a.zm:2:10" || at.Span.Text() != "10 / n" {
		t.Errorf("the division is at %+v", at)
	}
	file, err := m.Encode(format.EncodeOptions{})
	if err != nil || !Format.Recognise(file) || Format.Recognise(bytes.ToLower(file)) {
		t.Fatalf("the image is not recognised by its magic (error: %v)", err)
	}
	decoded, _ := Format.Decode(file)
	if at := decoded.Locate(0, 3); at.Function != "L0" || at.Position.Line != 0 {
		t.Errorf("without symbols, offset 3 is at %+v", at)
	}
}
