package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An emitter spells Snekky's operations in the IR, for the program's functions
// and for routines.
type emitter struct {
	*ir.Builder
	p *program
	// brief asks for calls of routines in place of longer, faster code.
	brief bool
}

func (e emitter) constant(v dynamic.Value) *ir.Value { return e.Tagged(uint64(v)) }
func (e emitter) number(x *ir.Value) *ir.Value       { return e.Box(dynamic.TagNumber, x) }
func (e emitter) integer(n *ir.Value) *ir.Value      { return e.number(e.Unary(ir.IntToFloat, n)) }
func (e emitter) float(v *ir.Value) *ir.Value        { return e.Unbox(dynamic.TagNumber, ir.F64, v) }
func (e emitter) isTrue(v *ir.Value) ir.Test         { return e.NonZero(e.Unbox(dynamic.TagBool, ir.I32, v)) }

// boxed tags an F64 as a Number and an I32 as a Boolean.
func (e emitter) boxed(v *ir.Value) *ir.Value {
	switch v.Type {
	case ir.F64:
		return e.number(v)
	case ir.I32:
		return e.Box(dynamic.TagBool, v)
	}
	return v
}

func (e emitter) address(tag ir.Tag, v *ir.Value) *ir.Value { return e.Unbox(tag, ir.I64, v) }

func (e emitter) text(text string) *ir.Value {
	return e.Box(dynamic.TagString, e.Data(e.p.staticString(text)))
}

// word returns the address of one of the words at base.
func word(base, index *ir.Value, class ir.AliasClass) ir.Address {
	return ir.Address{Base: base, Index: index, Scale: 3, Class: class}
}

func (p *program) trap(message string) *vm.Trap {
	if p.traps[message] == nil {
		p.traps[message] = &vm.Trap{Message: message}
	}
	return p.traps[message]
}

// tagTrap returns the trap of a tag test.
func tagTrap(message string, describe func(got ir.Tag) string) *vm.Trap {
	return &vm.Trap{Message: message, Describe: func(_ *vm.Machine, args []uint64) string { return describe(ir.TagOf(args[0])) }}
}

// A requirement is that a value, which what describes, has a tag.
type requirement struct {
	what string
	tag  ir.Tag
}

// require raises an error unless v has a tag.
func (e emitter) require(v *ir.Value, tag ir.Tag, what string) *ir.Value {
	if known, isKnown := v.KnownTag(); isKnown && known == tag {
		return v
	}
	r := requirement{what, tag}
	if e.p.tagTraps[r] == nil {
		e.p.tagTraps[r] = tagTrap(what+" has the wrong type", func(got ir.Tag) string { return builtin.WrongType(r.what, r.tag, got) })
	}
	e.Guard(e.Is(v, tag), e.p.tagTraps[r])
	return v
}

// An operation is one of the library's, on some number of operands.
type operation struct {
	builtin.Operation
	operands int
}

// leave has the library carry out an operation.
func (e emitter) leave(o builtin.Operation, operands ...*ir.Value) *ir.Value {
	key := operation{o, len(operands)}
	if e.p.operations[key] == nil {
		e.p.operations[key] = e.p.library.Operation(o, len(operands))
	}
	return e.CallHost(e.p.operations[key], operands...)
}

// outline calls the routine with a name, which build makes the first time.
func (e emitter) outline(name string, result ir.Type, build func(e emitter, args []*ir.Value) *ir.Value, args ...*ir.Value) *ir.Value {
	if e.p.routines[name] == nil {
		params := make([]ir.Type, len(args))
		for i, arg := range args {
			params[i] = arg.Type
		}
		e.p.routines[name] = e.p.NewFunc(name, params, result)
		e.p.define(e.p.routines[name], build)
	}
	return e.Call(e.p.routines[name], args...)
}

func (p *program) define(f *ir.Func, build func(e emitter, args []*ir.Value) *ir.Value) {
	e := emitter{Builder: ir.NewBuilder(f), p: p}
	if v := build(e, slices.Clone(f.Entry().Values)); f.Result == ir.Void {
		e.Return()
	} else {
		e.Return(v)
	}
	e.Finish()
}

func tagged(count int) []ir.Type { return slices.Repeat([]ir.Type{ir.Tagged}, count) }

// passes goes to a block unless a test holds. It returns false, and leaves no
// block open, if the test never does.
func (e emitter) passes(t ir.Test, otherwise *ir.Block) bool {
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

// decide turns code that ends by going to one of two blocks into a test. A
// branch on that is easily threaded back to them.
func (e emitter) decide(branch func(yes, no *ir.Block)) ir.Test {
	yes, no, done := e.NewBlock(), e.NewBlock(), e.NewBlock()
	branch(yes, no)
	for _, b := range []*ir.Block{yes, no} {
		e.Start(b)
		e.Jump(done)
	}
	e.Start(done)
	return e.NonZero(e.Emit(e.Func.NewValue(ir.Phi, ir.I32, e.I32(1), e.I32(0))))
}

// A way is one way to carry out an operation. It says what it needs, and then
// gives the result, if there is one.
type way func(need needs) *ir.Value

// needs goes on to the next way unless a test holds. It returns false if the
// test never does, and then the way should return at once.
type needs func(ir.Test) bool

// firstOf takes the first of some ways that has what it needs. The last needs nothing.
func (e emitter) firstOf(ways ...way) *ir.Value {
	var (
		results   []*ir.Value
		done      *ir.Block
		otherwise *ir.Block
	)
	cold := e.Block != nil && e.Block.Cold
	newBlock := func(b **ir.Block) *ir.Block {
		if *b == nil {
			*b = e.Func.NewBlock()
			(*b).Cold = cold
		}
		return *b
	}
	need := func(t ir.Test) bool {
		outcome, known := t.Known()
		return known && outcome || e.passes(t, newBlock(&otherwise))
	}
	for _, w := range ways {
		result := w(need)
		if otherwise == nil && done == nil {
			return result
		}
		if e.Block != nil {
			results = append(results, result)
			e.Jump(newBlock(&done))
		}
		if otherwise == nil {
			break
		}
		e.Start(otherwise)
		otherwise = nil
	}
	e.Start(done)
	if len(results) == 1 || results[0] == nil {
		return results[0]
	}
	return e.Emit(e.Func.NewValue(ir.Phi, results[0].Type, results...))
}

// seldom is a last way that is seldom taken, unless the others never are.
func (e emitter) seldom(emit func() *ir.Value) way {
	return func(needs) *ir.Value {
		if slices.ContainsFunc(e.Block.Preds, func(from ir.Edge) bool { return len(from.Block.Succs) > 1 }) {
			e.MarkCold()
		}
		return emit()
	}
}

// always is a last way.
func always(emit func() *ir.Value) way { return func(needs) *ir.Value { return emit() } }

// when is the way for a subject with a tag.
func (e emitter) when(subject *ir.Value, tag ir.Tag, emit func() *ir.Value) way {
	return func(need needs) *ir.Value {
		if !need(e.Is(subject, tag)) {
			return nil
		}
		return emit()
	}
}
