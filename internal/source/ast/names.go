package ast

import (
	"fmt"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scope"
)

// Names is the table of a file's names, in the order in which its checker met
// them. A nil *Names records nothing, so that compiling does not pay for one.
type Names struct {
	Decls []*Decl
	Uses  []Use
}

// A Decl is what a name can stand for. A checker embeds one in each of its
// variables and functions.
type Decl struct {
	Name string
	Kind DeclKind
	// At is the name in the declaration. It is nowhere for a builtin or a host
	// function, and those are not listed in Names.Decls.
	At source.Span
	// Scope is the text in which the name can be used, unless another hides it.
	// It is nowhere if the text does not limit that.
	Scope source.Span
	// Type spells the type, or that of a function's result, in the language's own
	// way. It is nil, or gives "", where that is not known.
	Type fmt.Stringer
	// Formals holds a function's parameters, as far as they are known.
	Formals []*Decl
}

// A DeclKind is a class of declarations.
type DeclKind uint8

// The kinds of declarations.
const (
	Variable DeclKind = iota
	Constant
	Parameter
	Function
	Macro
)

// A Use is a mention of a name. Decl is nil if the name is unknown.
type Use struct {
	At   source.Span
	Decl *Decl
}

// Declare records a declaration.
func (n *Names) Declare(d *Decl) {
	if n != nil {
		n.Decls = append(n.Decls, d)
	}
}

// Use records that the name at a place stands for d, which may be nil.
func (n *Names) Use(at source.Span, d *Decl) {
	if n != nil {
		n.Uses = append(n.Uses, Use{at, d})
	}
}

// Decl returns a declaration of the name.
func (n *Name) Decl(kind DeclKind, typ fmt.Stringer) Decl {
	return Decl{Name: n.Text(), Kind: kind, At: n.At, Type: typ}
}

// A Symbol is a pointer to a struct that embeds a Decl.
type Symbol interface{ decl() *Decl }

func (d *Decl) decl() *Decl { return d }

// Scopes resolves names in nested lexical scopes, and records them in a table.
type Scopes[S Symbol] struct {
	scope.Table[S]
	names *Names
	open  []Node // the owners of the scopes, innermost last
}

// NewScopes returns scopes of which the outermost, that of root, is open.
func NewScopes[S Symbol](root Node, names *Names) *Scopes[S] {
	return &Scopes[S]{names: names, open: []Node{root}}
}

// Open starts a scope that lasts to the end of owner.
func (s *Scopes[S]) Open(owner Node) {
	s.Table.Open()
	s.open = append(s.open, owner)
}

// Close ends the innermost scope.
func (s *Scopes[S]) Close() {
	s.Table.Close()
	s.open = s.open[:len(s.open)-1]
}

// Declare makes a symbol visible from the end of after to the end of the
// innermost scope. If that scope has the name already, it returns the earlier
// symbol and true; the new one hides it.
func (s *Scopes[S]) Declare(symbol S, after source.Span) (earlier S, clash bool) {
	d := symbol.decl()
	after.Start = after.End
	d.Scope = after.To(s.open[len(s.open)-1].Span())
	s.names.Declare(d)
	return s.Table.Declare(d.Name, symbol)
}

// Resolve finds the symbol that a name stands for, and records the use.
func (s *Scopes[S]) Resolve(name *Name) (symbol S, found bool) {
	var d *Decl
	symbol, found = s.Lookup(name.Text())
	if found {
		d = symbol.decl()
	}
	s.names.Use(name.At, d)
	return symbol, found
}
