package lift

import (
	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
)

// An operation that takes several blocks is lifted as a macro. Its body is written
// once and emitted twice: as a stub, which all the operands of one shape share, and
// in place of the call if that turns out to be hot.

// mostOperands is how many a macro may have.
const mostOperands = 4

// A body emits an operation. An operand that has no abstract value need not be Tagged.
type body func(e emitter, args operands) *ir.Value

type operands [mostOperands]operand

// A shape is all that a stub may know of an operand.
type shape struct {
	tags                          ir.Tags
	changes, versioned, exclusive bool
	traits                        object.Traits
}

func shapeOf(x *analysis.Abstract) shape {
	if !x.May(analysis.List) {
		return shape{tags: x.Tags}
	}
	class := x.Class()
	return shape{x.Tags, changes(class), class.Notes.Versioned, class.Notes.Exclusive, traits(class)}
}

type macroKey struct {
	name   string
	shapes [mostOperands]shape
}

// macro emits an operation, whose name must say all that its body depends on but the operands.
func (e emitter) macro(name string, result ir.Type, emit body, args ...operand) *ir.Value {
	t, key := e.t, macroKey{name: name}
	var abstracts [mostOperands]*analysis.Abstract
	values := make([]*ir.Value, 0, mostOperands)
	for i, x := range args {
		values, abstracts[i] = append(values, x.v), x.Abstract
		if x.Abstract != nil {
			key.shapes[i] = shapeOf(x.Abstract)
		}
	}
	if !e.UseMacros {
		return emit(e, zip(values, abstracts))
	}
	stub := t.macroStubs[key]
	if stub == nil {
		stub = t.NewFunc(name, ir.TypesOf(values), result)
		t.macroStubs[key] = stub
		t.Define(stub, func(inner tagged.Emitter, params []*ir.Value) *ir.Value {
			return emit(emitter{Emitter: inner, t: t, shapesOnly: true}, zip(params, abstracts))
		})
	}
	kept := abstracts // a copy, which the closure can hold by value
	return e.Macro(e.Call(stub, values...), func(inner tagged.Emitter, args []*ir.Value) *ir.Value {
		return emit(emitter{Emitter: inner, t: t}, zip(args, kept))
	})
}

func zip(values []*ir.Value, abstracts [mostOperands]*analysis.Abstract) (args operands) {
	for i, v := range values {
		args[i] = operand{v, abstracts[i]}
	}
	return args
}
