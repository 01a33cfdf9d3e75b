package lift

import (
	"fmt"
	"math"

	"github.com/whelkvm/whelk/internal/format/snail/analysis"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An export is a function that Go can call, if it has a body.
type export struct {
	*analysis.Body
	handle int
}

type exports map[string]export

func (m *module) exports() exports {
	all := exports{}
	for unit, fn := range m.Functions {
		if _, taken := all[fn.Name]; taken {
			continue
		}
		e := export{Body: m.Bodies[unit]}
		if e.Body != nil {
			e.handle = m.out.Handle(m.funcs[unit])
		}
		all[fn.Name] = e
	}
	return all
}

func (all exports) call(m *vm.Machine, name string, args []exchange.Value) (exchange.Value, error) {
	e, found := all[name]
	switch {
	case !found:
		return exchange.Value{}, exchange.ErrNoFunction
	case e.Body == nil:
		return exchange.Value{}, fmt.Errorf("%s cannot be called: the program does not use it, and its unused functions fail verification", name)
	case len(args) != e.Params:
		return exchange.Value{}, fmt.Errorf("the number of arguments of %s is %d, not %d", name, e.Params, len(args))
	}
	words := make([]uint64, len(args))
	for k, arg := range args {
		var declared *bytecode.Declared
		if e.Source != nil {
			declared = e.Source.Params[k]
		}
		var err error
		words[k], err = toGuest(m, arg, e.ParamTypes[k], declared)
		if err != nil {
			return exchange.Value{}, fmt.Errorf("argument %d of %s: %w", k+1, name, err)
		}
	}
	result := value{m.Call(e.handle, words...), e.ResultType}
	out := m.NewExport()
	defer out.Close()
	return toGo(out, result, e.Source != nil && holdsBools(e.Source.Result), 0), nil
}

func holdsBools(t *bytecode.Declared) bool {
	for t.Elem != nil {
		t = t.Elem
	}
	return t.Bool
}

// toGuest copies v into the guest as a value of type t. What source text has
// declared, if that is known, is checked too.
func toGuest(m *vm.Machine, v exchange.Value, t bytecode.Type, declared *bytecode.Declared) (uint64, error) {
	switch id := t.ID(); {
	case id == bytecode.Array && v.Kind == exchange.List:
		return listToGuest(m, v.Items, t.Element(), declared)
	case id == bytecode.String && v.Kind == exchange.String:
		return uint64(dynamic.StringOf(m, v.Text)), nil
	case declared != nil && declared.Bool && v.Kind != exchange.Bool:
		return 0, fmt.Errorf("got %s, want bool", v.Kind)
	case t.IsReference() || v.Kind != exchange.Int && v.Kind != exchange.Bool, declared != nil && !declared.Bool && v.Kind == exchange.Bool:
		return 0, fmt.Errorf("got %s, want %s", v.Kind, id)
	case value{uint64(v.Int), t}.integer() != v.Int:
		return 0, fmt.Errorf("%d is out of range for %s", v.Int, id)
	}
	return uint64(uint32(v.Int)), nil
}

func listToGuest(m *vm.Machine, items []exchange.Value, elem bytecode.Type, declared *bytecode.Declared) (uint64, error) {
	if declared != nil {
		if len(items) != int(declared.Len) {
			return 0, fmt.Errorf("got a list of length %d, want %d", len(items), declared.Len)
		}
		declared = declared.Elem
	}
	if len(items) > math.MaxInt32 {
		tooLong.Call(m, nil)
	}
	a := array{m.Alloc(layoutOf(elem, int64(len(items)))), elem}
	*heap.Uint32(a.address) = uint32(len(items))
	scope := m.Scope()
	for i, item := range items {
		bits, err := toGuest(m, item, elem, declared)
		if err != nil {
			return 0, err
		}
		a.set(i, bits)
		m.Drop(scope)
		m.Poll()
	}
	return a.address, nil
}

// toGo copies v, which lies within depth arrays, out of the guest. It gives integers as bools if asked.
func toGo(out *vm.Export, v value, bools bool, depth int) exchange.Value {
	switch {
	case v.Dims > 0:
		a := v.array()
		items := out.Items(a.length(), depth)
		for i := range items {
			items[i] = toGo(out, a.at(i), bools, depth+1)
		}
		return exchange.Value{Kind: exchange.List, Items: items}
	case v.Base == bytecode.Void:
		return exchange.Value{}
	case v.Base == bytecode.String:
		return exchange.Value{Kind: exchange.String, Text: out.Text(dynamic.String(v.bits).View())}
	case bools:
		return exchange.Value{Kind: exchange.Bool, Int: int64(min(uint32(v.bits), 1))}
	}
	return exchange.Value{Kind: exchange.Int, Int: v.integer()}
}

// callGo passes the arguments in one object, as there may be more than a host can take.
func (f *function) callGo(i int, host *exchange.Function, entry bytecode.Intrinsic) *ir.Value {
	site := &goCall{host: host}
	if entry.Result != bytecode.Void {
		site.result = f.body.PushedType(i)
	}
	block := f.Alloc(f.I64(8*int64(max(len(f.operands), 1))), heap.Scanned)
	for k := range f.operands {
		site.args = append(site.args, f.operandType(k))
		f.Store(ir.Field(block, 8*int64(k), argumentClass), f.word(f.operand(k)))
	}
	return f.CallHost(&ir.Host{
		Name: host.Name, Params: []ir.Type{ir.I64}, Result: machineType(site.result), Reenters: f.Program.Options.Embedded, Call: site.call,
	}, block)
}

// A goCall is one place that calls a function of the embedding program.
type goCall struct {
	host   *exchange.Function
	args   []bytecode.Type
	result bytecode.Type
}

func (c *goCall) call(m *vm.Machine, block []uint64) uint64 {
	out := m.NewExport()
	defer out.Close()
	args := make([]exchange.Value, len(c.args))
	for k, bits := range heap.Words(block[0], len(args)) {
		var err error
		args[k], err = argumentToGo(out, value{bits, c.args[k]}, &c.host.Params[k])
		if err != nil {
			m.Trapf("argument %d of %s: %v", k+1, c.host.Name, err)
		}
	}
	result := m.CallGo(c.host, args)
	if c.result.Base == bytecode.Void {
		return 0
	}
	bits, err := toGuest(m, result, c.result, nil)
	if err != nil {
		m.Trapf("the result of %s: %v", c.host.Name, err)
	}
	return bits
}

// argumentToGo copies v for a parameter. Only a file, never source, can pass the wrong type.
func argumentToGo(out *vm.Export, v value, param *exchange.Type) (exchange.Value, error) {
	t := v.Type
	for ; param != nil && param.Kind == exchange.List && t.Dims > 0; param = param.Elem {
		t = t.Element()
	}
	switch {
	case param == nil || param.Kind == exchange.Nil, param.Kind == exchange.String && t.ID() == bytecode.String:
		return toGo(out, v, false, 0), nil
	case (param.Kind == exchange.Int || param.Kind == exchange.Bool) && !t.IsReference():
		return toGo(out, v, param.Kind == exchange.Bool, 0), nil
	}
	return exchange.Value{}, fmt.Errorf("got %s, want %s", t.ID(), param.Kind)
}
