package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
)

// liveness says, for the names that one function borrows lists from, whether
// the list in the nearest binding may be read again.
type liveness struct {
	*Program
	// symbols are those that are followed, by their numbers in the sets.
	symbols []int
	// visible has the symbols through which the function may reach a binding that others can.
	visible []int
	// outliving has those whose binding may still be there after a return.
	outliving set
	atStart   []set
	live      set // at the step being looked at
}

// findLastUses gives each step and edge the operands whose lender is dead after it.
func (p *Program) findLastUses(f *Function) {
	l := liveness{Program: p}
	for s := range f.steps {
		if s.Op == bytecode.LoadSymbol && s.Result.tracked() && p.Names[s.Arg()].followed == 0 {
			l.symbols = append(l.symbols, s.Arg())
			p.Names[s.Arg()].followed = len(l.symbols)
		}
	}
	if len(l.symbols) == 0 {
		return
	}
	l.findVisible(f)
	l.live, l.atStart = p.newSet(len(l.symbols)), make([]set, len(f.Blocks))
	for i := range l.atStart {
		l.atStart[i] = p.newSet(len(l.symbols))
	}
	l.spread(f)
	for _, symbol := range l.symbols {
		p.Names[symbol].followed = 0
	}
}

// spread goes once through the blocks, last first, and then follows each change depth
// first. That starts from the outermost loop, so a nest of any depth is done in one descent.
func (l *liveness) spread(f *Function) {
	var work []*Block
	visit := func(b *Block) {
		b.stale = false
		if !l.atStart[b.Index].unite(l.through(b)) {
			return
		}
		for _, e := range b.arrivals {
			if e.from != nil && !e.from.stale {
				e.from.stale = true
				work = append(work, e.from)
			}
		}
	}
	for _, b := range f.Blocks {
		b.stale = true
	}
	for _, b := range slices.Backward(f.Blocks) {
		visit(b)
	}
	for len(work) > 0 {
		b := work[len(work)-1]
		work = work[:len(work)-1]
		visit(b)
	}
}

// index returns the number of a symbol in the sets, or -1 if it is not followed.
func (l *liveness) index(symbol int) int { return l.Names[symbol].followed - 1 }

func (l *liveness) findVisible(f *Function) {
	l.outliving = l.newSet(len(l.symbols))
	visible := l.newSet(len(l.symbols))
	for s := range f.steps {
		if s.Op != bytecode.LoadSymbol || l.index(s.Arg()) < 0 {
			continue
		}
		i := l.index(s.Arg())
		if s.Bound != Always || f.Page == 0 && l.Open {
			l.outliving.add(i)
		}
		if !s.isPrivate() && !visible.has(i) {
			visible.add(i)
			l.visible = append(l.visible, s.Arg())
		}
	}
}

// through returns what is live at the start of a block.
func (l *liveness) through(b *Block) set {
	live := l.live
	clear(live)
	for _, e := range b.Edges {
		l.noteDead(slices.Concat(e.Merged, e.Spill), l.atStart[e.To.Index], &e.Fixups)
		live.unite(l.atStart[e.To.Index])
	}
	for _, s := range slices.Backward(b.Steps) {
		l.before(s, live)
		l.noteDead(s.Operands, live, &s.Fixups)
		if l.Open && s.Op != bytecode.Store && s.Op != bytecode.Jump && s.Op != bytecode.LoadBuiltin {
			live.unite(l.outliving) // Go may look at the globals after the step fails
		}
	}
	return live
}

// before turns what is live after a step into what is live once it has taken its operands.
func (l *liveness) before(s *Step, live set) {
	switch {
	case s.Op == bytecode.Ret || s.Op == bytecode.Halt && l.Open:
		live.unite(l.outliving)
	case s.Op == bytecode.Call && !s.Callee().Only(Builtin) || s.Op == bytecode.Call && s.Callee().Builtins&hosted != 0:
		read := l.ofCall(s, reads)
		if len(read) == 0 && !l.Open {
			return
		}
		for _, symbol := range l.visible {
			if l.Open || read.has(l.Names[symbol].list) {
				live.add(l.index(symbol))
			}
		}
	case s.binds() || s.looksUp() || s.Op == bytecode.GetField:
		switch i := l.index(s.Arg()); {
		case i < 0:
		case s.Op == bytecode.Store || s.binds() && (s.Bound == Always || !l.outliving.has(i)):
			live.remove(i)
		default:
			live.add(i)
		}
	}
}

// noteDead records, in place of any earlier answer, those values that were
// loaded from a variable that owns its list and is not live.
func (l *liveness) noteDead(values []*Value, live set, at *Fixups) {
	if at.work != nil {
		at.work.lastUses = nil
	}
	for _, v := range values {
		if load := v.producer; load != nil && load.Op == bytecode.LoadSymbol && v.tracked() &&
			!live.has(l.index(load.Arg())) && (load.Local == nil || !load.Local.borrowed) {
			work := at.write()
			work.lastUses = append(work.lastUses, v)
		}
	}
}
