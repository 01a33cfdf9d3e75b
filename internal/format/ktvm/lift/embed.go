package lift

import (
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// External declares a Go function in the machine's terms. A type that the
// machine lacks becomes Unset.
func External(host *exchange.Function) *bytecode.Func {
	f := &bytecode.Func{Name: host.Name, Result: typeOf(host.Result), External: true, Slots: len(host.Params), Code: &isa.Code{Set: bytecode.Set}}
	for i, t := range host.Params {
		p := bytecode.Param{Name: fmt.Sprint("argument", i+1), Type: typeOf(t)}
		if t.Kind == exchange.Nil { // as a parameter, any value
			p.Type = bytecode.Unset
		}
		f.Params = append(f.Params, p)
	}
	return f
}

// linkExternals gives each external function a body that calls Go.
func (p *program) linkExternals() error {
	for index, f := range p.module.Funcs {
		if !f.External {
			continue
		}
		host := p.Options.HostNamed(f.Name)
		if host == nil {
			return p.module.Place(index).Errorf(0, "it is external, and no embedding program supplies it")
		}
		supplied := External(host)
		if supplied.Result != f.Result || !slices.EqualFunc(supplied.Params, f.Params, func(a, b bytecode.Param) bool { return a.Type == b.Type }) {
			return p.module.Place(index).Errorf(0, "it is declared as %s, but supplied as %s", f.Signature(), supplied.Signature())
		}
		p.defineExternal(p.declare(index), f, host)
	}
	return nil
}

// defineExternal passes the arguments in an object, since a host takes only so many.
func (p *program) defineExternal(wrapper *ir.Func, f *bytecode.Func, host *exchange.Function) {
	b := ir.NewBuilder(wrapper)
	packed := b.Alloc(b.I64(8*int64(len(f.Params)+1)), heap.Scanned)
	for i := range f.Params {
		b.Store(ir.Field(packed, 8*int64(i), arguments), wrapper.Param(i))
	}
	result := b.CallHost(&ir.Host{
		Name: f.Name, Params: []ir.Type{ir.I64}, Result: wrapper.Result, Reenters: true,
		Call: func(m *vm.Machine, args []uint64) uint64 {
			return callGo(m, f, host, heap.Words(args[0], len(f.Params)))
		},
	}, packed)
	if f.Result == bytecode.Void {
		b.Return()
	} else {
		b.Return(result)
	}
	b.Finish()
}

func callGo(m *vm.Machine, f *bytecode.Func, host *exchange.Function, words []uint64) uint64 {
	export := m.NewExport()
	defer export.Close()
	args := make([]exchange.Value, len(words))
	for i, p := range f.Params {
		args[i] = toGo(m, export, p.Type, words[i])
	}
	result, err := toGuest(m, f.Result, m.CallGo(host, args))
	if err != nil {
		m.Trapf("the result of %s %v", f.Name, err)
	}
	return result
}

// export lets Go call each function that has code.
func (p *program) export() {
	type callable struct {
		*bytecode.Func
		handle int
	}
	named := map[string]callable{}
	for index, f := range p.module.Funcs {
		if !f.External {
			named[f.Name] = callable{f, p.Handle(p.function(index))}
		}
	}
	p.Call = func(m *vm.Machine, name string, args []exchange.Value) (exchange.Value, error) {
		f, found := named[name]
		if !found {
			return exchange.Value{}, exchange.ErrNoFunction
		}
		words, err := argumentsFor(m, f.Func, args)
		if err != nil {
			return exchange.Value{}, err
		}
		export := m.NewExport()
		defer export.Close()
		return toGo(m, export, f.Result, m.Call(f.handle, words...)), nil
	}
}

func argumentsFor(m *vm.Machine, f *bytecode.Func, args []exchange.Value) (words []uint64, err error) {
	if len(args) != len(f.Params) {
		return nil, fmt.Errorf("wrong number of arguments for %s: %d", f.Signature(), len(args))
	}
	words = make([]uint64, len(args))
	for i, p := range f.Params {
		words[i], err = toGuest(m, p.Type, args[i])
		if err != nil {
			return nil, fmt.Errorf("argument %d of %s %w", i+1, f.Name, err)
		}
	}
	return words, nil
}
