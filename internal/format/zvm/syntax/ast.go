// Package syntax parses ZManLang into a tree of package ast's nodes and those
// that are defined here.
//
// A constant is an ast.Let whose keyword is "const". The body of a function
// that is written as an expression is an ast.Return. An assignment stands only
// as a statement, and a block opens no scope.
package syntax

import (
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

type (
	// An ArrayMark is the "[]" after a name, which is all that can be said of a type.
	ArrayMark struct{ ast.Extent }

	// A Foreach declares Element and gives it each value in Array.
	Foreach struct {
		ast.Extent
		Head    source.Span // all but the body
		Element *ast.Name
		Array   ast.Expr
		Body    ast.Stmt
	}

	// A Print is the statement that Name, print or println, starts.
	Print struct {
		ast.Extent
		Name  *ast.Name
		Value *ast.Paren
	}

	// A NewArray is "[Length]".
	NewArray struct {
		ast.ExprNode
		Length ast.Expr
	}
)

// Parts implements ast.Node.
func (s *Foreach) Parts() []ast.Node { return []ast.Node{s.Element, s.Array, s.Body} }

// Parts implements ast.Node.
func (s *Print) Parts() []ast.Node { return []ast.Node{s.Name, s.Value} }

// Parts implements ast.Node.
func (x *NewArray) Parts() []ast.Node { return []ast.Node{x.Length} }
