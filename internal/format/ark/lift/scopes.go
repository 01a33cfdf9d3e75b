package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/format/ark/scope"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// realScopes leaves every use of a variable to package scope.
type realScopes struct {
	*pageLifter
	// The function's own scopes lie between these two depths, as I32s.
	below, above *ir.Value
}

// scopeHost returns a host that works on the machine's scopes.
func scopeHost(name string, result ir.Type, call func(s *scope.Scopes, args []uint64) uint64, params ...ir.Type) *ir.Host {
	return tagged.NewHost(name, result, func(m *vm.Machine, args []uint64) uint64 { return call(scope.Of(m), args) }, params...)
}

var (
	startHost = scopeHost("start", ir.I32, func(s *scope.Scopes, args []uint64) uint64 {
		s.Start(int(args[0]))
		return uint64(s.Depth())
	}, ir.I32)

	// enterHost and lendHost return the depth that leaveHost must go back to.
	enterHost = scopeHost("enter", ir.I32, func(s *scope.Scopes, args []uint64) uint64 {
		depth := s.Depth()
		if callee := object.Value(args[0]); callee.Tag() == object.TagClosure {
			s.EnterClosure(callee)
		}
		s.Enter()
		return uint64(depth)
	}, ir.Tagged)

	lendHost = scopeHost("lend", ir.I32, func(s *scope.Scopes, args []uint64) uint64 {
		s.EnterClosure(object.Value(args[0]))
		return uint64(s.Depth() - 1)
	}, ir.Tagged)

	leaveHost = scopeHost("leave", ir.Void, func(s *scope.Scopes, args []uint64) uint64 {
		s.Leave(int(args[0]))
		return 0
	}, ir.I32)

	depthHost = scopeHost("depth", ir.I32, func(s *scope.Scopes, _ []uint64) uint64 { return uint64(s.Depth()) })

	presetHost = tagged.NewHost("preset", ir.Void, func(m *vm.Machine, args []uint64) uint64 {
		if b, isNew := scope.Of(m).Bind(int(args[0])); isNew {
			b.Set(m, object.Value(args[1]), false)
		}
		return 0
	}, ir.I32, ir.Tagged)

	functionHost = scopeHost("function", ir.Tagged, func(s *scope.Scopes, args []uint64) uint64 {
		return uint64(s.Function(int(args[0])))
	}, ir.I32)
)

func (r *realScopes) enter(self *ir.Value) {
	if r.isTop() {
		r.below = r.CallHost(startHost, r.I32(int32(len(r.t.facts.Symbols))))
	} else {
		r.below = r.CallHost(enterHost, self)
	}
	if r.t.Lifted.Options.Observe {
		r.above = r.CallHost(depthHost)
	}
}

func (r *realScopes) leave() { r.CallHost(leaveHost, r.below) }

func (r *realScopes) preset(symbol int, v *ir.Value) { r.CallHost(presetHost, r.I32(int32(symbol)), v) }

func (r *realScopes) function(page int) *ir.Value {
	return r.CallHost(functionHost, r.I32(int32(page)))
}

func (r *realScopes) method(_ *analysis.Step, receiver, callee operand, args []*ir.Value) *ir.Value {
	depth := r.CallHost(lendHost, receiver.v)
	result := r.callValue(callee, args)
	r.CallHost(leaveHost, depth)
	return result
}

func (r *realScopes) step(s *analysis.Step) *ir.Value {
	op, names, operands := s.Op, r.t.facts.Symbols, r.operands(s.Operands)
	if op == bytecode.HasField {
		return r.askField(operands[0], operands[1], func(m *vm.Machine, closure object.Value, name string) bool {
			return slices.ContainsFunc(slices.Collect(scope.Of(m).Fields(closure)), func(symbol int) bool { return names[symbol] == name })
		})
	}
	v := r.Nil()
	if len(operands) > 0 {
		v = operands[0].v
	}
	if op == bytecode.GetField {
		r.require(operands[0], object.TagClosure, "."+names[s.Arg()])
	}
	return r.callHost(op.Name, ir.Tagged, 0, func(m *vm.Machine, args []uint64) uint64 {
		result, problem := perform(m, op, int(args[0]), object.Value(args[1]))
		if problem != "" {
			m.Trapf(problem, names[args[0]])
		}
		return uint64(result)
	}, r.I32(int32(s.Arg())), v)
}

// perform carries out an instruction on real scopes. A problem has a place for the symbol's name.
func perform(m *vm.Machine, op *isa.Op, symbol int, v object.Value) (result object.Value, problem string) {
	s := scope.Of(m)
	switch op {
	case bytecode.SaveEnv:
		s.SaveTop()
		return 0, ""
	case bytecode.GetField:
		if b := s.Field(v, symbol); b != nil {
			return b.Value(), ""
		}
		return 0, scope.NoField
	case bytecode.Let, bytecode.Mut:
		b, isNew := s.Bind(symbol)
		if op == bytecode.Let && !isNew {
			return 0, scope.AlreadyBound
		}
		b.Set(m, v, op == bytecode.Let)
		return 0, ""
	}
	b := s.Nearest(symbol)
	switch {
	case b == nil:
		return 0, scope.NotBound
	case op == bytecode.LoadSymbol:
		return b.Value(), ""
	case op == bytecode.Capture:
		s.Capture(symbol, b)
	case op == bytecode.Del:
		b.Set(m, object.Undefined, false)
	case b.IsConstant():
		return 0, scope.IsConstant
	default:
		b.Set(m, v, false)
	}
	return 0, ""
}

// mostShown is how many values at the top of the stack a debugger is shown.
const mostShown = 32

// view shows the state before the current step. All of the stack is real then,
// except a method that has just been fetched.
func (r *realScopes) view(int) lifter.View {
	names, values := r.t.facts.Symbols, []*ir.Value{r.below, r.above, r.Get(r.stack)}
	if r.current.Receiver() != nil {
		values = append(values, r.operand(r.current.Callee()).v)
	}
	return lifter.View{Values: values, Describe: func(m *vm.Machine, values []uint64) vm.Snapshot {
		var stack []string
		for _, method := range values[3:] {
			stack = append(stack, object.Brief(object.Value(method)))
		}
		for node := values[2]; *heap.Word(node + stackRest) != node; node = *heap.Word(node + stackRest) {
			if len(stack) == mostShown {
				stack = append(stack, "...")
				break
			}
			stack = append(stack, object.Brief(object.Value(*heap.Word(node + stackValue))))
		}
		slices.Reverse(stack)
		return vm.Snapshot{Stack: stack, Variables: scope.Of(m).Variables(names, int(values[0]), int(values[1]))}
	}}
}
