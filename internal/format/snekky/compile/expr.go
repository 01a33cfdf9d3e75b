package compile

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

var (
	unaryOpcodes  = map[string]bytecode.Opcode{"-": bytecode.Negate, "!": bytecode.Not, "~": bytecode.BitNot}
	binaryOpcodes = map[string]bytecode.Opcode{
		"+": bytecode.Add, "-": bytecode.Subtract, "*": bytecode.Multiply, "/": bytecode.Divide, "%": bytecode.Modulo,
		"&": bytecode.BitAnd, "|": bytecode.BitOr, "^": bytecode.BitXor,
		"<<": bytecode.BitShiftLeft, ">>": bytecode.BitShiftRight,
		"==": bytecode.Equals, "!=": bytecode.NotEquals,
		"<": bytecode.LessThan, "<=": bytecode.LessThanOrEqual,
		">": bytecode.GreaterThan, ">=": bytecode.GreaterThanOrEqual,
		"><": bytecode.ConcatString,
	}
)

func (c *compiler) expr(e syntax.Expr) {
	c.enter()
	switch e := e.(type) {
	case *syntax.Name:
		c.load(e)
	case *syntax.Null:
		c.push(e.Span, bytecode.Constant{Kind: bytecode.Null})
	case *syntax.Boolean:
		c.push(e.Span, bytecode.BooleanConstant(e.Value))
	case *syntax.Number:
		c.push(e.Span, bytecode.NumberConstant(e.Value))
	case *syntax.String:
		c.push(e.Span, bytecode.StringConstant(e.Value))
	case *syntax.Regex:
		c.push(e.Span, bytecode.StringConstant(e.Flags))
		c.push(e.Span, bytecode.StringConstant(e.Pattern))
		c.callBuiltin(e.Span, "Regex", "compile", 2)
	case *syntax.Array:
		c.lastToFirst(e.Elements)
		c.emit(e.Span, bytecode.Array, len(e.Elements))
	case *syntax.Hash:
		for _, entry := range e.Entries {
			c.expr(entry.Key)
			c.expr(entry.Value)
		}
		c.emit(e.Span, bytecode.Hash, len(e.Entries))
	case *syntax.Func:
		c.functionLiteral(e)
	case *syntax.Unary:
		c.expr(e.Operand)
		c.emit(e.Span, unaryOpcodes[e.Op], 0)
	case *syntax.Binary:
		c.binary(e)
	case *syntax.Index:
		c.expr(e.Target)
		c.expr(e.Key)
		c.emit(e.Span, bytecode.LoadIndex, 0)
	case *syntax.Call:
		c.lastToFirst(e.Args)
		c.expr(e.Callee)
		c.emit(e.Span, bytecode.Call, len(e.Args))
	case *syntax.Block:
		c.names.Open()
		c.statements(e.Stmts)
		c.names.Close()
	case *syntax.Choice:
		c.choice(e)
	}
	c.depth--
}

func (c *compiler) lastToFirst(list []syntax.Expr) {
	for _, e := range slices.Backward(list) {
		c.expr(e)
	}
}

func (c *compiler) binary(e *syntax.Binary) {
	switch e.Op {
	case "&&":
		c.shortCircuit(e, bytecode.JumpFalse)
	case "||":
		c.shortCircuit(e, bytecode.JumpTrue)
	case "..":
		c.rangeLiteral(e, "inclusive")
	case "...":
		c.rangeLiteral(e, "exclusive")
	default:
		c.expr(e.Left)
		c.expr(e.Right)
		c.emit(e.Span, binaryOpcodes[e.Op], 0)
	}
}

func (c *compiler) shortCircuit(e *syntax.Binary, decide bytecode.Opcode) {
	decided, end := c.code.NewLabel(), c.code.NewLabel()
	c.expr(e.Left)
	c.jump(e.Span, decide, decided)
	c.expr(e.Right)
	c.jump(e.Span, bytecode.Jump, end)
	c.code.Bind(decided)
	c.push(e.Span, bytecode.BooleanConstant(decide == bytecode.JumpTrue))
	c.code.Bind(end)
}

func (c *compiler) rangeLiteral(e *syntax.Binary, constructor string) {
	c.expr(e.Right)
	c.expr(e.Left)
	c.callBuiltin(e.Span, "Range", constructor, 2)
}

func (c *compiler) choice(e *syntax.Choice) {
	end, subject := c.code.NewLabel(), 0
	if e.Subject != nil {
		c.expr(e.Subject)
		subject = c.hide(e.Span)
	}
	for _, arm := range e.Arms {
		at, next := arm.Test.Where(), c.code.NewLabel()
		c.expr(arm.Test)
		if e.Subject != nil {
			c.emit(at, bytecode.Load, subject)
			c.emit(at, bytecode.Equals, 0)
		}
		c.jump(at, bytecode.JumpFalse, next)
		c.statement(arm.Body)
		c.jump(c.code.At, bytecode.Jump, end)
		c.code.Bind(next)
	}
	if e.Else != nil {
		c.statement(e.Else)
	}
	c.code.Bind(end)
}

func (c *compiler) functionLiteral(f *syntax.Func) {
	if len(f.Params) > math.MaxInt16 {
		c.in.Report.Errorf(f.Span, source.LimitExceeded, "More parameters than the limit of %d", math.MaxInt16)
	}
	entry := c.code.Offset() + c.dialect.Op(bytecode.PushConstant).Size() + c.dialect.Op(bytecode.Jump).Size()
	c.push(f.Span, bytecode.Constant{Kind: bytecode.Function, Entry: int32(entry), Params: int16(len(f.Params))})
	end := c.code.NewLabel()
	c.jump(f.Span, bytecode.Jump, end)

	outer := c.function
	c.function = functionState{inside: true}
	c.names.Open()
	for i := range f.Params {
		c.bind(&f.Params[i], c.code.Offset())
	}
	c.expr(f.Body)
	c.names.Close()
	c.function = outer

	c.emit(f.Body.Close, bytecode.Return, 0)
	c.code.Bind(end)
}
