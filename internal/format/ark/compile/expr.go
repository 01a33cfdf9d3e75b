package compile

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

// A compiler turns checked forms into pages.
type compiler struct {
	draft
	report    *source.Report
	symbols   isa.Pool[string]
	constants isa.Pool[bytecode.Constant]
	// numbers gives the constant for the bits of each number so far.
	numbers map[uint64]int
	pages   []*isa.Code
	// overflowed is set once a table has been reported as too long.
	overflowed bool
}

// generate returns the session's module with a page added for a top level, and those of its functions.
func (s *Session) generate(in *format.Input, forms []*syntax.Node, returns bool) *bytecode.Module {
	g := &compiler{report: in.Report, numbers: map[uint64]int{}}
	if s.module != nil {
		for _, name := range s.module.Symbols {
			g.symbols.Index(name)
		}
		for _, c := range s.module.Constants {
			g.constants.Index(c)
		}
		g.pages = slices.Clone(s.module.Pages)
	}
	top := g.newPage().Page
	code := g.page("The top level of the program", func() source.Span {
		g.expressions(forms)
		if returns {
			g.add(g.lastSpan(), bytecode.Ret, 0)
		}
		return g.lastSpan()
	})
	g.pages[top] = code
	if in.Report.Failed() {
		return nil
	}
	return &bytecode.Module{Timestamp: bytecode.FixedTimestamp, Symbols: g.symbols.Values, Constants: g.constants.Values, Pages: g.pages}
}

// page collects what body emits, and the HALT that ends every page.
func (g *compiler) page(what string, body func() (end source.Span)) *isa.Code {
	outer := g.open()
	g.add(body(), bytecode.Halt, 0)
	code := g.close(outer)
	if code.Size() > bytecode.MaxEntries {
		beyond, _ := code.Index(bytecode.MaxEntries - 1)
		g.report.Errorf(code.Spans[min(beyond, len(code.Spans)-1)], source.LimitExceeded,
			"%s needs %d bytes of code, and the format's limit for one page is %d", what, code.Size(), bytecode.MaxEntries).
			WithHint("move some of it into functions, which each have a page of their own")
	}
	return code
}

func (g *compiler) emit(n *syntax.Node, op *isa.Op, operand int) {
	if operand > bytecode.MaxEntries && op.Pops == isa.Varies {
		n.Errorf(g.report, source.LimitExceeded, "This form has more operands than the format's limit of %d", bytecode.MaxEntries)
	}
	g.add(n.Place(), op, operand)
}

// numbered passes on an index into a table, after checking that the table can be that long.
func (g *compiler) numbered(n *syntax.Node, index int, what string) int {
	if index >= bytecode.MaxEntries && !g.overflowed {
		g.overflowed = true
		n.Errorf(g.report, source.LimitExceeded, "The program has more %s than the format's limit of %d", what, bytecode.MaxEntries)
	}
	return index
}

func (g *compiler) symbol(n *syntax.Node) int {
	return g.numbered(n, g.symbols.Index(n.Text), "names")
}

func (g *compiler) constant(n *syntax.Node, c bytecode.Constant) int {
	return g.numbered(n, g.constants.Index(c), "constants")
}

func (g *compiler) text(n *syntax.Node) int {
	return g.constant(n, bytecode.Constant{Kind: bytecode.StringConstant, Text: n.Text})
}

func (g *compiler) number(n *syntax.Node) int {
	bits := math.Float64bits(n.Number)
	index, known := g.numbers[bits]
	if !known {
		index = g.constant(n, bytecode.Numeric(n.Number))
		g.numbers[bits] = index
	}
	return index
}

func (g *compiler) expressions(nodes []*syntax.Node) {
	for _, n := range nodes {
		g.expression(n)
	}
}

func (g *compiler) expression(n *syntax.Node) {
	switch {
	case n.Kind == syntax.Number:
		g.emit(n, bytecode.LoadConst, g.number(n))
	case n.Kind == syntax.String:
		g.emit(n, bytecode.LoadConst, g.text(n))
	case n.Kind == syntax.Name:
		if b, isBuiltin := bytecode.BuiltinNamed(n.Text); isBuiltin {
			g.emit(n, bytecode.LoadBuiltin, int(b))
		} else {
			g.emit(n, bytecode.LoadSymbol, g.symbol(n))
		}
	case n.Kind == syntax.Field:
		g.expression(n.Items[0])
		g.emit(n, bytecode.GetField, g.symbol(n))
	case len(n.Items) == 0:
		g.emit(n, bytecode.LoadBuiltin, int(bytecode.Nil))
	case n.Keyword() != "":
		g.special(n, n.Items[1:])
	default:
		g.application(n, n.Items[0], n.Items[1:])
	}
}

func (g *compiler) special(n *syntax.Node, parts []*syntax.Node) {
	switch n.Keyword() {
	case syntax.Begin:
		g.expressions(parts)
	case syntax.If:
		g.conditional(parts[0], parts[1], parts[2:])
	case syntax.While:
		g.loop(n, parts[0], parts[1])
	case syntax.Let:
		g.assign(n, bytecode.Let, parts[0], parts[1:])
	case syntax.Mut:
		g.assign(n, bytecode.Mut, parts[0], parts[1:])
	case syntax.Set:
		g.assign(n, bytecode.Store, parts[0], parts[1:])
	case syntax.Del:
		g.assign(n, bytecode.Del, parts[0], nil)
	case syntax.Fun:
		g.function(n, parametersOf(parts[0]), parts[1])
	case syntax.Quote:
		page := g.newPage()
		g.functionBody(page, n, nil, parts[0])
		g.emit(n, bytecode.LoadConst, g.constant(n, page))
	case syntax.Import:
		g.emit(n, bytecode.Plugin, g.text(parts[0]))
	}
}

func (g *compiler) conditional(condition, then *syntax.Node, otherwise []*syntax.Node) {
	chosen, end := g.newLabel(), g.newLabel()
	g.expression(condition)
	g.emit(condition, bytecode.PopJumpIfTrue, chosen)
	g.expressions(otherwise)
	g.add(g.lastSpan(), bytecode.Jump, end)
	g.bind(chosen)
	g.expression(then)
	g.bind(end)
}

func (g *compiler) loop(n, condition, body *syntax.Node) {
	top, end := g.newLabel(), g.newLabel()
	g.bind(top)
	g.expression(condition)
	g.emit(condition, bytecode.PopJumpIfFalse, end)
	g.expression(body)
	g.emit(n, bytecode.Jump, top)
	g.bind(end)
}

func (g *compiler) assign(n *syntax.Node, op *isa.Op, name *syntax.Node, value []*syntax.Node) {
	symbol := g.symbol(name)
	g.expressions(value)
	g.emit(n, op, symbol)
}

func (g *compiler) function(n *syntax.Node, params []*syntax.Node, body *syntax.Node) {
	for _, p := range params {
		if p.Kind == syntax.Capture {
			g.emit(p, bytecode.Capture, g.symbol(p))
		}
	}
	page := g.newPage()
	g.emit(n, bytecode.LoadConst, g.constant(n, page))
	g.functionBody(page, n, params, body)
}

// newPage numbers a page and returns the constant that refers to it.
func (g *compiler) newPage() bytecode.Constant {
	g.pages = append(g.pages, nil)
	return bytecode.Constant{Kind: bytecode.FunctionConstant, Page: len(g.pages) - 1}
}

func (g *compiler) functionBody(c bytecode.Constant, n *syntax.Node, params []*syntax.Node, body *syntax.Node) {
	code := g.page("This function", func() source.Span {
		for _, p := range params {
			if p.Kind == syntax.Name {
				g.emit(p, bytecode.Mut, g.symbol(p))
			}
		}
		g.expression(body)
		end := n.Place()
		end.Start = end.End - 1 // the closing bracket
		g.add(end, bytecode.Ret, 0)
		return end
	})
	g.pages[c.Page] = code
}

func (g *compiler) application(n, head *syntax.Node, operands []*syntax.Node) {
	switch op := instructionFor(head); op {
	case nil:
		// The callee is numbered before the arguments, but runs after them.
		callee := g.detach(func() { g.expression(head) })
		g.expressions(operands)
		g.attach(callee)
		g.emit(n, bytecode.Call, len(operands))
	case bytecode.List, bytecode.Append, bytecode.Concat:
		for _, operand := range slices.Backward(operands) {
			g.expression(operand)
		}
		if op != bytecode.List {
			operands = operands[1:]
		}
		g.emit(n, op, len(operands))
	default:
		for i, operand := range operands {
			g.expression(operand)
			if i+1 >= op.Pops {
				g.emit(n, op, 0)
			}
		}
	}
}
