package ir

import "github.com/whelkvm/whelk/internal/runtime/vm"

// NewBlock returns a block that is as cold as the open one.
func (b *Builder) NewBlock() *Block {
	block := b.Func.NewBlock()
	block.Cold = b.Block != nil && b.Block.Cold
	return block
}

// Start opens a block.
func (b *Builder) Start(block *Block) { b.Block = block }

// MarkCold says that the open block seldom runs.
func (b *Builder) MarkCold() {
	if b.Block != nil {
		b.Block.Cold = true
	}
}

func (b *Builder) end(terminator *Value, succs ...*Block) {
	for _, to := range succs {
		terminator.Block.Link(to)
	}
	b.Block = nil
}

// Jump ends the open block, if there is one.
func (b *Builder) Jump(to *Block) {
	if b.Block != nil {
		b.end(b.emit(Jump, Void, 0), to)
	}
}

// Branch ends the block.
func (b *Builder) Branch(test Test, yes, no *Block) {
	switch outcome, known := test.Known(); {
	case !known:
		b.end(b.emitTest(Branch, Void, 0, test), yes, no)
	case outcome:
		b.Jump(yes)
	default:
		b.Jump(no)
	}
}

// BranchIf goes to a block if a test holds, and otherwise carries on.
func (b *Builder) BranchIf(test Test, to *Block) {
	if outcome, known := test.Known(); known && !outcome {
		return
	}
	next := b.NewBlock()
	b.Branch(test, to, next)
	b.Start(next)
}

// Return ends the block, with the function's result if it has one.
func (b *Builder) Return(result ...*Value) { b.end(b.emit(Return, Void, 0, result...)) }

// Trap ends the block with a run-time error.
func (b *Builder) Trap(trap *vm.Trap, args ...*Value) {
	b.end(b.emit(Trap, Void, b.Func.Program.TrapIndex(trap), args...))
}

var unreachable = &vm.Trap{Message: "internal error: unreachable code was reached"}

// Unreachable ends a block whose end is never reached, as after a host that always fails.
func (b *Builder) Unreachable() { b.Trap(unreachable) }

// If emits one of two arms, either of which may be nil, and goes on after them.
// An arm that cannot run is not emitted.
func (b *Builder) If(test Test, yes, no func()) {
	arm := func(emit func()) func() *Value {
		return func() *Value {
			if emit != nil {
				emit()
			}
			return nil
		}
	}
	b.Choose(test, arm(yes), arm(no))
}

// Choose is If for arms that give a value. An arm that ends its block may give
// nil; if no arm is left open, so may Choose.
func (b *Builder) Choose(test Test, yes, no func() *Value) *Value {
	if outcome, known := test.Known(); known && outcome {
		return yes()
	} else if known {
		return no()
	}
	arms, join := [2]*Block{b.NewBlock(), b.NewBlock()}, b.NewBlock()
	b.Branch(test, arms[0], arms[1])
	results := make([]*Value, 0, 2)
	for i, emit := range [...]func() *Value{yes, no} {
		b.Start(arms[i])
		if result := emit(); b.Block != nil {
			results = append(results, result)
			b.Jump(join)
		}
	}
	b.Start(join)
	switch {
	case len(results) == 0:
		return nil
	case len(results) == 1 || results[0] == results[1]:
		return results[0]
	}
	return b.Emit(b.Func.NewValue(Phi, results[0].Type, results...))
}

// While emits a loop. The test is emitted at its top.
func (b *Builder) While(test func() Test, body func()) {
	top, inside, exit := b.NewBlock(), b.NewBlock(), b.NewBlock()
	b.Jump(top)
	b.Start(top)
	b.Branch(test(), inside, exit)
	b.Start(inside)
	body()
	b.Jump(top)
	b.Start(exit)
}

// Count emits a loop over the integers from first up to, but not including, end.
func (b *Builder) Count(first, end *Value, body func(i *Value)) {
	counter := b.Func.NewVar(first.Type)
	b.Set(counter, first)
	b.While(func() Test { return Test{Lt, b.Get(counter), end} }, func() {
		i := b.Get(counter)
		body(i)
		b.Set(counter, b.BinaryConst(Add, i, 1))
	})
}

// A Case is one target of a Switch.
type Case struct {
	Key int64
	To  *Block
}

// Switch ends the block with a binary search for an integer among cases, which
// are in rising order as signed numbers.
func (b *Builder) Switch(x *Value, cases []Case, otherwise *Block) {
	if len(cases) <= 3 { // halving would save no test
		for _, c := range cases {
			b.BranchIf(b.CompareConst(Eq, x, c.Key), c.To)
		}
		b.Jump(otherwise)
		return
	}
	low, high, middle := b.NewBlock(), b.NewBlock(), len(cases)/2
	b.Branch(b.CompareConst(Lt, x, cases[middle].Key), low, high)
	b.Start(low)
	b.Switch(x, cases[:middle], otherwise)
	b.Start(high)
	b.Switch(x, cases[middle:], otherwise)
}
