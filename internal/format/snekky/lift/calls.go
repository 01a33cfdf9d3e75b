package lift

import (
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var (
	notAClosure = tagTrap("not a closure", builtin.NotCallable)
	wrongCount  = &vm.Trap{Message: "wrong number of arguments", Describe: func(_ *vm.Machine, args []uint64) string {
		return builtin.WrongCount(int(args[0]), int(args[1]))
	}}
)

// closureField loads the arity of a closure, or its number as a builtin.
func (e emitter) closureField(closure *ir.Value, offset int64) *ir.Value {
	return e.Load(ir.I32, ir.Address{Base: closure, Offset: offset, Class: object.Fixed, Width: ir.U16})
}

// call calls any value.
func (e emitter) call(callee *ir.Value, args ...*ir.Value) *ir.Value {
	return e.callClosure(e.requireClosure(callee), args)
}

func (e emitter) requireClosure(callee *ir.Value) *ir.Value {
	e.Guard(e.Is(callee, object.TagClosure), notAClosure)
	return e.Payload(object.TagClosure, callee)
}

func (e emitter) handleOf(closure *ir.Value) *ir.Value {
	return e.Load(ir.I32, ir.Field(closure, object.HandleField, object.Fixed))
}

func (e emitter) callClosure(closure *ir.Value, args []*ir.Value) *ir.Value {
	e.Guard(e.CompareConst(ir.Eq, e.closureField(closure, object.ArityField), int64(len(args))), wrongCount)
	e.p.trampoline(len(args))
	return e.CallIndirect(ir.Tagged, e.handleOf(closure), append([]*ir.Value{closure}, args...)...)
}

// trampoline makes the code of the builtin closures of an arity, if there are any.
func (p *program) trampoline(arity int) {
	hasArity := func(f *exchange.Function) bool { return len(f.Params) == arity }
	if _, made := p.library.Trampolines[arity]; made || arity > builtin.MaxArgs && !slices.ContainsFunc(p.Lifted.Options.Hosts, hasArity) {
		return
	}
	f := p.NewFunc(fmt.Sprint("builtin/", arity), append([]ir.Type{ir.I64}, tagged.Params(arity)...), ir.Tagged)
	p.library.Trampolines[arity] = uint32(p.Handle(f))
	p.Define(f, p.adapt(func(e emitter, args []*ir.Value) *ir.Value {
		return e.callRuntime(builtin.CallBuiltin, append([]*ir.Value{e.Box(object.TagClosure, args[0])}, e.packed(args[1:])...)...)
	}))
}

// compileBuiltin gives the closures of a builtin a function of their own, in place of
// the trampoline. That checks no more than a direct call does, and can be inlined.
func (p *program) compileBuiltin(id builtin.ID, owner string) *ir.Func {
	if handle, compiled := p.library.Compiled[id]; compiled {
		return p.Table[handle]
	}
	b := p.library.Builtin(id)
	f := p.NewFunc(owner+"."+b.Name, append([]ir.Type{ir.I64}, tagged.Params(len(b.Params))...), ir.Tagged)
	p.library.Compiled[id] = uint32(p.Handle(f))
	p.Define(f, p.adapt(func(e emitter, args []*ir.Value) *ir.Value {
		return e.callBuiltin(id, owner, e.Load(ir.Tagged, ir.Field(args[0], object.BoundField, object.Fixed)), args[1:])
	}))
	return f
}

// packed returns arguments as a builtin takes them.
func (e emitter) packed(args []*ir.Value) []*ir.Value {
	if len(args) > builtin.MaxArgs {
		return []*ir.Value{e.newArray(args...)}
	}
	return args
}

// callBuiltin calls a builtin that takes so many arguments, as a member of self.
// The owner is the name of its type or namespace.
func (e emitter) callBuiltin(id builtin.ID, owner string, self *ir.Value, args []*ir.Value) *ir.Value {
	b := e.p.library.Builtin(id)
	for i, v := range args {
		if tag, checked := builtin.ParamTag(b.Params[i]); checked {
			e.require(v, tag, b.Argument(i))
		}
	}
	inGo := func() *ir.Value {
		host := e.p.Host(tagged.HostKey{Name: "builtin", Variant: int(id)}, func() *ir.Host { return e.p.library.Host(id) })
		return e.CallHost(host, append([]*ir.Value{self}, e.packed(args)...)...)
	}
	if fast := e.intrinsic(owner+"."+b.Name, self, args); fast != nil {
		return e.Guarded(fast, inGo)
	}
	return inGo()
}
