package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
)

// Updated returns the list that s makes a changed version of, or nil.
func (s *Step) Updated() *Value {
	switch b, isBuiltin := s.Builtin(); {
	case s.Op == bytecode.Append || s.Op == bytecode.Concat || s.Op == bytecode.Tail && !s.NonEscaping:
		return s.Operands[len(s.Operands)-1]
	case isBuiltin && (b == bytecode.ListSetAt && s.Arg() == 3 || b == bytecode.ListRemoveAt && s.Arg() == 2 || b == bytecode.ListSlice && s.Arg() == 4):
		return s.Operands[0]
	}
	return nil
}

// Prepended returns the last list of a CONCAT, if that may be the long one, so that
// the others had better be put in front of it. A literal is not, nor is what
// (set all (concat all more)) adds.
func (s *Step) Prepended() *Value {
	if s.Op != bytecode.Concat || s.Arg() == 0 {
		return nil
	}
	last, store := s.Operands[0], s.Result.Consumer
	symbol, fromVariable := s.Updated().lender()
	if last.producer != nil && last.producer.Op == bytecode.List ||
		fromVariable && store != nil && store.Op == bytecode.Store && store.Arg() == symbol {
		return nil
	}
	return last
}

// onlyNarrows reports whether an update is a tail or a slice.
func (s *Step) onlyNarrows() bool {
	return s.Op == bytecode.Tail || s.Op == bytecode.Call && s.Arg() == 4
}

func (s *Step) isSetAt() bool { return s.Op == bytecode.Call && s.Arg() == 3 && s.Updated() != nil }

// furthest is how many steps apart the parts of one idiom may be.
const furthest = 32

// findNonEscapingTails recognises (head (tail l)) and its like, which need not count as sharing l.
func (b *Block) findNonEscapingTails() {
	for i, s := range slices.Backward(b.Steps) {
		if s.Op != bytecode.Tail {
			continue
		}
		for _, later := range b.Steps[i+1 : min(i+furthest, len(b.Steps))] {
			if !later.onlyReads() {
				break
			}
			s.NonEscaping = s.NonEscaping || later == s.Result.Consumer
		}
	}
}

// delayUpdates moves a list:setAt whose result is the list of another, as in a
// swap, past the reads between the two. It may then be the list's last use.
func (b *Block) delayUpdates() {
	for i, outer := range slices.Backward(b.Steps) {
		for at := i; outer.isSetAt(); {
			inner, from := outer.Operands[0].producer, at-1
			for from > max(0, at-furthest) && b.Steps[from] != inner && b.Steps[from].onlyReads() {
				from--
			}
			if from < 0 || b.Steps[from] != inner || !inner.isSetAt() || len(inner.Fetch()) > 0 {
				break
			}
			copy(b.Steps[from:], b.Steps[from+1:at])
			at--
			b.Steps[at], outer = inner, inner
		}
	}
}

func (s *Step) onlyReads() bool {
	switch s.Op {
	case bytecode.LoadSymbol, bytecode.LoadConst, bytecode.LoadBuiltin, bytecode.At, bytecode.Head, bytecode.Len, bytecode.Empty,
		bytecode.Add, bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod:
		return len(s.Fetch()) == 0
	}
	return s.NonEscaping && len(s.Fetch()) == 0
}

// findUpdates marks the alias classes that are updated. To narrow them is not worth it.
func (b *Block) findUpdates(f *Function) {
	for i, s := range b.Steps {
		if list := s.Updated(); list != nil && !s.onlyNarrows() {
			list.Class().Notes.Updated = true
		}
		if inner := b.itemUpdateBefore(i); inner >= 0 {
			b.Steps[inner].Updated().Class().Notes.Nested = true
			f.writes.add(anyItem)
		}
	}
}

// itemUpdateBefore recognises (list:setAt rows i (update (@ rows i) ...)) by its
// last step, and returns the index of the inner update, or -1.
func (b *Block) itemUpdateBefore(i int) int {
	if i < 2 || !b.Steps[i].isSetAt() || b.Steps[i-1].Op != bytecode.LoadBuiltin || len(b.Steps[i].Fetch()) > 0 {
		return -1
	}
	if inner := b.Steps[i-2]; inner.Result == b.Steps[i].Operands[2] && inner.Updated() != nil && inner.Updated().isItem() {
		return i - 2
	}
	return -1
}
