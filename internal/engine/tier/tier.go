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
	"sync"
	"sync/atomic"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Backend optimises a partial program, and returns its image and the handle of its entry.
type Backend func(ctx context.Context, p *ir.Program) (image *vm.Image, entry int, err error)

// Code is a program in all its tiers. It implements vm.Code, and what one machine
// learns or compiles serves all the others.
type Code struct {
	image  *vm.Image
	policy Policy
	// Making a unit adds to the program's own tables, so the baseline tier keeps them as they were.
	funcs   []*function
	table   []*function // by handle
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
	// spentOnLoops is the price of the regions and units of its loops so far.
	spentOnLoops int64
}

// largestFrame bounds the frames of units, since a machine's red zone is fixed before they exist.
const largestFrame = 32 << 10

// New takes over a program, and makes the image that runs it.
func New(p *ir.Program, policy Policy, backend Backend) *vm.Image {
	c := &Code{image: new(vm.Image), policy: policy, program: p, backend: backend}
	return c.takeIn()
}

// HandleOf returns a handle by which Go can call any function. It is not in the
// program's table, so the guest cannot, and no unit need allow for that.
func HandleOf(f *ir.Func) int { return ^f.Index }

func (c *Code) functionOf(handle int) *function {
	if handle < 0 {
		return c.funcs[^handle]
	}
	return c.table[handle]
}

// Units returns how many units have been compiled.
func (c *Code) Units() int {
	c.compiling.Lock()
	defer c.compiling.Unlock()
	return len(c.units)
}
