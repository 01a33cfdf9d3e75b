package snekkytest

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

// The ways in which Evaluate can fail.
var (
	ErrRunTime     = errors.New("run-time error")
	ErrUnspecified = errors.New("the language does not say what the program does")
)

// Evaluate returns what a valid program prints. It knows the language but for
// imports, regexes and odd spellings, and the part of the library that Program uses.
func Evaluate(text string) (output string, err error) {
	var out strings.Builder
	p := &parser{tokens: scan(text), namespaces: newNamespaces(&out)}
	var program []code
	for len(p.tokens) > 0 {
		program = append(program, p.statement())
	}
	defer func() {
		output = out.String()
		switch r := recover(); r {
		case nil:
		case ErrRunTime, ErrUnspecified:
			err = r.(error)
		default:
			panic(r)
		}
	}()
	sequence(program...)(newFrame(nil))
	return "", nil
}

// A frame is one call. Values that nothing uses stay on its stack, where a later
// operator or a return may find them, so the stack is part of the language.
type frame struct {
	outer     *frame
	level     int
	variables map[*variable]value
	stack     []value
}

func newFrame(outer *frame) *frame {
	f := &frame{outer: outer, variables: map[*variable]value{}}
	if outer != nil {
		f.level = outer.level + 1
	}
	return f
}

func (f *frame) push(v value) { f.stack = append(f.stack, v) }

func (f *frame) pop() value {
	if len(f.stack) == 0 {
		panic(ErrRunTime)
	}
	v := f.stack[len(f.stack)-1]
	f.stack = f.stack[:len(f.stack)-1]
	return v
}

// popAll returns so many values, the newest first.
func (f *frame) popAll(count int) []value {
	values := make([]value, count)
	for i := range values {
		values[i] = f.pop()
	}
	return values
}

// result runs some code, and takes a value from the stack.
func (f *frame) result(c code) value {
	c(f)
	return f.pop()
}

// A variable is a declaration, inside so many functions.
type variable struct {
	name  string
	level int
}

func (v *variable) home(f *frame) map[*variable]value {
	for f.level > v.level {
		f = f.outer
	}
	return f.variables
}

func (v *variable) load(f *frame)  { f.push(v.home(f)[v]) }
func (v *variable) store(f *frame) { v.home(f)[v] = f.pop() }

// code is a piece of a program, ready to run.
type code func(*frame)

func sequence(parts ...code) code {
	return func(f *frame) {
		for _, part := range parts {
			part(f)
		}
	}
}

func constant(v value) code { return func(f *frame) { f.push(v) } }

func discard(f *frame) { f.pop() }

// A jump is the keyword of a break, continue or return, which unwinds as a panic.
type jump string

// catch runs some code, and returns which of the given jumps ended it, if any.
func catch(c code, f *frame, wanted ...jump) (taken jump) {
	defer func() {
		r := recover()
		taken, _ = r.(jump)
		if r != nil && !slices.Contains(wanted, taken) {
			panic(r)
		}
	}()
	c(f)
	return ""
}

// A parser turns tokens straight into code.
type parser struct {
	tokens
	namespaces map[string]*hash
	visible    []*variable
	level      int
	// index is the latest t[i] or t.name, as the code that pushes both parts.
	index code
}

func (p *parser) declare(name string) *variable {
	v := &variable{name, p.level}
	p.visible = append(p.visible, v)
	return v
}

func (p *parser) find(name string) *variable {
	for _, v := range slices.Backward(p.visible) {
		if v.name == name {
			return v
		}
	}
	return nil
}

// scope opens a scope, and returns what closes it.
func (p *parser) scope() (end func()) {
	visible, level := len(p.visible), p.level
	return func() { p.visible, p.level = p.visible[:visible], level }
}

func (p *parser) block() code {
	defer p.scope()()
	var body []code
	p.expect("{")
	for !p.accept("}") {
		body = append(body, p.statement())
	}
	return sequence(body...)
}

func (p *parser) statement() code {
	switch keyword := p.peek(0); {
	case keyword == "if" || keyword == "when" || keyword == "{" && !p.atHash():
		return p.primary()
	case p.accept("while"):
		condition := p.expression()
		return loop(condition, p.block())
	case p.accept("for"):
		return p.forLoop()
	case p.accept("let") || p.accept("mut"):
		bind := p.pattern()
		p.expect("=")
		initial := p.expression()
		p.expect(";")
		return sequence(initial, bind())
	case p.accept("break") || p.accept("continue") || p.accept("return"):
		result := sequence()
		if !p.accept(";") {
			result = p.expression()
			p.expect(";")
		}
		return sequence(result, func(*frame) { panic(jump(keyword)) })
	}
	return p.simpleStatement()
}

func (p *parser) simpleStatement() code {
	name, before := p.peek(0), len(p.tokens)
	target := p.expression()
	switch {
	case p.peek(0) == "}":
		return target
	case p.accept(";"):
		return sequence(target, discard)
	}
	place, store := p.index, code(storeIndex)
	if len(p.tokens) == before-1 {
		place, store = sequence(), p.find(name).store
	}
	operator := strings.TrimSuffix(p.next(), "=")
	assigned := p.expression()
	p.expect(";")
	if operator != "" {
		assigned = sequence(target, assigned, binary(operator))
	}
	return sequence(place, assigned, store)
}

func storeIndex(f *frame) {
	operands := f.popAll(3)
	assign(operands[2], operands[1], operands[0])
}

// pattern reads a pattern. Its result declares the names, and gives the code that binds them.
func (p *parser) pattern() func() code {
	opener := p.next()
	if opener != "[" && opener != "{" {
		return func() code { return p.declare(opener).store }
	}
	var names []string
	p.list(map[string]string{"[": "]", "{": "}"}[opener], func() { names = append(names, p.next()) })
	return func() code {
		var variables []*variable
		for _, name := range names {
			variables = append(variables, p.declare(name))
		}
		return func(f *frame) {
			subject := f.pop()
			for i, v := range variables {
				key := value(v.name)
				if opener == "[" {
					key = float64(i)
				}
				v.home(f)[v] = index(subject, key)
			}
		}
	}
}

func loop(condition, body code) code {
	return func(f *frame) {
		for as[bool](f.result(condition)) {
			if catch(body, f, "break", "continue") == "break" {
				return
			}
		}
	}
}

func (p *parser) forLoop() code {
	defer p.scope()()
	declare := func() code { return discard }
	if p.accept("let") || p.accept("mut") {
		declare = p.pattern()
		p.expect("in")
	}
	subject := p.expression()
	bind := declare()
	body := p.block()
	return func(f *frame) {
		iterator := call(index(f.result(subject), "Iterator"))
		method := func(name string) code { return func(f *frame) { f.push(call(index(iterator, name))) } }
		loop(method("hasNext"), sequence(method("next"), bind, body))(f)
	}
}

// levels has the binary operators, the loosest first.
var levels = [][]string{
	{"||"}, {"&&"}, {"|"}, {"^"}, {"&"}, {"==", "!=", "<", "<=", ">", ">="}, {"..", "..."}, {"<<", ">>"}, {"+", "-", "><"}, {"*", "/", "%"},
}

func (p *parser) expression() code { return p.operation(0) }

func (p *parser) operation(level int) code {
	if level == len(levels) {
		return p.unary()
	}
	left := p.operation(level + 1)
	for slices.Contains(levels[level], p.peek(0)) {
		operator := p.next()
		left = p.combine(left, operator, p.operation(level+1))
	}
	return left
}

func (p *parser) combine(left code, operator string, right code) code {
	switch operator {
	case "||":
		return branch(left, constant(true), right)
	case "&&":
		return branch(left, right, constant(false))
	case "..", "...":
		ranges, name := p.namespaces["Range"], map[string]string{"..": "inclusive", "...": "exclusive"}[operator]
		return sequence(right, left, func(f *frame) { f.push(call(index(ranges, name), f.popAll(2)...)) })
	}
	return sequence(left, right, binary(operator))
}

func binary(operator string) code {
	return func(f *frame) {
		operands := f.popAll(2)
		f.push(operate(operands[1], operator, operands[0]))
	}
}

func branch(condition, then, otherwise code) code {
	return func(f *frame) {
		if as[bool](f.result(condition)) {
			then(f)
		} else {
			otherwise(f)
		}
	}
}

var prefixes = map[string]func(value) value{
	"-": func(v value) value { return -as[float64](v) },
	"~": func(v value) value { return float64(^wrap(v)) },
	"!": func(v value) value { return !as[bool](v) },
}

func (p *parser) unary() code {
	prefix := prefixes[p.peek(0)]
	if prefix == nil {
		return p.postfix()
	}
	p.next()
	operand := p.postfix()
	return func(f *frame) { f.push(prefix(f.result(operand))) }
}

func (p *parser) postfix() code {
	for c := p.primary(); ; {
		switch {
		case p.accept("("):
			args, count := p.backwards(")")
			c = sequence(args, c, func(f *frame) {
				operands := f.popAll(1 + count)
				f.push(call(operands[0], operands[1:]...))
			})
		case p.accept("."):
			p.index = sequence(c, constant(p.next()))
			c = sequence(p.index, binary("[]"))
		case p.accept("["):
			key := p.expression()
			p.expect("]")
			p.index = sequence(c, key)
			c = sequence(p.index, binary("[]"))
		default:
			return c
		}
	}
}

// backwards reads a list of expressions that are evaluated last to first.
func (p *parser) backwards(closer string) (c code, count int) {
	var items []code
	p.list(closer, func() { items = slices.Insert(items, 0, p.expression()) })
	return sequence(items...), len(items)
}

func (p *parser) atHash() bool { return p.peek(1) == "}" || p.peek(2) == ":" }

func (p *parser) primary() code {
	if p.peek(0) == "{" && !p.atHash() {
		return p.block()
	}
	switch token := p.next(); {
	case token == "(":
		defer p.expect(")")
		return p.expression()
	case token == "[":
		elements, count := p.backwards("]")
		return sequence(elements, func(f *frame) { f.push(newArray(f.popAll(count)...)) })
	case token == "{":
		return p.hash()
	case token == "if":
		return p.conditional()
	case token == "when":
		return p.when()
	case token == "func":
		return p.function()
	case p.find(token) != nil:
		return p.find(token).load
	default:
		return constant(p.literal(token))
	}
}

func (p *parser) literal(token string) value {
	if whole, err := strconv.ParseUint(token, 0, 32); err == nil && strings.HasPrefix(token, "0x") {
		return float64(whole)
	}
	switch number, err := strconv.ParseFloat(token, 64); {
	case err == nil:
		return number
	case token[0] == '"':
		return unquote(token)
	case token == "true" || token == "false":
		return token == "true"
	case token == "null":
		return nil
	case p.namespaces[token] != nil:
		return p.namespaces[token]
	}
	panic("unknown name " + token)
}

func (p *parser) hash() code {
	var parts []code
	p.list("}", func() {
		key := unquote(p.next())
		p.expect(":")
		parts = append(parts, constant(key), p.expression())
	})
	return sequence(sequence(parts...), func(f *frame) {
		h, operands := new(hash), f.popAll(len(parts))
		slices.Reverse(operands)
		for pair := range slices.Chunk(operands, 2) {
			if _, twice := h.entries[as[string](pair[0])]; !twice {
				h.set(as[string](pair[0]), pair[1])
			}
		}
		f.push(h)
	})
}

func (p *parser) conditional() code {
	condition := p.expression()
	then := p.block()
	switch {
	case !p.accept("else"):
		return branch(condition, then, sequence())
	case p.accept("if"):
		return branch(condition, then, p.conditional())
	}
	return branch(condition, then, p.block())
}

func (p *parser) when() code {
	start, compare := sequence(), sequence()
	if p.peek(0) != "{" {
		subject := &variable{level: p.level}
		start, compare = sequence(p.expression(), subject.store), sequence(subject.load, binary("=="))
	}
	p.expect("{")
	return sequence(start, p.cases(compare))
}

// cases reads the rest of a when. The given code turns a case's value into its condition.
func (p *parser) cases(compare code) code {
	if p.accept("}") {
		return sequence()
	}
	condition := constant(true)
	if !p.accept("else") {
		condition = sequence(p.expression(), compare)
	}
	p.expect("=>")
	read := p.expression
	if p.peek(0) == "{" {
		read = p.block
	}
	arm := read()
	if p.accept(";") {
		arm = sequence(arm, discard)
	}
	return branch(condition, arm, p.cases(compare))
}

func (p *parser) function() code {
	defer p.scope()()
	p.level++
	var params []*variable
	p.expect("(")
	p.list(")", func() {
		p.accept("mut")
		params = append(params, p.declare(p.next()))
	})
	body, members := p.block(), new(hash)
	return func(outer *frame) {
		outer.push(&closure{arity: len(params), members: members, run: func(args []value) value {
			f := newFrame(outer)
			for i, v := range params {
				f.variables[v] = args[i]
			}
			catch(body, f, "return")
			if len(f.stack) == 0 {
				return nil
			}
			return f.pop()
		}})
	}
}
