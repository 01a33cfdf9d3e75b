// Package syntax parses Snail into a tree of package ast's nodes and the one
// that is defined here.
package syntax

import "github.com/whelkvm/whelk/internal/source/ast"

// A File is a whole program: its statements are globals and functions.
type File struct {
	*ast.File
	// Funcs lists every function that has a name, even one that is declared
	// inside another, so that calls of it cause no further errors.
	Funcs []*ast.Func
}

// A Type is a type as written: a name, or "[Elem; Len]".
type Type struct {
	ast.Extent
	Elem *Type
	Len  *ast.Literal
}

// Parts implements ast.Node.
func (t *Type) Parts() []ast.Node { return []ast.Node{t.Elem, t.Len} }
