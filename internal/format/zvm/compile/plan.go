package compile

import (
	"cmp"
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/check"
	"github.com/whelkvm/whelk/internal/format/zvm/syntax"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

const (
	// longestArray is the greatest length whose size in bytes fits in a word.
	longestArray = 1<<30 - 2
	// shortestTemplate is the length from which a literal of constants is
	// copied from the data, rather than built element by element.
	shortestTemplate = 8
	// About how many instructions an expression adds, and an array access besides.
	usualSize, accessSize = 2, 10
)

// A planner folds and propagates constants, and notes what each routine uses in
// its loops. An address counts as a constant, and so the length behind it does:
//
//	let n := 8;  let a := [n * 2];  ...  length(a)
//
// makes a an address in the reserved part of the heap, and the length 16.
type planner struct {
	*layout
	current *routine
	shared  map[*check.Variable]bool // the globals that functions use
	// branches and loops count the constructs around the statement in hand.
	branches, loops int
	// room is how much of the heap is certainly there to be reserved.
	room int64
}

func plan(info *check.Info, room int64) *layout {
	p := &planner{shared: map[*check.Variable]bool{}, room: room, layout: &layout{Info: info, values: make([]value, len(info.Types)),
		definitions: map[*check.Variable]ast.Expr{}, addresses: map[*check.Variable]int{}, strings: map[string]*object{}}}
	// The top level goes first: it defines the globals that functions read.
	for _, f := range append([]*check.Func{info.Top}, info.Funcs...) {
		p.current = &routine{Func: f}
		p.routines = append(p.routines, p.current)
		p.statement(f.Body)
		// A Go program that calls the function puts such an argument on the heap.
		if slices.ContainsFunc(f.Params, func(v *check.Variable) bool { return v.Inferred != bytecode.Int && v.Inferred != bytecode.Bool }) {
			p.allocations++
		}
	}
	p.assignAddresses(p.shared)
	return p.layout
}

func (p *planner) statement(s ast.Stmt) {
	switch s := s.(type) {
	case *ast.Block:
		for _, inner := range s.Stmts {
			p.statement(inner)
		}
	case *ast.Let:
		v := p.Variables[s.Name.ID()]
		p.expr(s.Value)
		p.use(v)
		if !v.Reassigned && p.branches+p.loops == 0 {
			p.define(v, ast.Unparen(s.Value))
		}
	case *ast.ExprStmt:
		p.expr(s.X)
	case *syntax.Print:
		p.expr(s.Value)
	case *ast.Return:
		p.expr(s.Value)
	case *ast.If:
		p.expr(s.Arms[0].Cond)
		p.branches++
		p.statement(s.Arms[0].Body)
		p.statement(s.Else)
		p.branches--
	case *ast.Loop:
		p.loops++
		p.expr(s.Cond)
		p.statement(s.Body)
		p.loops--
	case *syntax.Foreach:
		p.expr(s.Array)
		p.loops++
		p.use(p.Variables[s.Element.ID()])
		p.statement(s.Body)
		p.loops--
	}
}

// define records the value of a variable whose only assignment is certain to
// run before all its uses. At the top level it also runs just once, so an array
// that it makes can be given its address now.
func (p *planner) define(v *check.Variable, e ast.Expr) {
	p.definitions[v] = e
	n, sized := p.knownLength(e)
	if !v.Global || !sized {
		return
	}
	var o *object
	switch e := e.(type) {
	case *syntax.NewArray:
		if size := wordSize * (1 + int64(n)); size <= p.room {
			p.room -= size
			o = &object{length: n} // at the start of the heap, where it takes no room in the image
			p.reserved = append(p.reserved, o)
		}
	case *ast.Array:
		o = p.value(e).object
		if o == nil {
			o = p.table(e.Elems)
		}
	}
	if o != nil {
		p.allocations--
		*p.value(e) = value{known: true, object: o}
	}
}

func (p *planner) use(v *check.Variable) {
	if v.Global && p.current.Func != p.Top {
		p.shared[v] = true
	}
	if p.loops > 0 {
		p.current.loopVariables.Index(v)
	}
}

func (p *planner) useLength(e ast.Expr) {
	if _, known := p.knownLength(e); !known && p.variable(e) != nil && p.loops > 0 {
		p.current.loopLengths.Index(p.variable(e))
	}
}

// expr records and returns what is known of e.
func (p *planner) expr(e ast.Expr) (v value) {
	p.instructions += usualSize
	switch e := ast.Unparen(e).(type) {
	case *ast.Literal:
		v = p.literal(e)
	case *ast.Name:
		if definition := p.definitions[p.variable(e)]; definition != nil && p.value(definition).known {
			v = *p.value(definition)
		} else {
			p.use(p.variable(e))
		}
	case *ast.Unary:
		if x := p.expr(e.X); x.known && e.Op == "-" {
			v = constant(-x.number)
		} else if x.known {
			v = constant(truth(x.number == 0))
		}
	case *ast.Binary:
		v = fold(e, p.expr(e.X), p.expr(e.Y))
		if p.joins(e) {
			p.allocations++
		}
	case *ast.Assign:
		if target := p.variable(e.Target); target != nil {
			p.expr(e.Value)
			p.use(target)
		} else {
			p.exprs(e.Target, e.Value)
		}
	case *ast.Call:
		v = p.call(e)
	case *ast.Index:
		p.exprs(e.X, e.Index)
		p.instructions += accessSize
		p.useLength(e.X)
	case *syntax.NewArray:
		p.expr(e.Length)
		p.allocations++
	case *ast.Array:
		p.exprs(e.Elems...)
		p.allocations++
		if len(e.Elems) >= shortestTemplate {
			v.object = p.table(e.Elems)
		}
	}
	*p.value(e) = v
	return v
}

func (p *planner) exprs(list ...ast.Expr) {
	for _, e := range list {
		p.expr(e)
	}
}

func (p *planner) literal(e *ast.Literal) value {
	switch e.Kind {
	case scan.String:
		return value{known: true, object: p.intern(syntax.Unquote(e.Text()))}
	case scan.Int:
		return constant(int32(syntax.Magnitude(e.Text())))
	}
	return constant(truth(e.Text() == "true"))
}

func (p *planner) call(e *ast.Call) value {
	p.exprs(e.Args...)
	switch p.builtin(e) {
	case "text", "input":
		p.allocations++
	case "length":
		// An array that is made on the spot has a known length too, but making it may have effects.
		arg := e.Args[0]
		if n, known := p.knownLength(arg); known && (p.value(arg).known || p.variable(arg) != nil) {
			return constant(int32(n))
		}
		p.useLength(arg)
	}
	for i, arg := range e.Args {
		if passesLength(p.Callees[e], i) {
			p.useLength(arg)
		}
	}
	return value{}
}

func constant(n int32) value { return value{known: true, number: n} }

func truth(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

// fold returns the result of an operation on two numbers that are known, unless it traps.
func fold(e *ast.Binary, x, y value) value {
	a, b := x.number, y.number
	traps := (e.Op == "/" || e.Op == "%") && (b == 0 || a == math.MinInt32 && b == -1)
	if !x.known || !y.known || x.isAddress() || y.isAddress() || operators[e.Op] == nil || traps {
		return value{}
	}
	switch e.Op {
	case "+":
		return constant(a + b)
	case "-":
		return constant(a - b)
	case "*":
		return constant(a * b)
	case "/":
		return constant(a / b)
	case "%":
		return constant(a % b)
	}
	return constant(truth(ast.Holds(e.Op, cmp.Compare(a, b))))
}
