package tagged

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// A Path is one way to carry out an operation. It says what it needs, and then
// gives the result, if there is one.
type Path func(need Guard) *ir.Value

// A Guard goes on to the next path unless a test holds. If it returns false the
// test never does, and the path had better emit no more, though it may.
type Guard func(ir.Test) bool

// FirstOf takes the first of some paths whose guards hold. The last has none.
func (e Emitter) FirstOf(paths ...Path) *ir.Value {
	// Most operands settle which path it is, and then no block is needed.
	join := Join{e: e, cold: e.Block != nil && e.Block.Cold}
	var next *ir.Block
	need := func(t ir.Test) bool {
		if outcome, known := t.Known(); known && outcome {
			return true
		}
		if next == nil {
			next = join.newBlock()
		}
		return e.Passes(t, next)
	}
	for _, path := range paths {
		result := path(need)
		if next == nil && join.block == nil {
			return result
		}
		join.Arrive(result)
		if next == nil {
			break
		}
		e.Start(next)
		next = nil
	}
	return join.Start()
}

// Guarded takes a fast path if its guards hold, and otherwise a slow one.
func (e Emitter) Guarded(fast Path, slow func() *ir.Value) *ir.Value {
	return e.FirstOf(fast, e.SlowPath(slow))
}

// SlowPath is a last path that is seldom taken, unless the others never are.
func (e Emitter) SlowPath(emit func() *ir.Value) Path {
	return func(Guard) *ir.Value {
		if slices.ContainsFunc(e.Block.Preds, func(from ir.Edge) bool { return len(from.Block.Succs) > 1 }) {
			e.MarkCold()
		}
		return emit()
	}
}

// Always is a path with no guard.
func Always(emit func() *ir.Value) Path { return func(Guard) *ir.Value { return emit() } }

// When is a path whose guard is one test.
func When(test ir.Test, emit func() *ir.Value) Path {
	return func(need Guard) *ir.Value {
		if !need(test) {
			return nil
		}
		return emit()
	}
}

// Passes goes to a block unless a test holds. It returns false, and leaves no
// block open, if the test never does.
func (e Emitter) Passes(t ir.Test, otherwise *ir.Block) bool {
	outcome, known := t.Known()
	if !known {
		next := e.NewBlock()
		e.Branch(t, next, otherwise)
		e.Start(next)
	} else if !outcome {
		e.Jump(otherwise)
	}
	return outcome || !known
}

// ReturnIf returns from the function if a test holds.
func (e Emitter) ReturnIf(test ir.Test, result *ir.Value) {
	e.If(test, func() { e.Return(result) }, nil)
}

// Decide turns code that ends by going to one of two blocks into a test. Jump
// threading takes a branch on that straight back to them.
func (e Emitter) Decide(branch func(yes, no *ir.Block)) ir.Test {
	yes, no, join := e.NewBlock(), e.NewBlock(), e.NewJoin()
	branch(yes, no)
	e.Start(yes)
	join.Arrive(e.I32(1))
	e.Start(no)
	join.Arrive(e.I32(0))
	return e.NonZero(join.Start())
}

// A Join is where several arms meet, each with a result or each with nil.
type Join struct {
	e       Emitter
	cold    bool
	block   *ir.Block
	results []*ir.Value
}

// NewJoin returns a join that is as cold as the open block.
func (e Emitter) NewJoin() *Join { return &Join{e: e, cold: e.Block != nil && e.Block.Cold} }

func (j *Join) newBlock() *ir.Block {
	b := j.e.Func.NewBlock()
	b.Cold = j.cold
	return b
}

// Arrive ends an arm, unless that has ended its block itself.
func (j *Join) Arrive(result *ir.Value) {
	if j.e.Block == nil {
		return
	}
	if j.block == nil {
		j.block = j.newBlock()
	}
	j.results = append(j.results, result)
	j.e.Jump(j.block)
}

// Start goes on after the arms, and returns the result of whichever was taken.
// If none has arrived it opens no block, and returns nil.
func (j *Join) Start() *ir.Value {
	j.e.Start(j.block)
	switch {
	case j.block == nil:
		return nil
	case !slices.ContainsFunc(j.results, func(v *ir.Value) bool { return v != j.results[0] }):
		return j.results[0]
	}
	return j.e.Emit(j.e.Func.NewValue(ir.Phi, j.results[0].Type, j.results...))
}
