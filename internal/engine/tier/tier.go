// Package tier runs a program at once, and optimises only the parts that turn out to be hot.
//
// The baseline tier interprets the IR just as it was lifted, and counts its work at
// anchors: the entries of functions and the headers of loops. An anchor that has
// cost about as much as compiling it would gets a unit. That is a partial program
// of the anchor's own code, and of copies of the functions that it has lately
// called, which the optimiser treats much as it does a whole one.
//
// A unit is specialised on the arguments and globals that it is entered with. Those
// assumptions are checked on the way in and hold until the way out, so optimised
// code is never abandoned half way. Every change of tier is a call, by way of Go: a
// loop's unit is called from the baseline frame, and leaves its results there.
package tier

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// A Backend optimises a partial program, and returns its image and the handle of its entry.
type Backend func(ctx context.Context, p *ir.Program) (image *vm.Image, entry int, err error)

// Code is a program in all its tiers. It implements vm.Code, and what one machine
// learns or compiles serves all the others.
type Code struct {
	image  *vm.Image
	policy Policy
	// Making a unit adds to the program's own tables, so the baseline tier keeps them as they were.
	funcs   []function
	table   []*function // by handle; then every function again, by index, for the units to call
	handles int
	globals []*ir.Global
	traps   []*vm.Trap

	// epoch advances whenever an anchor starts to watch which functions are called.
	epoch atomic.Int64

	compiling sync.Mutex // guards the rest, and the anchors' plain fields
	program   *ir.Program
	backend   Backend
	units     []*unit
}

// A function is one of those that were lifted. Its IR never changes.
type function struct {
	*ir.Func
	entry anchor
	// calledIn is the last epoch in which it was called.
	calledIn atomic.Int64
	planned  atomic.Pointer[plan]
	summary  *summary // made when a unit first needs it
}

// largestFrame bounds the frames of units, since a machine's red zone is fixed before they exist.
const largestFrame = 32 << 10

// New takes over a program, and makes the image that runs it.
func New(p *ir.Program, policy Policy, backend Backend) *vm.Image {
	c := &Code{policy: policy, funcs: make([]function, len(p.Funcs)), handles: len(p.Table),
		globals: p.Globals, traps: p.Traps.Values, program: p, backend: backend}
	for i, f := range p.Funcs {
		c.funcs[i].Func = f
		c.funcs[i].entry.function = &c.funcs[i]
	}
	c.table = seq.Map(slices.Concat(p.Table, p.Funcs), func(f *ir.Func) *function { return &c.funcs[f.Index] })
	c.image = p.NewImage()
	c.image.Code, c.image.MaxFrame = c, largestFrame
	return c.image
}

// Units returns how many units have been compiled.
func (c *Code) Units() int {
	c.compiling.Lock()
	defer c.compiling.Unlock()
	return len(c.units)
}
