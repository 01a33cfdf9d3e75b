package compile

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

// integerOperators are the infix operators that take two ints.
var integerOperators = map[string]struct {
	op     *isa.Op
	result bytecode.Type
}{
	"+": {bytecode.Add, integer}, "-": {bytecode.Sub, integer},
	"*": {bytecode.Mul, integer}, "/": {bytecode.DivS, integer}, "%": {bytecode.ModS, integer},
	"<": {bytecode.Lt, boolean}, "<=": {bytecode.Le, boolean},
	">": {bytecode.Gt, boolean}, ">=": {bytecode.Ge, boolean},
}

// builtins take one argument, and no declaration hides them. Each completes e.
var builtins = map[string]func(c *checker, e *expr){
	"length": (*checker).length,
	"text": func(c *checker, e *expr) {
		c.need(e.args[0], integer, "the argument of text")
		e.kind, e.value, e.typ = syscall, bytecode.SysTextI32, str
	},
	"number": func(c *checker, e *expr) {
		c.need(e.args[0], str, "the argument of number")
		e.kind, e.value, e.typ = syscall, bytecode.SysNumber, integer
	},
}

func (c *checker) expression(e syntax.Expr) *expr {
	switch e := e.(type) {
	case *syntax.Int:
		return &expr{kind: constant, typ: integer, value: e.Value, at: e.Span}
	case *syntax.Bool:
		return &expr{kind: constant, typ: boolean, value: truth(e.Value), at: e.Span}
	case *syntax.String:
		return &expr{kind: literal, typ: str, text: e.Value, at: e.Span}
	case *syntax.Name:
		v := c.lookup(e)
		value := v.yield(read, e.Span)
		value.variable = v
		return value
	case *syntax.Unary:
		return c.unary(e)
	case *syntax.Binary:
		return c.binary(e)
	case *syntax.Call:
		return c.call(e)
	case *syntax.Index:
		return c.index(e)
	case *syntax.NewArray:
		n := c.expression(e.Length)
		c.need(n, integer, "a length")
		return &expr{kind: zeros, typ: intArray, args: []*expr{n}, at: e.Span}
	}
	return c.arrayLiteral(e.(*syntax.ArrayLiteral))
}

func (c *checker) expressions(list []syntax.Expr) []*expr {
	values := make([]*expr, len(list))
	for i, e := range list {
		values[i] = c.expression(e)
	}
	return values
}

func (c *checker) unary(e *syntax.Unary) *expr {
	operand := c.expression(e.Operand)
	if e.Op != "-" {
		return &expr{kind: negation, typ: boolean, args: []*expr{c.needTruth(operand)}, at: e.Span}
	}
	c.need(operand, integer, "arithmetic")
	return &expr{kind: operate, op: bytecode.Neg, typ: integer, args: []*expr{operand}, at: e.Span}
}

func (c *checker) binary(e *syntax.Binary) *expr {
	left := c.expression(e.Left)
	if e.Op == "and" || e.Op == "or" {
		kind := both
		if e.Op == "or" {
			kind = either
		}
		args := []*expr{c.needTruth(left), c.needTruth(c.expression(e.Right))}
		return &expr{kind: kind, typ: boolean, args: args, at: e.Span}
	}
	right := c.expression(e.Right)
	result := &expr{kind: operate, args: []*expr{left, right}, at: e.Span}
	switch l, r := left.currentType(), right.currentType(); {
	case e.Op == "=" || e.Op == "!=":
		return c.equality(result, e.Op == "!=")
	case e.Op == "+" && (l == str || r == str):
		c.needJoinable(left)
		c.needJoinable(right)
		result.kind, result.typ = concat, str
	case e.Op == "+" && (l == faulty || r == faulty):
		settle(left, faulty)
		settle(right, faulty)
		result.typ = faulty
	default:
		operator, role := integerOperators[e.Op], "arithmetic"
		if operator.result == boolean {
			role = "a comparison"
		}
		c.need(left, integer, role)
		c.need(right, integer, role)
		result.op, result.typ = operator.op, operator.result
	}
	return result
}

func (c *checker) needJoinable(e *expr) {
	if d := c.need(e, str, "joining with a string"); d != nil && e.typ == integer {
		d.WithHint("text(...) turns an int into a string")
	}
}

func (c *checker) equality(e *expr, negated bool) *expr {
	left, right := e.args[0], e.args[1]
	t := right.currentType()
	if t == unknown {
		t = integer
	}
	c.need(right, settle(left, t), "a comparison")
	e.op, e.typ = bytecode.Eq, boolean
	if negated {
		return &expr{kind: negation, typ: boolean, args: []*expr{e}, at: e.at}
	}
	return e
}

func (c *checker) index(e *syntax.Index) *expr {
	list := c.expression(e.Array)
	t := c.needArray(list)
	measure(list)
	i := c.expression(e.Index)
	c.need(i, integer, "an index")
	return &expr{kind: element, typ: t, args: []*expr{list, i}, at: e.Span}
}

func (c *checker) arrayLiteral(e *syntax.ArrayLiteral) *expr {
	elements := c.expressions(e.Elements)
	t := integer
	for _, first := range elements {
		if first.currentType() == unknown {
			continue
		}
		t = settle(first, t)
		if t != integer && t != str && t != faulty {
			c.mismatch(first, "int or string", "an element").WithHint("there are no arrays of bools or of arrays")
			t = faulty
		}
		break
	}
	for _, each := range elements {
		c.need(each, t, "an element")
	}
	if t != faulty {
		t = arrayOf(t)
	}
	return &expr{kind: array, typ: t, args: elements, at: e.Span}
}

func (c *checker) call(e *syntax.Call) *expr {
	name := e.Callee.Text
	result := &expr{typ: faulty, args: c.expressions(e.Args), at: e.Span}
	switch builtin, callee := builtins[name], c.functions[name]; {
	case builtin != nil:
		if c.arity(e, 1) {
			builtin(c, result)
		}
	case callee != nil:
		if c.arity(e, len(callee.params)) {
			return c.callFunction(callee, result.args, e.Span)
		}
	case name == "input":
		c.arity(e, 0)
		result.kind, result.typ = input, str
	default:
		c.unknownFunction(e.Callee)
	}
	return result
}

func (c *checker) arity(e *syntax.Call, want int) bool {
	if len(e.Args) != want {
		noun := "arguments"
		if want == 1 {
			noun = "argument"
		}
		c.report.Errorf(e.Span, source.SemanticError, "%s takes %d %s, not %d", e.Callee.Text, want, noun, len(e.Args))
	}
	return len(e.Args) == want
}

func (c *checker) callFunction(callee *routine, args []*expr, at source.Span) *expr {
	for i, arg := range args {
		param := callee.params[i]
		c.flow(arg, &param.cell, "parameter ", param.name)
		if param.sized {
			measure(arg)
		}
		if t := arg.currentType(); t == param.typ && (t == str || isArray(t)) {
			c.addresses = append(c.addresses, argument{arg, param})
		}
	}
	result := callee.result.yield(call, at)
	result.callee, result.args = callee, args
	return result
}

func (c *checker) length(e *expr) {
	e.kind, e.typ = length, integer
	measure(e.args[0])
	switch arg := e.args[0]; arg.currentType() {
	case unknown:
		c.report.Errorf(arg.at, source.UnknownType, "The type of this is not known yet, and length takes a string or an array").
			WithHint(`mark an array parameter with [], or use a string one as a string first, as in s + ""`)
		settle(arg, faulty)
	case integer, boolean:
		c.mismatch(arg, "string or an array", "the argument of length")
	}
}

// measure notes that the length of e is needed.
func measure(e *expr) {
	if e.kind == read {
		e.variable.sized = true
	}
}

func truth(b bool) int32 {
	if b {
		return 1
	}
	return 0
}
