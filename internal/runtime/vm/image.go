package vm

import (
	"iter"
	"sync"
	"unsafe"

	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// An Image is a compiled program. It never changes, and serves any number of
// machines at once.
type Image struct {
	Static *Static
	Hosts  []Host
	Code   Code
	// MaxFrame is the size of the largest frame, in bytes.
	MaxFrame int
}

// Code is a program's functions, as one engine runs them.
type Code interface {
	// Run calls the function with the given handle, its frame just below top.
	Run(m *Machine, handle int, args []uint64, top uint64) uint64
	// Safepoint describes a return address. It is nil for the one that leads back to Run.
	Safepoint(pc uint64) *Safepoint
}

// MaxHostArgs is the most arguments that a host function or a trap can take.
const MaxHostArgs = 12

// A HostFunc is Go code that compiled code calls. An argument of 32 bits
// has zeroes above them, and a float is its bits.
type HostFunc func(m *Machine, args []uint64) uint64

// A Host is a host function and its number of arguments.
type Host struct {
	Call HostFunc
	Args int
	// Narrow says that the result has 32 bits, so that any above them are dropped.
	Narrow bool
}

// Static is the memory that a machine starts with. Offsets count from its Context.
type Static struct {
	// Data lies at offset DataOffset.
	Data []byte
	// Relocations are the offsets of words to which the Context's address is added.
	Relocations []int64
	// Roots are the parts of Data that the collector scans.
	Roots []Range
	// MemorySize is the size of linear memory, and Memory its first bytes.
	MemorySize int64
	Memory     []byte
	// MemoryMetered says that the program charges for linear memory as it
	// touches it. Otherwise all of it is charged at the start.
	MemoryMetered bool
	// Spare is room for Data to grow into; see Machine.Extend.
	Spare int64
	// Unwind yields the places that one with the unit Unwound stands for.
	Unwind func(m *Machine, from Place) iter.Seq[Place]
	// Strings is for the code that makes strings, in a program that has them.
	Strings Strings
}

// Strings says how a program keeps its strings.
type Strings struct {
	// Tiny is the offset of a table of the strings of at most one byte, or 0.
	Tiny int64
	// UTF8 says that a character is a sequence of UTF-8, and not a byte.
	UTF8 bool
}

// A Range is a number of words at an offset.
type Range struct{ Offset, Words int64 }

// MemoryOffset returns the offset of linear memory.
func (s *Static) MemoryOffset() int64 { return (DataOffset + int64(len(s.Data)) + s.Spare + 63) &^ 63 }

// A Context is the part of a machine that compiled code reads and writes. It
// lies outside Go's heap, just before the static data.
type Context struct {
	ExitState
	// Go is where native code left Go: the stack, frame and instruction pointers.
	Go struct{ SP, FP, PC uint64 }
	// Steps is how many more instructions may run, in a program that counts them.
	Steps int64
	// Work is a clock for choosing what to optimise. It ticks for each value that the baseline tier runs.
	Work int64
	// Callee is the handle of the last indirect call in a partial program.
	Callee uint32
	// Leave, unless it is 0, asks an optimised loop to go back to the baseline tier.
	Leave   uint32
	Cursors [heap.Classes]heap.Cursor
	// Stop, unless it is 0, asks a program that can be stopped to raise Stopped.
	Stop uint32
}

// Cards returns the card table. It is sound because every Context lies in an arena.
func (c *Context) Cards() *heap.Cards {
	return (*heap.Cards)(unsafe.Add(unsafe.Pointer(c), CardsOffset))
}

// Offsets from the Context.
const (
	CardsOffset   = -heap.NumCards
	StepsOffset   = int64(unsafe.Offsetof(Context{}.Steps))
	CalleeOffset  = int64(unsafe.Offsetof(Context{}.Callee))
	LeaveOffset   = int64(unsafe.Offsetof(Context{}.Leave))
	StopOffset    = int64(unsafe.Offsetof(Context{}.Stop))
	CursorsOffset = int64(unsafe.Offsetof(Context{}.Cursors))
	DataOffset    = (int64(unsafe.Sizeof(Context{})) + 63) &^ 63
)

// An ExitState is the state of compiled code while it waits for Go.
type ExitState struct {
	Args   [MaxHostArgs]uint64
	Result uint64
	// Request is the index of a host function, or one of the Request constants.
	Request int64
	// SP is the bottom of the innermost frame, or 0 if no guest code is running.
	SP, PC uint64
	// Fuel is the work that may be done before the next poll. It never exceeds
	// the room left on the stack, so one test serves both purposes.
	Fuel int64
	// Registers is where native code saves the machine's registers.
	Registers [64]uint64
}

// The requests that are not host functions.
const (
	RequestPoll  = -1 - iota // fuel ran out in a loop
	RequestEnter             // fuel ran out on entry to a function
	RequestTrap              // the Safepoint says which
	RequestAlloc             // the arguments are a size and a heap.Kind
)

// A Trap is a run-time error that compiled code can raise.
type Trap struct {
	Message string
	// Describe, if set, replaces Message. It is given the trap's arguments, or
	// the two operands of the guard that failed.
	Describe func(m *Machine, args []uint64) string
}

// StepLimit is the trap of a program that has used up its steps.
var StepLimit = &Trap{Message: "step limit"}

// Stopped is the trap of a program that has been asked to stop; see Machine.Stop.
var Stopped = &Trap{Message: "stopped"}

// A Place is a byte offset in a unit of a module's code. A negative unit is
// code that is not the guest's own, and stays out of stack traces.
type Place struct{ Unit, Offset int32 }

// Unwound is the unit of code that keeps the guest's calls in data of its own.
// In a stack trace, Static.Unwind supplies them.
const Unwound = -2

// A Position is a place, and the call through which it was inlined.
type Position struct {
	Place
	Caller int32 // an index in the same table; 0, which is nowhere, if not inlined
}

// A Frame describes the activations of one function. The return address is in
// the top word, and slot 0 is just below it. All engines use the same frames.
type Frame struct {
	Size      int // in bytes, a multiple of 16
	Positions []Position
	// Roots says when each slot holds what may be an address.
	Roots []Lifetime
	// FindRoots, if set, takes the place of Roots. It returns the slots for a point.
	FindRoots func(point int32) []int32

	rootsAt sync.Map // from a point to its []int32 of slots
}

// SlotOffset returns where a slot is, counting from the top of its frame.
func SlotOffset(slot int32) int { return -16 - 8*int(slot) }

// A Lifetime says that a slot is live across the points after From and before To.
type Lifetime struct{ Slot, From, To int32 }

// A Safepoint is a point where compiled code calls out.
type Safepoint struct {
	Frame    *Frame
	Trap     *Trap
	Position int32
	Point    int32
	// InRegisters lists the live slots whose values are in ExitState.Registers instead.
	InRegisters []SavedSlot
}

// A SavedSlot says which register has the value of a slot.
type SavedSlot struct{ Slot, Register int32 }
