package library

import (
	"errors"
	"fmt"
	"strings"
	"unsafe"

	"github.com/whelkvm/whelk/internal/dynamic"
	"github.com/whelkvm/whelk/internal/exchange"
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/vm"
)

var (
	errTooDeep = fmt.Errorf("a value that is cyclic, or nested more than %d deep, cannot pass between Snekky and Go", exchange.MaxDepth)
	errClosure = errors.New("a Closure cannot pass to Go")
)

func embedderBuiltin(f *exchange.Function) Builtin {
	return Builtin{bytecode.HostMember(f.Name), strings.Repeat("v", len(f.Params)), anything, ir.Everything, func(r *runtime, _ value, a args) value {
		given := a[0]
		if len(f.Params) <= MaxArgs {
			given = object.ArrayOf(r.m, a[:len(f.Params)]...).Value()
		}
		out := &exporter{runtime: r}
		defer out.refund()
		list, err := out.export(given, -1)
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
	out := &exporter{runtime: r}
	defer out.refund()
	return out.export(result, 0)
}

// An exporter copies values for Go. It charges for the copies, since one array
// that is shared many times over becomes many.
type exporter struct {
	*runtime
	charged int64
}

func (e *exporter) charge(size int) {
	e.m.Charge(int64(size))
	e.charged += int64(size)
	e.m.Poll()
}

func (e *exporter) refund() { e.m.Refund(e.charged) }

func (e *exporter) exportText(s value) string {
	e.charge(s.AsString().Len())
	return strings.Clone(s.AsString().View())
}

func (e *exporter) export(v value, depth int) (out exchange.Value, err error) {
	var items []value
	switch v.Tag() {
	case dynamic.TagNumber:
		out.Kind, out.Float = exchange.Float, v.Float()
	case dynamic.TagBool:
		out.Kind, out.Int = exchange.Bool, int64(v.Payload())
	case dynamic.TagString:
		out.Kind, out.Text = exchange.String, e.exportText(v)
	case object.TagArray:
		out.Kind, items = exchange.List, fields(v)
	case object.TagHash:
		out.Kind, items = exchange.Map, object.AsHash(v).Values()
		e.charge(len(items) * int(unsafe.Sizeof("")))
		for _, key := range object.AsHash(v).Keys().List() {
			out.Keys = append(out.Keys, e.exportText(key))
		}
	case object.TagClosure:
		return out, errClosure
	}
	if len(items) == 0 {
		return out, nil
	}
	if depth >= exchange.MaxDepth {
		return out, errTooDeep
	}
	e.charge(len(items) * int(unsafe.Sizeof(out)))
	out.Items = make([]exchange.Value, len(items))
	for i := 0; i < len(items) && err == nil; i++ {
		out.Items[i], err = e.export(items[i], depth+1)
	}
	return out, err
}

func (r *runtime) receiveValue(v exchange.Value, depth int) (value, error) {
	switch v.Kind {
	case exchange.Nil:
		return dynamic.Nil, nil
	case exchange.Bool:
		return dynamic.Bool(v.Int != 0), nil
	case exchange.Int:
		return dynamic.Number(float64(v.Int)), nil
	case exchange.Float:
		return dynamic.Number(v.Float), nil
	case exchange.String:
		return dynamic.StringOf(r.m, v.Text).Value(), nil
	}
	if depth >= exchange.MaxDepth {
		return 0, errTooDeep
	}
	items := object.NewArray(r.m, len(v.Items))
	scope := r.m.Scope()
	for i, item := range v.Items {
		var err error
		if items.Elements()[i], err = r.receiveValue(item, depth+1); err != nil {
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
