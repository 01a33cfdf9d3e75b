package bytecode

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/source"
)

var directives = []string{
	".align", ".ascii", ".asciz", ".byte", ".code", ".const", ".data", ".end", ".entry", ".format",
	".header", ".memtotal", ".module", ".org", ".trailer", ".word", ".zero",
}

// A setting is the value that a file gives to a field of the header.
type setting struct {
	at    source.Span
	value expression
	// checked is false for .header, which writes what it is told.
	checked bool
}

func (a *assembler) directive(name string, s *listing.Statement) {
	switch name {
	case ".code":
		a.current = &a.code
	case ".data":
		a.current = &a.data
	case ".trailer":
		a.current = &a.trailer
	case ".byte":
		eachItem(s, func() { a.reserve(byteField, s) })
	case ".word":
		eachItem(s, func() { a.reserve(wordField, s) })
	case ".ascii":
		a.text(s)
	case ".asciz":
		a.text(s)
		a.current.bytes = append(a.current.bytes, 0)
	case ".zero":
		a.pad(s, a.immediate(s, sizeField))
	case ".org":
		a.org(s)
	case ".align":
		a.align(s)
	case ".const":
		a.constant(s)
	case ".entry", ".memtotal":
		a.set(name[1:], true, s)
	case ".header":
		a.header(s)
	case ".format":
		s.Expect("zvm")
	case ".module":
		if s.More() {
			s.Quoted()
		}
	case ".end":
		s.Skip()
	default:
		s.Failf(s.Head.Span, "Unknown directive: %s", s.Head.Text).Suggest(name, slices.Values(directives))
	}
}

func eachItem(s *listing.Statement, item func()) {
	for item(); s.Accept(","); {
		item()
	}
}

func (a *assembler) text(s *listing.Statement) {
	eachItem(s, func() {
		if s.Peek().Kind == listing.String {
			a.current.bytes = append(a.current.bytes, s.Quoted()...)
		} else {
			a.reserve(byteField, s)
		}
	})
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
