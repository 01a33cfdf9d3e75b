package whelk_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"testing"
)

// hiddenEffects returns the statements in if and switch headers that do anything but declare.
func hiddenEffects(file *ast.File) (found []ast.Stmt) {
	for node := range ast.Preorder(file) {
		var header ast.Stmt
		switch node := node.(type) {
		case *ast.IfStmt:
			header = node.Init
		case *ast.SwitchStmt:
			header = node.Init
		case *ast.TypeSwitchStmt:
			header = node.Init
		}
		if assign, ok := header.(*ast.AssignStmt); header != nil && (!ok || assign.Tok != token.DEFINE) {
			found = append(found, header)
		}
	}
	return found
}

func TestAnEffectHasItsOwnLine(t *testing.T) {
	files := token.NewFileSet()
	sample, err := parser.ParseFile(files, "", "package p; func f() { if x := 1; x > 0 { if x++; x > 1 {} }; switch f(); {} }", 0)
	if err != nil || len(hiddenEffects(sample)) != 2 {
		t.Fatalf("the two effects in the sample were not found: %v", err)
	}
	for _, name := range productFiles(t) {
		file, err := parser.ParseFile(files, name, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for _, effect := range hiddenEffects(file) {
			t.Errorf("%s: move this statement out of the header", files.Position(effect.Pos()))
		}
	}
}
