package compile

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/syntax"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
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

// expr compiles x, which may be nil.
func (c *compiler) expr(x ast.Expr) {
	c.cancel.Check()
	switch x := ast.Unparen(x).(type) {
	case *ast.Name:
		c.load(x)
	case *ast.Literal:
		c.push(x.At, constant(x))
	case *syntax.Regex:
		c.push(x.At, bytecode.StringConstant(syntax.StringValue(x.Flags)))
		c.push(x.At, constant(x.Pattern))
		c.namespace(x.At, "Regex")
		c.callMember(x.At, "compile", 2)
	case *ast.Array:
		c.apply(x, bytecode.Array, len(x.Elems))
	case *syntax.Hash:
		c.apply(x, bytecode.Hash, len(x.Pairs)/2)
	case *syntax.Func:
		c.function(x)
	case *ast.Unary:
		c.apply(x, unaryOpcodes[x.Op], 0)
	case *ast.Binary:
		c.binary(x)
	case *ast.Index, *ast.Member:
		c.apply(x, bytecode.LoadIndex, 0)
	case *ast.Call:
		c.apply(x, bytecode.Call, len(x.Args))
	case *ast.Block:
		c.statements(x.Stmts)
	case *syntax.Conditional:
		c.conditional(x)
	}
}

// apply compiles the operands of x, and the instruction that takes them.
func (c *compiler) apply(x ast.Expr, opcode bytecode.Opcode, count int) {
	syntax.Operands(x, c.statement)
	c.emit(syntax.Focus(x), opcode, count)
}

func constant(x *ast.Literal) bytecode.Constant {
	switch {
	case x.Kind == scan.Int || x.Kind == scan.Float:
		return bytecode.NumberConstant(syntax.NumberValue(x))
	case x.Kind != scan.Symbol:
		return bytecode.StringConstant(syntax.StringValue(x))
	case x.Text() == "null":
		return bytecode.Constant{Kind: bytecode.Null}
	}
	return bytecode.BooleanConstant(x.Text() == "true")
}

func (c *compiler) load(name *ast.Name) {
	switch v := c.unit.Variables[name.ID()]; {
	case v != nil:
		c.emit(name.At, bytecode.Load, v.Slot)
	case slices.Contains(c.dialect.Namespaces, name.Text()):
		c.namespace(name.At, name.Text())
	default:
		c.namespace(name.At, "Sys")
		c.index(name.At, bytecode.StringConstant(bytecode.HostMember(name.Text())))
	}
}

func (c *compiler) binary(x *ast.Binary) {
	switch x.Op {
	case "&&":
		c.shortCircuit(x, bytecode.JumpFalse)
	case "||":
		c.shortCircuit(x, bytecode.JumpTrue)
	case "..":
		c.rangeLiteral(x, "inclusive")
	case "...":
		c.rangeLiteral(x, "exclusive")
	default:
		c.apply(x, binaryOpcodes[x.Op], 0)
	}
}

func (c *compiler) shortCircuit(x *ast.Binary, decide bytecode.Opcode) {
	decided, end := c.code.NewLabel(), c.code.NewLabel()
	c.expr(x.X)
	c.jump(x.OpAt, decide, decided)
	c.expr(x.Y)
	c.jump(x.OpAt, bytecode.Jump, end)
	c.code.Bind(decided)
	c.push(x.OpAt, bytecode.BooleanConstant(decide == bytecode.JumpTrue))
	c.code.Bind(end)
}

func (c *compiler) rangeLiteral(x *ast.Binary, constructor string) {
	syntax.Operands(x, c.statement)
	c.namespace(x.OpAt, "Range")
	c.callMember(x.OpAt, constructor, 2)
}

func (c *compiler) conditional(x *syntax.Conditional) {
	end, subject := c.code.NewLabel(), 0
	if x.Subject != nil {
		c.expr(x.Subject)
		subject = c.temporary(ast.Keyword(x))
	}
	for _, arm := range x.Arms {
		at, next := syntax.Focus(arm.Cond), c.code.NewLabel()
		c.expr(arm.Cond)
		if x.Subject != nil {
			c.emit(at, bytecode.Load, subject)
			c.emit(at, bytecode.Equals, 0)
		}
		c.jump(at, bytecode.JumpFalse, next)
		c.statement(arm.Body)
		c.jump(c.code.At, bytecode.Jump, end)
		c.code.Bind(next)
	}
	c.statement(x.Else)
	c.code.Bind(end)
}

// function puts the code of a literal in line, behind a jump that skips it.
func (c *compiler) function(f *syntax.Func) {
	at, end := ast.Keyword(f), c.code.NewLabel()
	entry := c.code.Offset() + c.dialect.Op(bytecode.PushConstant).Size() + c.dialect.Op(bytecode.Jump).Size()
	c.push(at, bytecode.Constant{Kind: bytecode.Function, Entry: int32(entry), Params: int16(len(f.Params))})
	c.jump(at, bytecode.Jump, end)
	for _, p := range f.Params {
		c.bind(p, c.code.Offset())
	}
	c.expr(f.Body)
	c.emit(ast.Closer(f), bytecode.Return, 0)
	c.code.Bind(end)
}
