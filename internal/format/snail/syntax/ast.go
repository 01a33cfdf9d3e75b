// Package syntax parses Snail into a tree of package ast's nodes and the one
// that is defined here. The statements of a file are its globals and functions.
package syntax

import "github.com/whelkvm/whelk/internal/source/ast"

// A Type is a type as written: a name, or "[Elem; Len]".
type Type struct {
	ast.Extent
	Elem *Type
	Len  *ast.Literal
}

// Parts implements ast.Node.
func (t *Type) Parts() []ast.Node { return []ast.Node{t.Elem, t.Len} }
