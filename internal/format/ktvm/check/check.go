// Package check resolves the names in a .lang program and gives each expression
// its type. It emits nothing, and works on a faulty tree.
//
// An expression with an error has the type unknown, which suits every use, so
// one mistake gives one message.
package check

import (
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scope"
)

// An Info is what is known of a tree. It is complete only if there was no error.
type Info struct {
	Funcs []*Func // those that the file declares, in order
	Main  *Func
	// Types and Variables are indexed by the ID of an expression, and of a name.
	Types     []bytecode.Type
	Variables []*Variable
	Callees   map[*ast.Call]*Func
}

// A Variable is a parameter or a local.
type Variable struct {
	ast.Decl
	Index int // among those of its function, in order of declaration
	typ   bytecode.Type
}

// A Func is a function that calls can name.
type Func struct {
	ast.Decl
	Tree      *ast.Func      // nil for a builtin or an external function
	Heading   *bytecode.Func // without code; nil for a builtin
	Variables int            // how many it declares
}

type checker struct {
	*Info
	report *source.Report
	names  *ast.Names
	funcs  map[string]*Func
	scopes *ast.Scopes[*Variable]
	// topLevel holds the variables outside all functions, only to explain why a function cannot use them.
	topLevel scope.Table[*Variable]

	current *Func // it has no Tree at the top level
}

// File checks a tree, in which the externals may be called as if it declared
// them, and fills in names. The report holds the errors of parsing so far.
func File(tree *ast.File, externals []*bytecode.Func, report *source.Report, names *ast.Names) *Info {
	parsed := !report.Failed()
	info := &Info{Types: make([]bytecode.Type, tree.Exprs), Variables: make([]*Variable, tree.Exprs), Callees: map[*ast.Call]*Func{}}
	c := &checker{Info: info, report: report, names: names, current: new(Func), funcs: make(map[string]*Func, len(tree.Funcs))}
	for _, f := range tree.Funcs {
		c.declareFunc(f)
	}
	for _, heading := range externals {
		if c.funcs[heading.Name] == nil {
			c.funcs[heading.Name] = &Func{Decl: ast.Decl{Name: heading.Name, Kind: ast.Function}, Heading: heading}
		}
	}
	c.scopes = ast.NewScopes[*Variable](tree, names)
	c.statements(tree.Stmts)
	c.topLevel = c.scopes.Table
	c.scopes = ast.NewScopes[*Variable](tree, names)
	for _, f := range c.Funcs {
		c.report.MuteIf(f.Tree.Broken, func() { c.function(f) })
	}
	if parsed { // or main may be in the text that was skipped
		c.findMain(tree.At.File)
	}
	return info
}

func (c *checker) declareFunc(tree *ast.Func) {
	heading := &bytecode.Func{Name: tree.Name.Text()}
	c.report.MuteIf(tree.Broken, func() {
		for _, p := range tree.Params {
			heading.Params = append(heading.Params, bytecode.Param{Name: p.Name.Text(), Type: c.valueType(p.Type)})
		}
		heading.Result = c.resultType(tree.Result)
	})
	f := &Func{Decl: tree.Name.Decl(ast.Function, spelling(heading.Result)), Tree: tree, Heading: heading}
	c.Funcs = append(c.Funcs, f)
	c.names.Declare(&f.Decl)
	switch first := c.funcs[f.Name]; {
	case builtins[f.Name] != nil:
		c.report.Errorf(f.At, source.RedeclaredVariable, "%s is a built-in function", f.Name).WithHint("give this function another name")
	case first == nil:
		c.funcs[f.Name] = f
	case !tree.Broken:
		c.report.Errorf(f.At, source.RedeclaredVariable, "Function %s is declared twice", f.Name).WithNote(first.At, "first declared here")
	}
}

func (c *checker) findMain(file *source.File) {
	c.Main = c.funcs[bytecode.EntryName]
	if c.Main == nil || c.Main.Tree == nil {
		c.report.Errorf(file.Span(file.Start, file.Start), source.SemanticError, "The program has no function main").
			WithHint("execution starts at func main(): void { ... }; top-level statements never run")
	} else if params := c.Main.Tree.Params; len(params) > 0 {
		c.report.Errorf(params[0].At.To(params[len(params)-1].At), source.SemanticError, "main cannot have parameters")
	}
}

func (c *checker) function(f *Func) {
	c.current = f
	c.scopes.Open(f.Tree)
	for i, p := range f.Tree.Params {
		c.declare(p.Name, ast.Parameter, f.Heading.Params[i].Type, p.At)
		f.Formals = append(f.Formals, &c.Variables[p.Name.ID()].Decl)
	}
	c.statement(f.Tree.Body)
	c.scopes.Close()
}

// declare makes a variable that can be used after the given text.
func (c *checker) declare(name *ast.Name, kind ast.DeclKind, typ bytecode.Type, after source.Span) {
	v := &Variable{name.Decl(kind, spelling(typ)), c.current.Variables, typ}
	c.current.Variables++
	c.Variables[name.ID()] = v
	if first, clash := c.scopes.Declare(v, after); clash {
		c.report.Errorf(v.At, source.RedeclaredVariable, "%s is declared twice in one scope", v.Name).WithNote(first.At, "first declared here")
	}
}

func (c *checker) statements(list []ast.Stmt) {
	for _, s := range list {
		c.statement(s)
	}
}

// statement checks s, which may be nil. Functions are checked apart, wherever they stand.
func (c *checker) statement(s ast.Stmt) {
	switch s := s.(type) {
	case *ast.Let:
		typ := c.valueType(s.Type)
		if !s.Broken {
			c.exprOfType(s.Value, typ, "The value of ", s.Name.Text())
		}
		c.declare(s.Name, ast.Variable, typ, s.At)
	case *ast.Block:
		c.scopes.Open(s)
		c.statements(s.Stmts)
		c.scopes.Close()
	case *ast.If:
		for _, arm := range s.Arms {
			c.condition(arm.Cond)
			c.statement(arm.Body)
		}
		c.statement(s.Else)
	case *ast.Loop:
		c.scopes.Open(s)
		c.statement(s.Init)
		c.condition(s.Cond)
		c.statement(s.Body)
		c.expr(s.Step)
		c.scopes.Close()
	case *ast.Return:
		c.returnStatement(s)
	case *ast.ExprStmt:
		c.expr(s.X)
	}
}

func (c *checker) condition(x ast.Expr) { c.exprOfType(x, bytecode.Bool, "A condition", "") }

func (c *checker) returnStatement(s *ast.Return) {
	switch f := c.current; {
	case f.Tree == nil:
		c.report.Errorf(ast.Keyword(s), source.SemanticError, "There is no function here to return from")
		c.report.MuteIf(true, func() { c.expr(s.Value) })
	case s.Value == nil:
		if !suits(bytecode.Void, f.Heading.Result) {
			c.report.Errorf(ast.Keyword(s), source.TypeMismatch, "%s must return a value of type %s", f.Name, f.Heading.Result)
		}
	case f.Heading.Result == bytecode.Void:
		c.expr(s.Value)
		c.report.Errorf(s.Value.Span(), source.TypeMismatch, "%s is void, so it cannot return a value", f.Name)
	default:
		c.exprOfType(s.Value, f.Heading.Result, "The result of ", f.Name)
	}
}
