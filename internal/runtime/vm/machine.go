// Package vm is a running guest: its memory, stack, limits, streams and
// permissions, whichever engine runs its code.
//
// Compiled code leaves for Go through an ExitState: to call a host function, poll,
// allocate or trap. Anything that ends a run, from a trap to a cancelled
// context, unwinds as a panic with a *Failure, which Machine.Run turns into an
// error. So host functions call Trapf, Alloc or Print without checking results.
package vm

import (
	"context"
	"fmt"
	"io"
	"math"
	"runtime/debug"
	"sync/atomic"

	"github.com/whelkvm/whelk/internal/runtime/heap"
)

const (
	// defaultQuantum is the fuel between two polls: about 50 microseconds.
	defaultQuantum = 1 << 18
	// fuelPerWork counts time in optimised code as a fortieth of what it would be in the
	// baseline tier. So a loop that only calls optimised functions is compiled too, but
	// not before that is a small part of the time that it has run.
	fuelPerWork = 1024
	// A call from Go back into the guest leaves reentryGap bytes below the frame
	// that is waiting. What it takes of Go's own stack and heap, reentryCost,
	// counts towards the limit on the guest's stack.
	reentryGap, reentryCost = 256, 3072
	// maxReentries bounds Go's stack however large the guest's is, and maxRuns
	// bounds the calls that go through the embedding program.
	maxReentries = 200_000
	maxRuns      = 1000
	// No limit on memory or stack counts for more than this.
	mostMemory = 1 << 40
)

// Limits bound what a guest may use. Memory and Stack are in bytes and must be
// positive; for the others 0 means no limit.
type Limits struct{ Memory, Stack, Steps, Output int64 }

// Config is what a machine is given.
type Config struct {
	Limits Limits
	// Overhead is memory held elsewhere that counts towards the limit.
	Overhead int64
	Grants   Grants
	Args     []string
	Stdin    io.Reader // nil reads as empty
	Stdout   io.Writer // nil discards
	// LineBuffered flushes the output after every line.
	LineBuffered bool
	// Stress collects at every allocation.
	Stress bool
	// Probe is called before each instruction of a program that was lifted to be observed.
	Probe func(m *Machine)
	// Stopped is called before every poll, allocation and host call that Go
	// serves, and Watch after it. Watch may lower Context.Fuel and Context.Steps, and call Stop.
	Stopped, Watch func(m *Machine)
	// Quantum is the fuel between two polls; 0 gives the default.
	Quantum int64
}

// A Machine is one guest. It is not safe for concurrent use.
type Machine struct {
	// Context is for the engines.
	Context *Context

	config Config
	image  *Image
	arena  *arena
	heap   *heap.Heap

	ctx         context.Context
	interrupted atomic.Bool
	runs        int      // the calls of Run in progress
	ended       *Failure // how the last one to fail did
	stopCause   error
	locals      []State

	*thread   // the one that is running
	main      thread
	scheduler *scheduler // nil until a run starts a second thread

	output
	input
	files   Files
	scratch [64]byte
}

// New returns a machine that is ready to run an image. It must be closed.
func New(image *Image, config Config) (*Machine, error) {
	if config.Quantum == 0 {
		config.Quantum = defaultQuantum
	}
	config.Limits.Memory, config.Limits.Stack = min(config.Limits.Memory, mostMemory), min(config.Limits.Stack, mostMemory)
	a, err := takeArena(image, config.Limits)
	if err != nil {
		return nil, &Failure{Kind: MemoryLimit, Message: "the system has no room for the guest's memory", Err: err}
	}
	m := &Machine{
		Context: a.context(), config: config, image: image, arena: a, heap: a.heap,
		ctx: context.Background(), main: thread{top: a.stackTop(), floor: a.stackTop() - uint64(config.Limits.Stack)},
	}
	m.thread = &m.main
	m.buffer = a.buffer[:0]
	m.heap.Reset((*collector)(m), config.Limits.Memory)
	m.heap.Stress = config.Stress
	if !image.Static.MemoryMetered {
		config.Overhead += image.Static.MemorySize
	}
	if m.heap.Charge(config.Overhead) != nil {
		m.Close()
		return nil, m.memoryLimit()
	}
	m.load(image.Static, new(Static))
	copy(m.Memory(), image.Static.Memory)
	return m, nil
}

// load copies into the machine the static data that follows what it has loaded before.
func (m *Machine) load(s, before *Static) {
	copy(m.arena.static[int(DataOffset)+len(before.Data):], s.Data[len(before.Data):])
	for _, offset := range s.Relocations[len(before.Relocations):] {
		*heap.Word(m.Address(offset)) += m.Address(0)
	}
}

// Extend moves an idle machine to an image whose static data, relocations and
// handles start with those of the present one. The heap and the old data stay as they are.
func (m *Machine) Extend(image *Image) error {
	old, s := m.image.Static, image.Static
	if len(s.Data) < len(old.Data) || DataOffset+int64(len(s.Data)) > int64(len(m.arena.static)) ||
		s.MemorySize != 0 || redZone(image) > m.arena.redZone {
		return &Failure{Kind: MemoryLimit, Message: "the program has outgrown its machine"}
	}
	m.load(s, old)
	m.image = image
	return nil
}

// Close frees all that the machine holds. After an interruption it does not wait
// for the system to take back a large heap.
func (m *Machine) Close() {
	if m.arena == nil {
		return
	}
	for _, state := range m.locals {
		if state != nil {
			state.Close()
		}
	}
	m.closeFiles()
	if hurried := m.ended != nil && m.ended.Kind == Interrupted; hurried && m.arena.slowToWipe() {
		go m.arena.giveBack(m.image.Static)
	} else {
		m.arena.giveBack(m.image.Static)
	}
	m.arena, m.heap, m.Context, m.buffer = nil, nil, nil, nil
}

// Run calls body, which may use the machine, and flushes the output. The error
// is a *Failure. A host function may call Run again, and that run ends with
// either context. Steps and output are counted afresh for each outermost call.
func (m *Machine) Run(ctx context.Context, body func()) error {
	c := m.Context
	outer, exit, suspended, kept := m.ctx, c.ExitState, len(m.suspended), len(m.kept)
	running := m.running
	m.runs++
	if m.runs == 1 {
		c.Steps, m.written = m.stepAllowance(), 0
		c.Stop = 0
	} else if outer.Done() != nil && outer.Done() != ctx.Done() {
		var cancel context.CancelCauseFunc
		ctx, cancel = context.WithCancelCause(ctx)
		defer cancel(nil)
		defer context.AfterFunc(outer, func() { cancel(context.Cause(outer)) })()
	}
	m.ctx = ctx
	if ctx.Done() != nil {
		defer context.AfterFunc(ctx, func() { m.interrupted.Store(true) })()
	}
	defer func() { // also if a Go function ends its goroutine
		if m.runs == 1 {
			m.endThreads()
		}
		c.ExitState, m.suspended, m.kept = exit, m.suspended[:suspended], m.kept[:kept]
		m.running = running
		m.runs--
		m.ctx = outer
		if outer.Err() != nil {
			m.interrupted.Store(true)
		}
	}()
	failure := m.catch(func() {
		m.pollContext()
		if m.runs > maxRuns {
			m.Fail(&Failure{Kind: StackOverflow, Message: fmt.Sprintf("stack overflow: Go and the guest have called each other %d times", maxRuns)})
		}
		body()
		m.joinThreads()
	})
	if unwritten := m.catch(m.Flush); unwritten != nil && (failure == nil || failure.Kind == Exited) {
		failure = unwritten
	}
	if failure == nil {
		return nil
	}
	m.ended = failure
	return failure
}

func (m *Machine) catch(body func()) (failure *Failure) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *Failure:
			failure = cause
		default:
			failure = &Failure{Kind: Internal, Message: fmt.Sprintf("internal error: %v\n%s", cause, debug.Stack())}
		}
	}()
	body()
	return nil
}

func (m *Machine) stepAllowance() int64 {
	if m.config.Limits.Steps > 0 {
		return m.config.Limits.Steps
	}
	return math.MaxInt64
}

// Steps returns how many instructions the last run executed, if it counted them.
func (m *Machine) Steps() int64 { return m.stepAllowance() - max(m.Context.Steps, 0) }

// Call calls a guest function, from the body of Run or from a host function
// that is declared to re-enter. The result is kept, as Keep does.
func (m *Machine) Call(handle int, args ...uint64) uint64 { return m.CallIn(m.image, handle, args) }

// CallIn is Call for a function of any image that has the machine's static data.
func (m *Machine) CallIn(image *Image, handle int, args []uint64) uint64 {
	c := m.Context
	top := m.top
	if c.SP != 0 {
		top = c.SP - reentryGap
		if !m.hasStack(top-reentryCost) || len(m.suspended) > maxReentries {
			m.Overflow()
		}
	}
	m.suspended = append(m.suspended, suspension{c.ExitState, m.running})
	c.SP = 0
	m.refuel(top)
	fuel := c.Fuel
	result := m.Delegate(image, handle, args, top)
	c.Work += (fuel - c.Fuel) / fuelPerWork
	last := len(m.suspended) - 1
	c.ExitState, m.running = m.suspended[last].ExitState, m.suspended[last].image
	m.suspended = m.suspended[:last]
	m.Keep(result)
	m.Poll()
	return result
}

// Depth returns how many calls from Go the running thread is inside.
func (m *Machine) Depth() int { return len(m.suspended) }

// Delegate lets a Code.Run that has made no frame yet hand its call to another image.
func (m *Machine) Delegate(image *Image, handle int, args []uint64, top uint64) uint64 {
	m.running = image
	return image.Code.Run(m, handle, args, top)
}

// Serve carries out the request of compiled code that has stopped.
func (m *Machine) Serve() {
	if m.config.Stopped != nil {
		m.config.Stopped(m)
	}
	c := m.Context
	switch request := c.Request; request {
	case RequestEnter:
		if !m.hasStack(c.SP) {
			m.Overflow()
		}
		fallthrough
	case RequestPoll:
		m.pollContext()
		c.Work += m.config.Quantum / fuelPerWork
		m.refuel(c.SP)
	case RequestTrap:
		m.raise(m.running.Code.Safepoint(c.PC).Trap)
	case RequestAlloc:
		c.Result = m.alloc(int64(c.Args[0]), heap.Kind(c.Args[1]))
		m.Poll()
	default:
		host, kept := &m.running.Hosts[request], len(m.kept)
		c.Result = host.Call(m, c.Args[:host.Args])
		if host.Narrow {
			c.Result = uint64(uint32(c.Result))
		}
		m.kept = m.kept[:kept]
		m.Poll()
	}
	if m.config.Watch != nil {
		m.config.Watch(m)
	}
}

func (m *Machine) refuel(sp uint64) {
	m.Context.Fuel = 0
	if m.hasStack(sp) {
		m.Context.Fuel = min(m.config.Quantum, int64(sp-m.stackLimit()))
	}
	if m.thread == &m.main {
		m.arena.lowWater = min(m.arena.lowWater, sp-uint64(m.Context.Fuel))
	}
}

// Poll ends the run if its context is done. It costs a load, so a host function
// calls it in every loop that the guest can make long.
func (m *Machine) Poll() {
	if m.interrupted.Load() {
		m.pollContext()
	}
}

func (m *Machine) pollContext() {
	m.interrupted.Store(false)
	if m.ctx.Err() != nil {
		m.interrupted.Store(true)
		m.Fail(Interruption(m.ctx))
	}
}

// Ctx returns the context of the current run, for calls that block.
func (m *Machine) Ctx() context.Context { return m.ctx }

// Args returns the program's arguments.
func (m *Machine) Args() []string { return m.config.Args }

// Limits returns the machine's limits.
func (m *Machine) Limits() Limits { return m.config.Limits }

// Address returns the address of static data, given its offset.
func (m *Machine) Address(offset int64) uint64 {
	return heap.AddressOf(m.arena.static) + uint64(offset)
}

// IsStatic reports whether an offset is that of some static data.
func (m *Machine) IsStatic(offset uint64) bool {
	return offset-uint64(DataOffset) < uint64(len(m.image.Static.Data))
}

// Strings says how the program keeps its strings.
func (m *Machine) Strings() *Strings { return &m.image.Static.Strings }

// Memory returns the linear memory.
func (m *Machine) Memory() []byte {
	s := m.image.Static
	if s.MemorySize == 0 {
		return nil
	}
	return m.arena.static[s.MemoryOffset():][:s.MemorySize]
}
