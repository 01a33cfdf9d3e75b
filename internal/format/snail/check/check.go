// Package check resolves the names in a Snail program and gives each expression
// its type. It emits nothing, and works on a faulty tree.
package check

import (
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// An Info is what is known of a tree. It is complete only if there was no error.
type Info struct {
	Globals    []*ast.Let
	Funcs      []*Func              // those that the file declares, in order
	Main       *Func                // or nil
	Intrinsics []bytecode.Intrinsic // println, and the hosts that are called
	Declared   []*Variable
	// Types and Variables are indexed by the ID of an expression, and of a name.
	Types     []*Type
	Variables []*Variable
	Callees   map[*ast.Call]*Func
}

// A Func is a function that the program declares, or an intrinsic.
type Func struct {
	ast.Decl
	Tree   *ast.Func // nil for an intrinsic
	Index  int       // in Funcs or Intrinsics
	Params []*Type   // nil stands for any type
	Result *Type
	host   *exchange.Function // for an intrinsic other than println
	called bool
}

// A Variable is a global, a local or a parameter.
type Variable struct {
	ast.Decl
	Index int // in Declared
	Holds *Type
	used  bool
}

type checker struct {
	*Info
	report  *source.Report
	names   *ast.Names
	arrays  map[arrayKey]*Type
	funcs   map[string]*Func
	scopes  *ast.Scopes[*Variable]
	current *Func
	loops   int // around the current statement
}

// File checks a tree, which may call hosts as intrinsics, and fills in names.
// The report holds the errors of parsing so far.
func File(tree *ast.File, hosts []*exchange.Function, report *source.Report, names *ast.Names) *Info {
	parsed := !report.Failed()
	info := &Info{Intrinsics: []bytecode.Intrinsic{bytecode.Println},
		Types: make([]*Type, tree.Exprs), Variables: make([]*Variable, tree.Exprs), Callees: map[*ast.Call]*Func{}}
	c := &checker{Info: info, report: report, names: names, arrays: map[arrayKey]*Type{}, funcs: map[string]*Func{}, scopes: ast.NewScopes[*Variable](tree, names)}
	c.funcs[bytecode.Println.Name] = &Func{Decl: ast.Decl{Name: bytecode.Println.Name, Kind: ast.Function}, Params: []*Type{nil}, Result: Void}
	for _, f := range tree.Funcs {
		c.declareFunc(f)
	}
	c.Main = c.funcs["main"]
	for _, host := range hosts {
		if c.funcs[host.Name] == nil { // the program's own function comes first
			c.funcs[host.Name] = &Func{Decl: ast.Decl{Name: host.Name, Kind: ast.Function}, host: host}
		}
	}
	for _, s := range tree.Stmts {
		if let, isLet := s.(*ast.Let); isLet {
			c.Globals = append(c.Globals, let)
			c.let(let).Scope = source.Span{} // every function sees it, even one above it
		}
	}
	for _, f := range c.Funcs {
		report.MuteIf(f.Tree.Broken, func() { c.function(f) })
	}
	if parsed { // or the only use of a name may be in the text that was skipped
		c.warnOfUnused()
	}
	return info
}

func (c *checker) mismatch(at source.Span, format string, args ...any) *source.Diagnostic {
	return c.report.Errorf(at, source.TypeMismatch, "Type mismatch: "+format, args...)
}

func (c *checker) declareFunc(tree *ast.Func) {
	result := c.resultType(tree.Result)
	f := &Func{Decl: tree.Name.Decl(ast.Function, result.spelling()), Tree: tree, Index: len(c.Funcs), Result: result}
	f.Params = seq.Map(tree.Params, func(p *ast.Param) *Type { return c.valueType(p.Type) })
	c.Funcs = append(c.Funcs, f)
	c.names.Declare(&f.Decl)

	switch first := c.funcs[f.Name]; {
	case first == nil:
		c.funcs[f.Name] = f
	case first.Tree == nil:
		c.report.Errorf(f.At, source.SemanticError, "%s is built in, and cannot be declared", f.Name)
	default:
		c.report.Errorf(f.At, source.SemanticError, "Function %s is declared twice", f.Name).WithNote(first.At, "first declared here")
	}
	if f.Name == "main" && len(tree.Params) > 0 {
		c.report.Errorf(tree.Params[0].Name.At, source.SemanticError, "main cannot have parameters")
	}
}

func (c *checker) function(f *Func) {
	c.current = f
	c.scopes.Open(f.Tree)
	for i, p := range f.Tree.Params {
		f.Formals = append(f.Formals, &c.declare(p.Name, ast.Parameter, f.Params[i], p.At).Decl)
	}
	c.statement(f.Tree.Body)
	c.scopes.Close()
}

// declare makes a variable that can be used after the given text.
func (c *checker) declare(name *ast.Name, kind ast.DeclKind, t *Type, after source.Span) *Variable {
	v := &Variable{Decl: name.Decl(kind, t.spelling()), Index: len(c.Declared), Holds: t}
	c.Declared = append(c.Declared, v)
	c.Variables[name.ID()] = v
	if first, clash := c.scopes.Declare(v, after); clash {
		c.report.Errorf(v.At, source.RedeclaredVariable, "Variable %s is already declared in this scope", v.Name).
			WithNote(first.At, "first declared here")
		first.used, v.used = true, true // one message is enough
	}
	return v
}

func (c *checker) warnOfUnused() {
	for _, v := range c.Declared {
		if !v.used && v.Kind != ast.Parameter {
			c.report.Warnf(v.At, source.Unused, "Variable %s is never used", v.Name)
		}
	}
	for _, f := range c.Funcs {
		if !f.called && f != c.Main && c.funcs[f.Name] == f {
			c.report.Warnf(f.At, source.Unused, "Function %s is never called", f.Name)
		}
	}
}

func (c *checker) block(b *ast.Block) (terminates bool) {
	c.scopes.Open(b)
	var previous ast.Stmt
	reported := false
	for _, s := range b.Stmts {
		switch s.(type) {
		case *ast.Bad, *ast.Func: // neither dead nor alive
			continue
		}
		if terminates && !reported {
			c.deadAfter(previous, s)
			reported = true
		}
		terminates = c.statement(s)
		previous = s
	}
	c.scopes.Close()
	return terminates
}

// statement checks s, which may be nil, and reports whether it is a terminator:
// a statement that control cannot pass.
func (c *checker) statement(s ast.Stmt) (terminates bool) {
	switch s := s.(type) {
	case *ast.Block:
		return c.block(s)
	case *ast.Let:
		c.let(s)
	case *ast.If:
		return c.ifChain(s)
	case *ast.Loop:
		c.loop(s)
	case *ast.Break:
		if c.loops == 0 {
			c.report.Errorf(s.Span(), source.SemanticError, "break is not inside a loop")
		}
		return c.loops > 0
	case *ast.Return:
		c.returnValue(s)
		return true
	case *ast.ExprStmt:
		c.expr(s.X, nil)
	}
	return false
}

func (c *checker) let(s *ast.Let) *Variable {
	t := invalid
	switch {
	case s.Broken:
	case s.Type == nil:
		t = c.value(s.Value)
	default:
		t = c.valueType(s.Type)
		if s.Value != nil {
			c.fit(s.Value, t, assigning)
		}
	}
	return c.declare(s.Name, ast.Variable, t, s.At)
}

func (c *checker) ifChain(s *ast.If) (terminates bool) {
	c.deadBranches(s)
	terminates = true
	for _, arm := range s.Arms {
		c.truth(arm.Cond, "a condition")
		terminates = c.statement(arm.Body) && terminates
	}
	return c.statement(s.Else) && terminates
}

func (c *checker) loop(s *ast.Loop) {
	c.scopes.Open(s)
	if s.Init != nil {
		c.statement(s.Init)
		c.expr(s.Step, nil)
	}
	c.truth(s.Cond, "a condition")
	c.loops++
	c.statement(s.Body)
	c.loops--
	c.scopes.Close()
}

func (c *checker) returnValue(s *ast.Return) {
	name, want := c.current.Name, c.current.Result
	switch {
	case s.Value == nil:
		if want != Void && want != invalid {
			c.mismatch(s.Span(), "%s must return a value of type %s", name, want)
		}
	case want == Void:
		if got := c.expr(s.Value, nil); got != Void && got != invalid {
			c.mismatch(s.Value.Span(), "cannot return %s from %s, which returns nothing", got, name).
				WithHint("give it a return type: -> %s", got)
		}
	default:
		c.fit(s.Value, want, returning)
	}
}
