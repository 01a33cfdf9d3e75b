package compile

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/check"
	"github.com/whelkvm/whelk/internal/seq"
)

// mostCached bounds how many globals, and how many lengths, a routine keeps in its frame.
const mostCached = 256

// A routine is a function or the top level, with what the planner found in it.
type routine struct {
	*check.Func
	// loopVariables lists the variables that its loops use, and loopLengths those whose length they use.
	loopVariables, loopLengths seq.Pool[*check.Variable]
}

// cachedGlobals returns the globals that r keeps in its frame: those that its
// loops use and that no call can change.
func (r *routine) cachedGlobals() []*check.Variable {
	stable := seq.Filter(r.loopVariables.Values, func(v *check.Variable) bool { return v.Global && !v.Volatile })
	return stable[:min(len(stable), mostCached)]
}

// passesLength reports whether a word with its length follows parameter i. So
// it is a value that an optimiser can follow, and not a load that it must repeat.
// RET counts the words of the arguments in one byte.
func passesLength(f *check.Func, i int) bool {
	return f.Body != nil && f.Params[i].Sized && 2*len(f.Params) <= math.MaxUint8
}

// A frame assigns the slots of one routine. After the variables come the
// lengths of those that loops index, and then scratch words.
type frame struct {
	slots, lengths map[*check.Variable]int
	// args is how many words a call passes.
	args int
	// used is how many slots are taken now, and size the most that have been.
	used, size int
}

func newFrame(r *routine) *frame {
	f := &frame{slots: map[*check.Variable]int{}, lengths: map[*check.Variable]int{}}
	// The arguments lie below the saved words, the last of them nearest.
	argument := func() int {
		f.args++
		return -f.args - bytecode.SavedWords
	}
	for i, v := range slices.Backward(r.Params) {
		if passesLength(r.Func, i) {
			f.lengths[v] = argument()
		}
		f.slots[v] = argument()
	}
	for _, v := range r.Locals {
		if !v.Global {
			f.slots[v] = f.take()
		}
	}
	for _, v := range r.cachedGlobals() {
		f.slots[v] = f.take()
	}
	for _, v := range r.loopLengths.Values {
		if _, inFrame := f.slots[v]; inFrame && !slices.Contains(r.Params, v) && len(f.lengths) < mostCached {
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
