package check

import (
	"maps"

	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// The ways to say that a value of one type has come where another is expected.
const (
	assigning = "cannot assign %s to %s"
	passing   = "cannot pass %s as %s"
	returning = "cannot return %s as %s"
	listing   = "cannot put %s in an array of %s"
)

var literalTypes = [...]*Type{scan.Int: I32, scan.String: String, scan.Symbol: Bool}

// fit checks that e has exactly the type want.
func (c *checker) fit(e ast.Expr, want *Type, complaint string) {
	got := c.expr(e, want)
	if got == want || got == invalid || want == invalid {
		return
	}
	d := c.mismatch(e.Span(), complaint, got, want)
	switch {
	case want == String && got.isTruth():
		d.WithHint(`"" + x gives the text of x`)
	case want == Bool && got.isInteger():
		d.WithHint("x != 0 gives a bool")
	case want == I32 && got == Usize:
		d.WithHint("i32 and usize do not convert, but -(-x) is an i32")
	case want == Usize && got == I32:
		d.WithHint("arithmetic gives a usize only from two usizes, or from a usize and a bare number")
	}
}

// value checks an expression that may have any type but void.
func (c *checker) value(e ast.Expr) *Type {
	t := c.expr(e, nil)
	if t == Void {
		c.mismatch(e.Span(), "this call gives no value")
		return invalid
	}
	return t
}

func (c *checker) truth(e ast.Expr, what string) {
	if t := c.value(e); t != invalid && !t.isTruth() {
		c.mismatch(e.Span(), "%s must be a bool or an integer, not %s", what, t)
	}
}

func (c *checker) integer(e ast.Expr, what string) {
	if t := c.value(e); t != invalid && !t.isInteger() {
		c.mismatch(e.Span(), "%s must be an integer, not %s", what, t)
	}
}

// expr returns the type of e. Literals adapt to want, which may be nil.
func (c *checker) expr(e ast.Expr, want *Type) *Type {
	c.report.Cancel.Check()
	t := invalid
	switch e := e.(type) {
	case *ast.Literal:
		t = literalTypes[e.Kind]
		if t == I32 && want == Usize {
			t = Usize
		}
	case *ast.Array:
		t = c.array(e, want)
	case *ast.Name:
		t = c.name(e)
	case *ast.Index:
		t = c.index(e)
	case *ast.Call:
		t = c.call(e, want)
	case *ast.Paren:
		if want == Usize { // a number in brackets is not bare
			want = nil
		}
		t = c.expr(e.X, want)
	case *ast.Unary:
		t = c.unary(e)
	case *ast.Binary:
		t = c.binary(e)
	case *ast.Assign:
		t = c.assign(e)
	}
	c.Types[e.ID()] = t
	return t
}

func (c *checker) array(e *ast.Array, want *Type) *Type {
	elem, rest := I32, e.Elems
	switch {
	case want == invalid:
		elem = invalid
	case want != nil && want.IsArray():
		elem = want.Elem
	case len(rest) > 0:
		elem, rest = c.value(rest[0]), rest[1:]
	}
	for _, x := range rest {
		c.fit(x, elem, listing)
	}
	return c.arrayOf(elem, uint32(len(e.Elems)), e.Span())
}

func (c *checker) name(e *ast.Name) *Type {
	if v, found := c.scopes.Resolve(e); found {
		v.used = true
		c.Variables[e.ID()] = v
		return v.Holds
	}
	text := e.Text()
	d := c.report.Errorf(e.Span(), source.UnknownVariable, "Unknown variable: %s", text)
	switch {
	case c.funcs[text] != nil:
		d.WithHint("%s is a function, and can only be called: %[1]s(...)", text)
	case text == "continue":
		d.WithHint("Snail has no continue: put the rest of the loop's body in an if")
	default:
		d.Suggest(text, c.scopes.Names())
	}
	return invalid
}

func (c *checker) index(e *ast.Index) *Type {
	array := c.expr(e.X, nil)
	c.integer(e.Index, "an index")
	if array.IsArray() {
		return array.Elem
	}
	if array != invalid {
		c.report.Errorf(e.X.Span(), source.NotAnArray, "Not an array: this has type %s, and cannot be indexed", array)
	}
	return invalid
}

func (c *checker) call(e *ast.Call, want *Type) *Type {
	var params []*Type // that the arguments must fit, if they are known
	result := invalid
	switch f := c.callee(e); {
	case f == nil:
	case f.host != nil:
		return c.hostCall(e, f, want)
	case f.Tree == nil || !f.Tree.Broken:
		f.called = true
		result = f.Result
		if c.countArguments(e, f, len(f.Params)) {
			params = f.Params
		}
	}
	for i, arg := range e.Args {
		switch {
		case params == nil:
			c.expr(arg, invalid)
		case params[i] == nil:
			c.value(arg)
		default:
			c.fit(arg, params[i], passing)
		}
	}
	return result
}

// callee returns the function that e calls, or nil.
func (c *checker) callee(e *ast.Call) *Func {
	at, name := e.Name().At, e.Name().Text()
	if f := c.funcs[name]; f != nil {
		c.names.Use(at, &f.Decl)
		c.Callees[e] = f
		return f
	}
	c.names.Use(at, nil)
	d := c.report.Errorf(at, source.UnknownVariable, "Unknown function: %s", name).Suggest(name, maps.Keys(c.funcs))
	if _, isVariable := c.scopes.Lookup(name); isVariable {
		d.WithHint("%s is a variable, and cannot be called", name)
	}
	return nil
}

func (c *checker) countArguments(e *ast.Call, f *Func, want int) bool {
	if len(e.Args) == want {
		return true
	}
	d := c.mismatch(e.At, "%s takes %s, not %d", f.Name, source.Count(want, "argument"), len(e.Args))
	if f.Tree != nil {
		d.WithNote(f.At, "declared here")
	}
	return false
}

func (c *checker) unary(e *ast.Unary) *Type {
	if e.Op == "!" {
		c.truth(e.X, "the operand of !")
		return Bool
	}
	c.integer(e.X, "the operand of -")
	return I32
}

func (c *checker) binary(e *ast.Binary) *Type {
	if e.Op == "&&" || e.Op == "||" {
		c.truth(e.X, "an operand of && or ||")
		c.truth(e.Y, "an operand of && or ||")
		return Bool
	}
	return c.operation(e, e.Op, c.operand(e.X), c.operand(e.Y))
}

// An operand is a type, and whether its expression is a bare number, which can pass for a usize.
type operand struct {
	*Type
	bare bool
}

func (c *checker) operand(e ast.Expr) operand {
	_, bare := syntax.Number(e)
	return operand{c.value(e), bare}
}

// operation returns the type of "x op y", for any operator but && and ||.
func (c *checker) operation(e ast.Expr, op string, x, y operand) *Type {
	integers := x.isInteger() && y.isInteger()
	result, legal := Bool, integers
	switch op {
	case "==", "!=":
		legal = integers || x.Type == y.Type && !x.IsArray()
	case "+", "-", "*", "/", "%":
		switch {
		case x.Type == Usize && (y.Type == Usize || y.bare), x.bare && y.Type == Usize:
			result = Usize
		case integers:
			result = I32
		case op == "+" && (x.Type == String || y.Type == String):
			result, legal = String, !x.IsArray() && !y.IsArray()
		default:
			result = invalid
		}
	}
	if !legal && x.Type != invalid && y.Type != invalid {
		c.mismatch(e.Span(), "cannot apply %s to %s and %s", op, x.Type, y.Type)
	}
	return result
}

func (c *checker) assign(e *ast.Assign) *Type {
	place := c.expr(e.Target, nil)
	switch e.Target.(type) {
	case *ast.Name, *ast.Index:
	default:
		d := c.report.Errorf(e.Target.Span(), source.InvalidAssignment, "Only a variable or an array element can be assigned")
		if e.Op == "" {
			d.WithHint("to compare, write ==")
		}
		place = invalid
	}
	if e.Op == "" {
		c.fit(e.Value, place, assigning)
		return place
	}
	// The result must fit back into the place, unless the operation has been refused already.
	errorsBefore := c.report.Errors()
	got := c.operation(e, e.Op, operand{Type: place}, c.operand(e.Value))
	if got != place && got != invalid && place != invalid && c.report.Errors() == errorsBefore {
		c.mismatch(e.Span(), "%s= gives %s, which cannot be assigned to %s", e.Op, got, place)
	}
	return place
}
