// Package syntax turns Snail source text into a tree.
//
// The parser always returns a tree. A statement with a syntax error is left out
// of it, but a declaration stays, marked Broken, so that uses of its name raise
// no further errors. Expressions are numbered from 0, which lets later stages
// keep what they learn about each in a slice.
package syntax

import "github.com/whelkvm/whelk/internal/source"

// A File is a whole program.
type File struct {
	Globals []*Let
	Funcs   []*Func
	// Exprs is the number of expressions, and so a bound on their IDs.
	Exprs int
}

// An Ident is a name where it is declared or called.
type Ident struct {
	Text string
	At   source.Span
}

// A Func declares a function.
type Func struct {
	Name   Ident
	Params []Param
	Result *Type // nil without an arrow
	Body   Block
	Exprs  int  // how many expressions the body holds
	Broken bool // nothing but the name can be relied on
}

// A Param declares a parameter.
type Param struct {
	Name Ident
	Type *Type
}

// A Type is a type as written: a name, or an array if Elem is set.
type Type struct {
	At   source.Span
	Name string
	Elem *Type
	Len  uint32
}

// A Block is statements between braces.
type Block struct {
	Stmts       []Stmt
	Open, Close source.Span
}

// A Stmt is a *Let, *If, *Loop, *Break, *Return or *ExprStmt.
type Stmt interface {
	// Span covers a simple statement, or the heading of one that has blocks.
	Span() source.Span
	stmt()
}

type stmtNode struct{ at source.Span }

func (n *stmtNode) Span() source.Span { return n.at }
func (*stmtNode) stmt()               {}

type (
	// A Let declares a variable. Either Type or Value may be nil.
	Let struct {
		stmtNode
		Var    *Name
		Type   *Type
		Value  Expr
		Broken bool // nothing but the name can be relied on
	}

	// An If is a whole chain of "if", "else if" and "else".
	If struct {
		stmtNode
		Arms []Arm
		Else *Block // or nil
	}

	// A Loop is a "for", or a "while" if it has no Init and Step.
	Loop struct {
		stmtNode
		Init       *Let
		Cond, Step Expr
		Body       Block
	}

	// A Break leaves the innermost loop.
	Break struct{ stmtNode }

	// A Return leaves the function.
	Return struct {
		stmtNode
		Value Expr // or nil
	}

	// An ExprStmt evaluates an expression for its effects.
	ExprStmt struct {
		stmtNode
		X Expr
	}
)

// An Arm is one condition of an If, and the block that it guards.
type Arm struct {
	Cond Expr
	Body Block
}

// An Expr is a pointer to one of the expression types of this package.
type Expr interface {
	Span() source.Span
	ID() int
}

type exprNode struct {
	at source.Span
	id int
}

func (n *exprNode) Span() source.Span { return n.at }
func (n *exprNode) ID() int           { return n.id }

type (
	// A Number is an integer literal, kept modulo 2^32.
	Number struct {
		exprNode
		Value int32
	}

	// A String is a string literal.
	String struct {
		exprNode
		Value string
	}

	// A Bool is "true" or "false".
	Bool struct {
		exprNode
		Value bool
	}

	// An Array is an array literal.
	Array struct {
		exprNode
		Elems []Expr
	}

	// A Name is a variable.
	Name struct {
		exprNode
		Text string
	}

	// An Index is an element of X, which is a *Name or another *Index.
	Index struct {
		exprNode
		X, Index Expr
	}

	// A Call calls a function or an intrinsic.
	Call struct {
		exprNode
		Func Ident
		Args []Expr
	}

	// A Paren is an expression in brackets, which is neither a place nor a bare number.
	Paren struct {
		exprNode
		X Expr
	}

	// A Unary is "-" or "!" and its operand.
	Unary struct {
		exprNode
		Op string
		X  Expr
	}

	// A Binary is an infix operator and its operands.
	Binary struct {
		exprNode
		Op   string
		X, Y Expr
	}

	// An Assign stores Value in Place, which may turn out not to be one.
	Assign struct {
		exprNode
		Op           string // "" for "=", "+" for "+=", and so on
		Place, Value Expr
	}

	// A Bad stands for an expression whose fault has been reported.
	Bad struct{ exprNode }
)
