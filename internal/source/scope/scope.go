// Package scope resolves names in nested lexical scopes, in constant time at
// any depth.
package scope

import (
	"iter"
	"maps"
	"slices"
)

// A Table maps each visible name to its innermost declaration. The zero value
// has one scope open, the outermost.
type Table[T any] struct {
	innermost map[string]int
	bindings  []binding[T]
	start     int   // of the innermost scope, in bindings
	outer     []int // the starts of the scopes around it
}

type binding[T any] struct {
	name   string
	value  T
	hidden int // the binding that this one shadows, or -1
}

// Open starts a scope.
func (t *Table[T]) Open() { t.outer, t.start = append(t.outer, t.start), len(t.bindings) }

// Close ends the innermost scope.
func (t *Table[T]) Close() {
	for _, b := range slices.Backward(t.bindings[t.start:]) {
		if b.hidden < 0 {
			delete(t.innermost, b.name)
		} else {
			t.innermost[b.name] = b.hidden
		}
	}
	t.bindings = t.bindings[:t.start]
	t.start, t.outer = t.outer[len(t.outer)-1], t.outer[:len(t.outer)-1]
}

// Declare binds name in the innermost scope. If that scope has the name
// already, it returns the earlier value and true; the new one hides it.
func (t *Table[T]) Declare(name string, value T) (earlier T, clash bool) {
	if t.innermost == nil {
		t.innermost = map[string]int{}
	}
	hidden, found := t.innermost[name]
	if !found {
		hidden = -1
	} else if hidden >= t.start {
		earlier, clash = t.bindings[hidden].value, true
	}
	t.innermost[name] = len(t.bindings)
	t.bindings = append(t.bindings, binding[T]{name, value, hidden})
	return earlier, clash
}

// Lookup finds the innermost declaration of name.
func (t *Table[T]) Lookup(name string) (value T, found bool) {
	i, found := t.innermost[name]
	if found {
		value = t.bindings[i].value
	}
	return value, found
}

// Innermost yields the declarations of the innermost scope, in order.
func (t *Table[T]) Innermost(yield func(string, T) bool) {
	for _, b := range t.bindings[t.start:] {
		if !yield(b.name, b.value) {
			return
		}
	}
}

// Names yields the visible names, in no set order.
func (t *Table[T]) Names() iter.Seq[string] { return maps.Keys(t.innermost) }
