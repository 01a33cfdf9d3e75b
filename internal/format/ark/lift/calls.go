package lift

import (
	"fmt"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// mostInlineCases is how many pages a switch may have before it goes into a routine.
const mostInlineCases = 3

func (f *frame) call(s *analysis.Step, callee operand, args []operand) *ir.Value {
	if b, known := s.Builtin(); known {
		return f.callBuiltin(s, b, args)
	}
	call := func() *ir.Value { return f.refine(f.callValue(callee, valuesOf(args)), s.Result.Facts) }
	if s.Receiver() != nil {
		return f.variables.method(s, f.operand(s.Receiver()), call)
	}
	return call()
}

func (e emitter) callValue(callee operand, args []*ir.Value) *ir.Value {
	if len(callee.Functions) == 1 && callee.Only(analysis.Plain|analysis.Closure) && callee.Functions[0].Arity == len(args) {
		return e.callPage(callee.Functions[0], callee.v, args)
	}
	if !callee.Wide && len(callee.Functions) <= mostInlineCases {
		return e.dispatch(callee, args)
	}
	name := fmt.Sprintf("call/%d %s", len(args), describeCandidates(callee.Facts))
	return e.Call(e.t.routine(name, tagged(1+len(args)), ir.Tagged, func(e emitter) *ir.Value {
		params := e.Func.Entry().Values[:1+len(args)]
		return e.dispatch(operand{params[0], callee.Facts}, slices.Clone(params[1:]))
	}), append([]*ir.Value{callee.v}, args...)...)
}

// describeCandidates names all that a switch on the page of a value depends on.
func describeCandidates(facts *analysis.Facts) string {
	var name strings.Builder
	fmt.Fprintf(&name, "kinds %#x", facts.Kinds)
	for _, f := range facts.Functions {
		fmt.Fprint(&name, " ", f.Page)
	}
	return name.String()
}

func (e emitter) callPage(f *analysis.Function, callee *ir.Value, args []*ir.Value) *ir.Value {
	if e.t.takesSelf(f) {
		args = append([]*ir.Value{callee}, args...)
	}
	return e.Call(e.t.pages[f.Page], args...)
}

func (e emitter) closurePage(closure *ir.Value) *ir.Value {
	return e.Load(ir.I32, ir.Field(closure, object.PageField, fixedFields))
}

// pageOf returns, as an I32, the page of a function or closure. For anything else it is no page.
func (e emitter) pageOf(x operand) *ir.Value {
	return e.Choose(e.is(x, analysis.Closure), func() *ir.Value { return e.closurePage(e.unbox(analysis.Closure, x.v)) }, func() *ir.Value {
		x.Facts = &analysis.Facts{Kinds: x.Kinds &^ analysis.Closure}
		return e.Choose(e.is(x, analysis.Plain|analysis.Builtin),
			func() *ir.Value { return e.unbox(analysis.Plain, x.v) },
			func() *ir.Value { return e.I32(-1) })
	})
}

// switchOn emits an arm for each of some functions, and one for any other page.
func (e emitter) switchOn(page *ir.Value, functions []*analysis.Function, arm func(*analysis.Function) *ir.Value, otherwise func() *ir.Value) *ir.Value {
	functions = slices.SortedFunc(slices.Values(functions), func(a, b *analysis.Function) int { return a.Page - b.Page })
	cases, other, join := make([]ir.Case, len(functions)), e.NewBlock(), e.newJoin()
	for i, f := range functions {
		cases[i] = ir.Case{Key: int64(f.Page), To: e.NewBlock()}
	}
	e.Switch(page, cases, other)
	for i, f := range functions {
		e.Start(cases[i].To)
		join.arrive(arm(f))
	}
	e.Start(other)
	if result := otherwise(); e.Block != nil || len(functions) == 0 {
		join.arrive(result)
	}
	return join.start()
}

// dispatch calls whichever candidate the callee turns out to be.
func (e emitter) dispatch(callee operand, args []*ir.Value) *ir.Value {
	var candidates []*analysis.Function
	for _, f := range e.t.flow.Candidates(callee.Facts) {
		if f.Arity == len(args) {
			candidates = append(candidates, f)
		}
	}
	call := func(f *analysis.Function) *ir.Value { return e.callPage(f, callee.v, args) }
	return e.switchOn(e.pageOf(callee), candidates, call, func() *ir.Value {
		if callee.May(analysis.Builtin) {
			return e.callGo(callee.v, args)
		}
		e.MarkCold()
		m := e.t.flow.Module
		e.Trap(e.t.trap("call", "", func(_ *vm.Machine, args []uint64) string {
			return refusal(m, object.Value(args[0]), int(args[1]))
		}), callee.v, e.I32(int32(len(args))))
		return e.constant(dynamic.Nil)
	})
}

// refusal says why a value that is not a builtin cannot be called with a number of arguments.
func refusal(m *bytecode.Module, callee object.Value, given int) string {
	if t := object.TypeOf(callee); t != object.FunctionType && t != object.ClosureType {
		return builtin.Describe(callee) + " cannot be called"
	}
	page := object.Page(callee)
	return fmt.Sprintf("%s takes %s, but is given %d", m.PageName(page), syntax.Count(bytecode.Arity(m.Pages[page]), "argument"), given)
}

// callGo calls what may be a builtin or a function of the embedding program.
func (e emitter) callGo(callee *ir.Value, args []*ir.Value) *ir.Value {
	m, hosted := e.t.flow.Module, e.t.Options.Hosts
	host := e.t.host(ir.Host{
		Name: "call", Params: []ir.Type{ir.Tagged, ir.I64, ir.I32}, Result: ir.Tagged, Writes: listCapacity.Set(), Reenters: len(hosted) > 0,
		Call: func(machine *vm.Machine, args []uint64) uint64 {
			callee, values := object.Value(args[0]), dynamic.Values(args[1], int(args[2]))
			switch b, isBuiltin := object.AsBuiltin(callee); {
			case !isBuiltin:
				machine.Trapf("%s", refusal(m, callee, len(values)))
			case b < bytecode.Builtins:
				return uint64(builtin.Call(machine, b, values))
			default:
				return uint64(callHosted(machine, hosted[b-bytecode.Builtins], values))
			}
			return 0
		},
	})
	packed := e.Alloc(e.I64(8*int64(max(len(args), 1))), heap.Scanned)
	for i, arg := range args {
		e.Store(ir.Field(packed, 8*int64(i), fixedFields), arg)
	}
	return e.CallHost(host, callee, packed, e.I32(int32(len(args))))
}
