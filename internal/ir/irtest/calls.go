package irtest

import (
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

const maxSelfCalls = 2

// affordable returns the functions that suit, and that the budget allows a call of.
func (g *generator) affordable(suits func(*function) bool) []*function {
	return slices.DeleteFunc(slices.Clone(g.funcs), func(f *function) bool {
		return !suits(f) || g.self.cost+g.weight*f.cost > budget
	})
}

func (g *generator) mayRecurse() bool {
	return g.self.recursive && g.selfCalls < maxSelfCalls && g.weight == 1
}

func (g *generator) callValue(s sort) *ir.Value {
	if g.self.result == s && g.mayRecurse() {
		return g.callTo(g.self)
	}
	if callees := g.affordable(func(f *function) bool { return f.result == s }); len(callees) > 0 {
		return g.callTo(pick(g, callees...))
	}
	return g.leaf(s)
}

func (g *generator) callStatement() {
	callees := g.affordable(func(*function) bool { return true })
	if g.mayRecurse() {
		callees = append(callees, g.self)
	}
	if len(callees) > 0 {
		f := pick(g, callees...)
		g.assignTo(f.result, g.callTo(f))
	}
}

func (g *generator) callTo(f *function) *ir.Value {
	if f == g.self {
		g.selfCalls++
	} else {
		g.self.cost += g.weight * f.cost
	}
	args := g.arguments(f)
	g.step()
	switch way := g.IntN(10); {
	case way == 0:
		return g.CallIndirect(f.Result, g.handle(f), args...)
	case way >= 8:
		return g.Call(relay(f.Func), args...)
	case way <= 2 && len(args) <= vm.MaxHostArgs && (way == 1 || g.self.Name == "main"):
		return g.CallHost(g.reenterHost(f, f.result <= nodes && !g.oneIn(3)), args...)
	}
	return g.Call(f.Func, args...)
}

// relay returns a function that only calls f. Through it, recursion becomes mutual.
func relay(f *ir.Func) *ir.Func {
	r := f.Program.NewFunc(fmt.Sprint("relay", len(f.Program.Funcs)), f.Params, f.Result)
	b := ir.NewBuilder(r)
	b.SetPlace(vm.Place{Unit: int32(r.Index)})
	if result := b.Call(f, slices.Clone(r.Entry().Values)...); f.Result == ir.Void {
		b.Return()
	} else {
		b.Return(result)
	}
	return r
}

func (g *generator) arguments(f *function) (args []*ir.Value) {
	for i, s := range f.params {
		switch {
		case i == 0 && f == g.self:
			args = append(args, g.BinaryConst(ir.Sub, f.Param(0), pick[int64](g, 1, 1, 2)))
		case i == 0 && f.recursive:
			args = append(args, g.BinaryConst(ir.And, g.value(s), maxRecursion))
		case len(f.params) > 4:
			args = append(args, g.leaf(s))
		default:
			args = append(args, g.value(s))
		}
	}
	return args
}

// handle returns that of f, or of another function that could stand in for it.
func (g *generator) handle(f *function) *ir.Value {
	handle := g.I32(int32(g.program.Handle(f.Func)))
	twins := g.affordable(func(twin *function) bool {
		return twin.result == f.result && twin.recursive == f.recursive && slices.Equal(twin.params, f.params)
	})
	if len(twins) == 0 {
		return handle
	}
	twin := pick(g, twins...)
	g.self.cost += g.weight * twin.cost
	return g.Select(g.test(), handle, g.I32(int32(g.program.Handle(twin.Func))))
}

// leave returns, in the ways that recursion is usually written if it can.
func (g *generator) leave() {
	switch s := g.self.result; {
	case g.mayRecurse() && s != nothing && s <= wholes && g.oneIn(2):
		g.Return(g.Binary(pick(g, ir.Add, ir.Add, ir.Mul, ir.Sub), g.value(s), g.callTo(g.self)))
	case g.mayRecurse() && s == nothing:
		g.callTo(g.self)
		g.Return()
	case g.mayRecurse() && g.oneIn(2):
		g.Return(g.callTo(g.self))
	case s == nothing:
		g.Return()
	default:
		g.Return(g.value(s))
	}
}
