package analysis

import "github.com/whelkvm/whelk/internal/format/snail/bytecode"

// A Value is something on a body's stack. Where paths join, what they bring to
// one position is one Value, so it may be pushed by several instructions.
// Values are numbered from 0 to Body.Values.
type Value int32

// Values returns a bound on the values of b.
func (b *Body) Values() int { return len(b.joined) }

// Argument returns the value that an argument is on entry.
func (b *Body) Argument(k int) Value { return Value(b.joined[b.argumentCell(k)]) }

// Pushed returns the value that a reached instruction pushes.
func (b *Body) Pushed(i int) Value { return Value(b.joined[i]) }

// AppendTop appends the n values on top of the stack before a reached instruction, deepest first.
func (b *Body) AppendTop(values []Value, i, n int) []Value {
	values = append(values, make([]Value, n)...)
	for c, k := b.top[i], 1; k <= n; c, k = b.below[c], k+1 {
		values[len(values)-k] = Value(b.joined[c])
	}
	return values
}

// Joined reports whether v is pushed in more than one place. If it is not, that
// place is on every path to wherever v is on the stack.
func (b *Body) Joined(v Value) bool { return b.shared[v] }

// TypeOf returns the type of v. That is void for a joined value whose type
// depends on the path, which nothing reads.
func (b *Body) TypeOf(v Value) bytecode.Type {
	if b.mixed[v] {
		return bytecode.Type{}
	}
	return b.cellType(cell(v))
}

// PushedType returns the type of what a reached instruction pushes, which is never void.
func (b *Body) PushedType(i int) bytecode.Type { return b.cellType(cell(i)) }

// Web numbers the variable that a reached PUSH_LOCAL or STORE_LOCAL uses. The
// number is the index of an instruction that uses the same one.
func (b *Body) Web(i int) int { return int(b.locals.UnionFind[i]) }

// UnsetWebs lists the variables that may be read before they are stored, with their types.
func (b *Body) UnsetWebs(yield func(web int, t bytecode.Type) bool) {
	for _, i := range b.locals.unset {
		if !yield(b.Web(int(i)), b.types.typeOf(b.webVar(int(i)))) {
			return
		}
	}
}

// An AliasClass is all the arrays that can reach the same places. Values of
// different classes are never the same array, unless it is an empty one.
type AliasClass int32

// ClassOf returns the alias class of an array that an instruction reads.
func (b *Body) ClassOf(v Value) AliasClass { return AliasClass(b.types.classes[b.cellVar(cell(v))]) }

// PushedClass returns the alias class of the array that a reached instruction pushes.
func (b *Body) PushedClass(i int) AliasClass { return AliasClass(b.types.classes[b.cellVar(cell(i))]) }
