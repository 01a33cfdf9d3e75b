package value

import (
	"github.com/whelkvm/whelk/internal/dynamic"
	"github.com/whelkvm/whelk/internal/exchange"
	"github.com/whelkvm/whelk/internal/vm"
)

// Export copies values out for Go.
func Export(m *vm.Machine, values ...Value) ([]exchange.Value, error) {
	e := &dynamic.Exporter{Machine: m}
	defer e.Close()
	e.Object = func(v Value) (exchange.Value, error) {
		if v.Tag() != TagList {
			return exchange.Value{}, dynamic.ErrFunction
		}
		items, err := exportAll(e, AsList(v).Items(m))
		return exchange.Value{Kind: exchange.List, Items: items}, err
	}
	return exportAll(e, values)
}

func exportAll(e *dynamic.Exporter, values []Value) (copies []exchange.Value, err error) {
	for _, v := range values {
		c, err := e.Export(v)
		if err != nil {
			return nil, err
		}
		copies = append(copies, c)
	}
	return copies, nil
}

// Import copies a value in from Go. The language has no maps, so one becomes a
// list of [key value] pairs.
func Import(m *vm.Machine, v exchange.Value) (Value, error) {
	return importWithin(m, v, exchange.MaxDepth)
}

func importWithin(m *vm.Machine, v exchange.Value, depth int) (Value, error) {
	if v.Kind != exchange.List && v.Kind != exchange.Map {
		return dynamic.ImportScalar(m, v), nil
	} else if depth == 0 {
		return dynamic.Nil, dynamic.ErrTooDeep
	}
	list := NewList(m, len(v.Items), 0)
	kept := m.Scope()
	for i, part := range v.Items {
		item, err := importWithin(m, part, depth-1)
		if err != nil {
			return dynamic.Nil, err
		}
		if v.Kind == exchange.Map {
			pair := NewList(m, 2, 0)
			pair.Items(m)[0], pair.Items(m)[1] = dynamic.StringOf(m, v.Keys[i]).Value(), item
			item = pair.Value()
		}
		list.Items(m)[i] = item
		m.Drop(kept)
		m.Poll()
	}
	return list.Value(), nil
}

// Strings returns a new list of strings.
func Strings(m *vm.Machine, texts []string) List {
	list := NewList(m, len(texts), 0)
	kept := m.Scope()
	for i, text := range texts {
		list.Items(m)[i] = dynamic.StringOf(m, text).Value()
		m.Drop(kept)
	}
	return list
}
