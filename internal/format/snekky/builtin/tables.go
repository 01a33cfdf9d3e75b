package builtin

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// A Recipe says how to make constant data, as steps on a stack. A step is a value,
// which is pushed, unless it has one of the tags that the functions below give it.
type Recipe []dynamic.Value

// tagPairs is free for a step, since constant data has no closures.
const tagPairs = object.TagClosure

// StringStep pushes the static string at an offset.
func StringStep(offset int64) dynamic.Value { return dynamic.Box(dynamic.TagString, uint64(offset)) }

// ArrayStep pops so many elements, first to last, and pushes an array of them.
func ArrayStep(count int) dynamic.Value { return dynamic.Box(object.TagArray, uint64(count)) }

// RecordStep pops the keys of the static shape at an offset, each under its value, and pushes a hash.
func RecordStep(shape int64) dynamic.Value { return dynamic.Box(object.TagHash, uint64(shape)) }

// PairsStep is RecordStep for so many keys that have no shape.
func PairsStep(count int) dynamic.Value { return dynamic.Box(tagPairs, uint64(count)) }

// Maker returns a host that follows a recipe, and returns the one value that it leaves, which has a tag.
func (l *Library) Maker(recipe Recipe, tag ir.Tag) *ir.Host {
	h := tagged.NewHost("makeTable", ir.Tagged, func(m *vm.Machine, _ []uint64) uint64 { return uint64(l.on(m).follow(recipe)) })
	h.Tags = tag.Set()
	return h
}

// follow need not show its stack to the collector, since all that a host allocates is kept.
func (r *runtime) follow(recipe Recipe) value {
	var stack []value
	pop := func(count int) []value {
		popped := stack[len(stack)-count:]
		stack = stack[:len(stack)-count]
		r.m.Poll()
		return popped
	}
	for _, v := range recipe {
		switch operand := v.Address(); v.Tag() {
		case dynamic.TagString:
			v = dynamic.String(r.m.Address(int64(operand))).Value()
		case object.TagArray:
			elements := pop(int(operand))
			slices.Reverse(elements)
			v = dynamic.ArrayOf(r.m, elements...).Value()
		case object.TagHash:
			h := object.NewHash(r.m, object.Shape(r.m.Address(int64(operand))))
			values := h.Values()
			pairs := pop(2 * len(values))
			for place := range values {
				values[place] = pairs[2*place+1]
			}
			v = h.Value()
		case tagPairs:
			h := r.shapes.NewEmpty()
			for pair := range slices.Chunk(pop(2*int(operand)), 2) {
				r.addFirst(h, pair[0].AsString(), pair[1])
			}
			v = h.Value()
		}
		stack = seq.Push(stack, v)
	}
	return stack[0]
}
