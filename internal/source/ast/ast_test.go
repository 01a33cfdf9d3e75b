package ast_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

var toy = &ast.Grammar{
	Language: &scan.Language{
		Keywords:    []string{"fn", "if", "else", "return"},
		Punctuation: strings.Fields("< <> + - * += ( ) [ ] { } , ;"),
		Literal:     func(*scan.Scanner) scan.Kind { return scan.EOF },
	},
	Prefix:   []string{"-"},
	Infix:    [][]string{{"<", "<>"}, {"+", "-"}, {"*"}},
	Mistakes: map[string]ast.Mistake{"<>": {Meant: "<", Message: "No <> here", Hint: "write <"}},
}

type toyParser struct{ *ast.Parser }

func parse(text string) (*ast.File, *source.Report) {
	report := new(source.Report)
	p := toyParser{ast.NewParser(toy, source.NewFile("t", []byte(text)), report)}
	p.Operand = func() ast.Expr {
		if p.Is("(") {
			return p.Paren()
		}
		return p.Indexes(p.Call(p.Name("an operand")))
	}
	p.Item = p.item
	return p.File(p.item), report
}

func (p toyParser) item() ast.Stmt { return p.Statement([]string{"fn"}, p.statement) }

func (p toyParser) statement() ast.Stmt {
	switch {
	case p.Is("fn"):
		f := p.Func("a name", "a parameter", func() ast.Node { return nil })
		p.Body(&f.Body)
		p.Extend(f)
		return f
	case p.Is("if"):
		return p.If(p.statement)
	case p.Is("return"):
		return p.Return()
	}
	x := p.Expr()
	if p.Is("+=") {
		x = p.Assign(x)
	}
	return &ast.ExprStmt{Extent: p.Semicolon(x.Span()), X: x}
}

// marked returns the text of n with ‹ and › around each node that is not a name.
func marked(n ast.Node) string {
	at := n.Span()
	if _, isName := n.(*ast.Name); isName {
		return at.Text()
	}
	text := "‹"
	for _, child := range ast.Children(n) {
		text += at.File.Text[at.Start:child.Span().Start] + marked(child)
		at.Start = child.Span().End
	}
	return text + at.Text() + "›"
}

func TestSpansAndGrouping(t *testing.T) {
	for _, want := range []string{
		"‹‹‹a-b›-c›;›",
		"‹‹a<‹‹b+‹c*‹-‹-d››››-e››;›",
		"‹‹‹(‹a+b›)›*‹‹f(c, d)›[e]››;›",
		"‹‹‹a[b]› += c› // why\n;›",
		"‹‹if (a) ‹return;›› else ‹if (b) ‹return c;›› else ‹d;››",
		// Faulty statements.
		"‹a + ;› ‹b;›",
		"‹fn f(‹a›, ‹b› c) { d; }› ‹e;›",
		"‹fn f() ‹{ ‹a * ;› ‹b;›››",
	} {
		root, _ := parse(strings.NewReplacer("‹", "", "›", "").Replace(want))
		if got := marked(root); got != "‹"+want+"›" {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAMistakeKeepsItsSpelling(t *testing.T) {
	root, report := parse("a <> b;")
	x := root.Stmts[0].(*ast.ExprStmt).X.(*ast.Binary)
	if all := report.Diagnostics(); x.Op != "<" || x.OpAt.Text() != "<>" || len(all) != 1 || all[0].Hint != "write <" {
		t.Errorf("got %s at %q, and %d diagnostics", x.Op, x.OpAt.Text(), len(all))
	}
}

func TestWalkCanSkipANode(t *testing.T) {
	root, _ := parse("a + f(b, c) * (d);")
	var names []string
	ast.Walk(root, func(n ast.Node) bool {
		if name, isName := n.(*ast.Name); isName {
			names = append(names, name.Text())
		}
		_, isCall := n.(*ast.Call)
		return !isCall
	})
	if got := fmt.Sprint(names); got != "[a d]" {
		t.Errorf("visited %s", got)
	}
}

func TestWalkReachesTheBottomOfTheDeepestTree(t *testing.T) {
	root, report := parse(strings.Repeat("a+", scan.MaxChain) + "a;")
	nodes := 0
	ast.Walk(root, func(ast.Node) bool {
		nodes++
		return true
	})
	if report.Failed() || nodes != root.Exprs+2 || root.Exprs != 2*scan.MaxChain+1 {
		t.Errorf("visited %d nodes, of %d expressions", nodes, root.Exprs)
	}
}

func TestHolds(t *testing.T) {
	for op, want := range map[string][3]bool{
		"<": {true}, "<=": {true, true}, "=": {1: true}, "==": {1: true}, "!=": {true, false, true}, ">=": {1: true, true}, ">": {2: true}, "+": {},
	} {
		if got := [3]bool{ast.Holds(op, -1), ast.Holds(op, 0), ast.Holds(op, 1)}; got != want {
			t.Errorf("%s gives %v", op, got)
		}
	}
}
