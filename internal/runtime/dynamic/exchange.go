package dynamic

import (
	"errors"
	"fmt"
	"unsafe"

	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Arguments returns the tagged arguments of a host function, without copying
// them. A Value is a uint64, so the two slices have one layout.
func Arguments(args []uint64) []Value {
	return unsafe.Slice((*Value)(unsafe.SliceData(args)), len(args))
}

// The errors of a value that cannot pass between the guest and Go.
var (
	ErrTooDeep  = fmt.Errorf("a value nests more deeply than the limit of %d levels", exchange.MaxDepth)
	ErrFunction = errors.New("a function cannot be passed to Go")
)

// An Exchange copies one language's values to and from Go.
type Exchange struct {
	// Open returns the items of an array or a map, and which of the two it is. For
	// a function it returns some other kind.
	Open func(m *vm.Machine, v Value) (kind exchange.Kind, keys, items []Value)
	// NewArray returns an array of zeroes.
	NewArray func(m *vm.Machine, length int) Array
	// NewMap returns what the language has for a map. It may use the array.
	NewMap func(m *vm.Machine, keys []string, items Array) Value
}

// export copies the items of a collection that lies within depth others.
func (x *Exchange) export(m *vm.Machine, e *vm.Export, values []Value, depth int) (copies []exchange.Value, err error) {
	copies = e.Items(len(values), depth)
	for i := 0; i < len(values) && err == nil; i++ {
		switch v, out := values[i], &copies[i]; v.Tag() {
		case TagNumber:
			out.Kind, out.Float = exchange.Float, v.Float()
		case TagBool:
			out.Kind, out.Int = exchange.Bool, int64(v.Immediate())
		case TagString:
			out.Kind, out.Text = exchange.String, e.Text(v.AsString().View())
		case TagNil, TagAbsent:
		default:
			kind, keys, items := x.Open(m, v)
			if kind != exchange.List && kind != exchange.Map {
				return nil, ErrFunction
			}
			out.Kind = kind
			out.Items, err = x.export(m, e, items, depth+1)
			for _, key := range keys {
				out.Keys = append(out.Keys, e.Text(key.AsString().View()))
			}
		}
		m.Poll()
	}
	return copies, err
}

// Import copies values in, as the items of a new array.
func (x *Exchange) Import(m *vm.Machine, values ...exchange.Value) (Array, error) {
	return x.importWithin(m, values, -1)
}

func (x *Exchange) importWithin(m *vm.Machine, values []exchange.Value, depth int) (Array, error) {
	if depth >= exchange.MaxDepth {
		return 0, ErrTooDeep
	}
	copies := x.NewArray(m, len(values))
	scope := m.Scope()
	for i, v := range values {
		item := Nil
		switch v.Kind {
		case exchange.Bool:
			item = Bool(v.Int != 0)
		case exchange.Int:
			item = Number(float64(v.Int))
		case exchange.Float:
			item = Number(v.Float)
		case exchange.String:
			item = StringOf(m, v.Text).Value()
		case exchange.List, exchange.Map:
			items, err := x.importWithin(m, v.Items, depth+1)
			if err != nil {
				return 0, err
			}
			item = items.Value()
			if v.Kind == exchange.Map {
				item = x.NewMap(m, v.Keys, items)
			}
		}
		copies.Set(m, i, item)
		m.Drop(scope)
		m.Poll()
	}
	return copies, nil
}

// CallGo calls a function of the embedding program. The error is that of a value that cannot pass.
func (x *Exchange) CallGo(m *vm.Machine, f *exchange.Function, args []Value) (Value, error) {
	e := m.NewExport()
	defer e.Close()
	copies, err := x.export(m, e, args, -1)
	if err != nil {
		return Nil, err
	}
	result, err := x.Import(m, m.CallGo(f, copies))
	if err != nil {
		return Nil, err
	}
	return result.Items()[0], nil
}

// Result copies out what a guest function has returned to Go.
func (x *Exchange) Result(m *vm.Machine, v Value) (exchange.Value, error) {
	e := m.NewExport()
	defer e.Close()
	copies, err := x.export(m, e, []Value{v}, -1)
	if err != nil {
		return exchange.Value{}, err
	}
	return copies[0], nil
}
