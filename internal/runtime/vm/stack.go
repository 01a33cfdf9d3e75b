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

// exits yields the latest exit of a thread from compiled code, and those beneath it.
func (m *Machine) exits(t *thread) iter.Seq2[*ExitState, *Image] {
	return func(yield func(*ExitState, *Image) bool) {
		if latest := m.exitState(t); latest.SP != 0 && !yield(latest, t.running) {
			return
		}
		for i := len(t.suspended) - 1; i >= 0; i-- {
			if s := &t.suspended[i]; s.SP != 0 && !yield(&s.ExitState, s.image) {
				return
			}
		}
	}
}

// frames yields the safepoint and the top of each frame beneath one exit, innermost first.
func (image *Image) frames(exit *ExitState) iter.Seq2[*Safepoint, uint64] {
	return func(yield func(*Safepoint, uint64) bool) {
		top, pc := exit.SP, exit.PC
		for point := image.Code.Safepoint(pc); point != nil; {
			top += uint64(point.Frame.Size)
			if !yield(point, top) {
				return
			}
			if caller := *heap.Word(top - 8); caller != pc { // recursion needs no search
				pc, point = caller, image.Code.Safepoint(caller)
			}
		}
	}
}

// Places yields where the guest is, and then each call that led there.
func (m *Machine) Places() iter.Seq[Place] {
	return func(yield func(Place) bool) {
		for exit, image := range m.exits(m.thread) {
			for point := range image.frames(exit) {
				positions := point.Frame.Positions
				for at := point.Position; at != 0; at = positions[at].Caller {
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
func (m *Machine) markStack(t *thread) {
	var (
		last  *Safepoint
		slots []int32
	)
	for exit, image := range m.exits(t) {
		if exit.Request >= 0 {
			m.heap.Mark(exit.Args[:image.Hosts[exit.Request].Args]...)
		} else if exit.Request == RequestTrap {
			m.heap.Mark(exit.Args[:]...)
		}
		for point, top := range image.frames(exit) {
			if point != last {
				last, slots = point, point.Frame.liveRoots(point.Point)
			}
			m.Poll()
			for _, slot := range slots {
				m.heap.Mark(point.read(slot, top, exit))
			}
		}
	}
}

func (s *Safepoint) read(slot int32, top uint64, exit *ExitState) uint64 {
	for _, saved := range s.InRegisters {
		if saved.Slot == slot {
			return exit.Registers[saved.Register]
		}
	}
	return *heap.Word(top + uint64(SlotOffset(slot)))
}

func (f *Frame) liveRoots(point int32) []int32 {
	if cached, found := f.rootsAt.Load(point); found {
		return cached.([]int32)
	}
	var slots []int32
	if f.FindRoots != nil {
		slots = f.FindRoots(point)
	}
	for _, root := range f.Roots {
		if root.From < point && point < root.To {
			slots = append(slots, root.Slot)
		}
	}
	f.rootsAt.Store(point, slots)
	return slots
}
