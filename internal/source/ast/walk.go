package ast

import (
	"reflect"

	"github.com/whelkvm/whelk/internal/seq"
)

// Walk calls visit on n and, unless that returns false, walks each of n's
// children in source order. The limits in package scan bound its depth.
func Walk(n Node, visit func(Node) bool) {
	if visit(n) {
		for _, child := range Children(n) {
			Walk(child, visit)
		}
	}
}

// Children returns the nodes directly below n, in source order.
func Children(n Node) (children []Node) {
	for _, part := range n.Parts() {
		if items, isList := part.(*list); isList {
			children = append(children, items.nodes...)
		} else if part != nil && !reflect.ValueOf(part).IsNil() { // a nil *Block is not a nil Node
			children = append(children, part)
		}
	}
	return children
}

// List makes one part of several children.
func List[N Node](nodes []N) Node { return &list{nodes: seq.Map(nodes, func(n N) Node { return n })} }

type list struct {
	Extent
	nodes []Node
}

// Parts returns none. A node that has children defines its own.
func (*Extent) Parts() []Node { return nil }

// Parts implements Node.
func (x *Array) Parts() []Node { return []Node{List(x.Elems)} }

// Parts implements Node.
func (x *Paren) Parts() []Node { return []Node{x.X} }

// Parts implements Node.
func (x *Unary) Parts() []Node { return []Node{x.X} }

// Parts implements Node.
func (x *Binary) Parts() []Node { return []Node{x.X, x.Y} }

// Parts implements Node.
func (x *Assign) Parts() []Node { return []Node{x.Target, x.Value} }

// Parts implements Node.
func (x *Call) Parts() []Node { return []Node{x.Callee, List(x.Args)} }

// Parts implements Node.
func (x *Index) Parts() []Node { return []Node{x.X, x.Index} }

// Parts implements Node.
func (x *Member) Parts() []Node { return []Node{x.X, x.Name} }

// Parts implements Node.
func (b *Block) Parts() []Node { return b.Stmts }

// Parts implements Node.
func (f *File) Parts() []Node { return f.Stmts }

// Parts implements Node.
func (f *Func) Parts() []Node { return []Node{f.Name, List(f.Params), f.Result, f.Body} }

// Parts implements Node.
func (p *Param) Parts() []Node { return []Node{p.Name, p.Type} }

// Parts implements Node.
func (s *Let) Parts() []Node { return []Node{s.Name, s.Type, s.Value} }

// Parts implements Node.
func (s *If) Parts() []Node { return []Node{List(s.Arms), s.Else} }

// Parts implements Node.
func (a *Arm) Parts() []Node { return []Node{a.Cond, a.Body} }

// Parts implements Node.
func (s *Loop) Parts() []Node { return []Node{s.Init, s.Cond, s.Step, s.Body} }

// Parts implements Node.
func (s *Return) Parts() []Node { return []Node{s.Value} }

// Parts implements Node.
func (s *ExprStmt) Parts() []Node { return []Node{s.X} }
