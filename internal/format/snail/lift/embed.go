package lift

import (
	"fmt"
	"math"

	"github.com/whelkvm/whelk/internal/format/snail/analysis"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// exports lets Go call the first function of each name.
func (p *program) exports() lifter.Exports {
	all := lifter.Exports{}
	for unit, fn := range p.Functions {
		switch body := p.Bodies[unit]; {
		case all[fn.Name] != nil:
		case body == nil:
			all[fn.Name] = &lifter.Export{Refusal: "the program does not use it, and its unused functions fail verification"}
		default:
			all[fn.Name] = &lifter.Export{Signature: signatureOf(body), Handle: p.out.Handle(p.funcs[unit])}
		}
	}
	return all
}

func signatureOf(b *analysis.Body) (s lifter.Signature) {
	for k, t := range b.ParamTypes {
		param := marshaller{Type: t}
		if b.Source != nil {
			param.declared = b.Source.Params[k]
		}
		s.Params = append(s.Params, param)
	}
	if b.Result != bytecode.Void {
		s.Result = marshaller{Type: b.ResultType, bools: b.Source != nil && holdsBools(b.Source.Result)}
	}
	return s
}

func holdsBools(t *bytecode.Declared) bool {
	for t.Elem != nil {
		t = t.Elem
	}
	return t.Bool
}

func (f *function) callGo(i int, host *exchange.Function, entry bytecode.Intrinsic) *ir.Value {
	s, result := &lifter.Signature{Name: host.Name}, ir.Void
	for k := range f.operands {
		s.Params = append(s.Params, argumentFor(host, k, f.operandType(k)))
	}
	if entry.Result != bytecode.Void {
		t := f.body.PushedType(i)
		s.Result, result = marshaller{Type: t}, machineType(t)
	}
	return s.EmitCallGo(f.Builder, host, f.arguments(), argumentClass, result, f.Program.Options.Embedded)
}

// argumentFor matches a type with parameter k of a host. Only a file, never source, can pass the wrong one.
func argumentFor(host *exchange.Function, k int, whole bytecode.Type) marshaller {
	t, param := whole, &host.Params[k]
	for ; param != nil && param.Kind == exchange.List && t.Dims > 0; param = param.Elem {
		t = t.Element()
	}
	switch {
	case param == nil || param.Kind == exchange.Nil, param.Kind == exchange.String && t.ID() == bytecode.String:
		return marshaller{Type: whole}
	case (param.Kind == exchange.Int || param.Kind == exchange.Bool) && !t.IsReference():
		return marshaller{Type: whole, bools: param.Kind == exchange.Bool}
	}
	return marshaller{fault: fmt.Errorf("argument %d of %s: %w", k+1, host.Name, lifter.Mismatch(t.ID(), param.Kind))}
}

type marshaller struct {
	bytecode.Type
	// declared, if source text gave one, is checked too on the way into the guest.
	declared *bytecode.Declared
	// On the way out, bools gives integers as bools, and fault is a run-time error.
	bools bool
	fault error
	depth int // the number of arrays around the value
}

func (t marshaller) element() marshaller {
	t.Type, t.depth = t.Element(), t.depth+1
	if t.declared != nil {
		t.declared = t.declared.Elem
	}
	return t
}

func (t marshaller) ToGuest(m *vm.Machine, v exchange.Value) (uint64, error) {
	switch id := t.ID(); {
	case id == bytecode.Array && v.Kind == exchange.List:
		return t.listToGuest(m, v.Items)
	case id == bytecode.String && v.Kind == exchange.String:
		return uint64(dynamic.StringOf(m, v.Text)), nil
	case t.declared != nil && t.declared.Bool && v.Kind != exchange.Bool:
		return 0, lifter.Mismatch(v.Kind, exchange.Bool)
	case t.IsReference() || v.Kind != exchange.Int && v.Kind != exchange.Bool, t.declared != nil && !t.declared.Bool && v.Kind == exchange.Bool:
		return 0, lifter.Mismatch(v.Kind, id)
	case value{uint64(v.Int), t.Type}.integer() != v.Int:
		return 0, fmt.Errorf("%d is out of range for %s", v.Int, id)
	}
	return uint64(uint32(v.Int)), nil
}

func (t marshaller) listToGuest(m *vm.Machine, items []exchange.Value) (uint64, error) {
	if t.declared != nil && len(items) != int(t.declared.Len) {
		return 0, fmt.Errorf("got a list of length %d, want %d", len(items), t.declared.Len)
	}
	if len(items) > math.MaxInt32 {
		tooLong.Call(m, nil)
	}
	a := array{m.Alloc(layoutOf(t.Element(), int64(len(items)))), t.Element()}
	*heap.Uint32(a.address) = uint32(len(items))
	return a.address, lifter.ListToGuest(m, items, t.element(), func(i int, word uint64) { a.set(m, i, word) })
}

func (t marshaller) ToGo(m *vm.Machine, out *vm.Export, word uint64) exchange.Value {
	if t.fault != nil {
		m.Trapf("%v", t.fault)
	}
	switch v := (value{word, t.Type}); {
	case t.Dims > 0:
		return lifter.ListToGo(m, out, v.array().length(), t.depth, t.element(), func(i int) uint64 { return v.array().at(i).bits })
	case t.Base == bytecode.String:
		return exchange.Value{Kind: exchange.String, Text: out.Text(dynamic.String(word).View())}
	case t.bools:
		return exchange.Value{Kind: exchange.Bool, Int: int64(min(uint32(word), 1))}
	default:
		return exchange.Value{Kind: exchange.Int, Int: v.integer()}
	}
}
