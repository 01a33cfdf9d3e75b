package bytecode

import (
	"maps"
	"math"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/source"
)

// A symbol is a label, or a constant if it has no section.
type symbol struct {
	section *section
	value   int64
	at      source.Span
}

// A field is a place for a number.
type field struct {
	size   int
	lo, hi int64
	labels labelRule
	// now says that the value decides the layout, and cannot wait for later lines.
	now bool
}

// A labelRule says which labels a field takes.
type labelRule uint8

const (
	noLabel labelRule = iota
	codeLabel
	anyLabel
)

var (
	byteField    = field{size: 1, lo: math.MinInt8, hi: math.MaxUint8}
	wordField    = field{size: 4, lo: math.MinInt32, hi: math.MaxUint32, labels: anyLabel}
	addressField = field{size: 4, hi: math.MaxUint32, labels: codeLabel}
	sizeField    = field{hi: math.MaxUint32}
)

func operandField(o isa.Operand) field {
	switch {
	case o.Role == isa.Target:
		return addressField
	case o.Size == wordField.size:
		return wordField
	}
	lo, hi := o.Range()
	return field{size: o.Size, lo: lo, hi: hi}
}

// An expression is a sum of numbers and names.
type expression struct {
	span    source.Span
	numbers int64 // the sum of its numbers
	names   []signedName
	terms   int
}

type signedName struct {
	listing.Token
	sign    int64
	leading bool
}

func parseExpression(s *listing.Statement) expression {
	e := expression{span: s.Peek().Span}
	for sign := int64(1); s.OK(); {
		e.addTerm(s, sign)
		switch {
		case s.Accept("+"):
			sign = 1
		case s.Accept("-"):
			sign = -1
		default:
			return e
		}
	}
	return e
}

func (e *expression) addTerm(s *listing.Statement, sign int64) {
	if s.Accept("-") {
		sign = -sign
	}
	t := s.Peek()
	switch t.Kind {
	case listing.Word:
		e.names = append(e.names, signedName{s.Word(""), sign, e.terms == 0 && sign > 0})
	case listing.Number:
		e.numbers += sign * s.Int(0, math.MaxUint32)
	default:
		s.Failf(t.Span, "Expected a number or a name")
	}
	e.span = e.span.To(t.Span)
	e.terms++
}

func (a *assembler) define(name listing.Token, sym symbol) {
	if first, twice := a.symbols[name.Text]; twice {
		a.report.Errorf(name.Span, source.RedeclaredVariable, "%s is defined twice", name.Text).WithNote(first.at, "first defined here")
		return
	}
	if name.Text[0] == '.' {
		a.report.Errorf(name.Span, source.SyntaxError, "A name cannot start with a dot")
	}
	sym.at = name.Span
	a.symbols[name.Text] = sym
}

// immediate reads an expression whose value is needed at once.
func (a *assembler) immediate(s *listing.Statement, f field) int64 {
	f.now = true
	if e := parseExpression(s); s.OK() {
		return a.evaluate(e, f)
	}
	return 0
}

// evaluate returns the value of e, or 0 after reporting that f cannot take it.
// A sum of numbers wraps at 32 bits; an address does not.
func (a *assembler) evaluate(e expression, f field) int64 {
	sum, isAddress := e.numbers, false
	for _, name := range e.names {
		sym, usable := a.lookup(name, f)
		if !usable {
			return 0
		}
		sum += name.sign * sym.value
		isAddress = isAddress || sym.section != nil
	}
	if isAddress {
		f.lo = 0
	} else if e.terms > 1 && (sum < f.lo || sum > f.hi) {
		sum = int64(int32(sum))
	}
	if sum < f.lo || sum > f.hi {
		a.report.Errorf(e.span, source.SemanticError, "The value %d is outside the range %d to %d", sum, f.lo, f.hi)
		return 0
	}
	return sum
}

func (a *assembler) lookup(name signedName, f field) (sym symbol, usable bool) {
	sym, found := a.symbols[name.Text]
	switch {
	case !found && f.now:
		a.report.Errorf(name.Span, source.UnknownVariable, "%s must be a constant that is defined above this line", name.Text).
			Suggest(name.Text, maps.Keys(a.symbols))
	case !found:
		a.report.Errorf(name.Span, source.UnknownVariable, "Unknown label or constant: %s", name.Text).
			Suggest(name.Text, maps.Keys(a.symbols))
	case sym.section == nil:
		return sym, true
	case f.labels == noLabel:
		a.report.Errorf(name.Span, source.TypeMismatch, "%s is a label, and only a number or a constant fits here", name.Text)
	case !name.leading:
		a.report.Errorf(name.Span, source.TypeMismatch, "The label %s can only be the first term of a sum", name.Text)
	case f.labels == codeLabel && sym.section != &a.code:
		a.report.Errorf(name.Span, source.TypeMismatch, "%s is a label in the %s section, not in the code", name.Text, sym.section.name)
	default:
		return sym, true
	}
	return sym, false
}
