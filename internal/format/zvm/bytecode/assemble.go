package bytecode

import (
	"cmp"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/source"
)

// leastDefaultMemory is the size of linear memory when nothing asks for more.
const leastDefaultMemory = 1 << 16

// A section is one of the runs of bytes that follow the header.
type section struct {
	name   string
	bytes  []byte
	labels map[int]string // the first at each offset
	// paddingLimit keeps a short file from asking for a vast image.
	padding, paddingLimit int
}

// A patch is a field whose value is worked out once all names are known.
type patch struct {
	section *section
	offset  int
	field   field
	value   expression
}

// An origin is the line that the code from some offset on came from.
type origin struct {
	offset int
	span   source.Span
}

// An assembler reads a file once, leaving room for every operand, and then
// fills the operands in. No size depends on a name that is defined later.
type assembler struct {
	report              *source.Report
	code, data, trailer section
	current             *section
	symbols             map[string]symbol
	patches             []patch
	origins             []origin
	settings            map[string]setting
}

// Assemble translates assembly. Memory, unless it is 0, is the size of linear
// memory if the file does not give one. The image need not pass Verify.
func Assemble(f *source.File, memory int64, report *source.Report) *Image {
	a := &assembler{
		report:   report,
		code:     section{name: "code", labels: map[int]string{}, paddingLimit: 1 << 20},
		data:     section{name: "data", labels: map[int]string{}, paddingLimit: source.MaxSize},
		trailer:  section{name: "trailer", labels: map[int]string{}, paddingLimit: source.MaxSize},
		symbols:  map[string]symbol{},
		settings: map[string]setting{},
	}
	a.current = &a.code
	listing.Read(f, report, a.directives(), a.statement)
	for _, p := range a.patches {
		n := a.evaluate(p.value, p.field)
		for i := range p.field.size {
			p.section.bytes[p.offset+i] = byte(n >> (8 * i))
		}
	}
	m := &Image{Data: a.data.bytes, Trailer: a.trailer.bytes, Symbols: Symbols{CodeLabels: a.code.labels, DataLabels: a.data.labels}}
	a.fillHeader(m, memory)
	if report.Failed() {
		return nil
	}
	m.setCode(a.code.bytes)
	m.Code.Spans = a.spans(m)
	return m
}

func (a *assembler) statement(s *listing.Statement) {
	if s.Label.Kind != listing.End {
		a.label(s.Label)
	}
	if s.Head.Kind != listing.End && a.current == &a.code {
		a.origins = append(a.origins, origin{len(a.code.bytes), s.Head.Span})
	}
	if s.IsInstruction() {
		a.instruction(s)
	}
}

func (a *assembler) label(name listing.Token) {
	offset := len(a.current.bytes)
	a.define(name, symbol{section: a.current, value: int64(offset)})
	if names := a.current.labels; names[offset] == "" {
		names[offset] = name.Text
	}
}

func (a *assembler) instruction(s *listing.Statement) {
	op := listing.Mnemonic(Set, s)
	if op == nil {
		return
	}
	if a.current != &a.code {
		s.Failf(s.Head.Span, "An instruction cannot be in the %s section", a.current.name).WithHint("write .code before it")
		return
	}
	a.code.bytes = append(a.code.bytes, op.Code)
	for _, o := range op.Operands {
		a.reserve(operandField(o), s)
	}
}

// reserve reads an expression and leaves room for its value.
func (a *assembler) reserve(f field, s *listing.Statement) {
	if value := parseExpression(s); s.OK() {
		a.patches = append(a.patches, patch{a.current, len(a.current.bytes), f, value})
	}
	a.current.bytes = append(a.current.bytes, make([]byte, f.size)...)
}

func (a *assembler) fillHeader(m *Image, memory int64) {
	value := func(name string, f field, otherwise int64) int64 {
		if set, found := a.settings[name]; found {
			return a.evaluate(set.value, f)
		}
		return otherwise
	}
	memoryField := field{hi: MaxMemory}
	if a.settings["memtotal"].checked {
		memoryField.lo = max(1, int64(len(m.Data)))
	}
	m.MemorySize = value("memtotal", memoryField, max(cmp.Or(memory, leastDefaultMemory), int64(len(m.Data))))
	m.Entry = int(value("entry", addressField, 0))
	m.Flags = int(value("flags", field{hi: 1<<16 - 1}, 0))
	m.Reserved = int(value("reserved", field{hi: 1<<32 - 1}, 0))
}

// spans attributes each instruction to the line that wrote its first byte.
func (a *assembler) spans(m *Image) []source.Span {
	spans := make([]source.Span, 0, len(m.Code.Instrs))
	origins := a.origins
	for _, in := range m.Code.Instrs {
		for len(origins) > 1 && origins[1].offset <= in.Offset {
			origins = origins[1:]
		}
		spans = append(spans, origins[0].span)
	}
	return spans
}
