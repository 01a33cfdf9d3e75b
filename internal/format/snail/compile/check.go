package compile

import (
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scope"
)

type checker struct {
	*program
	report   *source.Report
	arrays   map[arrayKey]*typ
	scopes   scope.Table[*variable]
	declared []*variable // by every "let"
	current  *function
	loops    int // around the current statement
}

func check(tree *syntax.File, report *source.Report, hosts []*exchange.Function) *program {
	c := &checker{report: report, arrays: map[arrayKey]*typ{}, program: &program{
		File:       tree,
		callees:    map[string]*function{bytecode.Println.Name: {params: []*variable{{}}, result: voidType}},
		intrinsics: []bytecode.Intrinsic{bytecode.Println},
		types:      make([]*typ, tree.Exprs),
		variables:  make([]*variable, tree.Exprs),
	}}
	// After a syntax error, the only use of a name may be in text that was skipped.
	wholeTree := !report.Failed()
	for _, decl := range tree.Funcs {
		c.declareFunction(decl)
	}
	for _, host := range hosts {
		if c.callees[host.Name] == nil { // the program's own function comes first
			c.callees[host.Name] = &function{host: host}
		}
	}
	for _, let := range tree.Globals {
		c.let(let)
	}
	for _, fn := range c.functions {
		c.function(fn)
	}
	if wholeTree {
		c.warnOfUnused()
	}
	return c.program
}

func (c *checker) mismatch(at source.Span, format string, args ...any) *source.Diagnostic {
	return c.report.Errorf(at, source.TypeMismatch, "Type mismatch: "+format, args...)
}

func (c *checker) declareFunction(decl *syntax.Func) {
	fn := &function{decl: decl, index: len(c.functions), result: c.resultType(decl.Result)}
	for _, p := range decl.Params {
		fn.params = append(fn.params, &variable{name: p.Name, typ: c.valueType(p.Type)})
	}
	c.functions = append(c.functions, fn)

	switch name, first := decl.Name, c.callees[decl.Name.Text]; {
	case first == nil:
		c.callees[name.Text] = fn
	case first.decl == nil:
		c.report.Errorf(name.At, source.SemanticError, "%s is built in, and cannot be declared", name.Text)
	default:
		c.report.Errorf(name.At, source.SemanticError, "Function %s is declared twice", name.Text).
			WithNote(first.decl.Name.At, "first declared here")
	}
	if decl.Name.Text == "main" && len(decl.Params) > 0 {
		c.report.Errorf(decl.Params[0].Name.At, source.SemanticError, "main cannot have parameters")
	}
}

func (c *checker) function(fn *function) {
	if fn.decl.Broken {
		return
	}
	c.current = fn
	c.scopes.Open()
	for _, p := range fn.params {
		c.declare(p)
	}
	c.block(&fn.decl.Body)
	c.scopes.Close()
}

func (c *checker) declare(v *variable) {
	if first, clash := c.scopes.Declare(v.name.Text, v); clash {
		c.report.Errorf(v.name.At, source.RedeclaredVariable, "Variable %s is already declared in this scope", v.name.Text).
			WithNote(first.name.At, "first declared here")
		first.used, v.used = true, true
	}
}

func (c *checker) warnOfUnused() {
	for _, v := range c.declared {
		if !v.used {
			c.report.Warnf(v.name.At, source.Unused, "Variable %s is never used", v.name.Text)
		}
	}
	for _, fn := range c.functions {
		if name := fn.decl.Name; !fn.called && name.Text != "main" && c.callees[name.Text] == fn {
			c.report.Warnf(name.At, source.Unused, "Function %s is never called", name.Text)
		}
	}
}

// block checks b, and reports whether it ends in a terminator: a statement that
// control cannot pass.
func (c *checker) block(b *syntax.Block) (terminates bool) {
	c.scopes.Open()
	reported := false
	for i, s := range b.Stmts {
		if terminates && !reported {
			c.deadAfter(b.Stmts[i-1], s)
			reported = true
		}
		terminates = c.statement(s)
	}
	c.scopes.Close()
	return terminates
}

func (c *checker) statement(s syntax.Stmt) (terminates bool) {
	switch s := s.(type) {
	case *syntax.Let:
		c.let(s)
	case *syntax.If:
		return c.ifChain(s)
	case *syntax.Loop:
		c.loop(s)
	case *syntax.Break:
		if c.loops == 0 {
			c.report.Errorf(s.Span(), source.SemanticError, "break is not inside a loop")
		}
		return c.loops > 0
	case *syntax.Return:
		c.returnValue(s)
		return true
	case *syntax.ExprStmt:
		c.expr(s.X, nil)
	}
	return false
}

func (c *checker) let(s *syntax.Let) {
	v := &variable{name: syntax.Ident{Text: s.Var.Text, At: s.Var.Span()}, typ: invalid}
	switch {
	case s.Broken:
	case s.Type == nil:
		v.typ = c.value(s.Value)
	default:
		v.typ = c.valueType(s.Type)
		if s.Value != nil {
			c.fit(s.Value, v.typ, assigning)
		}
	}
	c.declare(v)
	c.declared = append(c.declared, v)
	c.variables[s.Var.ID()] = v
}

func (c *checker) ifChain(s *syntax.If) (terminates bool) {
	c.deadBranches(s)
	terminates = true
	for i := range s.Arms {
		c.truth(s.Arms[i].Cond, "a condition")
		terminates = c.block(&s.Arms[i].Body) && terminates
	}
	return s.Else != nil && c.block(s.Else) && terminates
}

func (c *checker) loop(s *syntax.Loop) {
	c.scopes.Open()
	if s.Init != nil {
		c.let(s.Init)
		c.expr(s.Step, nil)
	}
	c.truth(s.Cond, "a condition")
	c.loops++
	c.block(&s.Body)
	c.loops--
	c.scopes.Close()
}

func (c *checker) returnValue(s *syntax.Return) {
	name, want := c.current.decl.Name.Text, c.current.result
	switch {
	case s.Value == nil:
		if want != voidType && want != invalid {
			c.mismatch(s.Span(), "%s must return a value of type %s", name, want)
		}
	case want == voidType:
		if got := c.expr(s.Value, nil); got != voidType && got != invalid {
			c.mismatch(s.Value.Span(), "cannot return %s from %s, which returns nothing", got, name).
				WithHint("give it a return type: -> %s", got)
		}
	default:
		c.fit(s.Value, want, returning)
	}
}
