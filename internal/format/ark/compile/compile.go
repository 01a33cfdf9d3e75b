// Package compile translates ArkScript source to bytecode.
//
// The code is what ArkScript 3.1.0 generates, down to the numbering of symbols,
// constants and pages; nothing is optimised here.
package compile

import (
	"math"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/check"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// Compile translates a program. It returns nil if it reports an error.
func Compile(in *format.Input) *bytecode.Module {
	m, _ := After(check.Context{}, in)
	return m
}

// After is Compile for forms that follow others, as an entry at a prompt does. It also
// returns the context after them. At a prompt the top level returns its value.
func After(before check.Context, in *format.Input) (*bytecode.Module, check.Context) {
	forms, context := before.File(in, syntax.Parse(in.File, in.Report), nil)
	if in.Report.Failed() {
		return nil, before
	}
	c := &compiler{report: in.Report, numbers: map[uint64]int{}}
	c.page(c.newPage().Page, "The top level of the program", func() source.Span {
		c.expressions(forms)
		if context.Interactive {
			c.add(c.lastSpan(), bytecode.Ret, 0)
		}
		return c.lastSpan()
	})
	if in.Report.Failed() {
		return nil, before
	}
	return &bytecode.Module{Timestamp: bytecode.FixedTimestamp, Symbols: c.symbols.Values, Constants: c.constants.Values, Pages: c.pages}, context
}

// A compiler turns checked forms into pages.
type compiler struct {
	draft
	report    *source.Report
	symbols   seq.Pool[string]
	constants seq.Pool[bytecode.Constant]
	// numbers gives the constant for the bits of each number so far.
	numbers map[uint64]int
	pages   []*isa.Code
	// overflowed is set once a table has been reported as too long.
	overflowed bool
}

// page fills a page with what body emits, and the HALT that ends every page.
func (c *compiler) page(number int, what string, body func() (end source.Span)) {
	outer := c.open()
	c.add(body(), bytecode.Halt, 0)
	code := c.close(outer)
	if code.Size() > bytecode.MaxEntries {
		beyond, _ := code.Index(bytecode.MaxEntries - 1)
		c.report.Errorf(code.Spans[min(beyond, len(code.Spans)-1)], source.LimitExceeded,
			"%s needs %d bytes of code, and the format's limit for one page is %d", what, code.Size(), bytecode.MaxEntries).
			WithHint("move some of it into functions, which each have a page of their own")
	}
	c.pages[number] = code
}

func (c *compiler) emit(n *syntax.Node, op *isa.Op, operand int) {
	if operand > bytecode.MaxEntries && op.Pops == isa.Varies {
		n.Errorf(c.report, source.LimitExceeded, "This form has more operands than the format's limit of %d", bytecode.MaxEntries)
	}
	c.add(n.Place(), op, operand)
}

// numbered passes on an index into a table, after checking that the table can be that long.
func (c *compiler) numbered(n *syntax.Node, index int, what string) int {
	if index >= bytecode.MaxEntries && !c.overflowed {
		c.overflowed = true
		n.Errorf(c.report, source.LimitExceeded, "The program has more %s than the format's limit of %d", what, bytecode.MaxEntries)
	}
	return index
}

func (c *compiler) symbol(n *syntax.Node) int {
	return c.numbered(n, c.symbols.Index(n.Text), "names")
}

func (c *compiler) constant(n *syntax.Node, constant bytecode.Constant) int {
	return c.numbered(n, c.constants.Index(constant), "constants")
}

func (c *compiler) text(n *syntax.Node) int {
	return c.constant(n, bytecode.Constant{Kind: bytecode.StringConstant, Text: n.Text})
}

func (c *compiler) number(n *syntax.Node) int {
	bits := math.Float64bits(n.Number)
	index, known := c.numbers[bits]
	if !known {
		index = c.constant(n, bytecode.Numeric(n.Number))
		c.numbers[bits] = index
	}
	return index
}
