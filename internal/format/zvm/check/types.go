package check

import (
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

const (
	unknown     = bytecode.Unknown // the zero value
	integer     = bytecode.Int
	boolean     = bytecode.Bool
	str         = bytecode.String
	intArray    = bytecode.IntArray
	stringArray = bytecode.StringArray
	// invalid is the type of what has been reported already. It suits every use.
	invalid = stringArray + 1
)

var arrayOf = [...]bytecode.Type{integer: intArray, str: stringArray, invalid: invalid}

// A TypeVar is a type variable: the type of a variable or of a function's
// result, which may be unknown until a use fixes it.
type TypeVar struct {
	Inferred bytecode.Type
	// fixedAt is that use, if there was one.
	fixedAt source.Span
	// copied lists those whose values it took while both were unknown. The
	// language does not unify the two, so each is fixed apart.
	copied []*TypeVar
}

func (v *TypeVar) fix(t bytecode.Type, at source.Span) {
	v.Inferred = t
	v.fixedAt = at
}

func (v *TypeVar) String() string {
	if v.Inferred == unknown || v.Inferred == invalid {
		return ""
	}
	return v.Inferred.String()
}

// explain adds to d, if it is not nil, the use from which the type was inferred.
func (v *TypeVar) explain(d *source.Diagnostic, name string) {
	if d != nil && v.fixedAt.File != nil {
		d.WithNote(v.fixedAt, "this made %s %s", name, v.Inferred)
	}
}

// An operand is an expression that has been checked, without its brackets.
type operand struct {
	ast.Expr
	typ bytecode.Type
	// pending, if not nil, has the type instead: it was unknown when the expression was met.
	pending  *TypeVar
	variable *Variable // if the expression is a name
}

// follow gives x the type in v.
func (x *operand) follow(v *TypeVar) {
	x.typ = v.Inferred
	if x.typ == unknown {
		x.pending = v
	}
}

func (x *operand) current() bytecode.Type {
	if x.pending != nil {
		return x.pending.Inferred
	}
	return x.typ
}

func (x *operand) needLength() {
	if x.variable != nil {
		x.variable.Sized = true
	}
}

// infer returns the type of x, first making it t if it is unknown.
func (c *checker) infer(x operand, t bytecode.Type) bytecode.Type {
	if x.current() == unknown {
		x.pending.fix(t, c.Place(x.Expr))
	}
	c.Types[x.ID()] = x.current()
	return x.current()
}

// need requires x to have type t. It returns the diagnostic, if there is one.
func (c *checker) need(x operand, t bytecode.Type, role string) *source.Diagnostic {
	if got := c.infer(x, t); got == t || got == invalid || t == invalid {
		return nil
	}
	return c.mismatch(x, t.String(), role)
}

func (c *checker) mismatch(x operand, wanted, role string) *source.Diagnostic {
	return c.refuse(x, source.TypeMismatch, wanted+" for "+role)
}

// refuse reports that x is not what is wanted.
func (c *checker) refuse(x operand, kind source.Kind, wanted string) *source.Diagnostic {
	d := c.report.Errorf(c.Place(x.Expr), kind, "Expected %s, found %s", wanted, x.current())
	if x.variable != nil {
		x.variable.explain(d, x.variable.Name)
	}
	return d
}

// assignTo checks that x may be put in a variable or result, whose type it may fix.
func (c *checker) assignTo(to *TypeVar, x operand, role, name string) {
	switch t := x.current(); {
	case to.Inferred == unknown && t == unknown:
		to.copied = append(to.copied, x.pending)
	case to.Inferred == unknown:
		to.fix(t, c.Place(x.Expr))
	case t != to.Inferred:
		to.explain(c.need(x, to.Inferred, role+name), name)
	}
}

// needArray requires x to be an array, and returns the type of its elements.
func (c *checker) needArray(x operand) bytecode.Type {
	switch t := c.infer(x, intArray); {
	case t == intArray || t == stringArray:
		return t.Element()
	case t != invalid:
		c.refuse(x, source.NotAnArray, "an array")
	}
	return invalid
}

// needTruth requires x to be fit for a condition.
func (c *checker) needTruth(x operand) {
	if t := c.infer(x, integer); t != integer && t != boolean && t != invalid {
		c.mismatch(x, "bool or int", "a condition")
	}
}

// An argument is a string or array that was passed to a parameter.
type argument struct {
	value operand
	param *Variable
}

// checkCopies refuses an address that would come out as an int. A copy of an
// unknown parameter is typed apart from it, so nothing else would notice:
//
//	func f(p) { let q := p; return q + 1; }   // q is an int
//	f("s");                                   // and then p is a string
func (c *checker) checkCopies() {
	// Search back along the copies, from each that became an int to all its originals.
	intCopy := map[*TypeVar]*TypeVar{}
	var work []*TypeVar
	for _, v := range c.typeVars {
		if v.Inferred == integer && len(v.copied) > 0 {
			intCopy[v] = v
			work = append(work, v)
		}
	}
	for ; len(work) > 0; work = work[1:] {
		for _, original := range work[0].copied {
			if intCopy[original] == nil {
				intCopy[original] = intCopy[work[0]]
				work = append(work, original)
			}
		}
	}
	for _, arg := range c.addresses {
		if copied := intCopy[&arg.param.TypeVar]; copied != nil {
			d := c.report.Errorf(c.Place(arg.value.Expr), source.TypeMismatch, "Expected int for parameter %s, found %s", arg.param.Name, arg.value.current()).
				WithHint("%s is copied before its type is known, and the copy is an int", arg.param.Name)
			copied.explain(d, "the copy")
		}
	}
}
