// Package compile checks a .lang program and translates it to a ktvm module.
//
// One pass over the tree does both, since every expression's type follows from
// those of its parts. The words are those of the original compiler wherever
// that one is right: nothing is folded or dropped, pools fill in the order of
// emission, and each declaration takes the next slot. Optimising is the
// engine's job.
//
// An expression with an error has the type unknown, which suits every use, so
// one mistake gives one message.
package compile

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/ktvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scope"
)

const unknown = bytecode.Unset

// builtins are the functions that are opcodes.
var builtins = map[string]*isa.Op{"print": bytecode.Print, "printArray": bytecode.PrintArray}

// A compiler holds what the functions of a program share.
type compiler struct {
	report  *source.Report
	funcs   []*bytecode.Func
	callees map[string]*callee
	ints    isa.Pool[int64]
	floats  isa.Pool[float64] // no literal is NaN or -0, so == tells them apart
	// loose holds the top-level variables, only to explain why a function cannot use them.
	loose scope.Table[variable]
}

// A callee is a function that calls can name.
type callee struct {
	*bytecode.Func
	index int
	decl  *syntax.Func // nil for an external function
}

// Compile translates a source file, in which the externals may be called as if
// it declared them. The result counts only if it reports no error.
func Compile(file *source.File, externals []*bytecode.Func, report *source.Report) *bytecode.Module {
	program := syntax.Parse(file, report)
	parsed := !report.Failed()

	c := &compiler{report: report, callees: make(map[string]*callee, len(program.Funcs))}
	for _, decl := range program.Funcs {
		c.declare(decl)
	}
	for _, f := range externals {
		if c.callees[f.Name] == nil {
			c.callees[f.Name] = &callee{Func: f, index: -1}
		}
	}
	c.checkLoose(program.Loose)
	for i, decl := range program.Funcs {
		if decl.Body != nil {
			c.define(c.funcs[i], decl)
		}
	}

	m := &bytecode.Module{Ints: c.ints.Values, Floats: c.floats.Values, Funcs: c.funcs, Origin: bytecode.Compiled, Source: file.Name}
	if parsed {
		m.Entry = c.entry(file)
	}
	return m
}

// declare gives a function the next index, and makes its name known.
func (c *compiler) declare(decl *syntax.Func) {
	name := decl.Name.Text()
	f := &bytecode.Func{Name: name, Result: unknown}
	if decl.Body != nil {
		for _, p := range decl.Params {
			f.Params = append(f.Params, bytecode.Param{Name: p.Name.Text(), Type: c.valueType(p.Type)})
		}
		f.Result = c.resultType(decl.Result)
	}
	switch first := c.callees[name]; {
	case builtins[name] != nil:
		c.report.Errorf(decl.Name.At, source.RedeclaredVariable, "%s is a built-in function", name).
			WithHint("give this function another name")
	case first == nil:
		c.callees[name] = &callee{f, len(c.funcs), decl}
	case decl.Body != nil:
		c.report.Errorf(decl.Name.At, source.RedeclaredVariable, "Function %s is declared twice", name).
			WithNote(first.decl.Name.At, "first declared here")
	}
	c.funcs = append(c.funcs, f)
}

// indexOf returns a function's index. An external one gets its index when first called.
func (c *compiler) indexOf(f *callee) int {
	if f.index < 0 {
		f.index = len(c.funcs)
		c.funcs = append(c.funcs, f.Func)
	}
	return f.index
}

func (c *compiler) resultType(t syntax.Type) bytecode.Type {
	if t.Base == "void" && t.Rank == 0 {
		return bytecode.Void
	}
	return c.valueType(t)
}

func (c *compiler) valueType(t syntax.Type) bytecode.Type {
	switch base := bytecode.TypeNamed(t.Base); {
	case base == bytecode.Void:
		c.report.Errorf(t.At, source.UnknownType, "No value has the type %s", t.At.Text()).
			WithHint("void is only for a function that returns nothing")
	case t.Rank > 1:
		c.report.Errorf(t.At, source.UnknownType, "An array cannot hold arrays").
			WithHint("keep the rows in one %s[], and index it with row * width + column", t.Base)
	case t.Rank == 1:
		return base.Array()
	default:
		return base
	}
	return unknown
}

// checkLoose checks the top-level statements, and drops their code and all that it used.
func (c *compiler) checkLoose(stmts []syntax.Stmt) {
	b := c.newBody(nil)
	b.statements(stmts)
	c.loose, c.ints, c.floats = b.scopes, isa.Pool[int64]{}, isa.Pool[float64]{}
}

func (c *compiler) entry(file *source.File) int {
	main := c.callees[bytecode.EntryName]
	if main == nil || main.decl == nil {
		c.report.Errorf(file.Span(file.Start, file.Start), source.SemanticError, "The program has no function main").
			WithHint("execution starts at func main(): void { ... }; top-level statements never run")
		return 0
	}
	if params := main.decl.Params; len(params) > 0 {
		c.report.Errorf(params[0].Name.At.To(params[len(params)-1].Type.At), source.SemanticError, "main cannot have parameters")
	}
	return main.index
}
