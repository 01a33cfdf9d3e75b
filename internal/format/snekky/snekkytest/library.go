package snekkytest

import (
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// A builtin is a function from as many values as it has parameters.
type builtin struct {
	arity int
	run   func(args []value) value
}

type builtins map[string]builtin

func of0(f func() value) builtin { return builtin{0, func([]value) value { return f() }} }

func of1(f func(x value) value) builtin { return builtin{1, func(a []value) value { return f(a[0]) }} }

func of2(f func(x, y value) value) builtin {
	return builtin{2, func(a []value) value { return f(a[0], a[1]) }}
}

func (b builtin) closure(owner value, name string) *closure {
	return &closure{arity: b.arity, run: b.run, owner: owner, name: name}
}

// object returns a hash of the builtins. Their order is not the product's, so it is not to be printed.
func (table builtins) object() *hash {
	h := new(hash)
	for _, name := range slices.Sorted(maps.Keys(table)) {
		h.set(name, table[name].closure(h, name))
	}
	return h
}

func newNamespaces(out *strings.Builder) map[string]*hash {
	printer := func(end string) builtin {
		return of1(func(v value) value {
			out.WriteString(show(v, 0) + end)
			return nil
		})
	}
	numeric := func(f func(float64) float64) builtin { return of1(func(x value) value { return f(as[float64](x)) }) }
	ranges := func(beyond float64) builtin {
		return of2(func(from, to value) value {
			return newRange(float64(wrap(from)), float64(wrap(as[float64](to)+beyond)))
		})
	}
	namespaces := map[string]*hash{
		"Sys":    builtins{"print": printer(""), "println": printer("\n")}.object(),
		"Math":   builtins{"abs": numeric(math.Abs), "floor": numeric(math.Floor), "sqrt": numeric(math.Sqrt)}.object(),
		"Object": builtins{"typeof": of1(func(v value) value { return typeName(v) })}.object(),
		"Range":  builtins{"exclusive": ranges(0), "inclusive": ranges(1)}.object(),
		"String": builtins{"fromCharCode": of1(func(n value) value { return string(wrap(n)) })}.object(),
	}
	namespaces["Math"].set("PI", math.Pi)
	return namespaces
}

func newRange(first, end float64) *hash {
	return builtins{
		"includes": of1(func(n value) value { return first <= as[float64](n) && as[float64](n) <= end-1 }),
		"Iterator": of0(func() value {
			return newIterator(func() int { return int(end - first) }, func(i int) value { return first + float64(i) })
		}),
	}.object()
}

func newIterator(count func() int, item func(i int) value) *hash {
	i := 0
	return builtins{
		"hasNext": of0(func() value { return i < count() }),
		"next": of0(func() value {
			i++
			return item(i - 1)
		}),
	}.object()
}

// method returns a method that is bound to a value, or nil.
func method(owner value, name string) value {
	table := builtins{}
	switch v := owner.(type) {
	case string:
		table = stringMethods(v)
	case *array:
		table = arrayMethods(v)
	case *hash:
		table = hashMethods(v)
	case *closure:
		if name == "toString" && v.members != nil {
			return of0(func() value { return "#func(UserDefined)" }).closure(owner, name)
		}
		return nil
	}
	table["toString"] = of0(func() value { return show(owner, 0) })
	if b, found := table[name]; found {
		return b.closure(owner, name)
	}
	return nil
}

func hashMethods(h *hash) builtins {
	return builtins{
		"length": of0(func() value { return float64(len(h.keys)) }),
		"clone":  of0(func() value { return clone(h, 0) }),
		"Iterator": of0(func() value {
			count := len(h.keys)
			return newIterator(func() int { return count }, func(i int) value { return newArray(h.entries[h.keys[i]], h.keys[i]) })
		}),
	}
}

func stringMethods(s string) builtins {
	runes := []rune(s)
	clamp := func(i int) int { return max(0, min(i, len(runes))) }
	slice := func(from, to int) string { return string(runes[clamp(from):clamp(max(from, to))]) }
	return builtins{
		"length": of0(func() value { return float64(len(runes)) }),
		"Iterator": of0(func() value {
			return newIterator(func() int { return len(runes) }, func(i int) value { return slice(i, i+1) })
		}),
		"charAt": of1(func(i value) value { return slice(int(wrap(i)), int(wrap(i))+1) }),
		"charCodeAt": of1(func(i value) value {
			if wrap(i) < 0 || int(wrap(i)) >= len(runes) {
				return nil
			}
			return float64(runes[wrap(i)])
		}),
		"contains": of1(func(part value) value { return strings.Contains(s, as[string](part)) }),
		"indexOf": of2(func(part, from value) value {
			start := clamp(int(wrap(from)))
			before, _, found := strings.Cut(string(runes[start:]), as[string](part))
			if !found {
				return -1.0
			}
			return float64(start + utf8.RuneCountInString(before))
		}),
		"substr": of2(func(position, size value) value {
			from, length := int(wrap(position)), int(wrap(size))
			switch {
			case from == 0 && length < 0:
				length += len(runes)
			case from < 0:
				from = clamp(from + len(runes))
			}
			return slice(from, from+length)
		}),
		"substring": of2(func(from, to value) value {
			return slice(int(min(wrap(from), wrap(to))), int(max(wrap(from), wrap(to))))
		}),
		"split": of1(func(separator value) value {
			pieces := newArray()
			for piece := range strings.SplitSeq(s, as[string](separator)) {
				pieces.elements = append(pieces.elements, piece)
			}
			return pieces
		}),
		"replace": of2(func(old, by value) value { return strings.Join(strings.Split(s, as[string](old)), as[string](by)) }),
	}
}

func arrayMethods(a *array) builtins {
	return builtins{
		"length": of0(func() value { return float64(len(a.elements)) }),
		"clone":  of0(func() value { return clone(a, 0) }),
		"Iterator": of0(func() value {
			return newIterator(func() int { return len(a.elements) }, func(i int) value { return newArray(a.elements[i], float64(i)) })
		}),
		"push":    of1(func(v value) value { return a.insert(len(a.elements), v) }),
		"unshift": of1(func(v value) value { return a.insert(0, v) }),
		"pop":     of0(func() value { return a.remove(len(a.elements) - 1) }),
		"shift":   of0(func() value { return a.remove(0) }),
		"concat":  of1(func(other value) value { return newArray(slices.Concat(a.elements, as[*array](other).elements)...) }),
		"join":    of1(func(separator value) value { return a.join(as[string](separator), 0) }),
		"contains": of1(func(v value) value {
			return slices.ContainsFunc(a.elements, func(element value) bool { return equal(element, v, 0) })
		}),
		"fill":    {3, a.fill},
		"map":     of1(a.mapped),
		"filter":  of1(a.filtered),
		"every":   of1(a.every),
		"forEach": of1(a.forEach),
		"sort":    of1(a.sort),
	}
}

func (a *array) insert(i int, v value) value {
	a.elements = slices.Insert(a.elements, i, v)
	return float64(len(a.elements))
}

func (a *array) remove(i int) value {
	if len(a.elements) == 0 {
		panic(ErrRunTime)
	}
	v := a.elements[i]
	a.elements = slices.Delete(a.elements, i, i+1)
	return v
}

func (a *array) fill(args []value) value {
	from, to := int(wrap(args[1])), int(wrap(args[2]))
	a.pad(to)
	for i := max(from, 0); i < to; i++ {
		a.elements[i] = args[0]
	}
	return a
}

// results yields each element with what f gives for it, however f changes the array.
func (a *array) results(f value) func(yield func(element, result value) bool) {
	as[*closure](f)
	return func(yield func(element, result value) bool) {
		for i := 0; i < len(a.elements); i++ {
			if element := a.elements[i]; !yield(element, call(f, element)) {
				return
			}
		}
	}
}

func (a *array) mapped(f value) value {
	var results []value
	for _, result := range a.results(f) {
		results = append(results, result)
	}
	return newArray(results...)
}

func (a *array) filtered(f value) value {
	var chosen []value
	for element, result := range a.results(f) {
		if as[bool](result) {
			chosen = append(chosen, element)
		}
	}
	return newArray(chosen...)
}

func (a *array) every(f value) value {
	for _, result := range a.results(f) {
		if !as[bool](result) {
			return false
		}
	}
	return true
}

func (a *array) forEach(f value) value {
	a.mapped(f)
	return a
}

// sort needs a consistent function without effects, since the order of its calls is unspecified.
func (a *array) sort(f value) value {
	as[*closure](f)
	slices.SortStableFunc(a.elements, func(x, y value) int { return int(wrap(call(f, x, y))) })
	return nil
}
