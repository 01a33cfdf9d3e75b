package check

import (
	"cmp"
	"maps"
	"slices"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/syntax"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var (
	// builtins holds the names that a program need not declare. Its own functions
	// and variables may take any of them but those that are reserved.
	builtins = map[string]*Func{}
	reserved = []string{"length", "text", "number"}

	literalTypes = [...]bytecode.Type{scan.Int: integer, scan.String: str, scan.Symbol: boolean}
)

func init() {
	for _, name := range append([]string{"print", "println", "input"}, reserved...) {
		builtins[name] = &Func{Decl: ast.Decl{Name: name, Kind: ast.Function}}
	}
}

func (c *checker) expr(e ast.Expr) operand {
	c.report.Cancel.Check()
	x := operand{Expr: ast.Unparen(e)}
	switch e := x.Expr.(type) {
	case *ast.Literal:
		x.typ = literalTypes[e.Kind]
	case *ast.Name:
		x.variable = c.variable(e)
		x.follow(&x.variable.TypeVar)
	case *ast.Unary:
		x.typ = c.unary(e)
	case *ast.Binary:
		x.typ = c.binary(e)
	case *ast.Assign:
		c.assign(e)
	case *ast.Call:
		x.follow(c.call(e))
	case *ast.Index:
		_, x.typ = c.index(e)
	case *syntax.NewArray:
		c.need(c.expr(e.Length), integer, "a length")
		x.typ = intArray
	case *ast.Array:
		x.typ = c.array(e)
	}
	c.Types[x.ID()] = x.typ
	return x
}

func (c *checker) variable(name *ast.Name) *Variable {
	text := name.Text()
	if v, found := c.scopes.Lookup(text); found && !slices.Contains(reserved, text) {
		c.names.Use(name.At, &v.Decl)
		c.Variables[name.ID()] = v
		return v
	}
	declared, isSkipped := c.skipped[text]
	c.names.Use(name.At, declared)
	switch {
	case slices.Contains(reserved, text):
		c.report.Errorf(name.At, source.SyntaxError, "%s is a builtin, and cannot be used as a variable", text)
	case c.funcs[text] != nil:
		c.report.Errorf(name.At, source.UnknownVariable, "%s is a function, and can only be called", text)
	case !isSkipped:
		c.report.Errorf(name.At, source.UnknownVariable, "Unknown variable: %s", text).Suggest(text, c.scopes.Names())
	}
	return &Variable{TypeVar: TypeVar{Inferred: invalid}}
}

func (c *checker) unary(e *ast.Unary) bytecode.Type {
	if e.Op == "-" {
		c.need(c.expr(e.X), integer, "arithmetic")
		return integer
	}
	c.needTruth(c.expr(e.X))
	return boolean
}

func (c *checker) binary(e *ast.Binary) bytecode.Type {
	left := c.expr(e.X)
	if e.Op == "and" || e.Op == "or" {
		c.needTruth(left)
		c.needTruth(c.expr(e.Y))
		return boolean
	}
	right := c.expr(e.Y)
	result, role := integer, "arithmetic"
	switch l, r := left.current(), right.current(); {
	case e.Op == "=" || e.Op == "!=":
		// An unknown side takes the type of the other, or both become ints.
		c.need(right, c.infer(left, cmp.Or(r, integer)), "a comparison")
		return boolean
	case e.Op == "+" && (l == str || r == str):
		c.needJoinable(left)
		c.needJoinable(right)
		return str
	case e.Op == "+" && (l == invalid || r == invalid): // it may have been a sum or a join
		c.infer(left, invalid)
		c.infer(right, invalid)
		return invalid
	case e.Op[0] == '<' || e.Op[0] == '>':
		result, role = boolean, "a comparison"
	}
	c.need(left, integer, role)
	c.need(right, integer, role)
	return result
}

func (c *checker) needJoinable(x operand) {
	if d := c.need(x, str, "joining with a string"); d != nil && x.current() == integer {
		d.WithHint("text(...) turns an int into a string")
	}
}

func (c *checker) index(e *ast.Index) (array operand, element bytecode.Type) {
	array = c.expr(e.X)
	element = c.needArray(array)
	array.needLength()
	c.need(c.expr(e.Index), integer, "an index")
	return array, element
}

// array gives a literal the type of the first element that has one.
func (c *checker) array(e *ast.Array) bytecode.Type {
	elements := seq.Map(e.Elems, c.expr)
	t := integer
	if i := slices.IndexFunc(elements, func(x operand) bool { return x.current() != unknown }); i >= 0 {
		t = elements[i].current()
		if t != integer && t != str && t != invalid {
			c.mismatch(elements[i], "int or string", "an element").WithHint("there are no arrays of bools or of arrays")
			t = invalid
		}
	}
	for _, x := range elements {
		c.need(x, t, "an element")
	}
	return arrayOf[t]
}

func (c *checker) assign(e *ast.Assign) {
	switch target := ast.Unparen(e.Target).(type) {
	case *ast.Name:
		v := c.variable(target)
		if v.Kind == ast.Constant {
			c.report.Errorf(target.At, source.InvalidAssignment, "%s is a constant, and cannot be assigned", v.Name).
				WithHint("declare it with let").WithNote(v.At, "declared here")
		}
		v.Reassigned = true
		v.Volatile = v.Volatile || v.Global && c.current != c.Top
		c.assignTo(&v.TypeVar, c.expr(e.Value), "", v.Name)
	case *ast.Index:
		array, element := c.index(target)
		c.store(array, element, c.expr(e.Value))
	default:
		c.report.Errorf(c.Place(target), source.InvalidAssignment, "Only a variable or an element can be assigned")
		c.expr(e.Value)
	}
}

// store checks an assignment to an element, which may retype the array's variable.
func (c *checker) store(array operand, element bytecode.Type, value operand) {
	switch t := c.infer(value, integer); {
	case t == element || t == invalid || element == invalid:
	case t != integer && t != str:
		c.mismatch(value, "int or string", "an element")
	case array.variable != nil:
		array.variable.fix(arrayOf[t], c.Place(value.Expr))
	default:
		c.mismatch(value, element.String(), "an element").WithHint("only an array in a variable can change its type")
	}
}

// call returns the type of the result, which a recursive call may find unknown.
func (c *checker) call(e *ast.Call) *TypeVar {
	args := seq.Map(e.Args, c.expr)
	f := c.callee(e.Name())
	c.Callees[e] = f
	result := invalid
	switch {
	case f == nil:
	case f.Body == nil:
		result = c.builtin(e, args)
	case c.countArguments(e, len(f.Params)):
		for i, arg := range args {
			c.pass(arg, f.Params[i])
		}
		return &f.Result
	}
	return &TypeVar{Inferred: result}
}

// callee returns the function that a name stands for, or nil.
func (c *checker) callee(name *ast.Name) *Func {
	text := name.Text()
	f := c.funcs[text]
	if slices.Contains(reserved, text) || f == nil && text == "input" {
		f = builtins[text]
	}
	if f != nil {
		c.names.Use(name.At, &f.Decl)
		return f
	}
	declared, isSkipped := c.skipped[text]
	c.names.Use(name.At, declared)
	switch definition, isLater := c.later[text]; {
	case isSkipped:
	case isLater:
		c.report.Errorf(name.At, source.UnknownVariable, "%s is called before it is defined", text).
			WithHint("move its definition above this line").WithNote(definition, "defined here")
	case builtins[text] != nil:
		c.report.Errorf(name.At, source.SyntaxError, "%s is a statement, and has no value", text)
	default:
		c.report.Errorf(name.At, source.UnknownVariable, "Unknown function: %s", text).Suggest(text, maps.Keys(builtins), maps.Keys(c.funcs))
	}
	return nil
}

func (c *checker) countArguments(e *ast.Call, want int) bool {
	if len(e.Args) != want {
		c.report.Errorf(e.At, source.SemanticError, "%s takes %s, not %d", e.Name().Text(), source.Count(want, "argument"), len(e.Args))
	}
	return len(e.Args) == want
}

func (c *checker) pass(arg operand, param *Variable) {
	c.assignTo(&param.TypeVar, arg, "parameter ", param.Name)
	if param.Sized {
		arg.needLength()
	}
	if t := arg.current(); t == param.Inferred && (t == str || t == intArray || t == stringArray) {
		c.addresses = append(c.addresses, argument{arg, param})
	}
}

func (c *checker) builtin(e *ast.Call, args []operand) bytecode.Type {
	switch name := e.Name().Text(); {
	case name == "input":
		c.countArguments(e, 0)
		return str
	case !c.countArguments(e, 1):
		return invalid
	case name == "text":
		c.need(args[0], integer, "the argument of text")
		return str
	case name == "number":
		c.need(args[0], str, "the argument of number")
	default:
		c.length(args[0])
	}
	return integer
}

func (c *checker) length(arg operand) {
	arg.needLength()
	switch arg.current() {
	case unknown:
		c.report.Errorf(c.Place(arg.Expr), source.UnknownType, "The type of this is not known yet, and length takes a string or an array").
			WithHint(`mark an array parameter with [], or use a string one as a string first, as in s + ""`)
		c.infer(arg, invalid)
	case integer, boolean:
		c.mismatch(arg, "string or an array", "the argument of length")
	}
}
