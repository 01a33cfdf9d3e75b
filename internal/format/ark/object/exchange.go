package object

import (
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Export copies values out for Go.
func Export(m *vm.Machine, values ...Value) ([]exchange.Value, error) {
	e := m.NewExport()
	defer e.Close()
	return exportWithin(m, e, values, -1)
}

// exportWithin copies the items of a list that lies within depth others.
func exportWithin(m *vm.Machine, e *vm.Export, values []Value, depth int) (copies []exchange.Value, err error) {
	copies = e.Items(len(values), depth)
	for i, v := range values {
		switch v.Tag() {
		case TagList:
			copies[i].Kind = exchange.List
			copies[i].Items, err = exportWithin(m, e, AsList(v).Items(m), depth+1)
			if err != nil {
				return nil, err
			}
		case TagClosure, TagCode:
			return nil, dynamic.ErrFunction
		default:
			copies[i] = dynamic.ExportScalar(e, v)
		}
		m.Poll()
	}
	return copies, nil
}

// Import copies a value in from Go. The language has no maps, so one becomes a
// list of [key value] pairs.
func Import(m *vm.Machine, v exchange.Value) (Value, error) {
	return importWithin(m, v, exchange.MaxDepth+1)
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
