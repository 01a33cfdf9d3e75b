package compile

import (
	"maps"
	"math"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scope"
)

// A checker walks the text once, and never looks ahead or back.
type checker struct {
	report    *source.Report
	prog      *program
	current   *routine
	functions map[string]*routine
	// variables has a scope for globals and, in a function, one for parameters and one for locals.
	variables scope.Table[*variable]
	// later holds the functions of the whole file, and lost the names in
	// statements that did not parse. Both only shape messages.
	later map[string]source.Span
	lost  map[string]bool

	cells     []*cell
	addresses []argument
}

func check(tree []syntax.Stmt, report *source.Report) *program {
	c := &checker{report: report, prog: &program{top: &routine{name: "entry"}},
		functions: map[string]*routine{}, later: map[string]source.Span{}, lost: map[string]bool{}}
	for _, s := range tree {
		if f, ok := s.(*syntax.Func); ok {
			c.later[f.Name.Text] = f.Name.Span
		}
	}
	c.current = c.prog.top
	c.prog.top.body = c.statements(nil, tree)
	c.checkCopies()
	return c.prog
}

// statements appends the lowered form of list to body.
func (c *checker) statements(body []*stmt, list []syntax.Stmt) []*stmt {
	for _, s := range list {
		switch s := s.(type) {
		case *syntax.Block:
			body = c.statements(body, s.Body)
		case *syntax.Func:
			c.function(s)
		case *syntax.Bad:
			c.forgive(s)
		default:
			lowered := c.statement(s)
			lowered.at = s.At()
			body = append(body, lowered)
		}
	}
	return body
}

// forgive makes sure that nothing is blamed for what a lost statement might
// have declared or inferred.
func (c *checker) forgive(s *syntax.Bad) {
	for _, name := range s.Names {
		c.lost[name] = true
		if v, found := c.variables.Lookup(name); found && v.typ == unknown {
			v.typ = faulty
		}
	}
	if c.current.result.typ == unknown {
		c.current.result.typ = faulty
	}
}

func (c *checker) function(f *syntax.Func) {
	r := &routine{name: f.Name.Text, at: f.Name.Span}
	if first, twice := c.functions[r.name]; twice {
		c.report.Errorf(r.at, source.RedeclaredVariable, "Function %s is defined twice", r.name).WithNote(first.at, "first defined here")
	}
	if len(f.Params) > math.MaxUint8 {
		c.report.Errorf(r.at, source.LimitExceeded, "%s has %d parameters, and the limit is %d", r.name, len(f.Params), math.MaxUint8)
	}
	c.functions[r.name], c.current = r, r
	c.prog.functions = append(c.prog.functions, r)
	c.cells = append(c.cells, &r.result)

	c.variables.Open()
	for _, p := range f.Params {
		v := c.newVariable(p.Name)
		if p.Array {
			v.typ = intArray
		}
		r.params = append(r.params, v)
	}
	for i := len(r.params) - 1; i >= 0; i-- { // of two with one name, the first wins
		c.variables.Declare(r.params[i].name, r.params[i])
	}
	c.variables.Open()
	r.body = c.statements(nil, f.Body)
	c.variables.Close()
	c.variables.Close()

	if r.result.typ == unknown {
		r.result.typ = integer
	}
	c.current = c.prog.top
}

func (c *checker) newVariable(name syntax.Name) *variable {
	v := &variable{name: name.Text, at: name.Span, global: c.current == c.prog.top, assignments: 1}
	c.cells = append(c.cells, &v.cell)
	return v
}

func (c *checker) declare(name syntax.Name) *variable {
	v := c.newVariable(name)
	if first, twice := c.variables.Declare(v.name, v); twice {
		c.report.Errorf(v.at, source.RedeclaredVariable, "%s is declared twice", v.name).
			WithHint("blocks open no scope; assign with %s := ... instead", v.name).WithNote(first.at, "first declared here")
	}
	c.current.locals = append(c.current.locals, v)
	return v
}

func (c *checker) lookup(name *syntax.Name) *variable {
	if v, found := c.variables.Lookup(name.Text); found && builtins[name.Text] == nil {
		return v
	}
	switch {
	case builtins[name.Text] != nil:
		c.report.Errorf(name.Span, source.SyntaxError, "%s is a builtin, and cannot be used as a variable", name.Text)
	case c.functions[name.Text] != nil:
		c.report.Errorf(name.Span, source.UnknownVariable, "%s is a function, and can only be called", name.Text)
	case !c.lost[name.Text]:
		c.report.Errorf(name.Span, source.UnknownVariable, "Unknown variable: %s", name.Text).Suggest(name.Text, c.variables.Names())
	}
	return &variable{name: name.Text, cell: cell{typ: faulty}}
}

func (c *checker) unknownFunction(name syntax.Name) {
	definition, isLater := c.later[name.Text]
	switch {
	case c.lost[name.Text]:
	case isLater:
		c.report.Errorf(name.Span, source.UnknownVariable, "%s is called before it is defined", name.Text).
			WithHint("move its definition above this line").WithNote(definition, "defined here")
	case name.Text == "print" || name.Text == "println":
		c.report.Errorf(name.Span, source.SyntaxError, "%s is a statement, and has no value", name.Text)
	default:
		c.report.Errorf(name.Span, source.UnknownVariable, "Unknown function: %s", name.Text).
			Suggest(name.Text, func(yield func(string) bool) {
				for _, name := range []string{"print", "println", "length", "text", "number", "input"} {
					if !yield(name) {
						return
					}
				}
				maps.Keys(c.functions)(yield)
			})
	}
}

func (c *checker) statement(s syntax.Stmt) *stmt {
	switch s := s.(type) {
	case *syntax.Let:
		return c.let(s)
	case *syntax.Assign:
		return c.assign(s)
	case *syntax.If:
		cond := c.needTruth(c.expression(s.Cond))
		return &stmt{kind: choose, value: cond, body: c.statements(nil, s.Then), otherwise: c.statements(nil, s.Else)}
	case *syntax.While:
		cond := c.needTruth(c.expression(s.Cond))
		return &stmt{kind: repeat, value: cond, body: c.statements(nil, s.Body)}
	case *syntax.Foreach:
		list := c.expression(s.Array)
		v := c.declare(s.Element)
		v.typ = c.needArray(list)
		return &stmt{kind: iterate, variable: v, value: list, body: c.statements(nil, s.Body)}
	case *syntax.Return:
		value := c.expression(s.Value)
		if c.current == c.prog.top {
			c.report.Errorf(s.Span, source.SemanticError, "There is no function to return from")
		} else {
			c.flow(value, &c.current.result, "", "the result")
		}
		return &stmt{kind: leave, value: value}
	case *syntax.Print:
		value := c.expression(s.Value)
		if settle(value, integer) == boolean {
			c.mismatch(value, "int, string or an array", "printing").WithHint("a bool cannot be printed; test it with if")
		}
		return &stmt{kind: output, value: value, newline: s.Newline}
	}
	return c.evaluate(s.(*syntax.Eval))
}

func (c *checker) evaluate(s *syntax.Eval) *stmt {
	if b, ok := s.Value.(*syntax.Binary); ok && b.Op == "=" {
		c.report.Warnf(b.OpSpan, source.Unused, "This compares, and the result is not used").WithHint("assign with :=")
	}
	return &stmt{kind: discard, value: c.expression(s.Value)}
}

func (c *checker) let(s *syntax.Let) *stmt {
	value := c.expression(s.Value)
	if s.Binding.Array {
		c.needArray(value)
	}
	v := c.declare(s.Binding.Name)
	v.readOnly = s.Const
	c.flow(value, &v.cell, "", v.name)
	return &stmt{kind: assign, declares: true, variable: v, value: value}
}

func (c *checker) assign(s *syntax.Assign) *stmt {
	switch target := s.Target.(type) {
	case *syntax.Name:
		v := c.lookup(target)
		if v.readOnly {
			c.report.Errorf(target.Span, source.InvalidAssignment, "%s is a constant, and cannot be assigned", v.name).
				WithHint("declare it with let").WithNote(v.at, "declared here")
		}
		v.assignments++
		v.volatile = v.volatile || v.global && c.current != c.prog.top
		value := c.expression(s.Value)
		c.flow(value, &v.cell, "", v.name)
		return &stmt{kind: assign, variable: v, value: value}
	case *syntax.Index:
		return c.store(c.index(target), c.expression(s.Value))
	}
	c.report.Errorf(s.Target.At(), source.InvalidAssignment, "Only a variable or an element can be assigned")
	return &stmt{kind: discard, value: c.expression(s.Value)}
}

// store checks an assignment to an element, which may retype the array's variable.
func (c *checker) store(target, value *expr) *stmt {
	switch t, list := settle(value, integer), target.args[0]; {
	case t == target.typ || t == faulty || target.typ == faulty:
	case t != integer && t != str:
		c.mismatch(value, "int or string", "an element")
	case list.kind == read:
		list.variable.typ, list.variable.fixed = arrayOf(t), value.at
	default:
		c.mismatch(value, target.typ.String(), "an element").WithHint("only an array in a variable can change its type")
	}
	return &stmt{kind: store, target: target, value: value}
}

func arrayOf(t bytecode.Type) bytecode.Type {
	if t == str {
		return stringArray
	}
	return intArray
}
