package bytecode

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/source"
)

// A setting is the value that a file gives to a field of the header.
type setting struct {
	at    source.Span
	value expression
	// checked is false for .header, which writes what it is told.
	checked bool
}

func (a *assembler) directives() listing.Directives {
	enter := func(sec *section) func(*listing.Statement) { return func(*listing.Statement) { a.current = sec } }
	fields := func(f field) func(*listing.Statement) {
		return func(s *listing.Statement) { s.Each(func(s *listing.Statement) { a.reserve(f, s) }) }
	}
	return listing.Directives{
		".code":     enter(&a.code),
		".data":     enter(&a.data),
		".trailer":  enter(&a.trailer),
		".byte":     fields(byteField),
		".word":     fields(wordField),
		".ascii":    func(s *listing.Statement) { s.Each(a.text) },
		".asciz":    a.terminatedText,
		".zero":     func(s *listing.Statement) { a.pad(s, a.immediate(s, sizeField)) },
		".org":      a.org,
		".align":    a.align,
		".const":    a.constant,
		".entry":    func(s *listing.Statement) { a.set("entry", true, s) },
		".memtotal": func(s *listing.Statement) { a.set("memtotal", true, s) },
		".header":   a.header,
		".format":   func(s *listing.Statement) { s.Expect("zvm") },
		".module":   skipName,
		".end":      (*listing.Statement).Skip,
	}
}

func skipName(s *listing.Statement) {
	if s.More() {
		s.Quoted()
	}
}

func (a *assembler) text(s *listing.Statement) {
	if s.Peek().Kind == listing.String {
		a.current.bytes = append(a.current.bytes, s.Quoted()...)
	} else {
		a.reserve(byteField, s)
	}
}

func (a *assembler) terminatedText(s *listing.Statement) {
	s.Each(a.text)
	a.current.bytes = append(a.current.bytes, 0)
}

func (a *assembler) org(s *listing.Statement) {
	errors := a.report.Errors()
	to, here := a.immediate(s, sizeField), int64(len(a.current.bytes))
	if to < here && a.report.Errors() == errors {
		s.Failf(s.Head.Span, ".org cannot go back to %d: the %s section has %d bytes already", to, a.current.name, here)
	}
	a.pad(s, max(to-here, 0))
}

func (a *assembler) align(s *listing.Statement) {
	n := max(1, a.immediate(s, field{lo: 1, hi: math.MaxUint32}))
	if n&(n-1) != 0 {
		s.Failf(s.Head.Span, "The alignment %d is not a power of two", n)
		return
	}
	a.pad(s, -int64(len(a.current.bytes))&(n-1))
}

func (a *assembler) pad(s *listing.Statement, n int64) {
	sec := a.current
	if n > int64(sec.paddingLimit-sec.padding) {
		a.report.Errorf(s.Head.Span, source.LimitExceeded, "More padding in the %s section than the limit of %d bytes", sec.name, sec.paddingLimit).
			WithHint("linear memory past the data is zero already, and .memtotal sets its size")
		return
	}
	sec.padding += int(n)
	sec.bytes = append(sec.bytes, make([]byte, n)...)
}

func (a *assembler) constant(s *listing.Statement) {
	name := s.Word("a name for the constant")
	s.Expect("=")
	value := a.immediate(s, field{lo: math.MinInt32, hi: math.MaxUint32})
	if name.Kind != listing.End {
		a.define(name, symbol{value: value})
	}
}

func (a *assembler) header(s *listing.Statement) {
	name := s.Word("flags, reserved or memtotal")
	if !slices.Contains([]string{"flags", "reserved", "memtotal"}, name.Text) {
		s.Failf(name.Span, "Expected flags, reserved or memtotal")
	}
	s.Expect("=")
	a.set(name.Text, false, s)
}

func (a *assembler) set(name string, checked bool, s *listing.Statement) {
	value := parseExpression(s)
	if first, twice := a.settings[name]; twice {
		s.Failf(s.Head.Span, "The header's %s is set twice", name).WithNote(first.at, "first set here")
	} else if s.OK() {
		a.settings[name] = setting{s.Head.Span, value, checked}
	}
}
