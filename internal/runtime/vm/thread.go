package vm

import (
	"cmp"
	"slices"
	"time"

	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/heap/virtual"
)

// A guest's threads are coroutines: one runs at a time, until it sleeps, waits
// or ends. Each has a guest stack, and a goroutine for the host functions that
// it is inside. Only the goroutine of the running thread touches the machine.
//
// All the stacks share the one limit. The main thread starts with the whole of
// it, and every other thread claims its room from the far end of that.

const (
	// threadCost is what a thread claims for its goroutine, and firstRoom for its stack.
	threadCost, firstRoom = 8 << 10, 16 << 10
	// tick is the least that a sleep counts for on the scheduler's clock. If it
	// were nothing, a thread that polls with sleeps of 0 would starve all sleepers.
	tick = time.Millisecond
)

// A thread is one call stack.
type thread struct {
	top, floor uint64       // the ends of the stack that it may use
	running    *Image       // whose code made the innermost frame
	suspended  []suspension // those that calls from Go have covered
	kept       []uint64     // what its running host functions hold
	views      []View

	exit   ExitState // what the Context had when the thread last gave way
	memory []byte    // the reservation for its stack; nil for the main thread
	resume chan struct{}
	// A sleeper is due at a time on the scheduler's clock, and may not go on
	// before its deadline on the real one.
	due      time.Duration
	deadline time.Time
}

// A suspension is an exit from compiled code, and the image that the code belongs to.
type suspension struct {
	ExitState
	image *Image
}

// stackLimit returns the address below which the thread has overflowed. What a
// call from Go takes of Go's own stack and heap counts towards it.
func (t *thread) stackLimit() uint64 { return t.floor + reentryCost*uint64(max(len(t.suspended)-1, 0)) }

// A scheduler decides which thread runs next.
type scheduler struct {
	others map[*thread]struct{} // all but the main thread
	// queue has the threads that need only time to go on, the soonest due last.
	queue []*thread
	// clock counts only the time that threads have slept or waited. So the order
	// in which sleepers wake does not depend on how fast the processor is.
	clock   time.Duration
	woken   chan *thread  // receives a thread whose wait is over
	ended   chan struct{} // closed when the run is over
	joining bool          // the main thread waits for all the others to end
	failure *Failure      // of another thread, for the main one to raise
}

// abandoned unwinds a thread whose run has ended.
var abandoned = &Failure{Kind: Internal, Message: "internal error: an abandoned thread went on"}

// Spawn starts a thread that calls body, and runs it until it first sleeps,
// waits or ends. Run returns only when all threads have ended, or one has failed.
// Whatever body needs from the heap, it must Keep.
func (m *Machine) Spawn(body func()) {
	if m.runs > 1 { // see mayGiveWay
		body()
		return
	}
	if m.scheduler == nil {
		m.scheduler = &scheduler{others: map[*thread]struct{}{}, woken: make(chan *thread), ended: make(chan struct{})}
		m.main.resume = make(chan struct{})
	}
	s, t := m.scheduler, m.newThread()
	s.others[t] = struct{}{}
	m.due, m.deadline = s.clock, time.Time{}
	s.queue = append(s.queue, m.thread)
	go m.runThread(t, body)
	m.switchTo(t)
}

func (m *Machine) newThread() *thread {
	if m.spareStack() < threadCost+firstRoom {
		m.Overflow()
	}
	memory, err := virtual.Reserve(m.arena.redZone + m.arena.stackSize)
	if err != nil {
		m.Fail(&Failure{Kind: MemoryLimit, Message: "the system has no room for another thread", Err: err})
	}
	top := heap.AddressOf(memory) + uint64(len(memory))
	t := &thread{top: top, floor: top, memory: memory, resume: make(chan struct{})}
	if !m.claimStack(t, firstRoom) {
		_ = virtual.Release(memory) // the failure says more
		m.Overflow()
	}
	m.main.floor += threadCost
	return t
}

// spareStack returns the part of the stack limit that no thread is using.
func (m *Machine) spareStack() int64 {
	return int64(cmp.Or(m.exitState(&m.main).SP, m.main.top) - m.main.stackLimit())
}

// claimStack moves room from the main thread to another.
func (m *Machine) claimStack(t *thread, size int64) (claimed bool) {
	used := virtual.RoundUp(int64(t.top-t.floor)+size) + m.arena.redZone
	if size <= 0 || virtual.Commit(t.memory[int64(len(t.memory))-used:]) != nil {
		return false
	}
	t.floor -= uint64(size)
	m.main.floor += uint64(size)
	return true
}

// hasStack reports whether the running thread may use its stack down to an
// address. A thread other than the main one first claims more if it is short.
// It takes half as much again, so that there is always some fuel to give it.
func (m *Machine) hasStack(sp uint64) bool {
	if short := int64(m.stackLimit()-sp) + firstRoom/2; m.memory != nil && short > 0 {
		m.claimStack(m.thread, min(short+int64(m.top-m.floor)/2, m.spareStack()))
	}
	return sp >= m.stackLimit()
}

// exitState returns where a thread last left compiled code.
func (m *Machine) exitState(t *thread) *ExitState {
	if t == m.thread {
		return &m.Context.ExitState
	}
	return &t.exit
}

// threads yields every thread.
func (m *Machine) threads(yield func(*thread) bool) {
	if !yield(&m.main) || m.scheduler == nil {
		return
	}
	for t := range m.scheduler.others {
		if !yield(t) {
			return
		}
	}
}

// runThread is the goroutine of a thread.
func (m *Machine) runThread(t *thread, body func()) {
	s, next := m.scheduler, &m.main
	failure := &Failure{Kind: Internal, Message: "a Go function ended the goroutine of a guest's thread"}
	defer func() {
		delete(s.others, t)
		m.main.floor -= t.top - t.floor + threadCost
		_ = virtual.Release(t.memory) // nothing could be done about it
		if failure != nil && s.failure == nil {
			s.failure, m.main.views = failure, t.views
		}
		m.handOver(next)
	}()
	<-t.resume
	failure = m.catch(func() {
		body()
		if len(s.others) > 1 || !s.joining {
			next = m.nextThread()
		}
	})
}

// handOver lets a thread run. The caller must not touch the machine until it is resumed.
func (m *Machine) handOver(next *thread) {
	m.exit = m.Context.ExitState
	m.thread, m.Context.ExitState = next, next.exit
	next.resume <- struct{}{}
}

// switchTo runs another thread, and returns when this one is resumed.
func (m *Machine) switchTo(next *thread) {
	self := m.thread
	if next == self {
		return
	}
	m.handOver(next)
	<-self.resume
	if failure := m.scheduler.failure; failure != nil {
		panic(failure)
	}
}

// nextThread waits until some thread can go on.
func (m *Machine) nextThread() *thread {
	m.Flush()
	s, start := m.scheduler, time.Now()
	var alarm <-chan time.Time
	if len(s.queue) > 0 {
		timer := time.NewTimer(s.queue[len(s.queue)-1].deadline.Sub(start))
		defer timer.Stop()
		alarm = timer.C
	}
	select {
	case t := <-s.woken:
		s.clock += time.Since(start)
		return t
	case <-alarm:
		t := s.queue[len(s.queue)-1]
		s.queue, s.clock = s.queue[:len(s.queue)-1], max(s.clock, t.due)
		return t
	case <-m.ctx.Done():
		m.stopWaiting()
		return nil
	}
}

// mayGiveWay reports whether a wait lets other threads run. Within a call back
// from the embedding program it does not, since such calls must nest.
func (m *Machine) mayGiveWay() bool {
	return m.scheduler != nil && len(m.scheduler.others) > 0 && m.runs == 1
}

// Sleep waits, unless the run is interrupted. Other threads run meanwhile.
func (m *Machine) Sleep(d time.Duration) {
	m.Flush()
	if m.mayGiveWay() {
		s := m.scheduler
		m.due, m.deadline = s.clock+max(d, tick), time.Now().Add(d)
		// Of threads that are due together, the one that has waited longest goes first.
		at, _ := slices.BinarySearchFunc(s.queue, m.due, func(t *thread, due time.Duration) int { return cmp.Compare(due, t.due) })
		s.queue = slices.Insert(s.queue, at, m.thread)
		m.switchTo(m.nextThread())
		return
	}
	timer := time.NewTimer(d)
	defer timer.Stop()
	select {
	case <-timer.C:
	case <-m.ctx.Done():
		m.stopWaiting()
	}
}

// Await calls a function that may block, and lets other threads run meanwhile.
// It may be left behind when the run ends, so it must touch neither the machine
// nor guest memory.
func Await[T any](m *Machine, block func() (T, error)) (result T, err error) {
	if !m.mayGiveWay() {
		return block()
	}
	s, self := m.scheduler, m.thread
	go func() {
		result, err = block()
		select {
		case s.woken <- self:
		case <-s.ended:
		}
	}()
	m.switchTo(m.nextThread())
	return result, err
}

// A Mutex keeps a second thread from using a stream that one is waiting for.
type Mutex struct{ held bool }

// Lock waits until no other thread holds a mutex, and takes it.
func (m *Machine) Lock(mutex *Mutex) (unlock func()) {
	for mutex.held {
		m.Sleep(tick)
	}
	mutex.held = true
	return func() { mutex.held = false }
}

// joinThreads waits for all the other threads to end.
func (m *Machine) joinThreads() {
	if m.mayGiveWay() {
		m.scheduler.joining = true
		m.switchTo(m.nextThread())
	}
}

// endThreads unwinds the threads that a failure has left, so that their host
// functions release what they hold.
func (m *Machine) endThreads() {
	s := m.scheduler
	if s == nil {
		return
	}
	s.failure = abandoned
	for t := range s.others {
		m.handOver(t)
		<-m.main.resume
	}
	close(s.ended)
	m.scheduler = nil
}
