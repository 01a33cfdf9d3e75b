package compile

import (
	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

// Dead code is an error in Snail, so what counts as dead is part of the
// language. These rules must not grow cleverer: that would refuse valid programs.

func (c *checker) deadAfter(terminator, dead syntax.Stmt) {
	what := "an if whose branches all leave"
	switch terminator.(type) {
	case *syntax.Return:
		what = "return"
	case *syntax.Break:
		what = "break"
	}
	c.report.Errorf(dead.Span(), source.DeadCode, "Code after %s is unreachable", what).
		WithNote(terminator.Span(), "control does not pass this")
}

func (c *checker) deadBranches(s *syntax.If) {
	for i, arm := range s.Arms {
		if b, isBool := arm.Cond.(*syntax.Bool); isBool && !b.Value {
			c.report.Errorf(arm.Body.Open.To(arm.Body.Close), source.DeadCode, "This block is unreachable: its condition is always false")
		}
		if !plainlyTrue(arm.Cond) {
			continue
		}
		var dead source.Span
		switch {
		case i+1 < len(s.Arms):
			dead = s.Arms[i+1].Cond.Span()
		case s.Else != nil:
			dead = s.Else.Open.To(s.Else.Close)
		default:
			return
		}
		c.report.Errorf(dead, source.DeadCode, "This else branch is unreachable").WithNote(arm.Cond.Span(), "this is always true")
		return
	}
}

// plainlyTrue reports whether cond is "true" or a true comparison of two bare numbers.
func plainlyTrue(cond syntax.Expr) bool {
	switch e := cond.(type) {
	case *syntax.Bool:
		return e.Value
	case *syntax.Binary:
		x, xIsBare := e.X.(*syntax.Number)
		y, yIsBare := e.Y.(*syntax.Number)
		return xIsBare && yIsBare && holds(x.Value, e.Op, y.Value)
	}
	return false
}

func holds(x int32, op string, y int32) bool {
	switch op {
	case "==":
		return x == y
	case "!=":
		return x != y
	case "<":
		return x < y
	case "<=":
		return x <= y
	case ">":
		return x > y
	case ">=":
		return x >= y
	}
	return false
}
