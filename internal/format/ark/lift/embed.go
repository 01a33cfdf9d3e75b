package lift

import (
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/format/ark/scope"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

// presetValue returns what the machine binds a name to at the start.
func (e emitter) presetValue(name string) *ir.Value {
	switch name {
	case bytecode.ArgsSymbol:
		return e.Box(object.TagList, e.CallHost(argumentsHost))
	case bytecode.PlatformSymbol:
		return e.Box(dynamic.TagString, e.CallHost(platformHost))
	}
	return e.Constant(object.Builtin(bytecode.Builtins + bytecode.Builtin(slices.Index(e.t.facts.Hosted, name))))
}

// callHosted calls a function of the embedding program.
func callHosted(m *vm.Machine, f *exchange.Function, args []object.Value) object.Value {
	if len(args) != len(f.Params) {
		m.Trapf("%s takes %s, but is given %d", f.Name, source.Count(len(f.Params), "argument"), len(args))
	}
	result, err := object.Exchange.CallGo(m, f, args)
	if err != nil {
		m.Trapf("%s: %v", f.Name, err)
	}
	return result
}

// A gateway lets Go call the functions that the globals hold.
type gateway struct {
	module *bytecode.Module
	// handle is that of a function of a callee and the address of its arguments.
	handle int
	// globals has each name's offset in the static data; in an Unanalysed program, its symbol.
	globals    map[string]int64
	unanalysed bool
	scoped     []*cell
}

func (t *translator) openToGo() {
	g := &gateway{module: t.facts.Module, globals: map[string]int64{}, unanalysed: t.facts.Unanalysed}
	for symbol, name := range slices.Backward(t.facts.Symbols) {
		if g.unanalysed {
			g.globals[name] = int64(symbol)
		} else if t.facts.Global(symbol) != nil {
			g.globals[name] = t.globalOffset(t.cell(symbol))
		}
		if c := t.cells[symbol]; c != nil && c.home != nil {
			g.scoped = append(g.scoped, c)
		}
	}
	entry := t.NewFunc("call from Go", []ir.Type{ir.Tagged, ir.I64}, ir.Tagged)
	t.Define(entry, func(e tagged.Emitter, _ []*ir.Value) *ir.Value { return emitter{Emitter: e, t: t}.callFromGo() })
	g.handle = t.Handle(entry)
	t.Lifted.Call = g.call
}

func (e emitter) callFromGo() *ir.Value {
	callee := operand{e.Func.Param(0), &analysis.Abstract{Tags: analysis.Plain | analysis.Closure, Escaped: e.t.facts.Exported.Escaped}}
	return e.switchOn(e.pageOf(callee), callee.Candidates(), func(f *analysis.Function) *ir.Value {
		args := make([]*ir.Value, f.Arity)
		for i := range args {
			args[i] = e.Load(ir.Tagged, ir.Field(e.Func.Param(1), 8*int64(i), fixedFields))
		}
		return e.as(ir.Tagged, e.callPage(f, callee.v, args))
	}, e.Nil)
}

func (g *gateway) lookUp(m *vm.Machine, name string) object.Value {
	at, found := g.globals[name]
	if found && !g.unanalysed {
		return object.Value(*heap.Word(m.Address(at)))
	}
	if b := scope.Of(m).Global(int(at)); found && b != nil {
		return b.Value()
	}
	return object.Unbound
}

func (g *gateway) call(m *vm.Machine, name string, args []exchange.Value) (exchange.Value, error) {
	callee := g.lookUp(m, name)
	switch t := object.TypeOf(callee); {
	case callee == object.Unbound:
		return exchange.Value{}, exchange.ErrNoFunction
	case t != object.FunctionType && t != object.ClosureType:
		return exchange.Value{}, fmt.Errorf("%s is %s, not a function of the program", name, builtin.Describe(callee))
	case bytecode.Arity(g.module.Pages[object.Page(callee)]) != len(args):
		return exchange.Value{}, fmt.Errorf("%s", refusal(g.module, callee, len(args)))
	}
	packed, err := object.Exchange.Import(m, args...)
	if err != nil {
		return exchange.Value{}, err
	}
	unwind, returned := g.prepare(m), false
	defer func() {
		if !returned {
			unwind()
		}
	}()
	result := m.Call(g.handle, uint64(callee), *packed.StartField())
	returned = true
	return object.Exchange.Result(m, object.Value(result))
}

// prepare readies the scopes for a call. If no guest code is running they are
// only the globals, whatever an earlier failure left. It returns what undoes
// the bindings of a call that fails.
func (g *gateway) prepare(m *vm.Machine) (unwind func()) {
	outermost := m.Context.SP == 0
	if g.unanalysed {
		scopes := scope.Of(m)
		if outermost {
			scopes.Start(len(g.module.Symbols))
		}
		depth := scopes.Depth()
		return func() { scopes.Leave(depth) }
	}
	var saved [][2]uint64 // an address and its contents
	for _, c := range g.scoped {
		home, global, local := m.Address(c.home.Offset), m.Address(c.globalSlot), m.Address(c.localSlot)
		switch {
		case !outermost:
			for _, address := range []uint64{home, local, local + flagOffset} {
				saved = append(saved, [2]uint64{address, *heap.Word(address)})
				m.Keep(*heap.Word(address))
			}
		case object.Value(*heap.Word(global)) == object.Unbound:
			*heap.Word(home) = 0
		default:
			*heap.Word(home) = global
		}
	}
	return func() {
		for _, word := range saved {
			*heap.Word(word[0]) = word[1] // in static data, which needs no barrier
		}
	}
}
