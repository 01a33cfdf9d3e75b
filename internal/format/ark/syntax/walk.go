package syntax

import (
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// Parts implements ast.Node.
func (f *File) Parts() []ast.Node { return []ast.Node{ast.List(f.Forms)} }

// Span implements ast.Node.
func (n *Node) Span() source.Span { return n.At }

// Parts implements ast.Node. A field's own word is a leaf after its object.
func (n *Node) Parts() []ast.Node {
	if n.Kind == Field {
		word := n.NameAt()
		word.Start--
		return []ast.Node{n.Items[0], &ast.Extent{At: word}}
	}
	return []ast.Node{ast.List(n.Items)}
}
