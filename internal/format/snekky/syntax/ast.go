// Package syntax turns Snekky source into a tree.
//
// Blocks, if and when are expressions, and a statement that holds one without
// a semicolon leaves its value, if it has one, on the operand stack. A tree is
// returned even after syntax errors: a faulty statement is left out, but for a
// declaration, which stays with a Bad value so that its names remain known.
package syntax

import "github.com/whelkvm/whelk/internal/source"

// A Stmt is a statement.
type Stmt interface{ isStmt() }

// An Expr is an expression.
type Expr interface {
	// Where returns the part of the source that an error in it points at.
	Where() source.Span
}

// At is the place of a node.
type At struct{ Span source.Span }

// Where returns the place.
func (a At) Where() source.Span { return a.Span }

// A Shape says how a Pattern takes its value apart.
type Shape uint8

// The shapes of patterns.
const (
	Whole    Shape = iota // name
	Elements              // [a, b]
	Members               // {a, b}
)

// A Pattern is the names that one declaration, parameter or for loop binds.
type Pattern struct {
	At
	Mutable bool
	Shape   Shape
	Names   []*Name
}

// The statements.
type (
	// Declare is let or mut.
	Declare struct {
		Pattern
		Value Expr
	}
	// Assign stores in a Name or an Index. Op is the operator before "=", if any.
	Assign struct {
		At
		Target Expr
		Op     string
		Value  Expr
	}
	// Evaluate is an expression as a statement; Drop says that ";" follows.
	Evaluate struct {
		At
		Value Expr
		Drop  bool
	}
	// While repeats its body.
	While struct {
		At
		Cond Expr
		Body *Block
	}
	// For runs its body for each item of Subject. Pattern may be nil.
	For struct {
		At
		Pattern *Pattern
		Subject Expr
		Body    *Block
	}
	// Return leaves a function. Value may be nil.
	Return struct {
		At
		Value Expr
	}
	// Break leaves a loop.
	Break struct{ At }
	// Continue starts the next pass of a loop.
	Continue struct{ At }
	// Import stands for the statements of the file Path + ".snek".
	Import struct {
		At
		Path string
	}
)

func (*Declare) isStmt()  {}
func (*Assign) isStmt()   {}
func (*Evaluate) isStmt() {}
func (*While) isStmt()    {}
func (*For) isStmt()      {}
func (*Return) isStmt()   {}
func (*Break) isStmt()    {}
func (*Continue) isStmt() {}
func (*Import) isStmt()   {}

// The expressions.
type (
	// Bad stands for text that has been reported.
	Bad struct{ At }
	// Null is the literal null.
	Null struct{ At }
	// Boolean is true or false.
	Boolean struct {
		At
		Value bool
	}
	// Number is a number literal.
	Number struct {
		At
		Value float64
	}
	// String is a string literal, a member name or a hash key.
	String struct {
		At
		Value string
	}
	// Regex is ~/Pattern/Flags.
	Regex struct {
		At
		Pattern, Flags string
	}
	// Name is a variable or a namespace.
	Name struct {
		At
		Text string
	}
	// Array is an array literal.
	Array struct {
		At
		Elements []Expr
	}
	// Hash is a hash literal.
	Hash struct {
		At
		Entries []Entry
	}
	// Func is a function literal.
	Func struct {
		At
		Params []Pattern
		Body   *Block
	}
	// Unary is a prefix operator.
	Unary struct {
		At
		Op      string
		Operand Expr
	}
	// Binary is an infix operator, ranges and the logical ones included.
	Binary struct {
		At
		Op          string
		Left, Right Expr
	}
	// Index is Target[Key], or Target.name.
	Index struct {
		At
		Target, Key Expr
	}
	// Call is Callee(Args).
	Call struct {
		At
		Callee Expr
		Args   []Expr
	}
	// Block is statements in a scope of their own.
	Block struct {
		At
		Stmts []Stmt
		Close source.Span
	}
	// Choice is when, or a chain of if and else. Subject and Else may be nil.
	Choice struct {
		At
		Subject Expr
		Arms    []Arm
		Else    *Evaluate
	}
)

// An Entry is one key and value of a hash literal.
type Entry struct {
	Key   *String
	Value Expr
}

// An Arm is one case of a Choice.
type Arm struct {
	Test Expr
	Body *Evaluate
}
