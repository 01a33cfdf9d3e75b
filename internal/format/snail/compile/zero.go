package compile

import (
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/check"
)

// A maker is a function that the compiler adds, which returns a new array of
// zero values. Makers serve where one instruction will not: NEW_ARRAY makes
// only the outer dimension, and a loader knows its wide form only by the store
// that follows it, and at some lengths only in a body without literals.
type maker struct {
	*check.Type
	withRows bool
}

// elementByte returns the type operand of NEW_ARRAY. The wide form cannot say "array".
func elementByte(array *check.Type) int {
	if array.Elem.IsArray() {
		return int(bytecode.I32)
	}
	return int(array.Elem.ID())
}

// zero pushes the zero value of t.
func (b *body) zero(t *check.Type) {
	switch {
	case t.IsArray():
		b.callMaker(maker{t, t.Elem.IsArray()})
	case t == check.String:
		b.text("")
	default:
		b.number(0)
	}
}

func (b *body) storeZero(v *variable) {
	if v.typ.IsArray() && !v.typ.Elem.IsArray() {
		b.storeOuterArray(v)
		return
	}
	b.zero(v.typ)
	b.store(v)
}

// storeOuterArray gives v a new array, whose rows, if it has any, are empty.
func (b *body) storeOuterArray(v *variable) {
	if bytecode.ReadsAsNarrow(v.typ.Len) {
		b.callMaker(maker{Type: v.typ})
	} else {
		b.Emit(bytecode.NewArrayWide, int(v.typ.Len), elementByte(v.typ))
	}
	b.store(v)
}

func (b *body) callMaker(m maker) {
	index, exists := b.makers[m]
	if !exists {
		fn := &bytecode.Function{Signature: bytecode.Signature{Name: "new " + m.String(), Result: bytecode.Array}}
		index = len(b.module.Functions)
		b.makers[m] = index
		b.module.Functions = append(b.module.Functions, fn)
		b.build(fn, func(b *body) { b.makerBody(m) })
	}
	b.Emit(bytecode.Call, index)
}

func (b *body) makerBody(m maker) {
	array := b.temporary(m.Type)
	if m.withRows {
		b.storeOuterArray(array)
		b.makeRows(array)
	} else {
		b.Emit(bytecode.NewArrayWide, int(m.Len), elementByte(m.Type))
		b.store(array)
	}
	b.load(array)
	b.Emit(bytecode.Ret)
}

func (b *body) makeRows(array *variable) {
	i, end := b.temporary(check.I32), b.NewLabel()
	b.storeZero(i)

	top := b.Here()
	b.load(i)
	b.number(int32(array.typ.Len))
	b.Emit(bytecode.Lt)
	b.EmitTo(bytecode.JmpIfFalse, end)

	b.load(array)
	b.zero(array.typ.Elem)
	b.load(i)
	b.Emit(bytecode.SetArray)

	b.load(i)
	b.number(1)
	b.Emit(bytecode.Add)
	b.store(i)
	b.EmitTo(bytecode.Jmp, top)
	b.Bind(end)
}
