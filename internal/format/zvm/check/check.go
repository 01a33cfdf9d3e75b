// Package check resolves the names in a ZManLang program and infers its types.
// It emits nothing, and works on a faulty tree.
//
// The language defines inference by the order of the text: the checker walks it
// once, and a type that is still unknown is fixed by the first use that needs
// one. So the order in which this package looks at things is part of the language.
package check

import (
	"math"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// An Info is what is known of a tree. It is complete only if there was no error.
type Info struct {
	Top   *Func // the top-level statements, whose locals are the globals
	Funcs []*Func
	// Types and Variables are indexed by the ID of an expression that is not in brackets.
	Types     []bytecode.Type
	Variables []*Variable
	Callees   map[*ast.Call]*Func

	places []source.Span
}

// Place returns where messages and instructions for x point: at its text, less
// the round brackets that open before its first operand or close after its last.
func (info *Info) Place(x ast.Expr) source.Span {
	x = ast.Unparen(x)
	binary, isBinary := x.(*ast.Binary)
	if !isBinary {
		return x.Span()
	}
	if info.places[x.ID()].File == nil { // remembered, or a long sum would take quadratic time
		info.places[x.ID()] = info.Place(binary.X).To(info.Place(binary.Y))
	}
	return info.places[x.ID()]
}

// A Func is a function, a builtin or the top level.
type Func struct {
	ast.Decl
	Body           ast.Stmt // nil for a builtin
	Params, Locals []*Variable
	Result         TypeVar
}

// A Variable is a parameter, a local or a global.
type Variable struct {
	ast.Decl
	TypeVar
	Global     bool
	Reassigned bool
	Volatile   bool // it is a global that a function assigns
	Sized      bool // it is indexed or measured, or passed to a parameter that is
}

type checker struct {
	*Info
	report  *source.Report
	names   *ast.Names
	current *Func
	funcs   map[string]*Func
	// scopes has one for globals and, in a function, one for parameters and one for locals.
	scopes *ast.Scopes[*Variable]
	// later holds the functions of the whole file, to explain a call that comes too soon.
	later map[string]source.Span
	// skipped holds the words in statements that did not parse, and what they were seen to declare.
	skipped map[string]*ast.Decl

	typeVars  []*TypeVar
	addresses []argument
}

// File checks a tree, and fills in names.
func File(tree *ast.File, report *source.Report, names *ast.Names) *Info {
	top := &Func{Decl: ast.Decl{Name: "entry"}, Body: &ast.Block{Stmts: tree.Stmts}}
	info := &Info{Top: top, Types: make([]bytecode.Type, tree.Exprs), Variables: make([]*Variable, tree.Exprs),
		Callees: map[*ast.Call]*Func{}, places: make([]source.Span, tree.Exprs)}
	c := &checker{Info: info, report: report, names: names, current: top, scopes: ast.NewScopes[*Variable](tree, names),
		funcs: map[string]*Func{}, later: map[string]source.Span{}, skipped: map[string]*ast.Decl{}}
	var unclosed *ast.Func
	for _, f := range tree.Funcs {
		if !f.Broken {
			c.later[f.Name.Text()] = f.Name.At
		} else if f.Body != nil {
			unclosed = f
		}
	}
	c.statement(top.Body)
	c.checkCopies()
	if unclosed != nil { // only for its names: it ends the file, so nothing else depends on it
		report.MuteIf(true, func() { c.function(unclosed) })
	}
	return info
}

// forgive makes sure that nothing is blamed for what a statement that did not
// parse might have declared or inferred.
func (c *checker) forgive(s ast.Stmt) {
	const reach = 1 << 12 // bounds the cost of failures that nest
	text := s.Span().Text()
	isGap := func(r rune) bool { return r > 'z' || !scan.IsLetter(byte(r)) && !scan.IsDigit(byte(r)) }
	for word := range strings.FieldsFuncSeq(text[:min(len(text), reach)], isGap) {
		if _, seen := c.skipped[word]; !seen {
			c.skipped[word] = nil
		}
		if v, found := c.scopes.Lookup(word); found && v.Inferred == unknown {
			v.Inferred = invalid
		}
	}
	if c.current.Result.Inferred == unknown {
		c.current.Result.Inferred = invalid
	}
}

// forgiveDecl is forgive for a declaration. Its name is recorded, but enters no
// scope, where it could clash with another or hide one.
func (c *checker) forgiveDecl(s ast.Stmt, d ast.Decl) {
	c.forgive(s)
	c.names.Declare(&d)
	c.skipped[d.Name] = &d
}

func (c *checker) function(tree *ast.Func) {
	f := &Func{Body: tree.Body}
	f.Decl = tree.Name.Decl(ast.Function, &f.Result)
	f.Scope = f.At.To(f.At.File.Span(0, len(f.At.File.Text)))
	if first, twice := c.funcs[f.Name]; twice {
		c.report.Errorf(f.At, source.RedeclaredVariable, "Function %s is defined twice", f.Name).WithNote(first.At, "first defined here")
	}
	if len(tree.Params) > math.MaxUint8 {
		c.report.Errorf(f.At, source.LimitExceeded, "%s has %d parameters, and the limit is %d", f.Name, len(tree.Params), math.MaxUint8)
	}
	c.names.Declare(&f.Decl)
	c.funcs[f.Name] = f
	c.Funcs = append(c.Funcs, f)
	c.typeVars = append(c.typeVars, &f.Result)
	c.current = f

	for _, p := range tree.Params {
		v := c.newVariable(p.Name, ast.Parameter)
		if p.Type != nil {
			v.Inferred = intArray
		}
		f.Params = append(f.Params, v)
		f.Formals = append(f.Formals, &v.Decl)
	}
	c.scopes.Open(tree)
	for _, v := range slices.Backward(f.Params) { // of two with one name, the first wins
		c.scopes.Declare(v, v.At)
	}
	c.scopes.Open(tree)
	c.statement(tree.Body)
	c.scopes.Close()
	c.scopes.Close()

	if f.Result.Inferred == unknown {
		f.Result.Inferred = integer
	}
	c.current = c.Top
}

func (c *checker) newVariable(name *ast.Name, kind ast.DeclKind) *Variable {
	v := &Variable{Global: c.current == c.Top}
	v.Decl = name.Decl(kind, &v.TypeVar)
	c.Variables[name.ID()] = v
	c.typeVars = append(c.typeVars, &v.TypeVar)
	return v
}

// declare makes a variable that can be used after the given text.
func (c *checker) declare(name *ast.Name, kind ast.DeclKind, after source.Span) *Variable {
	v := c.newVariable(name, kind)
	if first, twice := c.scopes.Declare(v, after); twice {
		c.report.Errorf(v.At, source.RedeclaredVariable, "%s is declared twice", v.Name).
			WithHint("blocks open no scope; assign with %s := ... instead", v.Name).WithNote(first.At, "first declared here")
	}
	c.current.Locals = append(c.current.Locals, v)
	return v
}

// statement checks s, which may be nil.
func (c *checker) statement(s ast.Stmt) {
	switch s := s.(type) {
	case *ast.Bad:
		c.forgive(s)
	case *ast.Func:
		switch {
		case !s.Broken:
			c.function(s)
		case s.Body == nil:
			c.forgiveDecl(s, s.Name.Decl(ast.Function, nil))
		default:
			c.forgive(s)
		}
	case *ast.Block:
		for _, inner := range s.Stmts {
			c.statement(inner)
		}
	case *ast.Let:
		c.let(s)
	case *ast.If:
		for _, arm := range s.Arms {
			c.needTruth(c.expr(arm.Cond))
			c.statement(arm.Body)
		}
		c.statement(s.Else)
	case *ast.Loop:
		c.needTruth(c.expr(s.Cond))
		c.statement(s.Body)
	case *syntax.Foreach:
		array := c.expr(s.Array)
		c.declare(s.Element, ast.Variable, s.Head).Inferred = c.needArray(array)
		c.statement(s.Body)
	case *ast.Return:
		if value := c.expr(s.Value); c.current != c.Top {
			c.assignTo(&c.current.Result, value, "", "the result")
		} else {
			c.report.Errorf(ast.Keyword(s).To(s.Value.Span()), source.SemanticError, "There is no function to return from")
		}
	case *syntax.Print:
		c.names.Use(s.Name.At, &builtins[s.Name.Text()].Decl)
		if value := c.expr(s.Value); c.infer(value, integer) == boolean {
			c.mismatch(value, "int, string or an array", "printing").WithHint("a bool cannot be printed; test it with if")
		}
	case *ast.ExprStmt:
		if x, isBinary := ast.Unparen(s.X).(*ast.Binary); isBinary && x.Op == "=" {
			c.report.Warnf(x.OpAt, source.Unused, "This compares, and the result is not used").WithHint("assign with :=")
		}
		c.expr(s.X)
	}
}

func (c *checker) let(s *ast.Let) {
	kind := ast.Variable
	if ast.Keyword(s).Text() == "const" {
		kind = ast.Constant
	}
	if s.Broken {
		c.forgiveDecl(s, s.Name.Decl(kind, nil))
		return
	}
	value := c.expr(s.Value)
	if s.Type != nil {
		c.needArray(value)
	}
	v := c.declare(s.Name, kind, s.At)
	c.assignTo(&v.TypeVar, value, "", v.Name)
}
