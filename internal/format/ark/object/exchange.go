package object

import (
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Exchange copies values to and from Go. The language has no maps, so one becomes
// a list of [key value] pairs.
var Exchange = dynamic.Exchange{
	Open: func(m *vm.Machine, v Value) (kind exchange.Kind, _, items []Value) {
		if v.Tag() == TagList {
			return exchange.List, nil, AsList(v).Items(m)
		}
		return kind, nil, nil
	},
	NewArray: func(m *vm.Machine, length int) dynamic.Array { return dynamic.Array(NewList(m, length, 0)) },
	NewMap: func(m *vm.Machine, keys []string, items dynamic.Array) Value {
		scope := m.Scope()
		for i, key := range keys {
			items.Set(m, i, dynamic.ArrayOf(m, dynamic.StringOf(m, key).Value(), items.Items()[i]).Value())
			m.Drop(scope)
			m.Poll()
		}
		return items.Value()
	},
}

// Strings returns a new list of strings.
func Strings(m *vm.Machine, texts []string) List {
	list := NewList(m, len(texts), 0)
	kept := m.Scope()
	for i, text := range texts {
		dynamic.Array(list).Set(m, i, dynamic.StringOf(m, text).Value())
		m.Drop(kept)
	}
	return list
}
