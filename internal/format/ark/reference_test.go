package ark_test

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/number"
)

// The reference evaluator runs bytecode in the plainest way: it searches a stack
// of scopes for every name, keeps every leftover, and copies every list.

// A datum is one of the types below, or a float64, string, bool or bytecode.Builtin.
type datum interface{}

type (
	list      []datum
	function  int
	none      struct{}
	undefined struct{}
	closure   struct {
		page  int
		scope *environment
	}
	environment struct{ bindings map[int]*binding }
	binding     struct {
		value    datum
		constant bool
	}
)

// An ending is the panic that stops the evaluator.
type ending int

const (
	halted ending = iota
	failed
	gaveUp // too long a run, or a builtin that is not modelled
)

type evaluator struct {
	*bytecode.Module
	scopes  []*environment
	pending *environment
	output  strings.Builder
	work    int
}

func evaluate(m *bytecode.Module) (output string, end ending) {
	e := &evaluator{Module: m, scopes: []*environment{newEnvironment()}}
	defer func() {
		output = e.output.String()
		switch cause := recover().(type) {
		case nil:
		case ending:
			end = cause
		default:
			panic(cause)
		}
	}()
	if slices.Contains(m.Symbols, bytecode.ArgsSymbol) || slices.Contains(m.Symbols, bytecode.PlatformSymbol) {
		panic(gaveUp)
	}
	e.run(m.Pages[0], nil)
	return "", halted
}

func newEnvironment() *environment { return &environment{map[int]*binding{}} }

func (e *evaluator) spend(work int) {
	const mostWork, mostScopes = 400_000, 500
	e.work += work
	if e.work > mostWork || len(e.scopes) > mostScopes {
		panic(gaveUp)
	}
}

func demand(condition bool) {
	if !condition {
		panic(failed)
	}
}

func as[T datum](d datum) T {
	v, ok := d.(T)
	demand(ok)
	return v
}

func (e *evaluator) find(symbol int) *binding {
	for _, scope := range slices.Backward(e.scopes) {
		if b := scope.bindings[symbol]; b != nil {
			return b
		}
	}
	panic(failed)
}

func (e *evaluator) run(code *isa.Code, stack []datum) datum {
	var receiver *environment
	for i := 0; i < len(code.Instrs); i++ {
		e.spend(1)
		in := code.Instrs[i]
		operands := make([]datum, bytecode.Pops(in)) // the top of the stack first
		e.spend(len(operands))
		for j := range operands {
			operands[j] = (none{})
			if len(stack) > 0 {
				operands[j], stack = stack[len(stack)-1], stack[:len(stack)-1]
			}
		}
		var result datum
		switch in.Op {
		case bytecode.Ret:
			return operands[0]
		case bytecode.Halt:
			panic(halted)
		case bytecode.Jump, bytecode.PopJumpIfTrue, bytecode.PopJumpIfFalse:
			if in.Op == bytecode.Jump || is(operands[0], in.Op == bytecode.PopJumpIfTrue) {
				i, _ = code.TargetIndex(i)
				i--
			}
		case bytecode.Call:
			result = e.call(operands[0], operands[1:], receiver)
		default:
			result = e.perform(in, operands)
		}
		receiver = nil
		if in.Op == bytecode.GetField {
			receiver = operands[0].(closure).scope
		}
		if result != nil {
			stack = append(stack, result)
		}
	}
	panic(halted)
}

func is(d datum, truth bool) bool {
	b, isBool := d.(bool)
	return isBool && b == truth
}

// call is given the arguments last first, which is how the callee's stack holds them.
func (e *evaluator) call(callee datum, args []datum, receiver *environment) datum {
	if b, isBuiltin := callee.(bytecode.Builtin); isBuiltin {
		slices.Reverse(args)
		return e.builtin(b, args)
	}
	defer func(depth int) { e.scopes = e.scopes[:depth] }(len(e.scopes))
	if receiver != nil {
		e.scopes = append(e.scopes, receiver)
	}
	if c, isClosure := callee.(closure); isClosure {
		e.scopes, callee = append(e.scopes, c.scope), function(c.page)
	}
	page := e.Pages[as[function](callee)]
	demand(len(args) == bytecode.Arity(page))
	e.scopes = append(e.scopes, newEnvironment())
	return e.run(page, args)
}

func (e *evaluator) perform(in isa.Instr, operands []datum) datum {
	top, n := e.scopes[len(e.scopes)-1], in.Arg()
	switch in.Op {
	case bytecode.Nop:
	case bytecode.LoadSymbol:
		return e.find(n).value
	case bytecode.LoadConst:
		return e.constant(e.Constants[n])
	case bytecode.LoadBuiltin:
		return builtinDatum(bytecode.Builtin(n))
	case bytecode.Store:
		demand(!e.find(n).constant)
		e.find(n).value = operands[0]
	case bytecode.Let, bytecode.Mut:
		demand(in.Op == bytecode.Mut || top.bindings[n] == nil)
		top.bindings[n] = &binding{operands[0], in.Op == bytecode.Let}
	case bytecode.Del:
		*e.find(n) = binding{value: undefined{}}
	case bytecode.Capture:
		copied := *e.find(n)
		if e.pending == nil {
			e.pending = newEnvironment()
		}
		e.pending.bindings[n] = &copied
	case bytecode.SaveEnv:
		e.pending = top
	case bytecode.GetField:
		field := as[closure](operands[0]).scope.bindings[n]
		demand(field != nil)
		return field.value
	case bytecode.Plugin:
		panic(failed)
	case bytecode.List:
		return list(operands)
	case bytecode.Append:
		return e.join(as[list](operands[0]), operands[1:])
	case bytecode.Concat:
		var joined list
		for _, operand := range operands {
			joined = e.join(joined, as[list](operand))
		}
		return joined
	default:
		if len(operands) == 1 {
			return e.unary(in.Op, operands[0])
		}
		return e.binary(in.Op, operands[1], operands[0])
	}
	return nil
}

func (e *evaluator) join(parts ...list) list {
	joined := slices.Concat(parts...)
	e.spend(len(joined) / 16)
	return joined
}

func (e *evaluator) constant(c bytecode.Constant) datum {
	switch {
	case c.Kind == bytecode.NumberConstant:
		return c.Number()
	case c.Kind == bytecode.StringConstant:
		return c.Text
	case e.pending == nil:
		return function(c.Page)
	}
	defer func() { e.pending = nil }()
	return closure{c.Page, e.pending}
}

func builtinDatum(b bytecode.Builtin) datum {
	if x, isNumber := b.Number(); isNumber {
		return x
	} else if b <= bytecode.Nil {
		return []datum{false, true, none{}}[b]
	}
	return b
}

// sequence returns the items of a list or the bytes of a string, and what makes another of its type.
func sequence(d datum) (items list, rebuild func(list) datum) {
	s, isString := d.(string)
	if !isString {
		return as[list](d), func(l list) datum { return l }
	}
	for i := range len(s) {
		items = append(items, s[i:i+1])
	}
	return items, func(l list) datum { return s[len(s)-len(l):] }
}

func (e *evaluator) unary(op *isa.Op, x datum) datum {
	switch op {
	case bytecode.IsNil:
		return e.equal(x, none{})
	case bytecode.Not:
		return slices.ContainsFunc(list{false, none{}, 0.0, "", list{}}, func(empty datum) bool { return e.equal(x, empty) })
	case bytecode.Type:
		return []string{"List", "Number", "String", "Function", "CProc", "Closure", "Nil", "Bool", "Bool", "Undefined"}[rank(x)]
	case bytecode.ToStr:
		return e.show(x, "")
	case bytecode.ToNum:
		if n, ok := number.Parse(as[string](x)); ok {
			return n
		}
		return none{}
	}
	items, rebuild := sequence(x)
	e.spend(len(items) / 16)
	switch _, isString := x.(string); {
	case op == bytecode.Len:
		return float64(len(items))
	case op == bytecode.Empty:
		return len(items) == 0
	case op == bytecode.Tail:
		return rebuild(items[min(1, len(items)):])
	case len(items) > 0:
		return items[0]
	case isString:
		return ""
	}
	return none{}
}

func (e *evaluator) binary(op *isa.Op, x, y datum) datum {
	switch op {
	case bytecode.Eq, bytecode.Neq:
		return e.equal(x, y) == (op == bytecode.Eq)
	case bytecode.Lt, bytecode.Ge:
		return e.less(x, y) == (op == bytecode.Lt)
	case bytecode.Le, bytecode.Gt:
		return (e.less(x, y) || e.equal(x, y)) == (op == bytecode.Le)
	case bytecode.And:
		return is(x, true) && is(y, true)
	case bytecode.Or:
		return is(x, true) || is(y, true)
	case bytecode.Assert:
		demand(!is(x, false))
		return nil
	case bytecode.HasField:
		scope, name := as[closure](x).scope, as[string](y)
		for symbol := range scope.bindings {
			if e.Symbols[symbol] == name {
				return true
			}
		}
		return false
	case bytecode.At:
		items, _ := sequence(x)
		i := math.Trunc(as[float64](y))
		if _, isString := x.(string); isString && i == float64(len(items)) {
			return ""
		} else if i < 0 {
			i += float64(len(items))
		}
		return items[index(i, len(items))]
	}
	if s, isString := x.(string); isString && op == bytecode.Add {
		e.spend(len(s) / 4)
		return s + as[string](y)
	}
	a, b := as[float64](x), as[float64](y)
	demand(op != bytecode.Div || b != 0)
	return map[*isa.Op]float64{bytecode.Add: a + b, bytecode.Sub: a - b, bytecode.Mul: a * b, bytecode.Div: a / b, bytecode.Mod: math.Mod(a, b)}[op]
}

func index(d datum, length int) int {
	i := math.Trunc(as[float64](d))
	demand(i >= 0 && i < float64(length))
	return int(i)
}

func rank(d datum) int {
	switch d := d.(type) {
	case list:
		return 0
	case float64:
		return 1
	case string:
		return 2
	case function:
		return 3
	case bytecode.Builtin:
		return 4
	case closure:
		return 5
	case none:
		return 6
	case bool:
		return map[bool]int{true: 7, false: 8}[d]
	}
	return 9
}

func (e *evaluator) equal(x, y datum) bool {
	e.spend(1)
	if rank(x) != rank(y) {
		return false
	}
	switch x := x.(type) {
	case list:
		return slices.EqualFunc(x, y.(list), e.equal)
	case closure:
		return x.scope == y.(closure).scope
	}
	return x == y
}

func (e *evaluator) less(x, y datum) bool {
	e.spend(1)
	if rank(x) != rank(y) {
		return rank(x) < rank(y)
	}
	switch x := x.(type) {
	case list:
		for i := range min(len(x), len(y.(list))) {
			if other := y.(list)[i]; e.less(x[i], other) || e.less(other, x[i]) {
				return e.less(x[i], other)
			}
		}
		return len(x) < len(y.(list))
	case float64:
		return x < y.(float64)
	case string:
		return x < y.(string)
	case function:
		return x < y.(function)
	case bytecode.Builtin:
		return x < y.(bytecode.Builtin)
	case closure:
		return x.page < y.(closure).page
	}
	return false
}

func (e *evaluator) show(d datum, quote string) string {
	e.spend(1)
	switch d := d.(type) {
	case list:
		var items []string
		for _, item := range d {
			items = append(items, e.show(item, `"`))
		}
		return "[" + strings.Join(items, " ") + "]"
	case float64:
		return number.Format(d)
	case string:
		e.spend(len(d) / 4)
		return quote + d + quote
	case function:
		return fmt.Sprint("Function @ ", int(d))
	case bytecode.Builtin:
		return "CProcedure"
	case closure:
		return fmt.Sprintf("Closure<%d>", d.page)
	case none:
		return "nil"
	case undefined:
		return "undefined"
	}
	return fmt.Sprint(d)
}

func (e *evaluator) builtin(b bytecode.Builtin, args list) datum {
	takes := func(n int) { demand(len(args) == n) }
	switch b {
	case bytecode.Print, bytecode.Puts:
		for _, arg := range args {
			e.output.WriteString(e.show(arg, ""))
		}
		if b == bytecode.Print {
			e.output.WriteByte('\n')
		}
		return none{}
	case bytecode.Floor:
		takes(1)
		return math.Floor(as[float64](args[0]))
	case bytecode.ListFill:
		takes(2)
		count := as[float64](args[0])
		demand(count > -1)
		e.spend(int(min(count, 1e9)))
		return slices.Repeat(args[1:], int(count))
	case bytecode.ListReverse:
		takes(1)
		reversed := e.join(as[list](args[0]))
		slices.Reverse(reversed)
		return reversed
	case bytecode.ListFind:
		takes(2)
		return float64(slices.IndexFunc(as[list](args[0]), func(item datum) bool { return e.equal(item, args[1]) }))
	case bytecode.ListRemoveAt:
		takes(2)
		l := as[list](args[0])
		i := index(args[1], len(l))
		return e.join(l[:i], l[i+1:])
	case bytecode.ListSlice:
		takes(4)
		l, step := as[list](args[0]), as[float64](args[3])
		from, to := index(args[1], len(l)+1), index(args[2], len(l)+1)
		demand(from <= to && step >= 1)
		var part list
		for i := from; i < to; i += int(min(step, 1e9)) {
			part = append(part, l[i])
		}
		return e.join(part)
	case bytecode.ListSetAt:
		takes(3)
		l := as[list](args[0])
		i := index(args[1], len(l))
		return e.join(l[:i], args[2:], l[i+1:])
	}
	panic(gaveUp)
}
