package vm

import (
	"sync/atomic"
	"unsafe"

	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// Alloc returns a new, zeroed object, or ends the run if the memory limit
// leaves no room. The object is kept, as Keep does.
func (m *Machine) Alloc(size int64, kind heap.Kind) uint64 {
	address := m.alloc(size, kind)
	m.Keep(address)
	return address
}

func (m *Machine) alloc(size int64, kind heap.Kind) uint64 {
	address, err := m.heap.Alloc(size, kind)
	if err != nil {
		m.Fail(m.memoryLimit())
	}
	return address
}

// SizeAt returns how many bytes an address inside an object keeps alive.
func (m *Machine) SizeAt(address uint64) int64 { return m.heap.SizeAt(address) }

// Store is how Go puts what may be an address in a guest object: it has the write
// barrier, as Copy does. Only the newest object may be written to without one.
func Store[T ~uint64](m *Machine, place *T, word T) {
	*place = word
	m.Context.Cards().Mark(uint64(uintptr(unsafe.Pointer(place))))
}

// Wrote is the write barrier for code that has changed many words by itself.
func Wrote[T ~byte | ~uint32 | ~uint64](m *Machine, changed []T) {
	first := unsafe.SliceData(changed)
	m.heap.Wrote(uint64(uintptr(unsafe.Pointer(first))), len(changed)*int(unsafe.Sizeof(*first)))
}

// Keep holds a value alive until the running host function returns. Its
// arguments, what it allocates and what Call gives it are kept already.
func (m *Machine) Keep(word uint64) { m.kept = append(m.kept, word) }

// A Scope marks how much has been kept.
type Scope int

// Scope returns a mark for Drop.
func (m *Machine) Scope() Scope { return Scope(len(m.kept)) }

// Drop lets go of all that was kept since the mark. A host function that
// allocates in a loop drops each object once something else holds it.
func (m *Machine) Drop(since Scope) { m.kept = m.kept[:since] }

// Charge counts memory that Go holds for the guest towards the limit, or ends
// the run. It may collect.
func (m *Machine) Charge(size int64) {
	if m.heap.Charge(size) != nil {
		m.Fail(m.memoryLimit())
	}
}

// Refund undoes a charge.
func (m *Machine) Refund(size int64) { m.heap.Refund(size) }

// A State is what a format keeps in Go for one machine.
type State interface {
	// MarkRoots calls mark with the guest values that the state holds.
	MarkRoots(mark func(words ...uint64))
	// Collected follows a collection, so that the state can release what it
	// held for objects that did not survive. It must not allocate.
	Collected(survived func(word uint64) bool)
	// Close releases everything.
	Close()
}

// A Local gives each machine its own State, made on first use.
type Local[S State] struct {
	index int
	make  func(*Machine) S
}

var localCount atomic.Int32

// NewLocal returns a Local, for a package-level variable.
func NewLocal[S State](makeState func(*Machine) S) *Local[S] {
	return &Local[S]{int(localCount.Add(1)) - 1, makeState}
}

// Of returns a machine's state.
func (l *Local[S]) Of(m *Machine) S {
	for len(m.locals) <= l.index {
		m.locals = append(m.locals, nil)
	}
	if m.locals[l.index] == nil {
		state := l.make(m)
		m.locals[l.index] = state
	}
	return m.locals[l.index].(S)
}

// A collector is a machine as its heap sees it.
type collector Machine

func (c *collector) MarkRoots() {
	m := (*Machine)(c)
	for t := range m.threads {
		m.markStack(t)
		m.heap.Mark(t.kept...)
		for _, view := range t.views {
			m.heap.Mark(view.values...)
		}
	}
	for _, r := range m.image.Static.Roots {
		m.heap.Mark(heap.Words(m.Address(r.Offset), int(r.Words))...)
	}
	for _, state := range m.locals {
		if state != nil {
			state.MarkRoots(m.heap.Mark)
		}
	}
}

func (c *collector) Collected() {
	for _, state := range c.locals {
		if state != nil {
			state.Collected(c.heap.Marked)
		}
	}
}

func (c *collector) Poll() { (*Machine)(c).Poll() }
