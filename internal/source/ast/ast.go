// Package ast is what the compilers and the tools share of a source file: its
// syntax tree, its tokens and the table of its names.
//
// Every node's span is all of its text, from its first token to its last, with
// its brackets and its semicolon. Where a message or an instruction points at
// less, such as an operator, that place is a field of its own. A tree records
// what was written, and nothing changes it: a checker keeps what it learns in
// slices beside the tree, which the IDs of the expressions index.
//
// A faulty file has a tree too. A declaration stays in it as far as it was
// read, so that its uses cause no further errors, and any other faulty
// statement becomes a Bad. Only a limit, of depth or of errors, ends a tree early.
//
// The infix languages build their trees from the nodes here, with the help of a
// Parser, and add what is theirs alone.
package ast

import (
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// A Document is a source file as a tool sees it.
type Document struct {
	Root Node
	// Tokens holds all of the file but its blanks, in order. The comments are here and not in the tree.
	Tokens []scan.Token
	Names  Names
}

// A Node is a pointer to a part of a tree.
type Node interface {
	// Span returns all of the node's text.
	Span() source.Span
	// Parts lists the node's children in source order, for Children to read.
	// A part may be nil, or a List.
	Parts() []Node
}

// A Stmt is a statement or a declaration.
type Stmt = Node

// An Expr is a node that embeds an ExprNode.
type Expr interface {
	Node
	// ID numbers the expressions of a file from 0.
	ID() int
}

// An Extent makes a node of the struct that embeds it.
type Extent struct{ At source.Span }

// Span returns At.
func (e *Extent) Span() source.Span { return e.At }

// An ExprNode makes an expression of the struct that embeds it.
type ExprNode struct {
	Extent
	id int
}

// ID returns the expression's number.
func (e *ExprNode) ID() int { return e.id }

// The expressions.
type (
	// A Name declares or uses a variable or a function.
	Name struct{ ExprNode }

	// A Literal is one token that stands for itself: a number, a string, a keyword
	// such as true (a scan.Symbol), or a word that is not looked up, such as a
	// member's name (a scan.Name). Its language works out the value from the Text.
	Literal struct {
		ExprNode
		Kind scan.Kind
	}

	// An Array is an array literal.
	Array struct {
		ExprNode
		Elems []Expr
	}

	// A Paren is an expression in round brackets.
	Paren struct {
		ExprNode
		X Expr
	}

	// A Unary is a prefix operator and its operand.
	Unary struct {
		ExprNode
		Op string
		X  Expr
	}

	// A Binary is an infix operator and its operands. Op is the text at OpAt,
	// unless that was a Mistake: then it is what was meant.
	Binary struct {
		ExprNode
		Op   string
		OpAt source.Span
		X, Y Expr
	}

	// An Assign stores Value in Target, which may turn out not to be assignable.
	Assign struct {
		ExprNode
		Op            string // "+" for "+=" and so on, or "" for a plain assignment
		OpAt          source.Span
		Target, Value Expr
	}

	// A Call is "Callee(Args)".
	Call struct {
		ExprNode
		Callee Expr
		Args   []Expr
	}

	// An Index is "X[Index]".
	Index struct {
		ExprNode
		X, Index Expr
	}

	// A Member is "X.Name".
	Member struct {
		ExprNode
		X    Expr
		Name *Literal
	}

	// A Block is statements between braces. Some languages give it a value.
	Block struct {
		ExprNode
		Stmts []Stmt
	}

	// A Bad is an expression or a statement whose fault has been reported.
	Bad struct{ ExprNode }
)

// The statements.
type (
	// A File is the root of a tree. It spans the whole text.
	File struct {
		Extent
		Stmts []Stmt
		// Funcs lists every Func, even one that stands where it may not, or in a
		// statement that became a Bad. So calls of it cause no further errors.
		Funcs  []*Func
		Exprs  int // a bound on the IDs
		Blocks int // how many there are
	}

	// A Func declares a function. If it is Broken, it has a Name and may lack the rest.
	Func struct {
		Extent
		Name   *Name
		Params []*Param
		Result Node // a type of the language, or nil
		Body   Stmt
		Exprs  int // how many expressions the body holds
		Broken bool
	}

	// A Param declares a parameter.
	Param struct {
		Extent
		Name *Name
		Type Node // or nil
	}

	// A Let declares a variable. If it is Broken, it has a Name and may lack the rest.
	Let struct {
		Extent
		Name   *Name
		Type   Node // or nil
		Value  Expr // or nil
		Broken bool
	}

	// An If is an "if" with all the "else if"s that follow it, so that a long
	// chain of them is not a deep tree.
	If struct {
		Extent
		Arms []*Arm
		Else Stmt // or nil
	}

	// An Arm is one condition of an If, and what it guards.
	Arm struct {
		Extent
		Head source.Span // all but the body
		Cond Expr
		Body Stmt
	}

	// A Loop is a "while", or a "for" in the style of C. Init, Cond and Step may be nil.
	Loop struct {
		Extent
		Head       source.Span // all but the body
		Init       Stmt
		Cond, Step Expr
		Body       Stmt
	}

	// A Break leaves the innermost loop.
	Break struct{ Extent }

	// A Return leaves the function.
	Return struct {
		Extent
		Value Expr // or nil
	}

	// An ExprStmt evaluates an expression for its effects.
	ExprStmt struct {
		Extent
		X Expr
	}
)

// Text returns the name.
func (n *Name) Text() string { return n.At.Text() }

// Text returns the literal as it is spelt.
func (l *Literal) Text() string { return l.At.Text() }

// Name returns the callee, in a language where only a name can be called.
func (c *Call) Name() *Name { return c.Callee.(*Name) }

// Holds reports whether op is a comparison that is true of two operands in the
// given order, which is as cmp.Compare returns it.
func Holds(op string, order int) bool {
	switch {
	case order < 0:
		return op == "<" || op == "<=" || op == "!="
	case order > 0:
		return op == ">" || op == ">=" || op == "!="
	}
	return op == "=" || op == "==" || op == "<=" || op == ">="
}

// Unparen returns x without the brackets around it.
func Unparen(x Expr) Expr {
	if paren, ok := x.(*Paren); ok {
		return Unparen(paren.X)
	}
	return x
}

// Keyword returns the place of the word that n starts with.
func Keyword(n Node) source.Span {
	at := n.Span()
	end := at.Start
	for end < at.End && scan.IsLetter(at.File.Text[end]) {
		end++
	}
	at.End = end
	return at
}

// Closer returns the place of the bracket that n ends with.
func Closer(n Node) source.Span {
	at := n.Span()
	at.Start = at.End - 1
	return at
}
