package layout

import "github.com/whelkvm/whelk/internal/ir"

// orderBlocks fixes the order, and numbers the points.
func (l *Func) orderBlocks() {
	// members lists each loop's hot blocks, with its header standing for an
	// inner loop. The last list is of those in no loop.
	members := make([][]*ir.Block, len(l.Loops.All)+1)
	add := func(loop *ir.Loop, b *ir.Block) {
		i := len(members) - 1
		if loop != nil {
			i = loop.Index
		}
		members[i] = append(members[i], b)
	}
	for _, b := range l.Blocks {
		if loop := l.Loops.Of(b); !b.Cold {
			add(loop, b)
			if loop != nil && loop.Header == b {
				add(loop.Parent, b)
			}
		}
	}
	l.Order, l.loops = make([]*ir.Block, 0, len(l.Blocks)), make([]LoopPlan, len(l.Loops.All))
	point := l.placeAll(nil, members[len(members)-1], members, 0)
	for _, b := range l.Blocks {
		if b.Cold {
			point = l.place(b, point)
		}
	}
}

func (l *Func) placeAll(loop *ir.Loop, blocks []*ir.Block, members [][]*ir.Block, point int32) int32 {
	for _, b := range blocks {
		if inner := l.Loops.Of(b); inner != loop {
			start := point
			point = l.placeAll(inner, members[inner.Index], members, point)
			l.loops[inner.Index] = LoopPlan{Start: start, End: point - 1}
		} else {
			point = l.place(b, point)
		}
	}
	return point
}

func (l *Func) place(b *ir.Block, point int32) int32 {
	l.Order, l.blocks[b.ID].start = append(l.Order, b), point
	for _, v := range b.Values {
		if v.Op != ir.Phi && v.Op != ir.Param {
			point++
		}
		l.values[v.ID].point = point
	}
	return point + 1
}
