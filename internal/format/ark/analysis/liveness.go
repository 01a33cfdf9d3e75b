package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
)

// liveness says, for the names that one function borrows lists from, whether
// the list in the nearest binding may be read again.
type liveness struct {
	*Program
	index map[int]int // from a symbol to its number in the sets
	// visible has the symbols through which the function may reach a binding that others can.
	visible []int
	// outliving has those whose binding may still be there after a return.
	outliving set
	atStart   []set
}

// findLastUses gives each step and edge the operands whose lender is dead after it.
func (p *Program) findLastUses(f *Function) {
	l := liveness{Program: p, index: map[int]int{}, atStart: make([]set, len(f.Blocks))}
	for s := range f.steps {
		if s.Op == bytecode.LoadSymbol && s.Result.tracked() {
			if _, known := l.index[s.Arg()]; !known {
				l.index[s.Arg()] = len(l.index)
			}
		}
	}
	if len(l.index) == 0 {
		return
	}
	l.findVisible(f)
	for i := range l.atStart {
		l.atStart[i] = newSet(len(l.index))
	}
	f.backwards(func(b *Block) bool { return l.atStart[b.Index].unite(l.through(b)) })
}

func (l *liveness) findVisible(f *Function) {
	l.outliving = newSet(len(l.index))
	visible := newSet(len(l.index))
	for s := range f.steps {
		i, followed := l.index[s.Arg()]
		if s.Op != bytecode.LoadSymbol || !followed {
			continue
		}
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
	live := newSet(len(l.index))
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
		for _, symbol := range l.visible {
			if l.Open || read.has(l.Names[symbol].list) {
				live.add(l.index[symbol])
			}
		}
	case s.binds() || s.looksUp() || s.Op == bytecode.GetField:
		switch i, followed := l.index[s.Arg()]; {
		case !followed:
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
			!live.has(l.index[load.Arg()]) && (load.Local == nil || !load.Local.borrowed) {
			work := at.write()
			work.lastUses = append(work.lastUses, v)
		}
	}
}
