package check

import (
	"cmp"

	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// Dead code is an error in Snail, so what counts as dead is part of the
// language. These rules must not grow cleverer: that would refuse valid programs.

func (c *checker) deadAfter(terminator, dead ast.Stmt) {
	what := "an if whose branches all leave"
	switch terminator.(type) {
	case *ast.Return:
		what = "return"
	case *ast.Break:
		what = "break"
	}
	c.report.Errorf(place(dead), source.DeadCode, "Code after %s is unreachable", what).
		WithNote(place(terminator), "control does not pass this")
}

// place returns as much of a statement as a message should quote.
func place(s ast.Stmt) source.Span {
	switch s := s.(type) {
	case *ast.If:
		return s.Arms[0].Head
	case *ast.Loop:
		return s.Head
	case *ast.Let:
		if s.Broken {
			return ast.Keyword(s).To(s.Name.At)
		}
	}
	return s.Span()
}

func (c *checker) deadBranches(s *ast.If) {
	for i, arm := range s.Arms {
		if arm.Cond.Span().Text() == "false" {
			c.report.Errorf(arm.Body.Span(), source.DeadCode, "This block is unreachable: its condition is always false")
		}
		if !plainlyTrue(arm.Cond) {
			continue
		}
		var dead source.Span
		switch {
		case i+1 < len(s.Arms):
			dead = s.Arms[i+1].Cond.Span()
		case s.Else != nil:
			dead = s.Else.Span()
		default:
			return
		}
		c.report.Errorf(dead, source.DeadCode, "This else branch is unreachable").WithNote(arm.Cond.Span(), "this is always true")
		return
	}
}

// plainlyTrue reports whether cond is "true" or a true comparison of two bare numbers.
func plainlyTrue(cond ast.Expr) bool {
	if e, isBinary := cond.(*ast.Binary); isBinary {
		x, xIsBare := syntax.Number(e.X)
		y, yIsBare := syntax.Number(e.Y)
		return xIsBare && yIsBare && ast.Holds(e.Op, cmp.Compare(x, y))
	}
	return cond.Span().Text() == "true"
}
