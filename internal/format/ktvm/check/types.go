package check

import (
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/ktvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

const unknown = bytecode.Unset

func suits(got, want bytecode.Type) bool { return got == want || got == unknown || want == unknown }

// spelling returns a type for the table of names.
func spelling(t bytecode.Type) fmt.Stringer {
	if t == unknown {
		return nil
	}
	return t
}

// hasTypes reports whether all the types in a function's heading are known.
func hasTypes(f *bytecode.Func) bool {
	return f.Result != unknown && !slices.ContainsFunc(f.Params, func(p bytecode.Param) bool { return p.Type == unknown })
}

func (c *checker) resultType(written ast.Node) bytecode.Type {
	if t, ok := written.(*syntax.Type); ok && t.Base == "void" && t.Rank == 0 {
		return bytecode.Void
	}
	return c.valueType(written)
}

// valueType resolves a type as written, which is nil if it did not parse.
func (c *checker) valueType(written ast.Node) bytecode.Type {
	switch t, parsed := written.(*syntax.Type); {
	case !parsed:
	case t.Base == "void":
		c.report.Errorf(t.At, source.UnknownType, "No value has the type %s", t.At.Text()).
			WithHint("void is only for a function that returns nothing")
	case t.Rank > 1:
		c.report.Errorf(t.At, source.UnknownType, "An array cannot hold arrays").
			WithHint("keep the rows in one %s[], and index it with row * width + column", t.Base)
	case t.Rank == 1:
		return bytecode.TypeNamed(t.Base).Array()
	default:
		return bytecode.TypeNamed(t.Base)
	}
	return unknown
}

// exprOfType checks x, which must have the wanted type. The role and the name
// say what x is; they are apart so that only an error pays for joining them.
func (c *checker) exprOfType(x ast.Expr, want bytecode.Type, role, name string) {
	if got := c.expr(x); !suits(got, want) {
		d := c.report.Errorf(x.Span(), source.TypeMismatch, "%s%s must be %s, but this is %s", role, name, want, got)
		explainMixture(d, got, want)
	}
}

// explainMixture adds a hint if one type is int and the other float.
func explainMixture(d *source.Diagnostic, s, t bytecode.Type) {
	if min(s, t) == bytecode.Int && max(s, t) == bytecode.Float {
		d.WithHint("nothing converts between int and float; a float literal is written 2.0")
	}
}
