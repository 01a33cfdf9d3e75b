// Package syntax reads ArkScript source into trees.
//
// A tree is only brackets and atoms: what makes a form a well-shaped "if" or
// "fun" is checked after macros have been expanded. The reader spells out the
// short forms, so that [a] is (list a), {a} is (begin a) and 'a is (quote a).
// The head that it adds has the bracket or the quote as its place, which shows how
// the form was written. A form that the file ends in keeps its items.
// No tree is deeper than scan.MaxNesting, so code that walks one may recurse.
package syntax

import (
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// A Kind is a class of nodes.
type Kind uint8

// The kinds of nodes.
const (
	Number  Kind = iota
	String       // Text is the value
	Name         // operators and builtins included
	Keyword      // Text is one of the keywords below
	Capture      // &Text
	Spread       // ...Text
	Field        // Items[0].Text
	Form         // (Items)
	Macro        // !{Items}
	Bad          // something that has already been reported
)

// The keywords.
const (
	If     = "if"
	Let    = "let"
	Mut    = "mut"
	Set    = "set"
	Fun    = "fun"
	While  = "while"
	Begin  = "begin"
	Import = "import"
	Quote  = "quote"
	Del    = "del"
)

// List is the name at the head of a list literal.
const List = "list"

// The names at the head of the forms that are always carried out at compile time.
const (
	Symcat   = "symcat"
	Argcount = "argcount"
)

// A File is the root of a tree. It spans the whole text.
type File struct {
	ast.Extent
	Forms []*Node
	// Nodes is the size of all the forms.
	Nodes int
	// Plain says that macro expansion would find nothing to do.
	Plain bool
	// Unfinished says that the file ends inside a string or a form.
	Unfinished bool
}

// A Node is a tree. Imports and macros share subtrees, and never change one.
type Node struct {
	Kind     Kind
	Unclosed bool
	// HasImport says that the node was read with the keyword import somewhere in it.
	HasImport bool
	Text      string
	Number    float64
	Items     []*Node
	At        source.Span
	// Origin is set if the node is a copy of part of a macro's definition.
	Origin *Origin
}

// An Origin is one use of a macro.
type Origin struct {
	Macro string
	// Use is the place in the program's own text that led, perhaps through
	// other macros, to this one.
	Use source.Span
}

// Is reports whether n is the given name or keyword.
func (n *Node) Is(word string) bool { return (n.Kind == Name || n.Kind == Keyword) && n.Text == word }

// StartsWith reports whether n is a form whose head is the given name or keyword.
func (n *Node) StartsWith(word string) bool {
	return n.Kind == Form && len(n.Items) > 0 && n.Items[0].Is(word)
}

// Keyword returns the keyword that heads the form n, or "".
func (n *Node) Keyword() string {
	if n.Kind == Form && len(n.Items) > 0 && n.Items[0].Kind == Keyword {
		return n.Items[0].Text
	}
	return ""
}

// IsAtom reports whether n is a number, a string or a name.
func (n *Node) IsAtom() bool { return n.Kind == Number || n.Kind == String || n.Kind == Name }

// Place returns where the program asks for n: its own text, or the use of the
// macro that made it.
func (n *Node) Place() source.Span {
	if n.Origin != nil {
		return n.Origin.Use
	}
	return n.At
}

// NameAt returns the place of the name that n ends with, without its "&", "..." or ".".
func (n *Node) NameAt() source.Span {
	at := n.At
	if n.Kind != Name {
		at.Start = max(at.Start, at.End-int32(len(n.Text)))
	}
	return at
}

// Errorf reports a fault in n. If a macro made n, the report points at both
// the use and the definition.
func (n *Node) Errorf(report *source.Report, kind source.Kind, format string, args ...any) *source.Diagnostic {
	d := report.Errorf(n.Place(), kind, format, args...)
	if n.Origin != nil {
		d.WithNote(n.At, "from the definition of the macro %s", n.Origin.Macro)
	}
	return d
}

// With returns a copy of n that has other items.
func (n *Node) With(items ...*Node) *Node {
	changed := *n
	changed.Items = items
	return &changed
}

// Word returns a name or keyword that stands where n does.
func (n *Node) Word(text string) *Node {
	return &Node{Kind: wordKind(text), Text: text, At: n.At, Origin: n.Origin}
}

// Block returns a block of forms that stands where n does.
func (n *Node) Block(forms ...*Node) *Node {
	return &Node{Kind: Form, Items: append([]*Node{n.Word(Begin)}, forms...), At: n.At, Origin: n.Origin}
}

// HasFixedParts reports whether the forms that a keyword heads give each
// position a meaning, so that several forms in one position must be a block.
func HasFixedParts(keyword string) bool { return keyword != "" && keyword != Begin }

func wordKind(text string) Kind {
	switch text {
	case If, Let, Mut, Set, Fun, While, Begin, Import, Quote, Del:
		return Keyword
	}
	return Name
}
