package irtest

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

const (
	// No call may take a function's cost past budget, nor a loop its weight past maxWeight.
	budget, maxWeight = 60_000, 600
	// A recursive function is first given a depth of at most this.
	maxRecursion = 3
	// A seed that is a multiple of this gives a program with one huge function.
	hugeEvery = 100
)

// A generator makes one program. Each program has its own taste: it leaves out
// some constructs and overdoes others, which reaches corners that an even mix does not.
type generator struct {
	*rand.Rand
	seed    uint64
	tastes  map[topic][]int
	size    int // how many statements a function has, roughly
	nesting int // how deep an expression may be
	caution int // a check that may well fail is a guard once in this many times

	program *ir.Program
	rawData int64
	globals []global
	funcs   []*function // those that are complete
	*body
}

type global struct {
	*ir.Global
	sort    sort
	settled bool // only the entry sets it
}

type function struct {
	*ir.Func
	params []sort
	result sort
	// recursive says that the first parameter is a depth, which every call of itself lowers.
	recursive bool
	cost      int // a bound on the work of one call
}

// A body is the state of the function that is being generated.
type body struct {
	*ir.Builder
	self      *function
	variables []variable
	loops     []loopExits
	weight    int // how often the open block can run in one call
	depth     int // of the expression
	level     int // of the statement
	selfCalls int
	here      vm.Place
}

// Generate returns a valid program that depends only on the seed. What it does
// also depends on the arguments of its machine.
func Generate(seed uint64) *ir.Program {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), seed: seed, tastes: map[topic][]int{}, program: ir.NewProgram()}
	g.size, g.nesting, g.caution = 1<<g.IntN(5), 1+g.IntN(3), pick(g, 3, 10, 40, 1000)
	p := g.program
	declareClasses(p)
	p.OpenWorld, p.Static.MemorySize, p.Static.Memory = g.oneIn(8), rawSize, g.rawBytes()
	g.rawData = p.AddData(g.rawBytes())
	for i := range pick(g, 0, 2, 4, 8, 40) {
		g.addGlobal(fmt.Sprint("g", i), g.anySort())
	}
	for i := range g.IntN(3 + g.size/3) {
		g.addFunction(fmt.Sprint("f", i), pick(g, 0, 2, 5, 12, 40), g.IntN(2*g.size))
	}
	if seed%hugeEvery == 0 {
		g.addFunction("huge", 500, 600)
	}
	g.addEntry()
	return p
}

func (g *generator) oneIn(n int) bool { return g.IntN(n) == 0 }

// pick returns any of the options.
func pick[T any](g *generator, options ...T) T { return options[g.IntN(len(options))] }

// A topic is a choice on which a program has a taste.
type topic struct {
	name    string
	options int
}

// favour returns one of the options, by the program's taste.
func favour[T any](g *generator, name string, options ...T) T {
	t := topic{name, len(options)}
	if g.tastes[t] == nil {
		r := rand.New(rand.NewPCG(g.seed, uint64(1+len(g.tastes))))
		taste := []int{r.IntN(len(options))}
		for i := range options {
			taste = append(taste, slices.Repeat([]int{i}, []int{0, 0, 1, 1, 2, 6}[r.IntN(6)])...)
		}
		g.tastes[t] = taste
	}
	return options[pick(g, g.tastes[t]...)]
}

// rerun has emit make one of a few sequences of choices, so that it often emits
// what has been emitted before.
func rerun[T any](g *generator, emit func() T) T {
	outer := g.Rand
	defer func() { g.Rand = outer }()
	g.Rand = rand.New(rand.NewPCG(g.seed, ^g.Uint64N(3)))
	return emit()
}

func (g *generator) anySort() sort {
	if g.oneIn(5) {
		return g.arraySort()
	}
	return favour(g, "sort", int32s, int32s, int64s, int64s, floats, wholes, values, numbers, nodes)
}

func (g *generator) arraySort() sort {
	return favour(g, "array", byteArrays, shortArrays, intArrays, longArrays, floatArrays, valueArrays)
}

func (g *generator) addGlobal(name string, s sort) {
	x := global{g.program.NewGlobal(name, s.irType(), 0), s, favour(g, "settled", false, true)}
	g.setStatic(x.Offset, s)
	g.globals = append(g.globals, x)
}

// signature returns a function that has only its types, often those of another.
func (g *generator) signature() *function {
	if len(g.funcs) > 0 && g.oneIn(3) {
		other := pick(g, g.funcs...)
		return &function{params: other.params, result: other.result, recursive: other.recursive}
	}
	f := &function{recursive: g.oneIn(4)}
	if f.recursive {
		f.params = append(f.params, int32s)
	}
	for range pick(g, 0, 1, 1, 2, 2, 3, 5, 11, 24, 44) {
		f.params = append(f.params, g.anySort())
	}
	if !g.oneIn(6) {
		f.result = g.anySort()
	}
	return f
}

func (g *generator) begin(name string, f *function) {
	f.Func = g.program.NewFunc(name, irTypes(f.params), f.result.irType())
	g.body = &body{Builder: ir.NewBuilder(f.Func), self: f, weight: 1, here: vm.Place{Unit: int32(f.Index)}}
	if g.oneIn(8) {
		g.here.Unit = -1
	}
	g.step()
	for i, s := range f.params {
		g.declare(s, f.Param(i), i == 0 && f.recursive)
	}
}

func (g *generator) declareLocals(n int) {
	for range n {
		s := g.anySort()
		g.declare(s, g.value(s), false)
	}
}

func (g *generator) addFunction(name string, locals, statements int) {
	f := g.signature()
	g.begin(name, f)
	if f.recursive {
		g.selfCalls = maxSelfCalls
		g.If(g.CompareConst(ir.Le, f.Param(0), 0), g.leave, nil)
		g.selfCalls = 0
	}
	g.declareLocals(locals)
	for range statements {
		g.statement()
	}
	if !g.oneIn(3) || name == "huge" {
		g.observeVariables()
	}
	g.leave()
	g.Finish()
	if g.selfCalls > 0 {
		f.cost <<= maxRecursion + 1
	}
	g.funcs = append(g.funcs, f)
}

// addEntry adds the function that calls all the others, and then shows what they have left.
func (g *generator) addEntry() {
	g.begin("main", &function{})
	g.initialiseGlobals()
	g.declareLocals(1 + g.IntN(8))
	for _, f := range g.funcs {
		if g.oneIn(4) {
			g.initialiseGlobals()
		}
		for range 1 + g.IntN(2) {
			if result := g.callTo(f); f.result != nothing {
				g.print([]sort{f.result}, result)
			}
		}
	}
	for range 1 + g.IntN(g.size) {
		g.statement()
	}
	g.observeVariables()
	for _, x := range g.globals {
		g.print([]sort{x.sort}, g.GetGlobal(x.Global))
	}
	g.print([]sort{int32s, int32s}, g.CallHost(checksumHost, g.Memory()), g.CallHost(checksumHost, g.Data(g.rawData)))
	g.Return()
	g.Finish()
	g.program.Entry = g.self.Func
}

func (g *generator) initialiseGlobals() {
	for _, x := range g.globals {
		set := func() { g.SetGlobal(x.Global, pick[way](g, g.constant, g.leaf)(x.sort)) }
		if way := g.IntN(8); way == 0 {
			g.If(g.test(), set, nil)
		} else if way < 4 {
			set()
		}
	}
}

// step gives what follows a place of its own, and counts its cost.
func (g *generator) step() {
	g.here.Offset++
	g.SetPlace(g.here)
	g.self.cost += g.weight
}
