package compile

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/check"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

func (c *compiler) expressions(nodes []*syntax.Node) {
	for _, n := range nodes {
		c.expression(n)
	}
}

func (c *compiler) expression(n *syntax.Node) {
	c.report.Cancel.Check()
	switch {
	case n.Kind == syntax.Number:
		c.emit(n, bytecode.LoadConst, c.number(n))
	case n.Kind == syntax.String:
		c.emit(n, bytecode.LoadConst, c.text(n))
	case n.Kind == syntax.Name:
		if b, isBuiltin := bytecode.BuiltinNamed(n.Text); isBuiltin {
			c.emit(n, bytecode.LoadBuiltin, int(b))
		} else {
			c.emit(n, bytecode.LoadSymbol, c.symbol(n))
		}
	case n.Kind == syntax.Field:
		c.expression(n.Items[0])
		c.emit(n, bytecode.GetField, c.symbol(n))
	case len(n.Items) == 0:
		c.emit(n, bytecode.LoadBuiltin, int(bytecode.Nil))
	case n.Keyword() != "":
		c.special(n, n.Items[1:])
	default:
		c.application(n, n.Items[0], n.Items[1:])
	}
}

var assignments = map[string]*isa.Op{syntax.Let: bytecode.Let, syntax.Mut: bytecode.Mut, syntax.Set: bytecode.Store, syntax.Del: bytecode.Del}

func (c *compiler) special(n *syntax.Node, parts []*syntax.Node) {
	switch n.Keyword() {
	case syntax.Begin:
		c.expressions(parts)
	case syntax.If:
		c.conditional(parts[0], parts[1], parts[2:])
	case syntax.While:
		c.loop(n, parts[0], parts[1])
	case syntax.Let, syntax.Mut, syntax.Set, syntax.Del:
		symbol := c.symbol(parts[0])
		c.expressions(parts[1:])
		c.emit(n, assignments[n.Keyword()], symbol)
	case syntax.Fun:
		c.function(n, check.Parameters(parts[0]), parts[1])
	case syntax.Quote:
		page := c.newPage()
		c.functionBody(page, n, nil, parts[0])
		c.emit(n, bytecode.LoadConst, c.constant(n, page))
	case syntax.Import:
		c.emit(n, bytecode.Plugin, c.text(parts[0]))
	}
}

func (c *compiler) conditional(condition, then *syntax.Node, otherwise []*syntax.Node) {
	chosen, end := c.newLabel(), c.newLabel()
	c.expression(condition)
	c.emit(condition, bytecode.PopJumpIfTrue, chosen)
	c.expressions(otherwise)
	c.add(c.lastSpan(), bytecode.Jump, end)
	c.bind(chosen)
	c.expression(then)
	c.bind(end)
}

func (c *compiler) loop(n, condition, body *syntax.Node) {
	top, end := c.newLabel(), c.newLabel()
	c.bind(top)
	c.expression(condition)
	c.emit(condition, bytecode.PopJumpIfFalse, end)
	c.expression(body)
	c.emit(n, bytecode.Jump, top)
	c.bind(end)
}

func (c *compiler) function(n *syntax.Node, params []*syntax.Node, body *syntax.Node) {
	for _, p := range params {
		if p.Kind == syntax.Capture {
			c.emit(p, bytecode.Capture, c.symbol(p))
		}
	}
	page := c.newPage()
	c.emit(n, bytecode.LoadConst, c.constant(n, page))
	c.functionBody(page, n, params, body)
}

// newPage numbers a page and returns the constant that refers to it.
func (c *compiler) newPage() bytecode.Constant {
	c.pages = append(c.pages, nil)
	return bytecode.Constant{Kind: bytecode.FunctionConstant, Page: len(c.pages) - 1}
}

func (c *compiler) functionBody(constant bytecode.Constant, n *syntax.Node, params []*syntax.Node, body *syntax.Node) {
	c.page(constant.Page, "This function", func() source.Span {
		for _, p := range params {
			if p.Kind == syntax.Name {
				c.emit(p, bytecode.Mut, c.symbol(p))
			}
		}
		c.expression(body)
		end := n.Place()
		end.Start = end.End - 1 // the closing bracket
		c.add(end, bytecode.Ret, 0)
		return end
	})
}

func (c *compiler) application(n, head *syntax.Node, operands []*syntax.Node) {
	switch op := check.Instruction(head); op {
	case nil:
		// The callee is numbered before the arguments, but runs after them.
		callee := c.detach(func() { c.expression(head) })
		c.expressions(operands)
		c.attach(callee)
		c.emit(n, bytecode.Call, len(operands))
	case bytecode.List, bytecode.Append, bytecode.Concat:
		for _, operand := range slices.Backward(operands) {
			c.expression(operand)
		}
		if op != bytecode.List {
			operands = operands[1:]
		}
		c.emit(n, op, len(operands))
	default:
		for i, operand := range operands {
			c.expression(operand)
			if i+1 >= op.Pops {
				c.emit(n, op, 0)
			}
		}
	}
}
