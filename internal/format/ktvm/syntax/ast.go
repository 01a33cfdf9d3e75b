// Package syntax parses the .lang language into a tree.
//
// The tree records what was written and nothing of types or scopes. It is
// whole even when the source is faulty: a declaration that fails to parse stays
// in it as far as it was read, so that its uses cause no further errors, and
// any other faulty statement is left out.
package syntax

import "github.com/whelkvm/whelk/internal/source"

// A Program is one source file.
type Program struct {
	Funcs []*Func
	// Loose holds the statements outside all functions, which never run.
	Loose []Stmt
}

// A Func is a function declaration. Body is nil if the declaration is faulty,
// and then only Name can be relied on.
type Func struct {
	Name   Name
	Params []Param
	Result Type
	Body   *Block
	// Atoms counts the names, literals and brackets that operators work on: a measure of size.
	Atoms int
}

// A Param is one parameter of a function.
type Param struct {
	Name Name
	Type Type
}

// A Type is a type as written: a keyword and Rank pairs of brackets. Base is ""
// if the type failed to parse.
type Type struct {
	At   source.Span
	Base string
	Rank int
}

// A Stmt is a *Let, *Block, *If, *For, *Return or *Discard.
type Stmt interface{ stmt() }

type (
	// A Let declares a variable. Value is nil if the declaration is faulty.
	Let struct {
		Name  Name
		Type  Type
		Value Expr
	}

	// A Block is statements between braces.
	Block struct {
		Stmts []Stmt
		Close source.Span
	}

	// An If is an "if" with all the "else if"s that follow it, so that a long
	// chain of them is not a deep tree. Else may be nil.
	If struct {
		Arms []Arm
		Else Stmt
	}

	// A For is a loop. Init, Cond and Step may be nil.
	For struct {
		Keyword source.Span
		Init    Stmt
		Cond    Expr
		Step    Expr
		Body    Stmt
	}

	// A Return leaves the function. Value may be nil.
	Return struct {
		Keyword source.Span
		Value   Expr
	}

	// A Discard evaluates an expression for its effects.
	Discard struct{ X Expr }
)

// An Arm is one condition of an If and what it guards.
type Arm struct {
	Cond Expr
	Then Stmt
}

func (*Let) stmt()     {}
func (*Block) stmt()   {}
func (*If) stmt()      {}
func (*For) stmt()     {}
func (*Return) stmt()  {}
func (*Discard) stmt() {}

// An Expr is a pointer to one of the types that embed Extent.
type Expr interface{ Span() source.Span }

// An Extent is all the text of an expression.
type Extent struct{ At source.Span }

// Span returns where the expression is.
func (e Extent) Span() source.Span { return e.At }

type (
	// A Name names a variable or a function.
	Name struct{ Extent }

	// An Int is an integer literal, which has no sign.
	Int struct {
		Extent
		Value int64
	}

	// A Float is a floating-point literal, which has no sign.
	Float struct {
		Extent
		Value float64
	}

	// A Bool is "true" or "false".
	Bool struct {
		Extent
		Value bool
	}

	// A Paren is an expression in round brackets.
	Paren struct {
		Extent
		X Expr
	}

	// A Unary is a prefix operator and its operand.
	Unary struct {
		Extent
		Op string
		X  Expr
	}

	// A Binary is an infix operator, other than "=", and its operands.
	Binary struct {
		Extent
		Op          source.Span
		Left, Right Expr
	}

	// An Assign stores into Target, a *Name or an *Index.
	Assign struct {
		Extent
		Target, Value Expr
	}

	// A Call calls a function or a builtin.
	Call struct {
		Extent
		Callee Name
		Args   []Expr
	}

	// A NewArray is "int[Size]", or the same with another Element keyword.
	NewArray struct {
		Extent
		Element string
		Size    Expr
	}

	// An Index is "Array[Index]".
	Index struct {
		Extent
		Array, Index Expr
	}
)

// Text returns the name.
func (n Name) Text() string { return n.At.Text() }
