package syntax

import (
	"slices"

	"github.com/whelkvm/whelk/internal/source/ast"
)

// Operands visits those of an operator, a call, an index or a collection, in the
// order in which they are evaluated. Other expressions have none.
func Operands(x ast.Expr, visit func(ast.Node)) {
	lastToFirst := func(list ...ast.Expr) {
		for _, x := range slices.Backward(list) {
			visit(x)
		}
	}
	switch x := x.(type) {
	case *ast.Array:
		lastToFirst(x.Elems...)
	case *Hash:
		for _, part := range x.Pairs {
			visit(part)
		}
	case *ast.Unary:
		visit(x.X)
	case *ast.Binary:
		if x.Op == ".." || x.Op == "..." { // the arguments of a call
			lastToFirst(x.X, x.Y)
			return
		}
		visit(x.X)
		visit(x.Y)
	case *ast.Index:
		visit(x.X)
		visit(x.Index)
	case *ast.Member:
		visit(x.X)
		visit(x.Name)
	case *ast.Call:
		lastToFirst(x.Args...)
		visit(x.Callee)
	}
}

// Parts implements ast.Node.
func (p *Pattern) Parts() []ast.Node { return []ast.Node{ast.List(p.Names)} }

// Parts implements ast.Node.
func (s *Let) Parts() []ast.Node { return []ast.Node{s.Pattern, s.Value} }

// Parts implements ast.Node.
func (s *For) Parts() []ast.Node { return []ast.Node{s.Pattern, s.Subject, s.Body} }

// Parts implements ast.Node.
func (s *Import) Parts() []ast.Node { return []ast.Node{s.Path} }

// Parts implements ast.Node.
func (s *Faulty) Parts() []ast.Node { return []ast.Node{s.Let, ast.List(s.Pieces)} }

// Parts implements ast.Node.
func (x *Regex) Parts() []ast.Node { return []ast.Node{x.Pattern, x.Flags} }

// Parts implements ast.Node.
func (x *Hash) Parts() []ast.Node { return []ast.Node{ast.List(x.Pairs)} }

// Parts implements ast.Node.
func (x *Func) Parts() []ast.Node { return []ast.Node{ast.List(x.Params), x.Body} }

// Parts implements ast.Node.
func (x *Conditional) Parts() []ast.Node { return []ast.Node{x.Subject, ast.List(x.Arms), x.Else} }
