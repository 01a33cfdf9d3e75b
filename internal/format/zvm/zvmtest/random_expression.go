package zvmtest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
)

// interesting holds the numbers at which arithmetic tends to go wrong.
var interesting = []int32{0, 1, -1, 2, 3, 4, 7, 8, 10, 31, 32, 255, 1000, -7, 65536, 1 << 30, math.MaxInt32, math.MinInt32}

type operator struct {
	text string
	op   *isa.Op
}

var (
	arithmetic  = []operator{{"+", bytecode.Add}, {"-", bytecode.Sub}, {"*", bytecode.Mul}, {"/", bytecode.DivS}, {"%", bytecode.ModS}}
	comparisons = []operator{{"<", bytecode.Lt}, {"<=", bytecode.Le}, {">", bytecode.Gt}, {">=", bytecode.Ge}, {"=", bytecode.Eq}}
)

func (a value) at(i value) *int32 {
	check(i.n >= 0 && int(i.n) < len(*a.array), Trapped)
	return &(*a.array)[i.n]
}

func (v variable) read() expression {
	return expression{v.name, func(w *world) value { return v.home(w)[v.name] }}
}

// pick returns a variable of a kind, or one that has no name if there is none.
func (p *programmer) pick(k kind) variable {
	fit := slices.DeleteFunc(slices.Clone(p.visible), func(v variable) bool { return v.kind != k })
	if len(fit) == 0 {
		return variable{}
	}
	return fit[p.IntN(len(fit))]
}

func (p *programmer) expression(k kind, depth int) expression {
	return [...]func(int) expression{p.integer, p.text, p.array}[k](depth)
}

func number(n int32) expression {
	return expression{fmt.Sprint(n), func(*world) value { return value{n: n} }}
}

func infix(left expression, o operator, right expression) expression {
	return expression{"(" + left.text + " " + o.text + " " + right.text + ")", func(w *world) value {
		return value{n: compute(o.op, left.eval(w).n, right.eval(w).n, 0)}
	}}
}

func lengthOf(e expression) expression {
	return expression{"length(" + e.text + ")", func(w *world) value {
		x := e.eval(w)
		if x.array != nil {
			return value{n: int32(len(*x.array))}
		}
		return value{n: int32(len(x.text))}
	}}
}

func (p *programmer) integer(depth int) expression {
	switch choice, v := p.IntN(12), p.pick(intKind); {
	case depth == 0 && choice < 7 && v.name != "":
		return v.read()
	case depth == 0 || v.name == "":
		return number(interesting[p.IntN(len(interesting))])
	case choice < 2:
		list, index := p.element(depth - 1)
		return expression{list.text + "[" + index.text + "]", func(w *world) value { return value{n: *list.eval(w).at(index.eval(w))} }}
	case choice < 3:
		return lengthOf(p.expression(textKind+kind(p.IntN(2)), depth-1))
	case choice < 6 && len(p.functions) > 0:
		return p.call(depth - 1)
	}
	o, right := arithmetic[p.IntN(len(arithmetic))], p.integer(p.IntN(depth))
	if (o.op == bytecode.DivS || o.op == bytecode.ModS) && p.IntN(20) > 0 {
		right = number(interesting[3+p.IntN(len(interesting)-3)])
	}
	return infix(p.integer(depth-1), o, right)
}

// element returns an array and an index, which is usually in range.
func (p *programmer) element(depth int) (list, index expression) {
	list, index = p.array(depth/2), p.integer(depth)
	if p.IntN(60) == 0 {
		return list, index
	}
	n, add, modulo := lengthOf(list), arithmetic[0], arithmetic[4]
	return list, infix(infix(infix(index, modulo, n), add, n), modulo, n)
}

func (p *programmer) call(depth int) expression {
	f := p.functions[p.IntN(len(p.functions))]
	args := make([]expression, len(f.params))
	for i, param := range f.params {
		args[i] = p.expression(param.kind, depth)
	}
	return expression{f.name + "(" + commas(args) + ")", func(w *world) value {
		outer, locals := w.locals, map[string]value{}
		for i, arg := range args {
			locals[f.params[i].name] = arg.eval(w)
		}
		w.locals = locals
		result := f.body.run(w)
		w.locals = outer
		if result == nil {
			return value{}
		}
		return *result
	}}
}

func commas(list []expression) string {
	texts := make([]string, len(list))
	for i, e := range list {
		texts[i] = e.text
	}
	return strings.Join(texts, ", ")
}

func (p *programmer) condition(depth int) expression {
	switch choice := p.IntN(8); {
	case depth == 0 || choice < 3:
		return infix(p.integer(1), comparisons[p.IntN(len(comparisons))], p.integer(1))
	case choice < 4:
		e := p.integer(1)
		return expression{"!" + e.text, infix(e, comparisons[4], number(0)).eval}
	case choice < 5:
		return infix(p.condition(depth-1), comparisons[4], p.condition(depth-1))
	}
	left, right, decisive := p.condition(depth-1), p.condition(depth-1), p.Int32N(2)
	return expression{"(" + left.text + [...]string{" and ", " or "}[decisive] + right.text + ")", func(w *world) value {
		if x := left.eval(w); x.n == decisive {
			return x
		}
		return right.eval(w)
	}}
}

func (p *programmer) text(depth int) expression {
	switch choice, v := p.IntN(4), p.pick(textKind); {
	case depth == 0 && choice < 2 && v.name != "":
		return v.read()
	case depth == 0:
		text := "whelk"[:p.IntN(6)]
		return expression{`"` + text + `"`, func(*world) value { return value{text: text} }}
	case choice < 2:
		e := p.integer(depth - 1)
		return expression{"text(" + e.text + ")", func(w *world) value { return value{text: fmt.Sprint(e.eval(w).n)} }}
	}
	left, right := p.text(depth-1), p.text(p.IntN(depth))
	return expression{"(" + left.text + " + " + right.text + ")", func(w *world) value {
		text := left.eval(w).text + right.eval(w).text
		check(len(text) < longestText, Unfinished)
		return value{text: text}
	}}
}

func (p *programmer) array(depth int) expression {
	switch choice, v := p.IntN(4), p.pick(arrayKind); {
	case (depth == 0 || choice == 0) && v.name != "":
		return v.read()
	case choice < 2:
		n := 1 + p.IntN(9)
		return expression{fmt.Sprintf("[%d]", n), func(*world) value { return value{array: new(make([]int32, n))} }}
	}
	elements, constant := make([]expression, 1+p.IntN(10)), p.IntN(2) == 0
	for i := range elements {
		elements[i] = p.integer(0)
		if constant {
			elements[i] = number(p.Int32N(100))
		}
	}
	return expression{"({" + commas(elements) + "})", func(w *world) value {
		list := make([]int32, len(elements))
		for i, e := range elements {
			list[i] = e.eval(w).n
		}
		return value{array: &list}
	}}
}
