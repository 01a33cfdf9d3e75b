package lift

import (
	"fmt"
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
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
		defineExternal(p.declare(index), f, host)
	}
	return nil
}

func defineExternal(wrapper *ir.Func, f *bytecode.Func, host *exchange.Function) {
	b, args := ir.NewBuilder(wrapper), make([]*ir.Value, len(f.Params))
	for i := range args {
		args[i] = wrapper.Param(i)
	}
	result := signatureOf(f).EmitCallGo(b, host, args, argumentClass, wrapper.Result, true)
	if f.Result == bytecode.Void {
		b.Return()
	} else {
		b.Return(result)
	}
	b.Finish()
}

// exports lets Go call each function that has code.
func (p *program) exports() lifter.Exports {
	all := lifter.Exports{}
	for index, f := range p.module.Funcs {
		if !f.External {
			all[f.Name] = &lifter.Export{Signature: *signatureOf(f), Handle: p.Handle(p.function(index))}
		}
	}
	return all
}

func signatureOf(f *bytecode.Func) *lifter.Signature {
	s := &lifter.Signature{Name: f.Name}
	s.Params = seq.Map(f.Params, func(p bytecode.Param) lifter.Marshaller { return marshaller{p.Type} })
	if f.Result != bytecode.Void {
		s.Result = marshaller{f.Result}
	}
	return s
}

// kinds holds Go's side of void and of each scalar type.
var kinds = []exchange.Kind{
	bytecode.Void: exchange.Nil, bytecode.Int: exchange.Int, bytecode.Float: exchange.Float, bytecode.Bool: exchange.Bool,
}

// typeOf returns the machine's type for one of Go's, or Unset.
func typeOf(t exchange.Type) bytecode.Type {
	if i := slices.Index(kinds, t.Kind); i >= 0 {
		return bytecode.Type(i)
	}
	if t.Kind == exchange.List && t.Elem != nil && typeOf(*t.Elem).IsScalar() {
		return typeOf(*t.Elem).Array()
	}
	return bytecode.Unset
}

type marshaller struct{ bytecode.Type }

func (t marshaller) ToGuest(m *vm.Machine, v exchange.Value) (uint64, error) {
	switch {
	case t.Type == bytecode.Float && v.Kind == exchange.Int:
		return math.Float64bits(float64(v.Int)), nil
	case t.Type == bytecode.Float && v.Kind == exchange.Float:
		return math.Float64bits(v.Float), nil
	case t.IsScalar() && v.Kind == kinds[t.Type]:
		return uint64(v.Int), nil
	case t.IsScalar() || v.Kind != exchange.List || len(v.Items) > longestArray:
		return 0, lifter.Mismatch(v.Kind, t)
	}
	a := allocArray(m, t.Type, len(v.Items))
	return a.address, lifter.ListToGuest(m, v.Items, marshaller{t.Element()}, a.set)
}

func (t marshaller) ToGo(m *vm.Machine, out *vm.Export, word uint64) exchange.Value {
	switch t.Type {
	case bytecode.Float:
		return exchange.Value{Kind: exchange.Float, Float: math.Float64frombits(word)}
	case bytecode.Int, bytecode.Bool:
		return exchange.Value{Kind: kinds[t.Type], Int: int64(word)}
	}
	a := array{t.Type, word}
	return lifter.ListToGo(m, out, a.len(), 0, marshaller{t.Element()}, a.get)
}
