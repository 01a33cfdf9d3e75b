package check

import (
	"cmp"
	"maps"

	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/ktvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var (
	builtins = map[string]*Func{
		"print":      {Decl: ast.Decl{Name: "print", Kind: ast.Function}},
		"printArray": {Decl: ast.Decl{Name: "printArray", Kind: ast.Function}},
	}
	literalTypes = [...]bytecode.Type{scan.Int: bytecode.Int, scan.Float: bytecode.Float, scan.Symbol: bytecode.Bool}
)

// expr checks x, which may be nil, and records and returns its type.
func (c *checker) expr(x ast.Expr) (t bytecode.Type) {
	c.report.Cancel.Check()
	switch x := x.(type) {
	case *ast.Literal:
		t = literalTypes[x.Kind]
	case *ast.Name:
		t = c.variable(x)
	case *ast.Paren:
		t = c.expr(x.X)
	case *ast.Unary:
		t = c.unary(x)
	case *ast.Binary:
		t = c.binary(x)
	case *ast.Assign:
		t = c.expr(x.Target)
		if name, isName := x.Target.(*ast.Name); isName {
			c.exprOfType(x.Value, t, "The value of ", name.Text())
		} else {
			c.exprOfType(x.Value, t, "An element of this array", "")
		}
	case *ast.Call:
		t = c.call(x)
	case *ast.Index:
		t = c.index(x)
	case *syntax.NewArray:
		c.exprOfType(x.Size, bytecode.Int, "The size of an array", "")
		t = bytecode.TypeNamed(x.Element).Array()
	default:
		return unknown
	}
	c.Types[x.ID()] = t
	return t
}

func (c *checker) variable(name *ast.Name) bytecode.Type {
	if v, found := c.scopes.Resolve(name); found {
		c.Variables[name.ID()] = v
		return v.typ
	}
	text := name.Text()
	d := c.report.Errorf(name.At, source.UnknownVariable, "Unknown variable: %s", text)
	switch outside, isOutside := c.topLevel.Lookup(text); {
	case isOutside:
		d.WithHint("there are no globals: pass the value as an argument").
			WithNote(outside.At, "functions cannot see this top-level variable")
	case c.funcs[text] != nil:
		d.WithHint("a function is not a value; to call it, write %s(...)", text)
	case text == "break" || text == "continue":
		d.WithHint("the language has no %s: use the loop's condition, an if or a return", text)
	default:
		d.Suggest(text, c.scopes.Names())
	}
	return unknown
}

func (c *checker) index(x *ast.Index) bytecode.Type {
	array := c.expr(x.X)
	c.exprOfType(x.Index, bytecode.Int, "An index", "")
	if array.IsArray() {
		return array.Element()
	}
	if array != unknown {
		c.report.Errorf(x.X.Span(), source.NotAnArray, "Only an array can be indexed, but this is %s", array)
	}
	return unknown
}

func isNumber(t bytecode.Type) bool { return t == bytecode.Int || t == bytecode.Float }

func (c *checker) unary(x *ast.Unary) bytecode.Type {
	if x.Op == "!" {
		c.exprOfType(x.X, bytecode.Bool, "The operand of ", x.Op)
		return bytecode.Bool
	}
	t := c.expr(x.X)
	if t != unknown && !isNumber(t) {
		c.report.Errorf(x.X.Span(), source.TypeMismatch, "The operand of %s must be int or float, but this is %s", x.Op, t)
		return unknown
	}
	return t
}

func (c *checker) binary(x *ast.Binary) bytecode.Type {
	left := c.expr(x.X)
	right := c.expr(x.Y)
	result, legal, takes := left, isNumber(left), "two ints or two floats"
	switch x.Op {
	case "%":
		legal, takes = left == bytecode.Int, "two ints"
	case "&&", "||":
		legal, takes = left == bytecode.Bool, "two bools"
	case "==", "!=":
		result, legal, takes = bytecode.Bool, left.IsScalar(), "two ints, two floats or two bools"
	case "<", "<=", ">", ">=":
		result = bytecode.Bool
	}
	if legal && left == right {
		return result
	}
	if left != unknown && right != unknown {
		d := c.report.Errorf(x.OpAt, source.TypeMismatch, "%s takes %s, but is given %s and %s", x.Op, takes, left, right)
		explainMixture(d, left, right)
	}
	return unknown
}

func (c *checker) call(x *ast.Call) bytecode.Type {
	f := c.callee(x.Name())
	c.Callees[x] = f
	switch {
	case f == nil || f.Tree != nil && f.Tree.Broken:
		c.strayArguments(x)
		return unknown
	case f.Heading == nil:
		if c.countArguments(x, f, 1) {
			c.printed(x.Args[0], f.Name)
		}
		return bytecode.Void
	case f.Heading.External && !hasTypes(f.Heading):
		c.report.Errorf(x.Callee.Span(), source.UnknownType, "The embedding program's function %s uses a type that the language lacks", f.Name).
			WithHint("only ints, floats, bools and arrays of them can cross")
	}
	if c.countArguments(x, f, len(f.Heading.Params)) {
		for i, p := range f.Heading.Params {
			c.exprOfType(x.Args[i], p.Type, "The argument for ", p.Name)
		}
	}
	return f.Heading.Result
}

// callee returns the function that a name stands for, or nil.
func (c *checker) callee(name *ast.Name) *Func {
	text := name.Text()
	if f := cmp.Or(builtins[text], c.funcs[text]); f != nil {
		c.names.Use(name.At, &f.Decl)
		return f
	}
	c.names.Use(name.At, nil)
	d := c.report.Errorf(name.At, source.UnknownVariable, "Unknown function: %s", text)
	if d.Suggest(text, maps.Keys(c.funcs)).Hint == "" {
		d.Suggest(text, maps.Keys(builtins))
	}
	return nil
}

// strayArguments looks for errors within arguments that have no parameters to match.
func (c *checker) strayArguments(x *ast.Call) {
	for _, arg := range x.Args {
		c.expr(arg)
	}
}

func (c *checker) countArguments(x *ast.Call, f *Func, want int) bool {
	if len(x.Args) == want {
		return true
	}
	d := c.report.Errorf(x.At, source.TypeMismatch, "%s takes %s, but is given %d", f.Name, source.Count(want, "argument"), len(x.Args))
	if f.Tree != nil {
		d.WithNote(f.At, "declared here")
	}
	c.strayArguments(x)
	return false
}

// printed checks the argument of a builtin.
func (c *checker) printed(x ast.Expr, builtin string) {
	switch t := c.expr(x); {
	case t == bytecode.Void:
		c.report.Errorf(x.Span(), source.TypeMismatch, "This is void, so there is nothing to print")
	case builtin == "print" && t.IsArray():
		c.report.Errorf(x.Span(), source.TypeMismatch, "print takes an int, a float or a bool, but this is %s", t).WithHint("use printArray")
	case builtin == "printArray" && t.IsScalar():
		c.report.Errorf(x.Span(), source.TypeMismatch, "printArray takes an array, but this is %s", t).WithHint("use print")
	}
}
