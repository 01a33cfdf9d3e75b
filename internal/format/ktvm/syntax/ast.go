// Package syntax parses the .lang language into a tree of package ast's nodes
// and the two that are defined here. Statements outside all functions never run.
package syntax

import "github.com/whelkvm/whelk/internal/source/ast"

// A Type is a type as written: a keyword and Rank pairs of brackets.
type Type struct {
	ast.Extent
	Base string
	Rank int
}

// A NewArray is "int[Size]", or the same with another Element keyword.
type NewArray struct {
	ast.ExprNode
	Element string
	Size    ast.Expr
}

// Parts implements ast.Node.
func (x *NewArray) Parts() []ast.Node { return []ast.Node{x.Size} }
