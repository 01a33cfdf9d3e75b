// Package syntax parses Snekky into a tree of package ast's nodes and those that
// are defined here.
//
// Blocks, if and when are expressions. An expression that stands as a statement
// with no semicolon is not wrapped in anything, and leaves its value, if it has
// one, on the operand stack. An assignment is a statement, and spans its semicolon.
package syntax

import (
	"cmp"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// Extension ends the name of a source file.
const Extension = ".snek"

// A PatternKind says how a Pattern takes its value apart.
type PatternKind uint8

// The kinds of patterns.
const (
	Whole    PatternKind = iota // name
	Elements                    // [a, b]
	Members                     // {a, b}
)

// A Pattern is the names that one declaration, parameter or for loop binds, with their let or mut.
type Pattern struct {
	ast.Extent
	Mutable bool
	Kind    PatternKind
	Names   []*ast.Name
}

// The statements.
type (
	// A Let starts with let or mut. In a Faulty it may have no Value.
	Let struct {
		ast.Extent
		Pattern *Pattern
		Value   ast.Expr
	}

	// A Discard is an expression and the semicolon that drops its value.
	Discard struct {
		ast.ExprStmt
		// Lead is what is blamed if there is no value: the first token, or the "=>" of an arm.
		Lead source.Span
	}

	// A For runs its body for each item of Subject. Pattern may be nil.
	For struct {
		ast.Extent
		Pattern *Pattern
		Subject ast.Expr
		Body    *ast.Block
	}

	// A Continue starts the next iteration of a loop.
	Continue struct{ ast.Extent }

	// An Import stands for the statements of the file that Path names.
	Import struct {
		ast.Extent
		Path *ast.Literal
	}

	// A Faulty is a statement with a syntax error. It keeps its Let if it began as
	// one, and then whichever of its blocks, loops and functions are in no other,
	// each as far as it was read.
	Faulty struct {
		ast.Extent
		Let    *Let
		Pieces []ast.Node
	}
)

// The expressions.
type (
	// A Regex is "~/Pattern/Flags". Flags may be nil.
	Regex struct {
		ast.ExprNode
		Pattern, Flags *ast.Literal
	}

	// A Hash is a hash literal. Pairs has a key, which is a Literal, and its value in turn.
	Hash struct {
		ast.ExprNode
		Pairs []ast.Expr
	}

	// A Func is a function literal.
	Func struct {
		ast.ExprNode
		Params []*Pattern
		Body   *ast.Block
	}

	// A Conditional is a when, or a chain of if and else. Subject and Else may be nil.
	Conditional struct {
		ast.ExprNode
		Subject ast.Expr
		Arms    []*ast.Arm
		Else    ast.Stmt
	}
)

// Focus returns the part of an expression that messages and instructions point at.
func Focus(x ast.Expr) source.Span {
	at := x.Span()
	switch x := x.(type) {
	case *ast.Paren:
		return Focus(x.X)
	case *ast.Binary:
		return x.OpAt
	case *ast.Member:
		return x.Name.At
	case *ast.Call:
		return lastToken(x.Callee).To(at)
	case *ast.Index:
		return lastToken(x.X).To(at)
	case *Func, *Conditional:
		return ast.Keyword(x)
	case *ast.Unary, *ast.Array, *ast.Block, *Hash:
		at.End = at.Start + 1
	}
	return at
}

// lastToken returns the place of the token that ends a postfix expression.
func lastToken(x ast.Expr) source.Span {
	switch x := x.(type) {
	case *ast.Name, *ast.Literal, *ast.Member:
		return Focus(x)
	case *Regex:
		return cmp.Or(x.Flags, x.Pattern).At
	}
	return ast.Closer(x)
}
