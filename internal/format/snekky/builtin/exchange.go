package builtin

import (
	"fmt"
	"slices"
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
		given := []value(a)
		if len(f.Params) > MaxArgs {
			given = fields(a[0])
		}
		result, err := copier.CallGo(r.m, f, slices.Clone(given))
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
	list, err := copier.Import(m, given...)
	if err != nil {
		return exchange.Value{}, err
	}
	result := r.call(callee, list.Items()...)
	if m.Context.SP == 0 {
		r.serveEvents()
	}
	return copier.Result(m, result)
}

var copier = dynamic.Exchange{
	Open: func(_ *vm.Machine, v value) (kind exchange.Kind, keys, items []value) {
		switch v.Tag() {
		case object.TagArray:
			return exchange.List, nil, fields(v)
		case object.TagHash:
			return exchange.Map, object.AsHash(v).Keys().List(), object.AsHash(v).Values()
		}
		return kind, nil, nil
	},
	NewArray: func(m *vm.Machine, length int) dynamic.Array { return dynamic.NewArray(m, length, length) },
	NewMap: func(m *vm.Machine, keys []string, items dynamic.Array) value {
		var signature object.Signature
		for _, key := range keys {
			signature = signature.With([]byte(key))
		}
		return runtimes.Of(m).newRecord(signature, items.Items())
	},
}
