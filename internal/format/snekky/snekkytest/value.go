package snekkytest

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// A value is nil, a bool, a float64, a string, an *array, a *hash or a *closure.
type value any

type array struct {
	elements []value
	members  hash
}

func newArray(elements ...value) *array { return &array{elements: elements} }

type hash struct {
	keys    []string // in order of insertion
	entries map[string]value
}

func (h *hash) set(key string, v value) {
	if h.entries == nil {
		h.entries = map[string]value{}
	}
	if _, present := h.entries[key]; !present {
		h.keys = append(h.keys, key)
	}
	h.entries[key] = v
}

type closure struct {
	arity int
	run   func(args []value) value
	// members is shared by the closures of one function literal, and nil for a builtin.
	members *hash
	// A builtin is the member of an owner that has some name.
	owner value
	name  string
}

// as returns a value that must have a type.
func as[T any](v value) T {
	t, right := v.(T)
	if !right {
		panic(ErrRunTime)
	}
	return t
}

// wrap returns a Number as a signed 32-bit integer.
func wrap(v value) int32 {
	x := math.Mod(as[float64](v), 1<<32)
	if math.IsNaN(x) {
		return 0
	}
	return int32(int64(x))
}

func call(callee value, args ...value) value {
	if as[*closure](callee).arity != len(args) {
		panic(ErrRunTime)
	}
	return as[*closure](callee).run(args)
}

// named returns the named members or entries of a value, or nil if it can have none.
func named(v value) *hash {
	switch v := v.(type) {
	case *array:
		return &v.members
	case *hash:
		return v
	case *closure:
		return v.members
	}
	return nil
}

func index(target, key value) value {
	switch key := key.(type) {
	case string:
		if h := named(target); h != nil && slices.Contains(h.keys, key) {
			return h.entries[key]
		}
		return method(target, key)
	case float64:
		if a, isArray := target.(*array); isArray && wrap(key) >= 0 && int(wrap(key)) < len(a.elements) {
			return a.elements[wrap(key)]
		}
	}
	return nil
}

func assign(target, key, v value) {
	if name, isName := key.(string); isName {
		if h := named(target); h != nil {
			h.set(name, v)
		}
		return
	}
	a, i := as[*array](target), int(wrap(key))
	if i < 0 {
		panic(ErrRunTime)
	}
	a.pad(i + 1)
	a.elements[i] = v
}

func (a *array) pad(length int) {
	if length > 1<<20 {
		panic(ErrUnspecified) // it may meet the memory limit
	}
	a.elements = append(a.elements, make([]value, max(length-len(a.elements), 0))...)
}

func operate(x value, operator string, y value) value {
	switch operator {
	case "[]":
		return index(x, y)
	case "==", "!=":
		return equal(x, y, 0) == (operator == "==")
	case "><":
		return show(x, 0) + show(y, 0)
	}
	a, b, i, j := as[float64](x), as[float64](y), wrap(x), wrap(y)
	return map[string]value{
		"+": a + b, "-": a - b, "*": a * b, "/": a / b, "%": math.Mod(a, b), "<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b,
		"&": float64(i & j), "|": float64(i | j), "^": float64(i ^ j), "<<": float64(i << (j & 31)), ">>": float64(i >> (j & 31)),
	}[operator]
}

// deeper counts a level of a walk through data, which may be cyclic.
func deeper(depth int) int {
	if depth == 10_000 {
		panic(ErrRunTime)
	}
	return depth + 1
}

func equal(x, y value, depth int) bool {
	if typeName(x) != typeName(y) {
		return false
	}
	same := func(x, y value) bool { return equal(x, y, deeper(depth)) }
	switch x := x.(type) {
	case *array:
		return slices.EqualFunc(x.elements, as[*array](y).elements, same)
	case *hash:
		other := as[*hash](y)
		return len(x.keys) == len(other.keys) && !slices.ContainsFunc(x.keys, func(key string) bool {
			return !slices.Contains(other.keys, key) || !same(x.entries[key], other.entries[key])
		})
	case *closure:
		other := as[*closure](y)
		if _, ofString := x.owner.(string); ofString && x.name == other.name {
			panic(ErrUnspecified) // whether two strings are the same object
		}
		return x.members == other.members && x.name == other.name && x.owner == other.owner
	}
	return x == y
}

func clone(v value, depth int) value {
	switch v := v.(type) {
	case *array:
		a := newArray()
		for _, element := range v.elements {
			a.elements = append(a.elements, clone(element, deeper(depth)))
		}
		return a
	case *hash:
		h := new(hash)
		for _, key := range v.keys {
			h.set(key, clone(v.entries[key], deeper(depth)))
		}
		return h
	}
	return v
}

func typeName(v value) string {
	switch v.(type) {
	case bool:
		return "Boolean"
	case float64:
		return "Number"
	case string:
		return "String"
	case *array:
		return "Array"
	case *hash:
		return "Hash"
	case *closure:
		return "Closure"
	}
	return "Null"
}

func show(v value, depth int) string {
	switch v := v.(type) {
	case bool:
		return strconv.FormatBool(v)
	case float64:
		return showNumber(v)
	case string:
		return v
	case *array:
		return "[" + v.join(", ", deeper(depth)) + "]"
	case *hash:
		var entries []string
		for _, key := range v.keys {
			entries = append(entries, key+": "+show(v.entries[key], deeper(depth)))
		}
		return "{" + strings.Join(entries, ", ") + "}"
	case *closure:
		if v.members == nil {
			return "#closure(#func(BuiltIn))"
		}
		return "#closure(#func(UserDefined))"
	}
	return "null"
}

func (a *array) join(separator string, depth int) string {
	var parts []string
	for _, element := range a.elements {
		parts = append(parts, show(element, depth))
	}
	return strings.Join(parts, separator)
}

// showNumber places the point among the shortest digits, by ECMAScript's rules.
func showNumber(x float64) string {
	switch {
	case x < 0:
		return "-" + showNumber(-x)
	case x == 0:
		return "0"
	case math.IsNaN(x):
		return "NaN"
	case math.IsInf(x, 1):
		return "Infinity"
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e")
	exponent, _ := strconv.Atoi(power)
	switch digits, point := strings.Replace(mantissa, ".", "", 1), exponent+1; {
	case point > 21 || point <= -6:
		return mantissa + "e" + power[:1] + strings.TrimLeft(power[1:], "0")
	case point <= 0:
		return "0." + strings.Repeat("0", -point) + digits
	case point >= len(digits):
		return digits + strings.Repeat("0", point-len(digits))
	default:
		return digits[:point] + "." + digits[point:]
	}
}
