package compile

import (
	"maps"

	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

// The ways to say that a value of one type has come where another is expected.
const (
	assigning = "cannot assign %s to %s"
	passing   = "cannot pass %s as %s"
	returning = "cannot return %s as %s"
	listing   = "cannot put %s in an array of %s"
)

// fit checks that e has exactly the type want.
func (c *checker) fit(e syntax.Expr, want *typ, complaint string) {
	got := c.expr(e, want)
	if got == want || got == invalid || want == invalid {
		return
	}
	d := c.mismatch(e.Span(), complaint, got, want)
	switch {
	case want == stringType && got.isTruth():
		d.WithHint(`"" + x gives the text of x`)
	case want == boolType && got.isInteger():
		d.WithHint("x != 0 gives a bool")
	case want == i32Type && got == usizeType:
		d.WithHint("i32 and usize do not convert, but -(-x) is an i32")
	case want == usizeType && got == i32Type:
		d.WithHint("arithmetic gives a usize only from two usizes, or from a usize and a bare number")
	}
}

// value checks an expression that may have any type but void.
func (c *checker) value(e syntax.Expr) *typ {
	t := c.expr(e, nil)
	if t == voidType {
		c.mismatch(e.Span(), "this call gives no value")
		return invalid
	}
	return t
}

func (c *checker) truth(e syntax.Expr, what string) {
	if t := c.value(e); t != invalid && !t.isTruth() {
		c.mismatch(e.Span(), "%s must be a bool or an integer, not %s", what, t)
	}
}

func (c *checker) integer(e syntax.Expr, what string) {
	if t := c.value(e); t != invalid && !t.isInteger() {
		c.mismatch(e.Span(), "%s must be an integer, not %s", what, t)
	}
}

// expr returns the type of e. Literals adapt to want, which may be nil.
func (c *checker) expr(e syntax.Expr, want *typ) *typ {
	t := invalid
	switch e := e.(type) {
	case *syntax.Number:
		t = i32Type
		if want == usizeType {
			t = usizeType
		}
	case *syntax.String:
		t = stringType
	case *syntax.Bool:
		t = boolType
	case *syntax.Array:
		t = c.array(e, want)
	case *syntax.Name:
		t = c.name(e)
	case *syntax.Index:
		t = c.index(e)
	case *syntax.Call:
		t = c.call(e, want)
	case *syntax.Paren:
		if want == usizeType { // a number in brackets is not bare
			want = nil
		}
		t = c.expr(e.X, want)
	case *syntax.Unary:
		t = c.unary(e)
	case *syntax.Binary:
		t = c.binary(e)
	case *syntax.Assign:
		t = c.assign(e)
	}
	c.types[e.ID()] = t
	return t
}

func (c *checker) array(e *syntax.Array, want *typ) *typ {
	elem, rest := i32Type, e.Elems
	switch {
	case want == invalid:
		elem = invalid
	case want != nil && want.isArray():
		elem = want.elem
	case len(rest) > 0:
		elem, rest = c.value(rest[0]), rest[1:]
	}
	for _, x := range rest {
		c.fit(x, elem, listing)
	}
	return c.arrayOf(elem, uint32(len(e.Elems)), e.Span())
}

func (c *checker) name(e *syntax.Name) *typ {
	v, found := c.scopes.Lookup(e.Text)
	if found {
		c.variables[e.ID()], v.used = v, true
		return v.typ
	}
	d := c.report.Errorf(e.Span(), source.UnknownVariable, "Unknown variable: %s", e.Text)
	switch {
	case c.callees[e.Text] != nil:
		d.WithHint("%s is a function, and can only be called: %[1]s(...)", e.Text)
	case e.Text == "continue":
		d.WithHint("Snail has no continue: put the rest of the loop's body in an if")
	default:
		d.Suggest(e.Text, c.scopes.Names())
	}
	return invalid
}

func (c *checker) index(e *syntax.Index) *typ {
	array := c.expr(e.X, nil)
	c.integer(e.Index, "an index")
	if array.isArray() {
		return array.elem
	}
	if array != invalid {
		c.report.Errorf(e.X.Span(), source.NotAnArray, "Not an array: this has type %s, and cannot be indexed", array)
	}
	return invalid
}

func (c *checker) call(e *syntax.Call, want *typ) *typ {
	if fn := c.callees[e.Func.Text]; fn != nil && fn.host != nil {
		return c.hostCall(e, fn, want)
	}
	params, result := c.callee(e)
	for i, arg := range e.Args {
		switch {
		case params == nil:
			c.expr(arg, invalid)
		case params[i].typ == nil: // println takes any value
			c.value(arg)
		default:
			c.fit(arg, params[i].typ, passing)
		}
	}
	return result
}

// callee returns the parameters that e's arguments must fit, or nil if that is unknown.
func (c *checker) callee(e *syntax.Call) (params []*variable, result *typ) {
	name, fn := e.Func.Text, c.callees[e.Func.Text]
	if fn == nil {
		d := c.report.Errorf(e.Func.At, source.UnknownVariable, "Unknown function: %s", name).Suggest(name, maps.Keys(c.callees))
		if _, isVariable := c.scopes.Lookup(name); isVariable {
			d.WithHint("%s is a variable, and cannot be called", name)
		}
		return nil, invalid
	}
	fn.called = true
	if fn.decl != nil && fn.decl.Broken {
		return nil, invalid
	}
	if !c.countArguments(e, fn, len(fn.params)) {
		return nil, fn.result
	}
	return fn.params, fn.result
}

func (c *checker) countArguments(e *syntax.Call, fn *function, want int) bool {
	if len(e.Args) == want {
		return true
	}
	noun := "arguments"
	if want == 1 {
		noun = "argument"
	}
	d := c.mismatch(e.Span(), "%s takes %d %s, not %d", e.Func.Text, want, noun, len(e.Args))
	if fn.decl != nil {
		d.WithNote(fn.decl.Name.At, "declared here")
	}
	return false
}

func (c *checker) unary(e *syntax.Unary) *typ {
	if e.Op == "!" {
		c.truth(e.X, "the operand of !")
		return boolType
	}
	c.integer(e.X, "the operand of -")
	return i32Type
}

func (c *checker) binary(e *syntax.Binary) *typ {
	if e.Op == "&&" || e.Op == "||" {
		c.truth(e.X, "an operand of && or ||")
		c.truth(e.Y, "an operand of && or ||")
		return boolType
	}
	x := c.value(e.X)
	return c.operation(e, e.Op, operand{x, isBare(e.X)}, operand{c.value(e.Y), isBare(e.Y)})
}

// An operand is a type, and whether its expression is a bare number, which can pass for a usize.
type operand struct {
	*typ
	bare bool
}

func isBare(e syntax.Expr) bool {
	_, isNumber := e.(*syntax.Number)
	return isNumber
}

// operation returns the type of "x op y", for any operator but && and ||.
func (c *checker) operation(e syntax.Expr, op string, x, y operand) *typ {
	integers := x.isInteger() && y.isInteger()
	result, legal := boolType, integers
	switch op {
	case "==", "!=":
		legal = integers || x.typ == y.typ && !x.isArray()
	case "+", "-", "*", "/", "%":
		switch {
		case x.typ == usizeType && (y.typ == usizeType || y.bare), x.bare && y.typ == usizeType:
			result = usizeType
		case integers:
			result = i32Type
		case op == "+" && (x.typ == stringType || y.typ == stringType):
			result, legal = stringType, !x.isArray() && !y.isArray()
		default:
			result = invalid
		}
	}
	if !legal && x.typ != invalid && y.typ != invalid {
		c.mismatch(e.Span(), "cannot apply %s to %s and %s", op, x.typ, y.typ)
	}
	return result
}

func (c *checker) assign(e *syntax.Assign) *typ {
	place := c.expr(e.Place, nil)
	switch e.Place.(type) {
	case *syntax.Name, *syntax.Index:
	default:
		d := c.report.Errorf(e.Place.Span(), source.InvalidAssignment, "Only a variable or an array element can be assigned")
		if e.Op == "" {
			d.WithHint("to compare, write ==")
		}
		place = invalid
	}
	if e.Op == "" {
		c.fit(e.Value, place, assigning)
		return place
	}
	errorsBefore := c.report.Errors()
	got := c.operation(e, e.Op, operand{typ: place}, operand{c.value(e.Value), isBare(e.Value)})
	if got != place && got != invalid && place != invalid && c.report.Errors() == errorsBefore {
		c.mismatch(e.Span(), "%s= gives %s, which cannot be assigned to %s", e.Op, got, place)
	}
	return place
}
