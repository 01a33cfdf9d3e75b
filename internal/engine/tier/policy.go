package tier

import (
	"sync/atomic"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Policy says when an anchor gets a unit. Its figures are in work: values run by the baseline tier.
type Policy struct {
	// Floor is the work at which an anchor starts to watch which functions are
	// called. It is compiled after as much again, and PerValue for each value of those.
	Floor, PerValue int64
	// Room is how many values a unit may take in from functions that have not run lately, beyond half its own size.
	Room int
}

// The policies.
var (
	// Balanced compiles once the baseline tier has taken about a third of the time that
	// the optimiser will. Code that has run for so long usually goes on.
	Balanced = Policy{Floor: 100_000, PerValue: 300, Room: 800}
	// Hasty changes tier as early as it can, and Never does not. They are for tests.
	Hasty = Policy{Floor: 1}
	Never = Policy{Floor: never}
)

const (
	never = 1 << 56
	// What a call costs beyond its one value: within the baseline tier, to Go, and from one tier to the other.
	callWork, hostWork, transitionWork = 5, 10, 40
	// After this many units for one anchor, the next assumes nothing, and after mostUnits it is kept whatever it lacks.
	mostSpecialised, mostUnits = 4, 10
	deepestCrossing            = 100
)

// An anchor is where a unit can start: the entry of a function, or the header of a loop.
type anchor struct {
	function *function
	header   *ir.Block // nil for the entry

	unit atomic.Pointer[unit]
	// heat is the work of a function's calls so far, with that of their callees.
	heat atomic.Int64
	// delay is how far beyond the policy's floor the anchor is next looked at.
	delay atomic.Int64

	since   int64 // the epoch in which it started to watch, or 0
	region  *region
	assumed assumptions
	units   int
}

func (c *Code) threshold(a *anchor) int64 { return c.policy.Floor + a.delay.Load() }

// price returns the work that justifies a unit of a size for an anchor.
func (c *Code) price(a *anchor, size int) int64 {
	price := 2*c.policy.Floor + c.policy.PerValue*int64(size)
	if a.header == nil {
		price *= 2 // so that a loop which calls the function goes first, and takes it in
	}
	return min(price, never>>(mostUnits+1)) << min(a.units, mostUnits)
}

// unitForCall notes a call of a function, and returns the unit that should take it, or nil.
func (c *Code) unitForCall(m *vm.Machine, f *function, args []uint64) *unit {
	c.stamp(&f.calledIn)
	heat := f.entry.heat.Load()
	if f.entry.unit.Load() == nil && heat < c.threshold(&f.entry) {
		return nil
	}
	return c.unitFor(m, &f.entry, heat, func([]*ir.Value) []uint64 { return args })
}

// stamp writes only if it must, so that machines do not fight over the cache line.
func (c *Code) stamp(epoch *atomic.Int64) {
	if now := c.epoch.Load(); epoch.Load() != now {
		epoch.Store(now)
	}
}

// A reader returns what some values of the IR are at an anchor.
type reader func(inputs []*ir.Value) []uint64

// unitFor returns the unit that can run from an anchor in the machine's present
// state, or nil. If it returns one, its last call of read was for that unit's arguments.
func (c *Code) unitFor(m *vm.Machine, a *anchor, heat int64, read reader) *unit {
	u := a.unit.Load()
	if u == nil || !u.assumed.hold(m, read(u.inputs)) {
		// While another machine compiles, this one goes on in the baseline tier.
		if !c.compiling.TryLock() {
			return nil
		}
		defer c.compiling.Unlock()
		if a.unit.Load() != u {
			return nil
		}
		u = c.review(m, a, heat, read)
		a.unit.Store(u)
	}
	if u != nil {
		c.stamp(&u.calledIn)
	}
	return u
}

// review takes an anchor that has no unit, or one that does not suit, a step towards a new one.
func (c *Code) review(m *vm.Machine, a *anchor, heat int64, read reader) *unit {
	if a.header == nil && isStub(a.function.Func) && (c.summaryOf(a.function).indirect || !a.function.HasCycle()) {
		// It passes on calls from all over the program, or does less than a change of tier would.
		a.delay.Store(never)
		return nil
	} else if debt := a.debt(m); debt > 0 {
		a.delay.Store(heat + debt - c.policy.Floor)
		return nil
	} else if a.since == 0 {
		a.since, a.region = c.epoch.Add(1), newRegion(a)
		a.delay.Store(heat)
		a.spend(c.policy.PerValue * int64(a.function.NumValues()) / regionsPerUnit)
		a.assumed.admitInputs(m, a.region, read(a.region.inputs))
		return nil
	}
	a.assumed.admitInputs(m, a.region, read(a.region.inputs))
	members, size := c.chooseMembers(a)
	price := c.price(a, size)
	if size > hugeUnit {
		price = never
	}
	if heat < price {
		a.delay.Store(price - c.policy.Floor)
		return nil
	}
	a.spend(price)
	u, err := c.compile(m, a, members, size)
	switch {
	case err != nil && m.Ctx().Err() != nil:
		m.Fail(vm.Interruption(m.Ctx()))
	case err != nil:
		m.Fail(&vm.Failure{Kind: vm.Internal, Message: err.Error(), Err: err})
	case u.image.MaxFrame > largestFrame:
		a.delay.Store(never)
		return nil
	}
	a.units++
	c.units = append(c.units, u)
	return u
}

// The work in a loop heats all the loops around it too, so in a deep nest the same work would pay for
// any number of regions and units. It may pay this many times over, which no ordinary nest needs.
const mostPayments = 4

// regionsPerUnit is how many times cheaper it is to find the region of a loop than to compile its function.
const regionsPerUnit = 25

// spend notes what has been done for an anchor, in work.
func (a *anchor) spend(work int64) {
	if a.header != nil {
		a.function.spentOnLoops += work
	}
}

// debt returns how much more work the machine must do before anything more is done for an anchor.
func (a *anchor) debt(m *vm.Machine) int64 {
	if a.header == nil {
		return 0
	}
	return a.function.spentOnLoops/mostPayments - m.Context.Work
}

// A unit is optimised code that starts at an anchor.
type unit struct {
	anchor *anchor
	image  *vm.Image
	entry  int
	// inputs are the values that it takes as arguments. That of a loop then takes the
	// top of the baseline frame, and returns the ID of the block to go on from.
	inputs  []*ir.Value
	assumed assumptions
	members []*function
	// calledIn is as for a function, and stands for all the members.
	calledIn atomic.Int64
	// patience is how much more work it may cause in the baseline tier before it is replaced.
	patience atomic.Int64
}

func (u *unit) leave(m *vm.Machine) {
	m.Context.Work += transitionWork
	m.Context.Leave = 0
}

// callOut calls a function that the unit lacks. If that keeps happening the program
// has moved on, and the unit gives way to one with the functions that are hot now.
func (u *unit) callOut(m *vm.Machine, base *vm.Image, handle int, args []uint64) uint64 {
	// A recursion that goes back and forth takes much stack for each call, and returns too late to be counted.
	if m.Depth() > deepestCrossing {
		u.spend(m, never)
	}
	before := m.Context.Work
	result := m.CallIn(base, handle, args)
	m.Context.Work += transitionWork
	u.spend(m, m.Context.Work-before)
	return result
}

func (u *unit) spend(m *vm.Machine, work int64) {
	if u.patience.Load() != never && (u.patience.Load() < 0 || u.patience.Add(-work) < 0) {
		u.anchor.unit.CompareAndSwap(u, nil)
		m.Context.Leave = 1
	}
}
