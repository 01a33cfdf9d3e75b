package snekky

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A sort is the type that the generator means an expression to have. Programs
// are mostly well typed, so that they run far, and always end.
type sort int

const (
	number sort = iota
	boolean
	text
	list     // of numbers, never empty
	record   // a hash with numbers under x and y
	function // from a number to a number
	anything
	sorts
)

type binding struct {
	name    string
	sort    sort
	mutable bool
}

type generator struct {
	*rand.Rand
	visible []binding
	names   int
	depth   int
	loops   int // around this point, in this function
	inside  int // functions around this point
}

// generate returns the program for a seed. Fuel bounds the calls that it makes.
func generate(seed uint64) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	program := "mut fuel = 300;\n"
	if g.IntN(8) == 0 {
		program += g.pick("Math.floor = func(n) { n | 0 };", "Range.exclusive = Range.inclusive;", "[Math, Range];") + "\n"
	}
	for s := range sorts {
		program += g.declare(s)
	}
	program += g.statements(14)
	for _, b := range g.visible {
		program += "Sys.println(" + b.name + ");\n"
	}
	return program
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

// expand picks a template and fills each of its holes, in order.
func (g *generator) expand(templates ...string) string {
	g.depth++
	defer func() { g.depth-- }()
	var out strings.Builder
	template := g.pick(templates...)
	for i := 0; i < len(template); i++ {
		if template[i] != '#' {
			out.WriteByte(template[i])
			continue
		}
		i++
		switch hole := template[i]; hole {
		case 'B':
			out.WriteString(g.block(""))
		case 'V':
			out.WriteString(g.block("#n"))
		default:
			out.WriteString(g.expr(sort(strings.IndexByte("nbslrfa", hole))))
		}
	}
	return out.String()
}

var leaves = [sorts][]string{
	number:   {"0", "1", "2", "3", "7", "(-1)", "0.5", "(-2.75)", "100", "2147483647", "4294967301", "9007199254740991", "(0 * -1)"},
	boolean:  {"true", "false"},
	text:     {`""`, `"x"`, `"y"`, `"length"`, `"a longer piece of text, to be cut"`, `"naïve ☃"`},
	list:     {"[1, 2, 3]", "[0.5]", "[9, 8, 7, 6, 5, 4, 3, 2, 1]"},
	record:   {"({x: 1, y: 2})", "({y: 3, z: 0, x: 4})", `Json.decode("{\"y\": 5, \"x\": 6}")`},
	function: {"Math.abs", "Math.floor", "(func(n) { n + 1 })"},
	anything: {"null", "[]", "({})"},
}

var forms = [sorts][]string{
	number: {
		"(#n + #n)", "(#n - #n)", "(#n * #n)", "(#n / #n)", "(#n % #n)", "(#n % 7)", "(#n / 2)", "(-#n)", "(~#n)",
		"(#n & #n)", "(#n | #n)", "(#n ^ #n)", "(#n << #n)", "(#n >> #n)",
		"Math.floor(#n)", "Math.floor(#n / 3)", "Math.abs(#n)", "Math.sqrt(#n)", "#f(#n)", "#f(#n)",
		"#l[0]", "#l.length()", "#l.push(#n)", "#r.x", `#r["y"]`, "#r.length()", "#s.length()", "#s.indexOf(#s, #n)",
		"(if #b #V else #V)", "(when #n { 0 => #V 1 => #V else => #V })", "(when { #b => #V true => #V })", "(#V)",
	},
	boolean: {
		"(#n < #n)", "(#n <= #n)", "(#n > #n)", "(#n >= #n)", "(#n == #n)", "(#a == #a)", "(#a != #a)", "(#s == #s)",
		"(#b && #b)", "(#b || #b)", "(!#b)", "#l.contains(#n)", "(#n..#n).includes(#n)", "#l.every(func(n) { n > 0 })",
	},
	text: {
		"(#s >< #a).substr(0, 60)", "(#n >< #s >< #n).substring(0, 40)", "#s.charAt(#n)", "Object.typeof(#a)", "#n.toString()",
		`("k" >< (#n & 15))`,
	},
	list: {
		"[#n]", "[#n, #n, #n]", "#l.clone()", "[#n, #n].map(#f)", "[#n].concat([#n, #n].filter(func(n) { n > 1 }))",
		"[#n].fill(#n, 1, 4)",
	},
	record:   {"({x: #n, y: #n})", "({y: #n, x: #n, x: 0})", "#r.clone()"},
	anything: {"#n", "#b", "#s", "#l", "#r", "#l[#n]", "#r[#s]", "#s.charCodeAt(#n)", "#a[#a]", "[#a, #a]", "(func() #B)()"},
}

func (g *generator) expr(s sort) string {
	if g.IntN(3000) == 0 {
		s = sort(g.IntN(int(sorts)))
	}
	switch name := g.variable(s, false); {
	case name != "" && g.IntN(5) < g.depth:
		return name
	case g.IntN(7) < g.depth:
		leaf := g.pick(leaves[s]...)
		if s == number {
			return "(" + leaf + ")"
		}
		return leaf
	case s == function:
		return g.function()
	}
	return g.expand(forms[s]...)
}

func (g *generator) variable(s sort, mutable bool) string {
	names := []string{""}
	for _, b := range g.visible {
		if b.sort == s && (b.mutable || !mutable) {
			names = append(names, b.name, b.name)
		}
	}
	return g.pick(names...)
}

func (g *generator) bind(s sort, mutable bool) string {
	g.names++
	g.visible = append(g.visible, binding{fmt.Sprint("v", g.names), s, mutable})
	return g.visible[len(g.visible)-1].name
}

func (g *generator) declare(s sort) string {
	if s == function && g.IntN(2) == 0 {
		name := g.bind(s, false)
		return fmt.Sprintf("mut %s = null; %[1]s = %s;\n", name, g.function())
	}
	value, keyword := g.expr(s), g.pick("let", "mut")
	return fmt.Sprintf("%s %s = %s;\n", keyword, g.bind(s, keyword == "mut"), value)
}

func (g *generator) function() string {
	visible, loops := len(g.visible), g.loops
	g.loops, g.inside = 0, g.inside+1
	literal := "(func(mut " + g.bind(number, true) + ") { if fuel <= 0 { return 1; } fuel -= 1; " + g.block("#n") + " })"
	g.visible, g.loops, g.inside = g.visible[:visible], loops, g.inside-1
	return literal
}

func (g *generator) block(value string) string {
	visible := len(g.visible)
	g.depth++
	body := "0; " + g.statements(g.IntN(max(7-g.depth, 1))) + g.expand(value)
	g.depth--
	g.visible = g.visible[:visible]
	return "{ " + body + " }"
}

func (g *generator) statements(count int) string {
	var out strings.Builder
	for range count {
		out.WriteString(g.statement() + "\n")
	}
	return out.String()
}

func (g *generator) statement() string {
	s := sort(g.IntN(int(sorts)))
	switch g.IntN(10) {
	case 0, 1:
		return g.declare(s)
	case 2:
		if name := g.variable(s, true); name != "" {
			return name + " = " + g.expr(s) + ";"
		}
	case 3:
		if name := g.variable(number, true); name != "" {
			return name + g.expand(" += #n;", " -= 1;", " *= #n;", " %= 1000;", " ^= #n;")
		}
	case 4, 5:
		return g.loop()
	case 6:
		exits := slices.Repeat([]string{"if #b { break; }", "if #b { continue; }"}, g.loops)
		if g.inside > 0 {
			exits = append(exits, "if #b { return #n; }")
		}
		return g.expand(append(exits, "if #b #B")...)
	}
	return g.expand("Sys.println(#a);", "Sys.println(#n);", "#l[#n & 1] = #n;", "#l[0] += #n;", "#r.x += #n;", "#r[#s >< 1] = #n;",
		"if #b #B else #B", "if #b #V", "when #n { 1 => #V 2 => #n; }", "#l.label = #s;",
		"{ let l = #l; l.unshift(#n); Sys.println([l.push(#n), l.shift(), l.pop()]); }",
		"{ let l = [#n, #n].concat([5, 3, 9].forEach(#f)); l.sort(func(a, b) { (a & 7) - (b & 7) }); Sys.println(l); }")
}

func (g *generator) loop() string {
	visible := len(g.visible)
	var head string
	switch g.IntN(6) {
	case 0:
		subject := g.expand("(#n & 3)..(#n & 7)", "(-2)...(#n & 3)", "[0...3][0]", "0.5..2.5")
		head = "for mut " + g.bind(number, true) + " in " + subject
	case 1:
		subject := g.expand("[#n, #n]", "[#n].fill(1, 1, 3)")
		head = "for let [" + g.bind(number, false) + ", " + g.bind(number, false) + "] in " + subject
	case 2:
		subject := g.expand("({x: #n, y: #n})")
		head = "for let [" + g.bind(number, false) + ", " + g.bind(text, false) + "] in " + subject
	case 3:
		subject := g.expand("#s.substr(0, 3)", "[#a, #a]", "({k: #a})", "(if #b { 1..2 } else { [#n] })")
		head = "for let " + g.bind(anything, false) + " in " + subject
	default:
		head = fmt.Sprintf("mut %s = 0; while { %[1]s += 1; %[1]s < 4 }", g.bind(number, false))
	}
	g.loops++
	body := g.block("")
	g.visible, g.loops = g.visible[:visible], g.loops-1
	return head + " " + body
}
