package ktvm_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Every array has at least arraySize elements, and no loop turns more often.
const arraySize = 6

// A function's cost, roughly the statements that it runs, stays under maxCost.
const maxCost = 3000

var (
	scalarTypes = []string{"int", "int", "int", "float", "float", "bool"}
	valueTypes  = append([]string{"int[]", "float[]", "bool[]"}, scalarTypes...)
	comparisons = []string{"==", "!=", "<", "<=", ">", ">="}

	// divisors are the non-zero ints at which arithmetic or its encoding changes.
	divisors = strings.Fields(`1 -1 2 -2 3 -3 7 10 64 -128 255 641 65536 1000000007 2147483647 2147483648 -2147483648
		-2147483649 4294967295 4294967296 6364136223846793005 4611686018427387904 9223372036854775807 (-9223372036854775807-1)`)
	floats = strings.Fields(`0.0 -0.0 1.0 -1.0 2.0 0.5 0.1 3.0 -7.25 1e7 1e-3 9007199254740992.0 5e-324 2.2250738585072014e-308
		1.7976931348623157e308 1e400 -1e400 (0.0/0.0)`)
)

type variable struct {
	name, typ string
	counter   bool // of a loop or a recursion: from 0 to below arraySize, and never assigned
}

type function struct {
	name, result string
	params       []variable // the first is the depth of recursion that is left
	cost         int
}

// A generator writes a well-typed program that ends, now and then in a trap.
type generator struct {
	*rand.Rand
	text  strings.Builder
	funcs []function
	names int
	// reckless programs leave out some of the guards against traps.
	reckless bool

	fn      function
	visible []variable
	turns   int // how often the current statement may run in one call
}

func generate(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	g.reckless = g.oneIn(3)
	for range 1 + g.IntN(5) {
		g.function()
	}
	g.fn, g.visible, g.turns = function{result: "void"}, nil, 1
	g.linef("func main(): void {")
	g.body()
	for _, f := range g.funcs {
		g.show(g.call(f, g.Int32N(3), 1), f.result)
	}
	g.linef("}")
	return g.text.String()
}

func (g *generator) oneIn(n int) bool          { return g.IntN(n) == 0 }
func (g *generator) risk() bool                { return g.reckless && g.oneIn(40) }
func (g *generator) pick(from []string) string { return from[g.IntN(len(from))] }

func (g *generator) linef(format string, args ...any) { fmt.Fprintf(&g.text, format+"\n", args...) }

func (g *generator) newVariable(typ string) variable {
	g.names++
	return variable{name: fmt.Sprint("v", g.names), typ: typ}
}

func (g *generator) function() {
	g.fn = function{name: fmt.Sprint("f", len(g.funcs)), result: g.pick(append([]string{"void"}, valueTypes...))}
	g.fn.params = []variable{{"depth", "int", true}}
	header := "depth: int"
	for range g.IntN([]int{3, 6, 30}[g.IntN(3)]) {
		p := g.newVariable(g.pick(valueTypes))
		g.fn.params, header = append(g.fn.params, p), header+", "+p.name+": "+p.typ
	}
	g.visible, g.turns = append([]variable(nil), g.fn.params...), 1
	g.linef("func %s(%s): %s {", g.fn.name, header, g.fn.result)
	if !g.oneIn(3) { // the rest are small enough to be inlined
		g.body()
	}
	if g.oneIn(3) {
		g.linef("if (depth > 0) %s;", g.leaveWith(g.call(g.fn, "depth - 1", 1)))
		g.fn.cost *= 3
	}
	if !g.risk() {
		g.linef("%s;", g.leave())
	}
	g.linef("}")
	g.funcs = append(g.funcs, g.fn)
}

func (g *generator) leave() string {
	if g.fn.result == "void" {
		return "return"
	}
	return "return " + g.expr(g.fn.result, 3)
}

func (g *generator) leaveWith(call string) string {
	switch {
	case g.fn.result == "void":
		return call
	case (g.fn.result == "int" || g.fn.result == "float") && g.oneIn(2):
		return "return " + g.expr(g.fn.result, 1) + g.pick([]string{" + ", " - ", " * "}) + call
	}
	return "return " + call
}

// body may declare more variables than there are registers, and keeps them all alive to its end.
func (g *generator) body() {
	for range g.IntN([]int{6, 12, 50}[g.IntN(3)]) {
		g.let()
	}
	for range 2 + g.IntN(8) {
		g.statement(3)
	}
	for _, v := range g.visible {
		g.show(v.name, v.typ)
	}
}

func (g *generator) show(value, typ string) {
	switch {
	case typ == "void":
		g.linef("%s;", value)
	case strings.HasSuffix(typ, "[]"):
		g.linef("printArray(%s);", value)
	default:
		g.linef("print(%s);", value)
	}
}

func (g *generator) let() {
	v := g.newVariable(g.pick(valueTypes))
	g.linef("let %s: %s = %s;", v.name, v.typ, g.expr(v.typ, 2))
	g.visible = append(g.visible, v)
}

func (g *generator) block(header string, depth int) {
	outer := len(g.visible)
	g.linef("%s {", header)
	for range 1 + g.IntN(3) {
		g.statement(depth - 1)
	}
	g.linef("}")
	g.visible = g.visible[:outer]
}

func (g *generator) statement(depth int) {
	g.fn.cost += g.turns
	typ := g.pick(valueTypes)
	switch n := g.IntN(20); {
	case n < 4 && depth > 0:
		g.block("if ("+g.expr("bool", 2)+")", depth)
		if g.oneIn(2) {
			g.block("else", depth)
		}
	case n < 7 && depth > 0:
		g.loop(depth)
	case n == 7 && g.fn.name != "":
		g.linef("if (%s && %s) %s;", g.expr("bool", 2), g.expr("bool", 1), g.leave())
	case n == 8:
		g.let()
	case n == 9:
		g.show(g.expr(typ, 6), typ)
	case n == 10: // a check of the program's own, right or one out, before the machine's
		index := g.leaf("int")
		g.linef("if (%s >= 0 && %[1]s %s %d) print(%s[%[1]s]);", index, g.bound(), arraySize, g.leaf(g.pick(scalarTypes)+"[]"))
	default:
		g.linef("%s;", g.assignment(typ, 3))
	}
}

func (g *generator) bound() string {
	if g.reckless && g.oneIn(8) {
		return "<="
	}
	return "<"
}

func (g *generator) loop(depth int) {
	i := g.newVariable("int")
	i.counter = true
	limit := g.index(1)
	if g.oneIn(2) {
		limit = fmt.Sprint(arraySize)
	}
	header := fmt.Sprintf("for (let %s: int = %d; %[1]s %[3]s %s && %[1]s <= %[5]d; %[1]s = %[1]s + %[6]d)",
		i.name, g.IntN(2), g.bound(), limit, arraySize, 1+g.IntN(2))
	switch g.IntN(3) {
	case 0:
		header = fmt.Sprintf("for (let %s: int = 0; %[1]s %s %d; %[1]s = %[1]s + 1)", i.name, g.bound(), arraySize)
	case 1:
		header = fmt.Sprintf("for (let %s: int = %s; %[1]s >= 0; %[1]s = %[1]s - 1)", i.name, g.inRange(1))
	}
	g.visible, g.turns = append(g.visible, i), g.turns*arraySize
	g.block(header, depth)
	g.visible, g.turns = g.visible[:len(g.visible)-1], g.turns/arraySize
}

// find returns a random one of the visible variables that suit, or "".
func (g *generator) find(suits func(variable) bool) (name string) {
	found := 0
	for _, v := range g.visible {
		if suits(v) {
			found++
			if g.oneIn(found) {
				name = v.name
			}
		}
	}
	return name
}

func (g *generator) assignment(typ string, depth int) string {
	target := g.find(func(v variable) bool { return v.typ == typ && !v.counter })
	if !strings.HasSuffix(typ, "[]") && (target == "" || g.oneIn(3)) {
		target = g.element(typ, depth)
	} else if target == "" {
		return g.leaf(typ)
	}
	return target + " = " + g.expr(typ, depth)
}

func (g *generator) element(typ string, depth int) string {
	return g.expr(typ+"[]", min(depth, 1)) + "[" + g.index(depth-1) + "]"
}

func (g *generator) index(depth int) string {
	switch counter := g.find(func(v variable) bool { return v.counter }); {
	case g.risk():
		return "(" + g.expr("int", depth) + g.pick([]string{"", fmt.Sprint(" % ", arraySize)}) + ")"
	case counter != "" && g.oneIn(2):
		return counter
	}
	return g.inRange(depth)
}

func (g *generator) inRange(depth int) string {
	if g.oneIn(2) {
		return fmt.Sprint(g.IntN(arraySize))
	}
	return fmt.Sprintf("((%s %% %d + %[2]d) %% %[2]d)", g.expr("int", depth), arraySize)
}

func (g *generator) call(f function, recursion any, depth int) string {
	args := fmt.Sprint(recursion)
	for _, p := range f.params[1:] {
		args += ", " + g.expr(p.typ, g.IntN(depth+1))
	}
	return f.name + "(" + args + ")"
}

func (g *generator) leaf(typ string) string {
	if name := g.find(func(v variable) bool { return v.typ == typ }); name != "" && !g.oneIn(5) {
		return name
	}
	switch element, isArray := strings.CutSuffix(typ, "[]"); {
	case isArray && g.risk():
		return element + "[" + g.pick([]string{"-1", "0", "2147483648", "4294967302"}) + "]"
	case isArray:
		return fmt.Sprintf("%s[%d]", element, arraySize+g.IntN(2))
	case typ == "bool":
		return fmt.Sprint(g.oneIn(2))
	case typ == "int" && g.oneIn(2):
		return g.pick(divisors)
	case typ == "int":
		return fmt.Sprint(g.IntN(12) - 3)
	case g.oneIn(3):
		return g.pick(floats)
	}
	return fmt.Sprintf("%.3f", g.NormFloat64()*10)
}

func (g *generator) expr(typ string, depth int) string {
	if depth <= 0 || g.oneIn(6) {
		return g.leaf(typ)
	}
	depth--
	if len(g.funcs) > 0 && g.oneIn(3) {
		if f := g.funcs[g.IntN(len(g.funcs))]; f.result == typ && g.fn.cost+g.turns*(f.cost+1) < maxCost {
			g.fn.cost += g.turns * (f.cost + 1)
			return g.call(f, g.IntN(3), min(depth, 1))
		}
	}
	switch n := g.IntN(20); {
	case n == 0:
		return "(" + g.assignment(typ, depth) + ")"
	case strings.HasSuffix(typ, "[]"):
		return g.leaf(typ)
	case n < 4:
		return g.element(typ, depth)
	case n == 4 && typ == "bool":
		return "!" + g.expr(typ, depth)
	case n == 4:
		return "-" + g.expr(typ, depth)
	}
	return "(" + g.operation(typ, depth) + ")"
}

func (g *generator) operation(typ string, depth int) string {
	operands, operators := typ, []string{"+", "-", "*"}
	switch {
	case typ == "float":
		operators = append(operators, "/")
	case typ == "bool":
		operands, operators = g.pick(scalarTypes), comparisons
		if operands == "bool" || g.oneIn(4) {
			operands, operators = "bool", []string{"&&", "||", "==", "!="}
		}
	case g.oneIn(3):
		return g.expr(typ, depth) + g.pick([]string{" / ", " % "}) + g.divisor(depth)
	}
	return g.expr(operands, depth) + " " + g.pick(operators) + " " + g.expr(operands, depth)
}

func (g *generator) divisor(depth int) string {
	switch {
	case g.risk():
		return g.expr("int", depth)
	case g.oneIn(2):
		return g.pick(divisors)
	}
	return "(" + g.expr("int", depth) + " * 2 - 1)" // odd, so never 0, and often -1
}
