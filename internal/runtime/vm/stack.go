package vm

import (
	"iter"
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/runtime/heap"
)

const (
	// A long trace keeps this many calls at each end.
	traceEnds = 50
	// An interrupted run has no time to walk more calls than this.
	hurriedTrace = 100_000
)

// A Trace is the guest's call stack, the innermost call first.
type Trace struct {
	Places []Place
	// Omitted is the number of calls left out of the middle of Places.
	Omitted int
	// Truncated says that Places has only the innermost calls of a great many.
	Truncated bool
}

// stops yields the present stop and those beneath it.
func (m *Machine) stops() iter.Seq[*ExitState] {
	return func(yield func(*ExitState) bool) {
		if m.Context.SP != 0 && !yield(&m.Context.ExitState) {
			return
		}
		for i := len(m.suspended) - 1; i >= 0; i-- {
			if m.suspended[i].SP != 0 && !yield(&m.suspended[i]) {
				return
			}
		}
	}
}

// frames yields the site and the top of each frame of one stop, innermost first.
func (m *Machine) frames(stop *ExitState) iter.Seq2[*Safepoint, uint64] {
	return func(yield func(*Safepoint, uint64) bool) {
		top, pc := stop.SP, stop.PC
		for site := m.image.Code.Site(pc); site != nil; {
			top += uint64(site.Frame.Size)
			if !yield(site, top) {
				return
			}
			if caller := *heap.Word(top - 8); caller != pc { // recursion needs no search
				pc, site = caller, m.image.Code.Site(caller)
			}
		}
	}
}

// Places yields where the guest is, and then each call that led there.
func (m *Machine) Places() iter.Seq[Place] {
	return func(yield func(Place) bool) {
		for stop := range m.stops() {
			for site := range m.frames(stop) {
				positions := site.Frame.Positions
				for at := site.Position; at != 0; at = positions[at].Caller {
					if !m.yieldPlace(positions[at].Place, yield) {
						return
					}
				}
			}
		}
	}
}

func (m *Machine) yieldPlace(place Place, yield func(Place) bool) (more bool) {
	if place.Unit != Unwound {
		return place.Unit < 0 || yield(place)
	}
	for inner := range m.image.Static.Unwind(m, place) {
		if !yield(inner) {
			return false
		}
	}
	return true
}

// Trace returns the guest's call stack.
func (m *Machine) Trace() Trace { return m.trace(math.MaxInt) }

func (m *Machine) trace(most int) Trace {
	var places []Place
	omitted := 0
	for place := range m.Places() {
		switch {
		case len(places) < 2*traceEnds:
			places = append(places, place)
		case omitted > most:
			return Trace{Places: places[:traceEnds], Truncated: true}
		default:
			places[traceEnds+omitted%traceEnds] = place
			omitted++
		}
	}
	if oldest := traceEnds + omitted%traceEnds; omitted > 0 {
		places = slices.Concat(places[:traceEnds], places[oldest:], places[traceEnds:oldest])
	}
	return Trace{Places: places, Omitted: omitted}
}

// markStack marks the live values of every frame, and the arguments of host calls.
func (m *Machine) markStack() {
	var (
		last  *Safepoint
		slots []int32
	)
	for stop := range m.stops() {
		if stop.Request >= 0 {
			m.heap.Mark(stop.Args[:m.hosts[stop.Request].Args]...)
		} else if stop.Request == RequestTrap {
			m.heap.Mark(stop.Args[:]...)
		}
		for site, top := range m.frames(stop) {
			if site != last {
				last, slots = site, site.Frame.liveRoots(site.Point)
			}
			m.Poll()
			for _, slot := range slots {
				m.heap.Mark(site.read(slot, top, stop))
			}
		}
	}
}

func (s *Safepoint) read(slot int32, top uint64, stop *ExitState) uint64 {
	for _, saved := range s.InRegisters {
		if saved.Slot == slot {
			return stop.Registers[saved.Register]
		}
	}
	return *heap.Word(top + uint64(SlotOffset(slot)))
}

func (f *Frame) liveRoots(point int32) []int32 {
	if cached, found := f.rootsAt.Load(point); found {
		return cached.([]int32)
	}
	var slots []int32
	for _, root := range f.Roots {
		if root.From < point && point < root.To {
			slots = append(slots, root.Slot)
		}
	}
	f.rootsAt.Store(point, slots)
	return slots
}
