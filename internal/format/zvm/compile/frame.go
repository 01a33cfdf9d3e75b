package compile

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
)

// A frame assigns the slots of one routine. After the variables come the
// lengths of those that loops index, and then scratch words.
type frame struct {
	slots, lengths map[*variable]int
	// args is how many words a call passes.
	args int
	// used is how many slots are taken now, and size the most that have been.
	used, size int
}

func newFrame(r *routine) *frame {
	f := &frame{slots: map[*variable]int{}, lengths: map[*variable]int{}}
	lastFree := func() int {
		f.args++
		return -f.args - bytecode.SavedWords
	}
	for i, v := range slices.Backward(r.params) {
		if r.passesLength(i) {
			f.lengths[v] = lastFree()
		}
		f.slots[v] = lastFree()
	}
	for _, v := range r.locals {
		if !v.global {
			f.slots[v] = f.take()
		}
	}
	for _, v := range r.cachedGlobals() {
		f.slots[v] = f.take()
	}
	for _, v := range r.measured.Values {
		if _, held := f.slots[v]; held && !slices.Contains(r.params, v) && len(f.lengths) < mostCached {
			f.lengths[v] = f.take()
		}
	}
	return f
}

// take returns a free slot.
func (f *frame) take() int {
	f.used++
	f.size = max(f.size, f.used)
	return f.used - 1
}

// release frees the n slots that were taken last.
func (f *frame) release(n int) { f.used -= n }

// variables describes the frame of r for the debugger, and for calls from Go.
func (f *frame) variables(r *routine) (named []bytecode.Variable) {
	for i, v := range slices.Concat(r.params, r.locals) {
		if v.address == 0 {
			named = append(named, bytecode.Variable{Name: v.name, At: f.slots[v], Type: v.typ, Sized: i < len(r.params) && r.passesLength(i)})
		}
	}
	return named
}
