package lift

import (
	"fmt"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An emitter spells ArkScript's operations in the IR.
type emitter struct {
	tagged.Emitter
	t *translator
	// shapesOnly says that this is the stub of a macro, which may rely on no more than the shapes of its operands.
	shapesOnly bool
}

// An operand is a tagged value and what is known about it.
type operand struct {
	v *ir.Value
	*analysis.Abstract
}

func (x operand) tagged() tagged.Operand { return tagged.Operand{Value: x.v, Tags: x.Tags} }

func valuesOf(operands []operand) []*ir.Value {
	values := make([]*ir.Value, len(operands))
	for i, x := range operands {
		values[i] = x.v
	}
	return values
}

// callStub is CallStub for a body that needs this emitter.
func (e emitter) callStub(name string, result ir.Type, body func(e emitter, args []*ir.Value) *ir.Value, args ...*ir.Value) *ir.Value {
	return e.CallStub(name, result, func(inner tagged.Emitter, args []*ir.Value) *ir.Value {
		return body(emitter{Emitter: inner, t: e.t}, args)
	}, args...)
}

// callHost calls the program's host with a name and so many arguments. It does
// what call does the first time, so the name must say all that that depends on.
func (e emitter) callHost(name string, result ir.Type, writes ir.AliasSet, call vm.HostFunc, args ...*ir.Value) *ir.Value {
	return e.CallHost(e.t.Host(tagged.HostKey{Name: name, Variant: len(args)}, func() *ir.Host {
		return &ir.Host{Name: name, Params: ir.TypesOf(args), Result: result, Writes: writes, Reenters: writes == ir.Everything, Call: call}
	}), args...)
}

// is returns the test that x has a tag.
func (e emitter) is(x operand, tag ir.Tag) ir.Test { return e.Has(x.tagged(), tag) }

// refine tells the optimiser what is known about a value that came from memory.
func (e emitter) refine(v *ir.Value, abstract *analysis.Abstract) *ir.Value {
	if known := e.known(abstract); known != nil {
		return known
	}
	if tag, single := abstract.Tags.Only(); single && !e.shapesOnly && v.Op != ir.Box && v.Op != ir.Const {
		return e.Box(tag, e.Payload(tag, v))
	}
	return v
}

// known returns the only value that fits an abstract one, or nil.
func (e emitter) known(abstract *analysis.Abstract) *ir.Value {
	if e.shapesOnly {
		return nil
	}
	if index, isConstant := abstract.Constant(); isConstant {
		return e.Constant(dynamic.Number(e.t.facts.Number(index)))
	}
	if abstract.Tags == analysis.Plain && len(abstract.Functions) == 1 {
		return e.Constant(object.Function(abstract.Functions[0].Page))
	}
	return nil
}

// load reads a tagged value that fits an abstract one.
func (e emitter) load(at ir.Address, abstract *analysis.Abstract) *ir.Value {
	if known := e.known(abstract); known != nil {
		return known
	}
	return e.refine(e.Load(ir.Tagged, at), abstract)
}

// require returns the payload of x, after failing unless it has a tag.
func (e emitter) require(x operand, tag ir.Tag, who string) *ir.Value {
	return e.Require(x.tagged(), tag, who, object.Types[tag].Noun())
}

// orString emits one arm for an x with some tag and another for a string. Each
// is given the payload.
func (e emitter) orString(x operand, tag ir.Tag, who, wanted string, usual, forString func(*ir.Value) *ir.Value) *ir.Value {
	if !x.May(analysis.String) {
		return usual(e.Require(x.tagged(), tag, who, wanted))
	}
	return e.Choose(e.is(x, tag),
		func() *ir.Value { return usual(e.Payload(tag, x.v)) },
		func() *ir.Value { return forString(e.Require(x.tagged(), dynamic.TagString, who, wanted)) })
}

// trapf returns the program's trap with a fixed message, which has a place for a name.
func (t *translator) trapf(format, name string) *vm.Trap { return t.TrapOf(fmt.Sprintf(format, name)) }

// fail raises a trap but leaves the block open, so that the code after it needs no special case.
func (e emitter) fail(trap *vm.Trap) *ir.Value {
	e.Guard(e.Known(false), trap)
	return e.Nil()
}
