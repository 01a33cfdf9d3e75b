package irtest

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
)

// loopExits are where a loop's body may go: to its step, or past it.
type loopExits struct{ next, exit *ir.Block }

// A loop describes one that has a counter.
type loop struct {
	sort  sort
	first *ir.Value
	test  func(counter *ir.Value) ir.Test
	step  func(counter *ir.Value) *ir.Value
	body  func(counter *ir.Value)
	trips int // at most
}

func (g *generator) emitLoop(l loop) {
	if g.weight*l.trips > maxWeight {
		g.update()
		return
	}
	counter, scope, weight := g.declare(l.sort, l.first, true), len(g.variables), g.weight
	top, inside, exits := g.NewBlock(), g.NewBlock(), loopExits{g.NewBlock(), g.NewBlock()}
	decide := func() {
		if test := l.test(g.Get(counter)); g.oneIn(2) {
			g.Branch(test, inside, exits.exit)
		} else {
			g.Branch(test.Not(), exits.exit, inside)
		}
	}
	g.weight, g.loops = weight*(l.trips+1), append(g.loops, exits)
	rotated := g.oneIn(4)
	if !rotated {
		g.Jump(top)
		g.Start(top)
	}
	decide()
	g.Start(inside)
	l.body(g.Get(counter))
	g.Jump(exits.next)
	g.Start(exits.next)
	g.Set(counter, l.step(g.Get(counter)))
	if rotated {
		decide()
	} else {
		g.Jump(top)
	}
	g.Start(exits.exit)
	g.weight, g.loops, g.variables = weight, g.loops[:len(g.loops)-1], g.variables[:scope]
}

// counting returns a loop over a sort of number, without its body.
func (g *generator) counting(s sort, first *ir.Value, c ir.Cond, end func() *ir.Value, step *ir.Value) loop {
	unbox, box := func(x *ir.Value) *ir.Value { return x }, func(x *ir.Value) *ir.Value { return x }
	if s == numbers {
		unbox = func(x *ir.Value) *ir.Value { return g.Unbox(ir.Number, ir.F64, x) }
		box = func(x *ir.Value) *ir.Value { return g.Box(ir.Number, x) }
	}
	op, swapped := ir.Add, g.oneIn(4)
	if g.oneIn(4) {
		op, step = ir.Sub, g.Unary(ir.Neg, step)
	}
	return loop{sort: s, first: box(first),
		test: func(i *ir.Value) ir.Test {
			if swapped {
				return g.Compare(c.Swap(), end(), unbox(i))
			}
			return g.Compare(c, unbox(i), end())
		},
		step: func(i *ir.Value) *ir.Value { return box(g.Binary(op, unbox(i), step)) },
	}
}

func (g *generator) counterSort() (counter, plain sort) {
	counter = favour(g, "counter", int32s, int64s, wholes, numbers)
	return counter, min(counter, wholes)
}

// countedLoop ends by its own test, although it may run close to where its counter would wrap.
func (g *generator) countedLoop() {
	s, plain := g.counterSort()
	t, span, stride := plain.irType(), pick[int64](g, 1, 3, 7, 15), pick[int64](g, 1, 1, 1, 2, 3)
	low := pick[int64](g, 0, 0, 0, 1, -2, math.MaxInt32-span-stride, math.MinInt32+stride)
	if t != ir.I32 && g.oneIn(4) {
		low = pick(g, math.MaxInt32-2, math.MaxUint32-2, 1<<53-span-stride, -1<<53+stride)
	}
	count := g.I32(int32(span))
	if g.oneIn(2) {
		count = g.BinaryConst(ir.And, g.value(int32s), span)
	}
	first, end := g.number(t, low), g.Binary(ir.Add, g.convert(count, t), g.number(t, low))
	c := pick(g, ir.Lt, ir.Lt, ir.Le)
	if stride == 1 && g.oneIn(6) {
		c = ir.Ne
	}
	if g.oneIn(3) {
		first, end, c, stride = end, first, c.Swap(), -stride
	}
	l := g.counting(s, first, c, func() *ir.Value { return end }, g.number(t, stride))
	l.trips, l.body = int(span)+1, func(*ir.Value) { g.block() }
	g.emitLoop(l)
}

// wildLoop has any bounds and step, so it needs a second counter to be sure to end.
func (g *generator) wildLoop() {
	s, plain := g.counterSort()
	first, step := g.value(plain), pick(g, g.number(plain.irType(), 1), g.number(plain.irType(), -1), g.leaf(plain))
	end := g.value(plain)
	if g.oneIn(2) {
		end = g.nudge(first)
	}
	l := g.counting(s, first, g.cond(), func() *ir.Value { return end }, step)
	l.trips = 2 + g.IntN(6)
	spend := g.allowance(l.trips)
	l.body = func(*ir.Value) {
		if left := spend(); g.oneIn(g.caution) {
			g.insist(left)
		} else {
			g.BranchIf(left.Not(), g.loops[len(g.loops)-1].exit)
		}
		g.block()
	}
	g.emitLoop(l)
}

// allowance returns a function that emits a test which holds n times.
func (g *generator) allowance(n int) (spend func() ir.Test) {
	left := g.Func.NewVar(ir.I32)
	g.Set(left, g.I32(int32(n)))
	return func() ir.Test {
		g.Set(left, g.BinaryConst(ir.Sub, g.Get(left), 1))
		return g.CompareConst(ir.Ge, g.Get(left), 0)
	}
}

// arrayLoop goes over an array. Unless it is exact, it may stray past either end.
func (g *generator) arrayLoop() {
	a, exact := g.anyArray(), g.oneIn(2)
	index := shapes[a.sort].index
	s := pick(g, intSort(index), intSort(index), int32s, wholes)
	t := s.irType()
	stray := func(x *ir.Value) *ir.Value {
		if exact || !g.oneIn(3) {
			return x
		}
		return g.nudge(x)
	}
	measured := a
	if !exact && g.oneIn(4) {
		measured = g.anyArray()
	}
	length := func() *ir.Value { return g.convert(g.length(measured), t) }
	first, end, c, stride := stray(g.number(t, 0)), stray(length()), ir.Lt, pick[int64](g, 1, 1, 1, 2)
	bound := func() *ir.Value { return end }
	switch {
	case g.oneIn(3):
		first, end, c, stride = g.Binary(ir.Sub, end, g.number(t, 1)), first, ir.Ge, -stride
	case !exact && g.oneIn(4):
		c = ir.Le
	case g.oneIn(2):
		bound = length
	}
	l := g.counting(s, first, c, bound, g.number(t, stride))
	l.trips, l.body = maxLength+5, func(i *ir.Value) {
		for range 1 + g.IntN(2) {
			if g.oneIn(3) {
				g.block()
			}
			g.visit(a, g.convert(stray(i), index), exact)
		}
	}
	g.emitLoop(l)
}

func (g *generator) visit(a array, index *ir.Value, exact bool) {
	if g.oneIn(6) {
		index = g.Binary(ir.Sub, g.BinaryConst(ir.Sub, g.length(a), 1), index)
	}
	if exact {
		g.insist(g.inBounds(a, index))
		g.touch(a, index)
	} else {
		g.checked(g.inBounds(a, index), nothing, func() *ir.Value { return g.touch(a, index) })
	}
}

// listLoop follows the links from a node, which may go round in a circle.
func (g *generator) listLoop() {
	const trips = 6
	spend := g.allowance(trips)
	g.emitLoop(loop{sort: nodes, first: g.value(nodes), trips: trips, test: g.NonZero,
		step: func(node *ir.Value) *ir.Value { return g.Load(ir.I64, nextField.of(node)) },
		body: func(node *ir.Value) {
			g.BranchIf(spend().Not(), g.loops[len(g.loops)-1].exit)
			g.accumulate(int64s, g.Load(ir.I64, keyField.of(node)))
			g.block()
		}})
}

// tangle is a few blocks that branch to each other at random, which is seldom reducible.
func (g *generator) tangle() {
	const trips = 6
	if g.weight*trips > maxWeight {
		return
	}
	spend, done, knots := g.allowance(trips), g.NewBlock(), make([]*ir.Block, 2+g.IntN(3))
	for i := range knots {
		knots[i] = g.NewBlock()
	}
	g.Branch(g.test(), knots[0], knots[1])
	g.weight *= trips
	for _, knot := range knots {
		g.Start(knot)
		g.BranchIf(spend().Not(), done)
		g.block()
		g.Branch(g.test(), pick(g, knots...), pick(g, knots...))
	}
	g.weight /= trips
	g.Start(done)
}
