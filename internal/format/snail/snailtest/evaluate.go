package snailtest

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
	"github.com/whelkvm/whelk/internal/source/scope"
)

// The run-time errors that Evaluate can meet.
var (
	ErrDivision = errors.New("division by zero")
	ErrIndex    = errors.New("index out of range")
)

// A value is a number, a string or an array.
type value struct {
	isText, isArray bool
	number          int32
	text            string
	elems           []value
}

func (v value) String() string {
	switch {
	case v.isText:
		return v.text
	case v.isArray:
		texts := make([]string, len(v.elems))
		for i, elem := range v.elems {
			texts[i] = elem.String()
		}
		return "[" + strings.Join(texts, ", ") + "]"
	}
	return strconv.Itoa(int(v.number))
}

func truth(b bool) value {
	if b {
		return value{number: 1}
	}
	return value{}
}

func zero(written ast.Node) value {
	t, _ := written.(*syntax.Type)
	if t == nil || t.Elem == nil {
		return value{isText: t != nil && t.At.Text() == "string"}
	}
	length, _ := strconv.Atoi(t.Len.Text())
	array := value{isArray: true, elems: make([]value, length)}
	for i := range array.elems {
		array.elems[i] = zero(t.Elem)
	}
	return array
}

// A trap is the panic that carries a run-time error out.
type trap struct{ error }

// An exit says how control left a statement.
type exit uint8

const (
	onwards exit = iota
	broke
	returned
)

type evaluator struct {
	out       strings.Builder
	functions map[string]*ast.Func
	globals   scope.Table[*value]
	names     *scope.Table[*value] // of the current call, or the globals
	result    value
}

// Evaluate runs a valid program that ends, and returns its output and its
// run-time error, if any. Global initialisers must not call functions that use
// later globals.
func Evaluate(text string) (output string, err error) {
	file := syntax.Parse(source.NewFile("", []byte(text)), new(source.Report))
	e := &evaluator{functions: map[string]*ast.Func{}}
	defer func() {
		switch r := recover().(type) {
		case nil:
		case trap:
			output, err = e.out.String(), r.error
		default:
			panic(r)
		}
	}()
	for _, fn := range file.Funcs {
		e.functions[fn.Name.Text()] = fn
	}
	e.names = &e.globals
	for _, s := range file.Stmts {
		e.statement(s)
	}
	if main := e.functions["main"]; main != nil {
		e.call(main, nil)
	}
	return e.out.String(), nil
}

func (e *evaluator) call(fn *ast.Func, args []value) value {
	caller := e.names
	e.names = new(scope.Table[*value])
	for i, p := range fn.Params {
		e.names.Declare(p.Name.Text(), &args[i])
	}
	if e.block(fn.Body) != returned {
		e.result = zero(fn.Result)
	}
	e.names = caller
	return e.result
}

func (e *evaluator) block(b ast.Stmt) exit {
	e.names.Open()
	defer e.names.Close()
	for _, s := range b.(*ast.Block).Stmts {
		if how := e.statement(s); how != onwards {
			return how
		}
	}
	return onwards
}

func (e *evaluator) statement(s ast.Stmt) exit {
	switch s := s.(type) {
	case *ast.Let:
		v := zero(s.Type)
		if s.Value != nil {
			v = e.expr(s.Value)
		}
		e.names.Declare(s.Name.Text(), &v)
	case *ast.If:
		for _, arm := range s.Arms {
			if e.expr(arm.Cond).number != 0 {
				return e.block(arm.Body)
			}
		}
		if s.Else != nil {
			return e.block(s.Else)
		}
	case *ast.Loop:
		return e.loop(s)
	case *ast.Break:
		return broke
	case *ast.Return:
		e.result = e.expr(s.Value)
		return returned
	case *ast.ExprStmt:
		e.expr(s.X)
	}
	return onwards
}

func (e *evaluator) loop(s *ast.Loop) exit {
	e.names.Open()
	defer e.names.Close()
	if s.Init != nil {
		e.statement(s.Init)
	}
	for ; e.expr(s.Cond).number != 0; e.expr(s.Step) {
		switch e.block(s.Body) {
		case broke:
			return onwards
		case returned:
			return returned
		}
	}
	return onwards
}

// expr gives 0 for a missing expression.
func (e *evaluator) expr(x ast.Expr) value {
	switch x := x.(type) {
	case *ast.Literal:
		if x.Kind == scan.String {
			return value{isText: true, text: strings.Trim(x.Text(), `"`)}
		}
		if n, err := strconv.ParseUint(x.Text(), 10, 32); err == nil {
			return value{number: int32(n)}
		}
		return truth(x.Text() == "true")
	case *ast.Array:
		array := value{isArray: true, elems: make([]value, len(x.Elems))}
		for i, elem := range slices.Backward(x.Elems) {
			array.elems[i] = e.expr(elem)
		}
		return array
	case *ast.Name, *ast.Index:
		return *e.place(x)
	case *ast.Call:
		return e.callExpr(x)
	case *ast.Paren:
		return e.expr(x.X)
	case *ast.Unary:
		if x.Op == "!" {
			return truth(e.expr(x.X).number == 0)
		}
		return value{number: -e.expr(x.X).number}
	case *ast.Binary:
		left := e.expr(x.X)
		if x.Op == "&&" && left.number == 0 || x.Op == "||" && left.number != 0 {
			return left
		}
		return operate(left, x.Op, e.expr(x.Y))
	case *ast.Assign:
		return e.assign(x)
	}
	return value{}
}

func (e *evaluator) callExpr(x *ast.Call) value {
	args := make([]value, len(x.Args))
	for i, arg := range x.Args {
		args[i] = e.expr(arg)
	}
	if fn := e.functions[x.Name().Text()]; fn != nil {
		return e.call(fn, args)
	}
	e.out.WriteString(args[0].String() + "\n")
	return value{}
}

func (e *evaluator) place(x ast.Expr) *value {
	if index, isElement := x.(*ast.Index); isElement {
		return e.element(e.expr(index.X), index.Index)
	}
	name := x.(*ast.Name).Text()
	v, found := e.names.Lookup(name)
	if !found {
		v, _ = e.globals.Lookup(name)
	}
	return v
}

func (e *evaluator) element(array value, index ast.Expr) *value {
	i := int(e.expr(index).number)
	if i < 0 || i >= len(array.elems) {
		panic(trap{ErrIndex})
	}
	return &array.elems[i]
}

func (e *evaluator) assign(x *ast.Assign) value {
	if index, isElement := x.Target.(*ast.Index); isElement && x.Op == "" {
		array := e.expr(index.X)
		v := e.expr(x.Value)
		*e.element(array, index.Index) = v
		return v
	}
	place := e.place(x.Target)
	old := *place
	*place = operate(old, x.Op, e.expr(x.Value))
	return *place
}

// operate gives the right operand for "", and for && and ||, whose left has not decided.
func operate(x value, op string, y value) value {
	a, b := x.number, y.number
	if b == 0 && (op == "/" || op == "%") {
		panic(trap{ErrDivision})
	}
	switch op {
	case "+":
		if x.isText || y.isText {
			return value{isText: true, text: x.String() + y.String()}
		}
		return value{number: a + b}
	case "-":
		return value{number: a - b}
	case "*":
		return value{number: a * b}
	case "/":
		return value{number: a / b}
	case "%":
		return value{number: a % b}
	case "==", "!=":
		return truth((a == b && x.text == y.text) == (op == "=="))
	case "<", ">=":
		return truth(a < b == (op == "<"))
	case ">", "<=":
		return truth(a > b == (op == ">"))
	}
	return y
}
