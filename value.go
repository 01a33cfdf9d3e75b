package whelk

import (
	"fmt"
	"maps"
	"slices"

	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/seq"
)

// A Value passes between Go and a guest, by copying. It is a [Bool], [Int],
// [Float], [String], [List] or [Map], or nil for the guest's null and for the
// result of a function that has none. A value that the guest's machine cannot
// hold is an error, and so is one nested more than 1,000 deep.
type Value interface{ kind() exchange.Kind }

type (
	// A Bool is true or false.
	Bool bool
	// An Int is an integer. Snekky and ArkScript take it as a Float.
	Int int64
	// A Float is a floating-point number, as are all numbers from Snekky and ArkScript.
	Float float64
	// A String is text.
	String string
	// A List is an array or a list.
	List []Value
	// A Map is a Snekky hash. The guest gets its keys in sorted order.
	Map map[string]Value
)

func (Bool) kind() exchange.Kind   { return exchange.Bool }
func (Int) kind() exchange.Kind    { return exchange.Int }
func (Float) kind() exchange.Kind  { return exchange.Float }
func (String) kind() exchange.Kind { return exchange.String }
func (List) kind() exchange.Kind   { return exchange.List }
func (Map) kind() exchange.Kind    { return exchange.Map }

var errTooDeep = fmt.Errorf("a value is nested more than %d deep", exchange.MaxDepth)

// toGuest copies a value that lies at the given depth in another.
func toGuest(v Value, depth int) (exchange.Value, error) {
	if v == nil {
		return exchange.Value{}, nil
	}
	var copied exchange.Value
	var items []Value
	switch v := v.(type) {
	case Bool:
		if v {
			copied.Int = 1
		}
	case Int:
		copied.Int = int64(v)
	case Float:
		copied.Float = float64(v)
	case String:
		copied.Text = string(v)
	case List:
		items = v
	case Map:
		copied.Keys = slices.Sorted(maps.Keys(v))
		items = seq.Map(copied.Keys, func(key string) Value { return v[key] })
	default:
		return copied, fmt.Errorf("a %T is not a value", v)
	}
	copied.Kind = v.kind()
	if len(items) > 0 && depth > exchange.MaxDepth {
		return copied, errTooDeep
	}
	copied.Items = slices.Grow(copied.Items, len(items))
	for _, item := range items {
		item, err := toGuest(item, depth+1)
		if err != nil {
			return copied, err
		}
		copied.Items = append(copied.Items, item)
	}
	return copied, nil
}

func fromGuest(v exchange.Value) Value {
	switch v.Kind {
	case exchange.Bool:
		return Bool(v.Int != 0)
	case exchange.Int:
		return Int(v.Int)
	case exchange.Float:
		return Float(v.Float)
	case exchange.String:
		return String(v.Text)
	case exchange.List:
		return listFromGuest(v.Items)
	case exchange.Map:
		m := make(Map, len(v.Keys))
		for i, key := range v.Keys {
			m[key] = fromGuest(v.Items[i])
		}
		return m
	}
	return nil
}

func listFromGuest(items []exchange.Value) List {
	list := make(List, len(items))
	for i, item := range items {
		list[i] = fromGuest(item)
	}
	return list
}
