package builtin

import (
	"fmt"
	"strings"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

func embedderBuiltin(f *exchange.Function) Builtin {
	return Builtin{bytecode.HostMember(f.Name), strings.Repeat("v", len(f.Params)), anything, ir.Everything, func(r *runtime, _ value, a args) value {
		given := a[0]
		if len(f.Params) <= MaxArgs {
			given = object.ArrayOf(r.m, a[:len(f.Params)]...).Value()
		}
		out := r.m.NewExport()
		defer out.Close()
		list, err := export(out, given, -1)
		r.check(f.Name, err)
		result, err := r.receiveValue(r.m.CallGo(f, list.Items), 0)
		r.check(f.Name, err)
		return result
	}}
}

// Call calls a closure with the embedding program's values. The outermost call
// then serves the event loop, as the end of the top level does.
func (l *Library) Call(m *vm.Machine, name string, callee value, given []exchange.Value) (exchange.Value, error) {
	r := l.on(m)
	if callee.Tag() != object.TagClosure {
		return exchange.Value{}, exchange.ErrNoFunction
	}
	if params := int(object.AsClosure(callee).Code().Arity); params != len(given) {
		return exchange.Value{}, fmt.Errorf("%s: %s", name, WrongCount(params, len(given)))
	}
	m.Keep(uint64(callee))
	list, err := r.receiveValue(exchange.Value{Kind: exchange.List, Items: given}, -1)
	if err != nil {
		return exchange.Value{}, err
	}
	result := r.call(callee, fields(list)...)
	if m.Context.SP == 0 {
		r.serveEvents()
	}
	out := m.NewExport()
	defer out.Close()
	return export(out, result, 0)
}

func export(e *vm.Export, v value, depth int) (out exchange.Value, err error) {
	var items []value
	switch v.Tag() {
	case dynamic.TagNumber:
		return exchange.Value{Kind: exchange.Float, Float: v.Float()}, nil
	case dynamic.TagBool:
		return exchange.Value{Kind: exchange.Bool, Int: int64(v.Payload())}, nil
	case dynamic.TagString:
		return exchange.Value{Kind: exchange.String, Text: e.Text(v.AsString().View())}, nil
	case object.TagClosure:
		return out, dynamic.ErrFunction
	case object.TagArray:
		out.Kind, items = exchange.List, fields(v)
	case object.TagHash:
		out.Kind, items = exchange.Map, object.AsHash(v).Values()
	default:
		return out, nil
	}
	out.Items = e.Items(len(items), depth)
	for i := 0; i < len(items) && err == nil; i++ {
		if out.Kind == exchange.Map {
			out.Keys = append(out.Keys, e.Text(object.AsHash(v).Keys().List()[i].AsString().View()))
		}
		out.Items[i], err = export(e, items[i], depth+1)
	}
	return out, err
}

func (r *runtime) receiveValue(v exchange.Value, depth int) (value, error) {
	if v.Kind != exchange.List && v.Kind != exchange.Map {
		return dynamic.ImportScalar(r.m, v), nil
	}
	if depth >= exchange.MaxDepth {
		return 0, dynamic.ErrTooDeep
	}
	items := object.NewArray(r.m, len(v.Items))
	scope := r.m.Scope()
	for i, item := range v.Items {
		var err error
		items.Elements()[i], err = r.receiveValue(item, depth+1)
		if err != nil {
			return 0, err
		}
		r.m.Drop(scope)
		r.m.Poll()
	}
	if v.Kind == exchange.List {
		return items.Value(), nil
	}
	h := r.newHash()
	for i, key := range v.Keys {
		h.Set(r.m, r.intern(key), items.Elements()[i])
	}
	return h.Value(), nil
}
