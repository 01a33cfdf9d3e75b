package syntax

import "github.com/whelkvm/whelk/internal/source/ast"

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
