package syntax_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/ktvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
	"github.com/whelkvm/whelk/internal/source/sourcetest"
)

func TestDiagnostics(t *testing.T) {
	sourcetest.Run(t, "testdata/*.lang", func(f *source.File, report *source.Report) { syntax.Parse(f, report) })
}

// bracketed writes x with brackets around every operator.
func bracketed(x ast.Expr) string {
	switch x := x.(type) {
	case *ast.Unary:
		return fmt.Sprintf("(%s%s)", x.Op, bracketed(x.X))
	case *ast.Binary:
		return fmt.Sprintf("(%s %s %s)", bracketed(x.X), x.Op, bracketed(x.Y))
	case *ast.Assign:
		return fmt.Sprintf("(%s = %s)", bracketed(x.Target), bracketed(x.Value))
	case *ast.Index:
		return fmt.Sprintf("(%s[%s])", bracketed(x.X), bracketed(x.Index))
	}
	return x.Span().Text()
}

func TestGrouping(t *testing.T) {
	for text, want := range map[string]string{
		"a || b && c == d < e + f * -g[h]": "(a || (b && (c == (d < (e + (f * (-(g[h]))))))))",
		"a - b - c / d % e":                "((a - b) - ((c / d) % e))",
		"a = f(x)[i] = c || d":             "(a = ((f(x)[i]) = (c || d)))",
		"a--5":                             "(a - (-5))",
		"!!int[3][1]":                      "(!(!(int[3][1])))",
	} {
		report := new(source.Report)
		program := syntax.Parse(source.NewFile("t", []byte(text+";")), report)
		if report.Failed() {
			t.Errorf("%s does not parse", text)
		} else if got := bracketed(program.Stmts[0].(*ast.ExprStmt).X); got != want {
			t.Errorf("%s is %s, want %s", text, got, want)
		}
	}
}

func TestNestingIsBounded(t *testing.T) {
	for _, opening := range []string{"(", "-", "{", "a[", "f(", "int[", "a=", "if(a)", "for(;;)", "for(;;){", "func f():int{"} {
		report := new(source.Report)
		syntax.Parse(source.NewFile("t", []byte(strings.Repeat(opening, 2*scan.MaxNesting))), report)
		all := report.Diagnostics()
		if len(all) == 0 || all[len(all)-1].Kind != source.LimitExceeded {
			t.Errorf("endless %s does not reach a limit", opening)
		}
	}
}
