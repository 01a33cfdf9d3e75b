package lift

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

// mostInlineCases is how many pages a switch may have before it goes into a stub.
const mostInlineCases = 3

func (f *pageLifter) call(s *analysis.Step) *ir.Value {
	if b, known := s.Builtin(); known {
		return f.callBuiltin(s, b)
	}
	args, target := make([]*ir.Value, 0, mostOperands), soleTarget(s.Callee().Abstract, s.Arg())
	if target != nil && s.Receiver() == nil {
		for _, v := range s.Arguments() {
			args = append(args, f.value(v))
		}
		return f.callPage(target, f.value(s.Callee()), args)
	}
	for _, v := range s.Arguments() {
		args = append(args, f.operand(v).v)
	}
	if s.Receiver() != nil {
		return f.variables.method(s, f.operand(s.Receiver()), f.operand(s.Callee()), slices.Clone(args))
	}
	return f.callValue(f.operand(s.Callee()), args)
}

// soleTarget returns the function that a call is sure to enter, or nil.
func soleTarget(callee *analysis.Abstract, arity int) *analysis.Function {
	if len(callee.Functions) == 1 && callee.Only(analysis.Plain|analysis.Closure) && callee.Functions[0].Arity == arity {
		return callee.Functions[0]
	}
	return nil
}

// callValue takes and gives Tagged values.
func (e emitter) callValue(callee operand, args []*ir.Value) *ir.Value {
	if e.t.entry != nil {
		return e.callByHandle(callee, args)
	}
	if target := soleTarget(callee.Abstract, len(args)); target != nil {
		return e.as(ir.Tagged, e.callPage(target, callee.v, args))
	}
	if callee.Escaped == nil && len(callee.Functions) <= mostInlineCases {
		return e.dispatch(callee, args)
	}
	name := fmt.Sprintf("call/%d %s", len(args), describeCandidates(callee.Abstract))
	return e.callStub(name, ir.Tagged, func(e emitter, args []*ir.Value) *ir.Value {
		return e.dispatch(operand{args[0], callee.Abstract}, args[1:])
	}, append([]*ir.Value{callee.v}, args...)...)
}

// describeCandidates names all that a switch on the page of a value depends on.
func describeCandidates(callee *analysis.Abstract) string {
	var name strings.Builder
	fmt.Fprintf(&name, "tags %#x builtins %#x", callee.Tags, callee.Builtins)
	if callee.Escaped != nil {
		fmt.Fprint(&name, " group ", callee.Escaped.ID)
	}
	for _, f := range callee.Functions {
		fmt.Fprint(&name, " ", f.Page)
	}
	return name.String()
}

// callPage boxes or unboxes the arguments as the function takes them. Its result may be unboxed.
func (e emitter) callPage(f *analysis.Function, callee *ir.Value, args []*ir.Value) *ir.Value {
	target, passed := e.t.funcs[f], make([]*ir.Value, 0, 2*mostOperands)
	if e.t.takesSelf(f) {
		passed = append(passed, callee)
	}
	for _, arg := range args {
		passed = append(passed, e.as(target.Params[len(passed)], arg))
	}
	return e.Call(target, passed...)
}

func (e emitter) closurePage(closure *ir.Value) *ir.Value {
	return e.Load(ir.I32, ir.Field(closure, object.PageField, fixedFields))
}

// pageOf returns, as an I32, the page of a function or closure. For anything else it is no page.
func (e emitter) pageOf(x operand) *ir.Value {
	return e.Choose(e.is(x, object.TagClosure), func() *ir.Value { return e.closurePage(e.Payload(object.TagClosure, x.v)) }, func() *ir.Value {
		x.Abstract = &analysis.Abstract{Tags: x.Tags &^ analysis.Closure}
		return e.Choose(e.is(x, object.TagFunction),
			func() *ir.Value { return e.Payload(object.TagFunction, x.v) },
			func() *ir.Value { return e.I32(-1) })
	})
}

// switchOn emits an arm for each of some functions, and one for any other page.
func (e emitter) switchOn(page *ir.Value, functions []*analysis.Function, arm func(*analysis.Function) *ir.Value, otherwise func() *ir.Value) *ir.Value {
	functions = slices.SortedFunc(slices.Values(functions), func(a, b *analysis.Function) int { return a.Page - b.Page })
	cases, other, join := make([]ir.Case, len(functions)), e.NewBlock(), e.NewJoin()
	for i, f := range functions {
		cases[i] = ir.Case{Key: int64(f.Page), To: e.NewBlock()}
	}
	e.Switch(page, cases, other)
	for i, f := range functions {
		e.Start(cases[i].To)
		join.Arrive(arm(f))
	}
	e.Start(other)
	join.Arrive(otherwise())
	return cmp.Or(join.Start(), e.Nil())
}

// dispatch calls whichever candidate the callee turns out to be.
func (e emitter) dispatch(callee operand, args []*ir.Value) *ir.Value {
	var candidates []*analysis.Function
	for _, f := range callee.Candidates() {
		if f.Arity == len(args) {
			candidates = append(candidates, f)
		}
	}
	call := func(f *analysis.Function) *ir.Value { return e.as(ir.Tagged, e.callPage(f, callee.v, args)) }
	return e.switchOn(e.pageOf(callee), candidates, call, func() *ir.Value {
		if callee.May(analysis.Builtin) {
			return e.callGo(callee.v, args)
		}
		e.MarkCold()
		m := e.t.facts.Module
		e.Trap(e.t.DescribedTrap("call", "", func(args []uint64) string {
			return refusal(m, object.Value(args[0]), int(args[1]))
		}), callee.v, e.I32(int32(len(args))))
		return e.Nil()
	})
}

// refusal says why a value that is not a builtin cannot be called with a number of arguments.
func refusal(m *bytecode.Module, callee object.Value, given int) string {
	if t := object.TypeOf(callee); t != object.FunctionType && t != object.ClosureType {
		return builtin.Describe(callee) + " cannot be called"
	}
	page := object.Page(callee)
	return fmt.Sprintf("%s takes %s, but is given %d", m.PageName(page), source.Count(bytecode.Arity(m.Pages[page]), "argument"), given)
}

// callGo calls what may be a builtin or a function of the embedding program.
func (e emitter) callGo(callee *ir.Value, args []*ir.Value) *ir.Value {
	m, hosted, writes := e.t.facts.Module, e.t.Lifted.Options.Hosts, listCapacity.Set()
	if len(hosted) > 0 {
		writes = ir.Everything
	}
	packed := e.Alloc(e.I64(8*int64(max(len(args), 1))), heap.Scanned)
	for i, arg := range args {
		e.Store(ir.Field(packed, 8*int64(i), fixedFields), arg)
	}
	return e.callHost("call", ir.Tagged, writes, func(machine *vm.Machine, args []uint64) uint64 {
		callee, values := object.Value(args[0]), dynamic.Values(args[1], int(args[2]))
		b, isBuiltin := object.AsBuiltin(callee)
		if !isBuiltin {
			machine.Trapf("%s", refusal(m, callee, len(values)))
		}
		if b < bytecode.Builtins {
			return uint64(builtin.Call(machine, b, values))
		}
		return uint64(callHosted(machine, hosted[b-bytecode.Builtins], values))
	}, callee, packed, e.I32(int32(len(args))))
}
