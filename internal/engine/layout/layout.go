// Package layout plans a function for both engines: the order of its blocks,
// where its values are live, and a slot in its frame for each.
//
// The interpreter's registers are those slots, and native code spills to them.
// So frames are the same size and have the same roots on every engine, and a
// program overflows its stack or fills its heap at the same point on each.
//
// A point is a place in the linear order. A block's start, with its phis, is one
// point, and each other value is another.
package layout

import (
	"cmp"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Func is the plan of a function.
type Func struct {
	*ir.Func
	// Order has the hot blocks first, with each loop in one piece. Every block
	// comes after its dominators. Block.Cold says which are not hot.
	Order []*ir.Block
	Loops *ir.Loops
	Frame *vm.Frame

	blocks []blockPlan
	values []valuePlan
	loops  []LoopPlan
	uses   []Use
	deaths []*ir.Value
}

type blockPlan struct {
	start  int32
	liveIn []*ir.Value
}

type valuePlan struct {
	point, slot, web     int32
	firstUse, endUse     int32 // in Func.uses
	firstDeath, endDeath int32 // in Func.deaths
	pinned               bool
}

// A Use is a place where a value is read. A phi reads at the end of a predecessor.
type Use struct {
	Point int32
	By    *ir.Value
	Block *ir.Block
}

// A LoopPlan sums up the hot blocks of a loop, with those of its inner loops.
type LoopPlan struct {
	// Start and End are its first and last points.
	Start, End int32
	// Pressure is the most values that are live at once: integers, then floats.
	Pressure [2]int
	Calls    bool
	// Barrier is the point of the first call that every iteration makes, or else End.
	Barrier int32
}

// Plan lays out a swept function, which must not change afterwards.
func Plan(f *ir.Func) *Func {
	f.Renumber()
	d := ir.NewDominators(f)
	l := &Func{Func: f, Loops: ir.NewLoops(d),
		blocks: make([]blockPlan, len(f.Blocks)), values: make([]valuePlan, f.NumValues())}
	for id, cold := range f.ColdBlocks() {
		f.Blocks[id].Cold = cold
	}
	l.orderBlocks()
	l.listUses()
	l.findLiveIn()
	l.findDeaths()
	l.findBarriers(d)
	l.assignSlots()
	return l
}

// Point returns the point of a value.
func (l *Func) Point(v *ir.Value) int32 { return l.values[v.ID].point }

// Start returns the first point of a block.
func (l *Func) Start(b *ir.Block) int32 { return l.blocks[b.ID].start }

// Slot returns the slot that v has to itself while it is live. A parameter's
// slot is its number.
func (l *Func) Slot(v *ir.Value) int32 { return l.values[v.ID].slot }

// Web returns the ID of one value among those that phis tie to v, which would
// best share a place with it.
func (l *Func) Web(v *ir.Value) int32 { return l.values[v.ID].web }

// Uses returns the uses of v, in order.
func (l *Func) Uses(v *ir.Value) []Use {
	p := &l.values[v.ID]
	return l.uses[p.firstUse:p.endUse]
}

// LiveIn returns the values that are live on entry to b, but for its phis and the pinned values.
func (l *Func) LiveIn(b *ir.Block) []*ir.Value { return l.blocks[b.ID].liveIn }

// Deaths returns the values that are not live after v: arguments that it is the
// last to use, and v itself if nothing does.
func (l *Func) Deaths(v *ir.Value) []*ir.Value {
	p := &l.values[v.ID]
	return l.deaths[p.firstDeath:p.endDeath]
}

// IsPinned reports whether v keeps its slot for the whole function, and counts
// as never dying. Such values keep the planning of a huge function linear.
func (l *Func) IsPinned(v *ir.Value) bool { return l.values[v.ID].pinned }

// Loop returns the summary of a loop.
func (l *Func) Loop(loop *ir.Loop) *LoopPlan { return &l.loops[loop.Index] }

// A Safepoint is a vm.Safepoint with its return address, as an offset in some code.
type Safepoint struct {
	Offset int32
	vm.Safepoint
}

// Safepoint returns the description of a value that calls out, and returns to an offset.
func (l *Func) Safepoint(v *ir.Value, offset int32) Safepoint {
	s := Safepoint{offset, vm.Safepoint{Frame: l.Frame, Position: v.Pos, Point: l.Point(v)}}
	if v.Op == ir.Guard || v.Op == ir.Trap {
		s.Trap = v.Raises()
	}
	return s
}

// FindSafepoint returns the one at an offset, or nil, among some that are in order.
func FindSafepoint(all []Safepoint, offset int32) *vm.Safepoint {
	i, found := slices.BinarySearchFunc(all, offset, func(s Safepoint, offset int32) int { return cmp.Compare(s.Offset, offset) })
	if !found {
		return nil
	}
	return &all[i].Safepoint
}

// Class returns 1 for a value that belongs in a float register, else 0.
func Class(v *ir.Value) int {
	if v.Type == ir.F64 {
		return 1
	}
	return 0
}

// IsRoot reports whether the collector must see v.
func IsRoot(v *ir.Value) bool { return v.Type == ir.I64 || v.Type == ir.Tagged }
