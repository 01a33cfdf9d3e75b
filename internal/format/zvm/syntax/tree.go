// Package syntax parses ZManLang.
//
// The tree follows the text, less its parentheses. A statement that does not
// parse is reported and becomes a Bad, so that the rest can still be checked.
package syntax

import "github.com/whelkvm/whelk/internal/source"

// A Node is the part of the text that a statement or expression covers.
type Node struct{ Span source.Span }

// At returns the node's text.
func (n Node) At() source.Span { return n.Span }

// A Stmt is a statement or, at the top level, a function.
type Stmt interface{ At() source.Span }

// An Expr is an expression.
type Expr interface{ At() source.Span }

// A Binding introduces a name.
type Binding struct {
	Name
	Array bool // it is marked []
}

// The statements.
type (
	// A Func defines a function. An expression body is a Return.
	Func struct {
		Node
		Name   Name
		Params []Binding
		Body   []Stmt
	}
	// A Block is statements in braces. It opens no scope.
	Block struct {
		Node
		Body []Stmt
	}
	// A Let declares a variable or a constant.
	Let struct {
		Node
		Binding Binding
		Const   bool
		Value   Expr
	}
	// An Assign is "target := value".
	Assign struct {
		Node
		Target, Value Expr
	}
	// An If may have no Else.
	If struct {
		Node
		Cond       Expr
		Then, Else []Stmt
	}
	// A While tests before each round.
	While struct {
		Node
		Cond Expr
		Body []Stmt
	}
	// A Foreach declares Element and gives it each value in Array.
	Foreach struct {
		Node
		Element Name
		Array   Expr
		Body    []Stmt
	}
	// A Return always has a value.
	Return struct {
		Node
		Value Expr
	}
	// A Print is print or, with Newline, println.
	Print struct {
		Node
		Value   Expr
		Newline bool
	}
	// An Eval is an expression whose value is dropped.
	Eval struct {
		Node
		Value Expr
	}
	// A Bad is a statement with a syntax error.
	Bad struct {
		Node
		// Names holds every name in it, any of which it may have meant to declare.
		Names []string
	}
)

// The expressions.
type (
	// A Name is a variable, or the name in a declaration or call.
	Name struct {
		Node
		Text string
	}
	// An Int is an integer literal.
	Int struct {
		Node
		Value int32
	}
	// A Bool is true or false.
	Bool struct {
		Node
		Value bool
	}
	// A String is a string literal, with its escapes resolved.
	String struct {
		Node
		Value string
	}
	// A Unary is "-", "!" or "not" and its operand.
	Unary struct {
		Node
		Op      string
		Operand Expr
	}
	// A Binary is an infix operator and its operands.
	Binary struct {
		Node
		Op          string
		OpSpan      source.Span
		Left, Right Expr
	}
	// A Call calls a function or a builtin.
	Call struct {
		Node
		Callee Name
		Args   []Expr
	}
	// An Index is "array[index]".
	Index struct {
		Node
		Array, Index Expr
	}
	// A NewArray is "[length]".
	NewArray struct {
		Node
		Length Expr
	}
	// An ArrayLiteral is "{a, b}".
	ArrayLiteral struct {
		Node
		Elements []Expr
	}
)
