package syntax

import (
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// A Recorder fills in a table of names from trees in which macros may have copied
// a name, or made one up. It lists each place in the text once, and no other. A
// nil *Recorder records nothing.
type Recorder struct {
	names    *ast.Names
	declared map[source.Span]*ast.Decl
	used     map[source.Span]bool
}

// NewRecorder returns a recorder that adds to names, or nil if that is nil.
func NewRecorder(names *ast.Names) *Recorder {
	if names == nil {
		return nil
	}
	return &Recorder{names, map[source.Span]*ast.Decl{}, map[source.Span]bool{}}
}

// Declare returns the declaration that n makes.
func (r *Recorder) Declare(n *Node, kind ast.DeclKind) *ast.Decl {
	if r == nil {
		return nil
	}
	at := n.NameAt()
	if at.Text() != n.Text {
		return &ast.Decl{Name: n.Text, Kind: kind}
	}
	if r.declared[at] == nil {
		r.declared[at] = &ast.Decl{Name: n.Text, Kind: kind, At: at}
		r.names.Declare(r.declared[at])
	}
	return r.declared[at]
}

// Use records that n stands for d, which may be nil.
func (r *Recorder) Use(n *Node, d *ast.Decl) {
	if r == nil {
		return
	}
	if at := n.NameAt(); at.Text() == n.Text && !r.used[at] {
		r.used[at] = true
		r.names.Use(at, d)
	}
}
