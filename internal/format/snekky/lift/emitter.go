package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An emitter spells Snekky's operations in the IR, for the program's functions and for stubs.
type emitter struct {
	tagged.Emitter
	p *program
}

// boxed tags an F64 as a Number and an I32 as a Boolean.
func (e emitter) boxed(v *ir.Value) *ir.Value {
	switch v.Type {
	case ir.F64:
		return e.Number(v)
	case ir.I32:
		return e.Box(dynamic.TagBool, v)
	}
	return v
}

// require returns the payload of v, which what describes, after raising an error unless it has a tag.
func (e emitter) require(v *ir.Value, tag ir.Tag, what string) *ir.Value {
	if known, isKnown := v.KnownTag(); isKnown && known == tag {
		return e.Payload(tag, v)
	}
	return e.Require(tagged.Unknown(v), tag, what, object.OneOf(tag))
}

// tagTrap returns the trap of a tag test.
func tagTrap(message string, describe func(got ir.Tag) string) *vm.Trap {
	return &vm.Trap{Message: message, Describe: func(_ *vm.Machine, args []uint64) string { return describe(ir.TagOf(args[0])) }}
}

// callRuntime has the library carry out an operation.
func (e emitter) callRuntime(o builtin.Operation, operands ...*ir.Value) *ir.Value {
	key := tagged.HostKey{Name: "operation", Variant: int(o)<<8 | len(operands)}
	return e.CallHost(e.p.Host(key, func() *ir.Host { return e.p.library.Operation(o, len(operands)) }), operands...)
}

// A body is a tagged.Body that needs Snekky's emitter.
type body func(e emitter, args []*ir.Value) *ir.Value

func (p *program) adapt(emit body) tagged.Body {
	return func(e tagged.Emitter, args []*ir.Value) *ir.Value { return emit(emitter{e, p}, args) }
}

func (e emitter) callStub(name string, result ir.Type, emit body, args ...*ir.Value) *ir.Value {
	return e.CallStub(name, result, e.p.adapt(emit), args...)
}

func (e emitter) macro(call *ir.Value, emit body) *ir.Value { return e.Macro(call, e.p.adapt(emit)) }

// stubMacro calls a stub that has no result, and whose body may be emitted in place of the call.
func (e emitter) stubMacro(name string, emit body, args ...*ir.Value) {
	e.macro(e.callStub(name, ir.Void, emit, args...), emit)
}

// when is the path for a subject with a tag.
func (e emitter) when(subject *ir.Value, tag ir.Tag, emit func() *ir.Value) tagged.Path {
	return tagged.When(e.Is(subject, tag), emit)
}
