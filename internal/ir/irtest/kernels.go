package irtest

import "github.com/whelkvm/whelk/internal/ir"

// kernel is a tight loop whose indexes are linear in its counter, of the kind
// that is unrolled, has its checks made ahead of it, or carries what it stored.
func (g *generator) kernel() {
	a := g.anyArray()
	t := shapes[a.sort].index
	first, end := g.number(t, g.Int64N(3)), pick(g, g.length(a), g.length(a), g.number(t, g.Int64N(maxLength+1)))
	if g.oneIn(2) {
		end = g.BinaryConst(ir.Sub, end, g.Int64N(3))
	}
	c, stride := pick(g, ir.Lt, ir.Lt, ir.Le), pick[int64](g, 1, 1, 1, 2)
	if g.oneIn(3) {
		first, end, c, stride = end, first, c.Swap(), -stride
	}
	invariant := pick(g, g.BinaryConst(ir.And, g.value(intSort(t)), 1), g.index(t))
	l := g.counting(intSort(t), first, c, func() *ir.Value { return end }, g.number(t, stride))
	l.trips, l.body = maxLength+2, func(i *ir.Value) {
		if index := g.linear(i, invariant); g.oneIn(5) {
			g.rarely(g.Compare(g.cond(), index, g.leaf(intSort(t))), g.printStatement)
		} else {
			favour(g, "kernel", g.visitElement, g.recurrence, g.storeEither)(a, index)
		}
	}
	g.emitLoop(l)
}

func (g *generator) linear(i, invariant *ir.Value) *ir.Value {
	for range pick(g, 0, 0, 1, 1, 2) {
		switch op := pick(g, ir.Add, ir.Add, ir.Sub, ir.Mul); g.IntN(5) {
		case 0:
			i = g.BinaryConst(ir.Shl, i, pick[int64](g, 1, 1, 28, 30))
		case 1:
			i = g.Binary(op, invariant, i)
		case 2:
			i = g.Binary(op, i, invariant)
		default:
			i = g.nudge(i)
		}
	}
	return i
}

// rarely emits a slow path, for when a test does not hold.
func (g *generator) rarely(test ir.Test, slow func()) {
	g.If(test, nil, func() {
		g.MarkCold()
		slow()
	})
}

// mustBeInBounds traps if an index is not, or else leaves the loop by a slow path.
func (g *generator) mustBeInBounds(a array, index *ir.Value) {
	if g.oneIn(2) {
		g.insist(g.inBounds(a, index))
		return
	}
	g.rarely(g.inBounds(a, index), func() {
		g.print([]sort{intSort(index.Type)}, index)
		g.Jump(pick(g, g.loops[len(g.loops)-1].next, g.loops[len(g.loops)-1].exit))
	})
}

func (g *generator) visitElement(a array, index *ir.Value) {
	g.mustBeInBounds(a, index)
	g.touch(a, index)
}

// recurrence computes an element from its neighbour.
func (g *generator) recurrence(a array, index *ir.Value) {
	s, neighbour := shapes[a.sort].element, g.nudge(index)
	g.mustBeInBounds(a, index)
	g.mustBeInBounds(a, neighbour)
	if g.oneIn(2) {
		index, neighbour = neighbour, index
	}
	x := g.Load(s.irType(), g.element(a, neighbour))
	if s <= floats {
		x = g.Binary(pick(g, ir.Add, ir.Mul), x, g.leaf(s))
	}
	g.Store(g.element(a, index), x)
	if g.oneIn(3) {
		g.statement()
	}
}

// storeEither stores in both arms of a branch, usually to one place.
func (g *generator) storeEither(a array, index *ir.Value) {
	s := shapes[a.sort].element
	g.mustBeInBounds(a, index)
	arm := func() {
		x := g.leaf(s)
		g.Store(g.element(a, pick(g, index, index, index, g.number(index.Type, 0))), x)
		if g.oneIn(4) {
			g.accumulate(s, g.Load(s.irType(), g.element(a, index)))
		}
	}
	g.If(g.test(), arm, arm)
}

// sweep fills raw memory, or copies within it, in a loop that may be long enough to be done in bulk.
func (g *generator) sweep() {
	s, t := pick(g, int32s, int32s, int64s), pick(g, ir.I32, ir.I64)
	width, scale := ir.Whole, sizeShift(s.irType(), ir.Whole)
	if s == int32s {
		scale = uint8(g.IntN(3))
		width = [...]ir.Width{ir.U8, ir.U16, ir.Whole}[scale]
	}
	count := (rawSize-16)>>scale - g.Int64N(2)*g.Int64N(16)
	place := func() func(i *ir.Value) ir.Address {
		at, shifted := ir.Address{Base: pick(g, g.Memory(), g.Data(g.rawData)), Class: rawClass, Width: width, Offset: g.Int64N(17)}, g.oneIn(3)
		return func(i *ir.Value) ir.Address {
			at.Index, at.Scale = i, scale
			if shifted {
				at.Index, at.Scale = g.BinaryConst(ir.Shl, i, int64(scale)), 0
			}
			return at
		}
	}
	to, from, x, fills := place(), place(), g.leaf(s), g.oneIn(2)
	first := g.BinaryConst(ir.And, g.leaf(intSort(t)), g.Int64N(4))
	g.self.cost += 4 * int(count) * g.weight
	g.Count(first, g.number(t, count), func(i *ir.Value) {
		if !fills {
			x = g.Load(s.irType(), from(i))
		}
		g.Store(to(i), x)
	})
	g.print([]sort{s}, g.Load(s.irType(), to(g.number(t, pick(g, 0, 3, count/2, count-2, count-1)))))
}
