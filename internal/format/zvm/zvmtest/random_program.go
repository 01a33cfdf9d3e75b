package zvmtest

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A value has the field of its kind set.
type value struct {
	n     int32
	text  string
	array *[]int32
}

// A kind is one of the three types that random programs use.
type kind int

const (
	intKind kind = iota
	textKind
	arrayKind
)

// A world is the state of a random program as its meaning is worked out.
type world struct {
	globals, locals map[string]value
	output          strings.Builder
	work            int
}

const (
	mostWork    = 3000
	longestText = 200
)

type variable struct {
	name          string
	kind          kind
	global, fixed bool
}

func (v variable) home(w *world) map[string]value {
	if v.global {
		return w.globals
	}
	return w.locals
}

// An expression or a statement is text and, beside it, what that text means.
type (
	expression struct {
		text string
		eval func(*world) value
	}
	statement struct {
		text string
		// run returns the function's result if the statement returns one.
		run func(*world) *value
	}
	function struct {
		name   string
		params []variable
		body   statement
	}
)

type programmer struct {
	*rand.Rand
	visible   []variable
	functions []*function
	names     int
	inside    bool // a function
}

// RandomProgram returns a ZManLang program, with results that are worked out
// from the language's rules and owe nothing to the compiler.
func RandomProgram(seed uint64) Case {
	p := &programmer{Rand: rand.New(rand.NewPCG(seed, 0))}
	for {
		p.visible, p.functions = nil, nil
		if c, ending := meaning(p.program()); ending != Unfinished {
			c.Name = fmt.Sprint("program ", seed)
			return c
		}
	}
}

func meaning(program statement) (c Case, ending Ending) {
	w := &world{globals: map[string]value{}}
	defer func() {
		if r := recover(); r != nil {
			ending, c.Status = r.(Ending), Failed
		}
		c.Program, c.Output = []byte(program.text), w.output.String()
	}()
	program.run(w)
	return c, Exited
}

func (p *programmer) program() statement {
	parts := []statement{p.declare(intKind), p.declare(arrayKind), p.declare(textKind)}
	for range 4 + p.IntN(10) {
		if p.IntN(4) == 0 {
			parts = append(parts, p.function())
		}
		parts = append(parts, p.statement(3))
	}
	for _, v := range p.visible {
		parts = append(parts, printing(v.read(), v.kind))
	}
	return sequence(parts)
}

func sequence(parts []statement) statement {
	var text strings.Builder
	for _, s := range parts {
		text.WriteString(s.text + "\n")
	}
	return statement{text.String(), func(w *world) *value {
		for _, s := range parts {
			w.work++
			check(w.work < mostWork, Unfinished)
			if result := s.run(w); result != nil {
				return result
			}
		}
		return nil
	}}
}

func action(text string, do func(*world)) statement {
	return statement{text, func(w *world) *value { do(w); return nil }}
}

func (p *programmer) newVariable(k kind) variable {
	p.names++
	v := variable{name: fmt.Sprint("v", p.names), kind: k, global: !p.inside}
	p.visible = append(p.visible, v)
	return v
}

func (p *programmer) function() statement {
	f, outer := &function{name: fmt.Sprint("f", len(p.functions))}, len(p.visible)
	p.inside = true
	var params, typing []string
	for range p.IntN(5) {
		v := p.newVariable([]kind{intKind, intKind, arrayKind}[p.IntN(3)])
		f.params = append(f.params, v)
		if v.kind == arrayKind {
			params = append(params, v.name+"[]")
		} else {
			params, typing = append(params, v.name), append(typing, "-"+v.name+";")
		}
	}
	f.body = p.block(2)
	p.inside, p.visible, p.functions = false, p.visible[:outer], append(p.functions, f)
	return action(fmt.Sprintf("func %s(%s) { %s %s }", f.name, strings.Join(params, ", "), strings.Join(typing, " "), f.body.text), func(*world) {})
}

// block forgets the strings and arrays that it declares, as it may not have run.
func (p *programmer) block(depth int) statement {
	outer := len(p.visible)
	var parts []statement
	for range 1 + p.IntN(4) {
		parts = append(parts, p.statement(depth))
	}
	if p.inside && p.IntN(3) == 0 {
		e := p.integer(2)
		parts = append(parts, statement{"return " + e.text + ";", func(w *world) *value { return new(e.eval(w)) }})
	}
	inner := slices.DeleteFunc(p.visible[outer:], func(v variable) bool { return v.kind != intKind })
	p.visible = p.visible[:outer+len(inner)]
	body := sequence(parts)
	return statement{"{\n" + body.text + "}", body.run}
}

func (p *programmer) statement(depth int) statement {
	choice, k := p.IntN(12), []kind{intKind, intKind, intKind, textKind, arrayKind}[p.IntN(5)]
	switch v := p.pick(k); {
	case choice < 2:
		return p.declare(k)
	case choice < 5 && !v.fixed:
		return assignment("", v, p.expression(k, 3))
	case choice < 7:
		list, index := p.element(2)
		e := p.integer(2)
		return action(fmt.Sprintf("(%s[%s]) := %s;", list.text, index.text, e.text), func(w *world) {
			a, i, x := list.eval(w), index.eval(w), e.eval(w)
			*a.at(i) = x.n
		})
	case choice < 8 || depth == 0:
		return printing(p.expression(k, 3), k)
	case choice < 10:
		cond, yes, no := p.condition(2), p.block(depth-1), p.block(depth-1)
		return statement{fmt.Sprintf("if (%s) %s else %s", cond.text, yes.text, no.text), func(w *world) *value {
			if cond.eval(w).n != 0 {
				return yes.run(w)
			}
			return no.run(w)
		}}
	case choice < 11:
		return p.while(depth)
	}
	return p.foreach(depth)
}

func (p *programmer) declare(k kind) statement {
	e := p.expression(k, p.IntN(3))
	return assignment("let ", p.newVariable(k), e)
}

func assignment(keyword string, v variable, e expression) statement {
	return action(keyword+v.name+" := "+e.text+";", func(w *world) {
		x := e.eval(w)
		v.home(w)[v.name] = x
	})
}

func printing(e expression, k kind) statement {
	return action("println("+e.text+");", func(w *world) {
		switch x := e.eval(w); k {
		case intKind:
			fmt.Fprintln(&w.output, x.n)
		case textKind:
			fmt.Fprintln(&w.output, x.text)
		default:
			fmt.Fprintln(&w.output, strings.ReplaceAll(fmt.Sprint(*x.array), " ", ","))
		}
	})
}

func (p *programmer) while(depth int) statement {
	counter, rounds := p.newVariable(intKind), p.Int32N(7)
	p.visible[len(p.visible)-1].fixed = true
	body := p.block(depth - 1)
	text := fmt.Sprintf("let %s := 0; while (%[1]s < %d) { %s %[1]s := %[1]s + 1; }", counter.name, rounds, body.text)
	return statement{text, func(w *world) *value {
		for i := int32(0); ; i++ {
			counter.home(w)[counter.name] = (value{n: i})
			if i == rounds {
				return nil
			}
			if result := body.run(w); result != nil {
				return result
			}
		}
	}}
}

func (p *programmer) foreach(depth int) statement {
	list := p.array(1)
	v := p.newVariable(intKind)
	body := p.block(depth - 1)
	return statement{fmt.Sprintf("foreach (%s, %s) %s", v.name, list.text, body.text), func(w *world) *value {
		for _, n := range *list.eval(w).array {
			v.home(w)[v.name] = value{n: n}
			if result := body.run(w); result != nil {
				return result
			}
		}
		return nil
	}}
}
