package ir

import "slices"

// A Loop is a natural loop: a header, and the blocks that it dominates and that
// can reach it.
type Loop struct {
	Index    int
	Header   *Block
	Parent   *Loop
	Children []*Loop
	// Blocks are those that are in no inner loop, in order, the header first.
	Blocks []*Block
	Depth  int

	enter, size int   // the place of the loop and its inner ones in preorder
	outermost   *Loop // so far, while the loops are being found
}

// Loops is the loop forest of a function whose blocks are sorted.
type Loops struct {
	// All has inner loops before those around them.
	All []*Loop
	// Irreducible says that some cycle has more than one way in, and so is no Loop.
	Irreducible bool

	innermost []*Loop
}

// NewLoops finds the loops.
func NewLoops(f *Func, d *Dominators) *Loops {
	ls := &Loops{innermost: make([]*Loop, len(f.Blocks))}
	var work []*Block
	for _, header := range slices.Backward(f.Blocks) {
		for _, e := range header.Preds {
			if d.Dominates(header, e.Block) {
				work = append(work, e.Block)
			} else if e.Block.ID > header.ID {
				ls.Irreducible = true
			}
		}
		if len(work) > 0 {
			work = ls.gather(header, work)
		}
	}
	for _, b := range f.Blocks {
		if l := ls.innermost[b.ID]; l != nil {
			l.Blocks = append(l.Blocks, b)
		}
	}
	next := 0
	for _, l := range slices.Backward(ls.All) {
		if l.Parent == nil {
			l.Depth, l.enter = 1, next
			next += l.size
		}
		enter := l.enter + 1
		for _, inner := range l.Children {
			inner.Depth, inner.enter = l.Depth+1, enter
			enter += inner.size
		}
	}
	return ls
}

// gather makes a loop by walking backwards from its latches, over inner loops in one step.
func (ls *Loops) gather(header *Block, work []*Block) []*Block {
	l := &Loop{Index: len(ls.All), Header: header, size: 1}
	l.outermost, ls.innermost[header.ID], ls.All = l, l, append(ls.All, l)
	for len(work) > 0 {
		b := work[len(work)-1]
		work = work[:len(work)-1]
		if inner := ls.innermost[b.ID]; inner == nil {
			ls.innermost[b.ID] = l
		} else {
			inner = inner.root()
			if inner == l {
				continue
			}
			inner.Parent, inner.outermost, b = l, l, inner.Header
			l.Children, l.size = append(l.Children, inner), l.size+inner.size
		}
		for _, e := range b.Preds {
			work = append(work, e.Block)
		}
	}
	return work
}

func (l *Loop) root() *Loop {
	for l.outermost != l {
		l, l.outermost = l.outermost, l.outermost.outermost
	}
	return l
}

// Of returns the innermost loop around b, or nil. A block that is newer than
// the analysis is in none.
func (ls *Loops) Of(b *Block) *Loop {
	if b == nil || int(b.ID) >= len(ls.innermost) {
		return nil
	}
	return ls.innermost[b.ID]
}

// Depth returns the number of loops around b.
func (ls *Loops) Depth(b *Block) int {
	if l := ls.Of(b); l != nil {
		return l.Depth
	}
	return 0
}

// Contains reports whether b is in l, or in a loop inside it. A nil block is not.
func (ls *Loops) Contains(l *Loop, b *Block) bool { return l.Encloses(ls.Of(b)) }

// Encloses reports whether inner is l, or lies inside it.
func (l *Loop) Encloses(inner *Loop) bool {
	return inner != nil && uint(inner.enter-l.enter) < uint(l.size)
}

// HasCycle reports whether a function whose blocks are sorted has any loop.
func (f *Func) HasCycle() bool {
	for _, b := range f.Blocks {
		for _, e := range b.Succs {
			if e.Block.ID <= b.ID {
				return true
			}
		}
	}
	return false
}
