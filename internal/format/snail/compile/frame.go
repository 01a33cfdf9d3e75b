package compile

import (
	"strconv"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/check"
)

// A variable is a global, a local, a parameter or a temporary.
type variable struct {
	name string // "" for a temporary in a frame
	typ  *check.Type
	slot int
	// push and pop are the instructions that read and write the slot. They are nil until it has one.
	push, pop *isa.Op
	from      int // the code offset at which it comes into scope
}

// A frame hands out a function's local slots. A slot is used again when its
// scope has closed, but only for the same type.
type frame struct {
	fn   *bytecode.Function
	live []*variable // in the open scopes
	free map[*check.Type][]int
}

func (b *body) openScope() int { return len(b.live) }

func (b *body) closeScope(scope int) {
	for _, v := range b.live[scope:] {
		if v.name != "" {
			b.fn.Source.Variables = append(b.fn.Source.Variables,
				bytecode.Variable{Name: v.name, Slot: v.slot, Start: v.from, End: b.Offset()})
		}
		b.free[v.typ] = append(b.free[v.typ], v.slot)
	}
	b.live = b.live[:scope]
}

// allocate gives v a slot until the current scope closes.
func (b *body) allocate(v *variable) {
	if free := b.free[v.typ]; len(free) > 0 {
		v.slot, b.free[v.typ] = free[len(free)-1], free[:len(free)-1]
	} else {
		v.slot = b.fn.Locals
		b.fn.Locals++
	}
	v.push, v.pop = bytecode.PushLocal, bytecode.StoreLocal
	b.live = append(b.live, v)
}

// temporary returns a nameless variable that lasts until the current scope
// closes. The global code has no locals, so there it is a global; that code
// runs only once, so nothing can overwrite it in mid-use.
func (b *body) temporary(t *check.Type) *variable {
	v := &variable{typ: t}
	if b.fn == b.module.Start {
		v.name = bytecode.TemporaryMark + strconv.Itoa(len(b.module.Globals))
		b.addGlobal(v)
	} else {
		b.allocate(v)
	}
	return v
}

func (b *body) load(v *variable) { b.Emit(v.push, v.slot) }

func (b *body) store(v *variable) { b.Emit(v.pop, v.slot) }

// stash copies the top of the stack into a new temporary.
func (b *body) stash(t *check.Type) *variable {
	v := b.temporary(t)
	b.Emit(bytecode.Dup)
	b.store(v)
	return v
}
