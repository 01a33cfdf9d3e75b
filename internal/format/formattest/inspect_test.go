package formattest

import (
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// sample returns a sound document, in which the second statement uses the name that the first declares.
func sample() (*ast.Document, *ast.File) {
	language := &scan.Language{Punctuation: []string{";"}, Literal: func(*scan.Scanner) scan.Kind { return scan.EOF }}
	f := source.NewFile("t", []byte("a; a; // end"))
	p := ast.NewParser(&ast.Grammar{Language: language}, f, new(source.Report))
	root := p.File(func() ast.Stmt {
		name := p.Name("a name")
		return &ast.ExprStmt{Extent: p.Semicolon(name.At), X: name}
	})
	d := &ast.Decl{Name: "a", At: f.Span(0, 1), Scope: f.Span(2, 5)}
	names := ast.Names{Decls: []*ast.Decl{d}, Uses: []ast.Use{{At: f.Span(3, 4), Decl: d}}}
	return &ast.Document{Root: root, Tokens: scan.Tokens(language, f), Names: names}, root
}

func TestInspectionBites(t *testing.T) {
	first := func(root *ast.File) *ast.ExprStmt { return root.Stmts[0].(*ast.ExprStmt) }
	for want, spoil := range map[string]func(*ast.Document, *ast.File){
		"":                         func(*ast.Document, *ast.File) {},
		"is in no token":           func(doc *ast.Document, _ *ast.File) { doc.Tokens = doc.Tokens[:4] },
		"not the whole file":       func(_ *ast.Document, root *ast.File) { root.At.End-- },
		"out of order":             func(_ *ast.Document, root *ast.File) { slices.Reverse(root.Stmts) },
		"outside its *ast.Expr":    func(_ *ast.Document, root *ast.File) { first(root).At.Start++ },
		"not made of whole tokens": func(_ *ast.Document, root *ast.File) { first(root).At.End++ },
		"is in no statement":       func(_ *ast.Document, root *ast.File) { first(root).At.End-- },
		"not in the table":         func(doc *ast.Document, _ *ast.File) { doc.Names.Uses = nil },
		"is not listed":            func(doc *ast.Document, _ *ast.File) { doc.Names.Decls = nil },
		"no error says so":         func(doc *ast.Document, _ *ast.File) { doc.Names.Uses[0].Decl = nil },
		"stands for b":             func(doc *ast.Document, _ *ast.File) { doc.Names.Decls[0].Name = "b" },
		"outside the scope":        func(doc *ast.Document, _ *ast.File) { doc.Names.Decls[0].Scope.End = 3 },
	} {
		doc, root := sample()
		spoil(doc, root)
		got := strings.Join(inspect(doc, root.At.File, new(source.Report)), "\n")
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
