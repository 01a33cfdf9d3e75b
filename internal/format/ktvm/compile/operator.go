package compile

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/ktvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

// An overloads holds an operator's opcode for each type of operand that has one.
type overloads [unknown + 1]*isa.Op

var infix = map[string]*overloads{
	"+":  {bytecode.Int: bytecode.AddInt, bytecode.Float: bytecode.AddFloat},
	"-":  {bytecode.Int: bytecode.SubInt, bytecode.Float: bytecode.SubFloat},
	"*":  {bytecode.Int: bytecode.MulInt, bytecode.Float: bytecode.MulFloat},
	"/":  {bytecode.Int: bytecode.DivInt, bytecode.Float: bytecode.DivFloat},
	"%":  {bytecode.Int: bytecode.ModInt},
	"==": {bytecode.Int: bytecode.EqInt, bytecode.Float: bytecode.EqFloat},
	"!=": {bytecode.Int: bytecode.NeInt, bytecode.Float: bytecode.NeFloat},
	"<":  {bytecode.Int: bytecode.LtInt, bytecode.Float: bytecode.LtFloat},
	"<=": {bytecode.Int: bytecode.LeInt, bytecode.Float: bytecode.LeFloat},
	">":  {bytecode.Int: bytecode.GtInt, bytecode.Float: bytecode.GtFloat},
	">=": {bytecode.Int: bytecode.GeInt, bytecode.Float: bytecode.GeFloat},
	"&&": {bytecode.Bool: bytecode.And},
	"||": {bytecode.Bool: bytecode.Or},
}

var negations = overloads{bytecode.Int: bytecode.NegInt, bytecode.Float: bytecode.NegFloat}

func (b *body) unary(x *syntax.Unary) bytecode.Type {
	if x.Op == "!" {
		b.exprOfType(x.X, bytecode.Bool, "The operand of ", x.Op)
		b.emit(x.At, bytecode.Not)
		return bytecode.Bool
	}
	t := b.expr(x.X)
	if negations[t] == nil {
		if t != unknown {
			b.report.Errorf(x.X.Span(), source.TypeMismatch, "The operand of %s must be int or float, but this is %s", x.Op, t)
		}
		return unknown
	}
	if x.Op == "-" {
		b.emit(x.At, negations[t])
	}
	return t
}

// binary walks down the left operands in a loop, since a long sum is a deep tree.
func (b *body) binary(x *syntax.Binary) bytecode.Type {
	base := len(b.operators)
	var first syntax.Expr
	for more := true; more; x, more = first.(*syntax.Binary) {
		b.operators, first = append(b.operators, x), x.Left
	}
	t := b.expr(first)
	for len(b.operators) > base {
		x, b.operators = b.operators[len(b.operators)-1], b.operators[:len(b.operators)-1]
		t = b.combine(x.Op, t, b.expr(x.Right))
	}
	return t
}

// combine applies an operator to the two values on the stack.
func (b *body) combine(at source.Span, left, right bytecode.Type) bytecode.Type {
	symbol := at.Text()
	equality := symbol == "==" || symbol == "!="
	switch op := infix[symbol][left]; {
	case left == right && op != nil:
		b.emit(at, op)
		return bytecode.EffectOf(op).Pushes
	case left == bytecode.Bool && right == bytecode.Bool && equality:
		b.compareBools(at, symbol == "==")
		return bytecode.Bool
	case left != unknown && right != unknown:
		d := b.report.Errorf(at, source.TypeMismatch, "%s takes %s, but is given %s and %s", symbol, operandsOf(symbol), left, right)
		explainMixture(d, left, right)
	}
	return unknown
}

// compareBools has no opcode to use: the left operand is the answer if the
// right one is true, and else its opposite is.
func (b *body) compareBools(at source.Span, equal bool) {
	const overOne = 2
	b.emit(at, bytecode.JumpIfTrue, overOne)
	b.emit(at, bytecode.Not)
	if !equal {
		b.emit(at, bytecode.Not)
	}
}

func operandsOf(symbol string) string {
	switch symbol {
	case "%":
		return "two ints"
	case "&&", "||":
		return "two bools"
	case "==", "!=":
		return "two ints, two floats or two bools"
	}
	return "two ints or two floats"
}
