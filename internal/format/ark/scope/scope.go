// Package scope keeps ArkScript's scopes as real objects, for programs about
// which nothing can be assumed: those being debugged, and bytecode
// that shares or extends scopes as no compiler does.
//
// Each symbol has a stack of the places where it is bound, so a search takes
// constant time at any depth. A scope is a list in guest memory, with two items
// for each binding: a key, made of its symbol and a flag, and its value. Lists
// never change in place in such a program, so no one keeps track of their owners.
package scope

import (
	"iter"
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// The errors about variables, each with a place for the name.
const (
	NotBound     = "%s is not bound here"
	IsConstant   = "%s is a constant, and cannot be set"
	AlreadyBound = "%s is already bound in this scope; use mut or set to change it"
	NoField      = "this closure has no field %s"
)

// A key is a symbol, times two, plus one for a constant. It passes for a number.
type key = object.Value

const constantBit = 1

// A place is where a symbol is bound: in which scope of the stack, and at which item.
type place struct{ depth, item int32 }

// placeSize is what a place or a scope on the stack costs, with the slack of a growing slice.
const placeSize = 16

// Scopes is the stack of scopes of one machine.
type Scopes struct {
	m       *vm.Machine
	stack   []uint64
	places  [][]place // by symbol, the nearest last
	pending object.List
	// pendingIsLive says that the pending scope may be on the stack.
	pendingIsLive bool
	// held counts the places and scopes, and paid those that have been charged for.
	held, paid int
}

var local = vm.NewLocal(func(m *vm.Machine) *Scopes { return &Scopes{m: m} })

// Of returns the scopes of a machine.
func Of(m *vm.Machine) *Scopes { return local.Of(m) }

// MarkRoots is for the collector.
func (s *Scopes) MarkRoots(mark func(...uint64)) {
	mark(s.stack...)
	mark(uint64(s.pending))
}

// Collected is for the collector.
func (*Scopes) Collected(func(uint64) bool) {}

// Close is for the machine.
func (*Scopes) Close() {}

// Start readies the scopes for the top level of a program with a number of
// symbols. Only the global scope survives from any earlier one.
func (s *Scopes) Start(symbols int) {
	s.places = append(s.places, make([][]place, symbols-len(s.places))...)
	s.pending = 0
	if len(s.stack) == 0 {
		s.Enter()
	}
	s.Leave(1)
}

// Depth returns the number of scopes.
func (s *Scopes) Depth() int { return len(s.stack) }

func (s *Scopes) newScope() object.List { return object.NewList(s.m, 0, 0) }

// Enter pushes a fresh scope.
func (s *Scopes) Enter() { s.push(s.newScope()) }

// EnterClosure pushes the scope of a closure.
func (s *Scopes) EnterClosure(closure object.Value) { s.push(object.List(object.Scope(closure))) }

func (s *Scopes) push(scope object.List) {
	s.hold(1 + scope.Len()/2)
	for item, k := range s.keys(scope) {
		s.places[k/2] = append(s.places[k/2], place{int32(len(s.stack)), int32(item)})
	}
	s.stack = append(s.stack, uint64(scope))
}

func (s *Scopes) hold(n int) {
	const chargeAtOnce = 256
	if s.held+n > s.paid {
		s.m.Charge(int64(n+chargeAtOnce) * placeSize)
		s.paid += n + chargeAtOnce
	}
	s.held += n
}

// Leave pops scopes until only a number are left.
func (s *Scopes) Leave(depth int) {
	for _, scope := range s.stack[depth:] {
		s.held -= 1 + object.List(scope).Len()/2
		for _, k := range s.keys(object.List(scope)) {
			s.places[k/2] = s.places[k/2][:len(s.places[k/2])-1]
		}
	}
	s.stack = s.stack[:depth]
}

// keys yields the index and the key of each binding in a scope.
func (s *Scopes) keys(scope object.List) iter.Seq2[int, key] {
	return func(yield func(int, key) bool) {
		items := scope.Items(s.m)
		for i := 0; i < len(items) && yield(i, items[i]); {
			i += 2
		}
	}
}

// A Binding is a key and a value, where they lie in their scope.
type Binding []object.Value

// Value returns what is bound.
func (b Binding) Value() object.Value { return b[1] }

// IsConstant reports whether let made the binding.
func (b Binding) IsConstant() bool { return b[0]&constantBit != 0 }

// Set replaces the value, and says whether it is now a constant.
func (b Binding) Set(m *vm.Machine, v object.Value, constant bool) {
	vm.Store(m, &b[1], v)
	b[0] &^= constantBit
	if constant {
		b[0] |= constantBit
	}
}

func (s *Scopes) at(p place) Binding { return object.List(s.stack[p.depth]).Items(s.m)[p.item:][:2] }

// Nearest returns the innermost binding of a symbol, or nil.
func (s *Scopes) Nearest(symbol int) Binding {
	if places := s.places[symbol]; len(places) > 0 {
		return s.at(places[len(places)-1])
	}
	return nil
}

// Global returns the binding of a symbol in the outermost scope, or nil.
func (s *Scopes) Global(symbol int) Binding {
	if symbol < len(s.places) && len(s.places[symbol]) > 0 && s.places[symbol][0].depth == 0 {
		return s.at(s.places[symbol][0])
	}
	return nil
}

// Bind returns the binding of a symbol in the top scope, and whether it is new.
func (s *Scopes) Bind(symbol int) (b Binding, isNew bool) {
	top := len(s.stack) - 1
	if places := s.places[symbol]; len(places) > 0 && int(places[len(places)-1].depth) == top {
		return s.Nearest(symbol), false
	}
	s.hold(1)
	s.places[symbol] = append(s.places[symbol], place{int32(top), s.extend(object.List(s.stack[top]), symbol)})
	return s.Nearest(symbol), true
}

// extend adds a binding to a scope, which stays where it is, and returns its index.
func (s *Scopes) extend(scope object.List, symbol int) int32 {
	scope.Append(s.m, key(2*symbol), object.Last).Append(s.m, dynamic.Nil, object.Last)
	return int32(scope.Len() - 2)
}

func (s *Scopes) within(scope object.List, symbol int) Binding {
	for item, k := range s.keys(scope) {
		if int(k/2) == symbol {
			return scope.Items(s.m)[item:][:2]
		}
	}
	return nil
}

// Field returns the binding of a symbol in a closure's own scope, or nil.
func (s *Scopes) Field(closure object.Value, symbol int) Binding {
	return s.within(object.List(object.Scope(closure)), symbol)
}

// Fields yields the symbols that a closure's scope binds.
func (s *Scopes) Fields(closure object.Value) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, k := range s.keys(object.List(object.Scope(closure))) {
			if !yield(int(k / 2)) {
				return
			}
		}
	}
}

// SaveTop makes the top scope itself the pending one.
func (s *Scopes) SaveTop() { s.pending, s.pendingIsLive = object.List(s.stack[len(s.stack)-1]), true }

// Capture copies a binding of a symbol into the pending scope.
func (s *Scopes) Capture(symbol int, from Binding) {
	v, constant := from.Value(), from.IsConstant()
	if s.pending == 0 {
		s.pending, s.pendingIsLive = s.newScope(), false
	}
	if s.within(s.pending, symbol) == nil {
		if item := s.extend(s.pending, symbol); s.pendingIsLive {
			s.announce(symbol, item)
		}
	}
	s.within(s.pending, symbol).Set(s.m, v, constant)
}

// announce adds the places of a new binding in the pending scope, wherever that is on the stack.
func (s *Scopes) announce(symbol int, item int32) {
	for depth, scope := range s.stack {
		if object.List(scope) == s.pending {
			s.held++
			s.places[symbol] = append(s.places[symbol], place{int32(depth), item})
		}
	}
	slices.SortFunc(s.places[symbol], func(a, b place) int { return int(a.depth - b.depth) })
	s.hold(0)
}

// Function returns the function for a page: a closure of the pending scope, if there is one.
func (s *Scopes) Function(page int) object.Value {
	if s.pending == 0 {
		return object.Function(page)
	}
	closure := s.m.Alloc(object.FirstField+8, heap.Scanned)
	*heap.Uint32(closure + object.PageField), *heap.Uint32(closure + object.IndirectField) = uint32(page), 1
	*heap.Word(closure + object.FirstField), s.pending = uint64(s.pending), 0
	return dynamic.Box(object.TagClosure, closure)
}

// Variables describes, for a debugger, the scopes from one depth up to another,
// innermost first, and then the globals. It leaves out what is hidden.
func (s *Scopes) Variables(names []string, from, to int) (variables []vm.Variable) {
	shown := map[key]bool{}
	add := func(depth int) {
		scope := object.List(s.stack[depth])
		for item, k := range s.keys(scope) {
			if !shown[k/2] {
				shown[k/2] = true
				variables = append(variables, vm.Variable{Name: names[k/2], Value: object.Brief(scope.Items(s.m)[item+1]), Global: depth == 0})
			}
		}
	}
	for depth := min(to, len(s.stack)) - 1; depth >= max(from, 1); depth-- {
		add(depth)
	}
	add(0)
	return variables
}
