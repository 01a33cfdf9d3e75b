package lift

import (
	"fmt"
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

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

// toGuest copies a value into the guest. Its error reads on from the value's name.
func toGuest(m *vm.Machine, t bytecode.Type, v exchange.Value) (uint64, error) {
	switch {
	case t == bytecode.Void:
		return 0, nil
	case t == bytecode.Float && v.Kind == exchange.Int:
		return math.Float64bits(float64(v.Int)), nil
	case t == bytecode.Float && v.Kind == exchange.Float:
		return math.Float64bits(v.Float), nil
	case t.IsScalar() && v.Kind == kinds[t]:
		return uint64(v.Int), nil
	case t.IsScalar() || v.Kind != exchange.List || len(v.Items) > longestArray:
		return 0, fmt.Errorf("must be %s, but is %s", t, v.Kind)
	}
	a := allocArray(m, t, len(v.Items))
	for i, item := range v.Items {
		bits, err := toGuest(m, t.Element(), item)
		if err != nil {
			return 0, fmt.Errorf("has an element %d that %w", i, err)
		}
		a.set(i, bits)
		m.Poll()
	}
	return a.address, nil
}

// toGo copies a value out of the guest.
func toGo(m *vm.Machine, export *vm.Export, t bytecode.Type, bits uint64) exchange.Value {
	switch t {
	case bytecode.Void:
		return exchange.Value{}
	case bytecode.Float:
		return exchange.Value{Kind: exchange.Float, Float: math.Float64frombits(bits)}
	case bytecode.Int, bytecode.Bool:
		return exchange.Value{Kind: kinds[t], Int: int64(bits)}
	}
	a := array{t, bits}
	items := export.Items(a.len(), 0)
	for i := range items {
		items[i] = toGo(m, export, t.Element(), a.get(i))
		m.Poll()
	}
	return exchange.Value{Kind: exchange.List, Items: items}
}
