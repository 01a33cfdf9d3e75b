package lift

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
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
	e.Guard(e.Is(callee, object.TagClosure), notAClosure)
	closure := e.Payload(object.TagClosure, callee)
	e.Guard(e.CompareConst(ir.Eq, e.closureField(closure, object.ArityField), int64(len(args))), wrongCount)
	e.p.trampoline(len(args))
	handle := e.Load(ir.I32, ir.Field(closure, object.HandleField, object.Fixed))
	return e.CallIndirect(ir.Tagged, handle, append([]*ir.Value{closure}, args...)...)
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

// callMember returns target.name(args), and binds no method to do so.
func (e emitter) callMember(target *ir.Value, name string, args []*ir.Value) *ir.Value {
	paths := e.methodPaths(target, name, args, object.TagArray, dynamic.TagString)
	if paths == nil {
		return e.call(e.member(target, name), args...)
	} else if e.OptimiseForSize {
		return e.callStub("method."+name+"/"+strconv.Itoa(len(args)), ir.Tagged, func(e emitter, a []*ir.Value) *ir.Value {
			return e.callMember(a[0], name, a[1:])
		}, append([]*ir.Value{target}, args...)...)
	}
	rest := func() *ir.Value { return e.callOnOthers(target, name, args) }
	if len(e.p.shapesWith[name]) > 0 {
		return e.FirstOf(append(paths, tagged.Always(rest))...)
	}
	return e.FirstOf(append(paths, e.SlowPath(rest))...)
}

// callOnOthers calls a member that is named as a method of arrays or strings is,
// on some other value.
func (e emitter) callOnOthers(target *ir.Value, name string, args []*ir.Value) *ir.Value {
	return e.callStub(name+"/"+strconv.Itoa(len(args)), ir.Tagged, func(e emitter, all []*ir.Value) *ir.Value {
		target, args := all[0], all[1:]
		paths := e.methodPaths(target, name, args, dynamic.TagNumber, object.TagHash)
		return e.FirstOf(append(paths, tagged.Always(func() *ir.Value { return e.call(e.member(target, name), args...) }))...)
	}, append([]*ir.Value{target}, args...)...)
}

// methodPaths returns a path for each of the tags whose values have a fitting method.
func (e emitter) methodPaths(target *ir.Value, name string, args []*ir.Value, tags ...ir.Tag) (paths []tagged.Path) {
	for _, tag := range tags {
		id := e.p.library.Method(tag, name)
		if id == 0 || len(e.p.library.Builtin(id).Params) != len(args) {
			continue
		}
		paths = append(paths, func(need tagged.Guard) *ir.Value {
			if !e.hasMethod(need, target, tag, name) {
				return nil
			}
			return e.callBuiltin(id, object.TypeName(tag), target, args)
		})
	}
	return paths
}

// hasMethod needs target to have a tag, and nothing that hides its method.
func (e emitter) hasMethod(need tagged.Guard, target *ir.Value, tag ir.Tag, name string) bool {
	switch {
	case !need(e.Is(target, tag)):
		return false
	case tag == object.TagArray:
		need(e.CompareConst(ir.Eq, e.GetGlobal(e.p.overridden), 0))
	case tag == object.TagHash:
		need(e.Is(e.entryOf(target, name), dynamic.TagAbsent))
	}
	return true
}
