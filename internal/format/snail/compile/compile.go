// Package compile translates a Snail program to bytecode.
//
// Only a program without errors reaches the generator, which therefore cannot
// fail: one too big for a file is still a Module, and it is Encode that refuses.
//
// The code is in the style of the current SnailL compiler, with two habits that
// spare a loader any guessing: no unused result stays on the stack, and each
// local slot holds one type throughout its function.
package compile

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/check"
	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// Compile translates a source file, which may call hosts as intrinsics. It
// returns nil if it reports an error.
func Compile(f *source.File, report *source.Report, hosts []*exchange.Function) *bytecode.Module {
	info := check.File(syntax.Parse(f, report), hosts, report, nil)
	if report.Failed() {
		return nil
	}
	return generate(info, report.Cancel)
}

// A generator builds a module.
type generator struct {
	*check.Info
	cancel    cancel.Token
	module    *bytecode.Module
	constants seq.Pool[bytecode.Constant]
	variables []variable    // by check.Variable.Index
	makers    map[maker]int // to function indexes
}

// A body builds one unit of code.
type body struct {
	*generator
	*isa.Emitter
	frame
	loopEnd isa.Label // of the innermost loop
}

func generate(info *check.Info, stop cancel.Token) *bytecode.Module {
	m := &bytecode.Module{Main: bytecode.NoMain, Intrinsics: info.Intrinsics}
	g := &generator{cancel: stop, Info: info, module: m, makers: map[maker]int{}}
	g.variables = seq.Map(g.Declared, func(v *check.Variable) variable { return variable{name: v.Name, typ: v.Holds} })
	m.Functions = seq.Map(g.Funcs, heading)
	for _, let := range g.Globals {
		g.addGlobal(g.variable(let.Name))
	}
	g.globalCode()
	for _, f := range g.Funcs {
		g.function(f)
	}
	m.Constants = g.constants.Values
	return m
}

// variable returns the variable that a name stands for.
func (g *generator) variable(name ast.Expr) *variable {
	return &g.variables[g.Variables[name.ID()].Index]
}

// heading returns f without its code.
func heading(f *check.Func) *bytecode.Function {
	declared := &bytecode.Source{Result: &f.Result.Runtime}
	declared.Params = seq.Map(f.Params, func(t *check.Type) *bytecode.Declared { return &t.Runtime })
	return &bytecode.Function{Signature: bytecode.Signature{Name: f.Name, Params: len(f.Params), Result: f.Result.ID()}, Source: declared}
}

func (g *generator) addGlobal(v *variable) {
	global := bytecode.Global{Name: v.name, Type: v.typ.ID()}
	if v.typ.IsArray() {
		global.Elem, global.Len = v.typ.Elem.ID(), v.typ.Len
	}
	v.push, v.pop = bytecode.PushGlobal, bytecode.StoreGlobal
	v.slot = len(g.module.Globals)
	g.module.Globals = append(g.module.Globals, global)
}

// build gives fn the code that write emits.
func (g *generator) build(fn *bytecode.Function, write func(*body)) {
	b := &body{generator: g, Emitter: isa.NewEmitter(bytecode.Set), frame: frame{fn: fn, free: map[*check.Type][]int{}}}
	write(b)
	b.closeScope(0)
	fn.Code = b.Finish()
}

func (g *generator) globalCode() {
	g.module.Start = new(bytecode.Function)
	g.build(g.module.Start, func(b *body) {
		for _, let := range g.Globals {
			b.let(let)
		}
		if main := g.Main; main != nil {
			g.module.Main = main.Index
			b.EmitAt(main.At, bytecode.Call, main.Index)
			b.discard(main.Result)
		}
	})
}

func (g *generator) function(f *check.Func) {
	g.build(g.module.Functions[f.Index], func(b *body) {
		b.Grow(len(f.Params) + f.Tree.Exprs*3/2) // seldom too few
		b.At = f.At
		for _, p := range f.Tree.Params {
			b.allocate(g.variable(p.Name))
		}
		for _, p := range slices.Backward(f.Tree.Params) { // the arguments arrive on the stack
			b.store(g.variable(p.Name))
		}
		if b.statements(f.Tree.Body.(*ast.Block).Stmts) {
			return
		}
		b.At = ast.Closer(f.Tree)
		if f.Result != check.Void {
			b.zero(f.Result)
		}
		b.Emit(bytecode.Ret)
	})
}
