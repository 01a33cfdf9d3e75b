package irtest

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

const maxLevel = 3

type variable struct {
	ir.Var
	sort  sort
	fixed bool // the end of a loop or of a recursion depends on it
}

func (g *generator) declare(s sort, first *ir.Value, fixed bool) ir.Var {
	x := variable{g.Func.NewVar(s.irType()), s, fixed}
	g.Set(x.Var, first)
	g.variables = append(g.variables, x)
	return x.Var
}

func (g *generator) variablesOf(s sort) (found []variable) {
	for _, x := range g.variables {
		if x.sort == s {
			found = append(found, x)
		}
	}
	return found
}

func (g *generator) assignable(s sort) []variable {
	return slices.DeleteFunc(g.variablesOf(s), func(x variable) bool { return x.fixed })
}

func (g *generator) statement() {
	g.step()
	g.level++
	defer func() { g.level-- }()
	switch {
	case g.level <= maxLevel && g.oneIn(1+g.level):
		favour(g, "compound", g.conditional, g.conditional, g.shortCircuit, g.multiway, g.countedLoop, g.countedLoop,
			g.arrayLoop, g.arrayLoop, g.kernel, g.kernel, g.sweep, g.wildLoop, g.listLoop, g.tangle)()
	case g.oneIn(3):
		g.assign()
	default:
		favour(g, "simple", g.update, g.update, g.rotate, g.setGlobal, g.storeRaw, g.storeField, g.touchElement, g.resize,
			g.callStatement, g.hostStatement, g.printStatement, g.assertion, g.escape)()
	}
}

// block emits a few statements, in a scope of their own.
func (g *generator) block() {
	outer := len(g.variables)
	if g.oneIn(10) {
		g.MarkCold()
	}
	for range pick(g, 1, 1, 1, 2, 2, 4) {
		g.statement()
	}
	g.variables = g.variables[:outer]
}

func (g *generator) assign() {
	s := g.anySort()
	g.assignTo(s, g.value(s))
}

func (g *generator) assignTo(s sort, x *ir.Value) {
	switch variables := g.assignable(s); {
	case s == nothing:
	case len(variables) == 0 || g.oneIn(8):
		g.declare(s, x, false)
	default:
		g.Set(pick(g, variables...).Var, x)
	}
}

func (g *generator) update() {
	s := favour(g, "update", int32s, int64s, floats, wholes, numbers)
	g.accumulate(s, g.value(s))
}

// accumulate combines a value with a variable or a global, or else prints it.
func (g *generator) accumulate(s sort, x *ir.Value) {
	combine := func(old *ir.Value) *ir.Value {
		op := pick(g, ir.Add, ir.Add, ir.Add, ir.Sub, ir.Mul)
		if s == numbers {
			return g.Box(ir.Number, g.Binary(op, g.Unbox(ir.Number, ir.F64, old), g.Unbox(ir.Number, ir.F64, x)))
		}
		return g.Binary(op, old, x)
	}
	globals := slices.DeleteFunc(g.globalsOf(s), func(x global) bool { return x.settled })
	switch variables := g.assignable(s); {
	case s == values || len(variables)+len(globals) == 0:
		g.print([]sort{s}, x)
	case len(variables) == 0 || len(globals) > 0 && g.oneIn(3):
		to := pick(g, globals...).Global
		g.SetGlobal(to, combine(g.GetGlobal(to)))
	default:
		to := pick(g, variables...).Var
		g.Set(to, combine(g.Get(to)))
	}
}

// rotate passes values round some variables, so that phis form cycles.
func (g *generator) rotate() {
	ring := g.assignable(g.anySort())
	g.Shuffle(len(ring), func(i, j int) { ring[i], ring[j] = ring[j], ring[i] })
	ring = ring[:min(len(ring), pick(g, 2, 2, 3, 30))]
	var old []*ir.Value
	for _, x := range ring {
		old = append(old, g.Get(x.Var))
	}
	for i, x := range ring {
		g.Set(x.Var, old[(i+1)%len(ring)])
	}
}

func (g *generator) setGlobal() {
	if len(g.globals) == 0 {
		return
	}
	if x := pick(g, g.globals...); !x.settled || g.self.Name == "main" {
		g.SetGlobal(x.Global, g.value(x.sort))
	}
}

func (g *generator) hostStatement() {
	switch {
	case len(g.globals) > 0 && g.oneIn(2):
		x := pick(g, g.globals...)
		g.assignTo(x.sort, g.CallHost(g.swapHost(x), g.value(x.sort)))
	case g.oneIn(4):
		g.Poll(pick[int64](g, 1, 5000, 1<<20))
	default:
		g.self.cost += 20 * g.weight
		g.CallHost(pokeHost, g.value(int32s))
	}
}

func (g *generator) print(sorts []sort, args ...*ir.Value) {
	g.self.cost += 20 * g.weight
	g.CallHost(g.printHost(sorts), args...)
}

func (g *generator) printStatement() {
	s := g.anySort()
	g.print([]sort{s}, g.value(s))
}

// observeVariables prints most of the variables, which keeps them live until here.
func (g *generator) observeVariables() {
	for group := range slices.Chunk(g.variables, vm.MaxHostArgs) {
		var (
			sorts []sort
			args  []*ir.Value
		)
		for _, x := range group {
			if !g.oneIn(8) {
				sorts, args = append(sorts, x.sort), append(args, g.Get(x.Var))
			}
		}
		g.print(sorts, args...)
	}
}

// assertion is a guard that usually holds.
func (g *generator) assertion() {
	if g.oneIn(g.caution) {
		g.insist(g.test())
		return
	}
	s := pick(g, int32s, int64s, floats)
	g.insist(g.Compare(ir.Ne, g.value(s), g.number(s.irType(), pick[int64](g, 11, 4097, -129))))
}

// escape may leave a pass of a loop, the loop, or the function.
func (g *generator) escape() {
	switch {
	case len(g.loops) > 0 && !g.oneIn(6):
		loop := pick(g, g.loops...)
		g.BranchIf(g.test(), pick(g, loop.next, loop.exit))
	case g.self.Name != "main" && g.self.Name != "huge":
		g.If(g.test(), g.leave, nil)
	}
}

func (g *generator) conditional() { g.If(g.test(), g.block, pick(g, g.block, nil)) }

// shortCircuit is a chain of tests that share their ways out.
func (g *generator) shortCircuit() {
	yes, no, done := g.NewBlock(), g.NewBlock(), g.NewBlock()
	for range 1 + g.IntN(3) {
		g.BranchIf(g.test(), pick(g, yes, no, done))
	}
	g.Branch(g.test(), yes, pick(g, no, no, no, yes))
	for _, arm := range []*ir.Block{yes, no} {
		g.Start(arm)
		g.block()
		g.Jump(done)
	}
	g.Start(done)
}

// multiway is a switch whose cases may fall through.
func (g *generator) multiway() {
	x, done := g.index(pick(g, ir.I32, ir.I64)), g.NewBlock()
	cases := make([]ir.Case, 1+g.IntN(5))
	for i := range cases {
		cases[i] = ir.Case{Key: int64(2*i - g.IntN(2)), To: g.NewBlock()}
	}
	g.Switch(x, cases, done)
	for i, c := range cases {
		g.Start(c.To)
		g.update()
		if i+1 < len(cases) && g.oneIn(3) {
			g.Jump(cases[i+1].To)
		}
		g.Jump(done)
	}
	g.Start(done)
}
