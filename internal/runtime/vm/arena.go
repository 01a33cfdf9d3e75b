package vm

import (
	"slices"
	"sync"

	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/heap/virtual"
)

const (
	maxIdleArenas = 16
	// An idle arena keeps this much of its static data and of its stack resident.
	keepResident = 2 * virtual.Granule
	outputBuffer = 32 << 10
	// Linear memory gets huge pages only past this offset, so that small programs stay small.
	hugeFrom = 2 << 20
)

// arenaSizes are the sizes of the parts of an arena, in the order of their addresses.
// The card table comes before them all.
type arenaSizes struct {
	staticSize, redZone, stackSize, heapSize int64
	dense                                    bool // the static part is worth huge pages
}

// An arena is all the memory of one machine, in one reservation. Mapping memory
// costs more than a short run does, so arenas are used again.
type arena struct {
	arenaSizes
	memory, static, stack []byte
	heap                  *heap.Heap
	buffer                []byte
	soiled                int64  // how much of static is left for the next machine to zero
	lowWater              uint64 // below it, only the red zone's depth of stack was touched
}

var idle struct {
	sync.Mutex
	arenas []*arena
}

// redZone returns the room needed below the stack limit: for the frame that
// finds that it has crossed the limit, and for one that need not check.
func redZone(image *Image) int64 {
	return virtual.RoundUp(2*int64(image.MaxFrame) + 1024 + image.Static.Spare)
}

func takeArena(image *Image, limits Limits) (*arena, error) {
	s := arenaSizes{
		staticSize: virtual.RoundUp(image.Static.MemoryOffset() + image.Static.MemorySize),
		redZone:    redZone(image),
		stackSize:  virtual.RoundUp(limits.Stack),
		heapSize:   heap.Reservation(limits.Memory),
	}
	s.dense = s.staticSize > 2*hugeFrom && image.Static.Spare == 0 && !image.Static.MemoryMetered
	if a := takeIdle(s); a != nil {
		clear(a.static[:a.soiled])
		return a, nil
	}
	memory, err := reserve(s)
	if err != nil {
		return nil, err
	}
	stackStart := heap.NumCards + s.staticSize
	heapStart := stackStart + s.redZone + s.stackSize
	if err := virtual.Commit(memory[:heapStart]); err != nil {
		_ = virtual.Release(memory) // the first error says more
		return nil, err
	}
	a := &arena{arenaSizes: s, memory: memory, static: memory[heap.NumCards:stackStart], stack: memory[stackStart:heapStart]}
	a.heap, a.lowWater = heap.New(memory[heapStart:], &a.context().Cursors, a.context().Cards()), a.stackTop()
	a.buffer = make([]byte, 0, outputBuffer)
	if s.dense {
		virtual.PreferHugePages(a.static[hugeFrom:])
	}
	return a, nil
}

// reserve settles for a smaller heap where address space is rationed.
func reserve(s arenaSizes) ([]byte, error) {
	for {
		memory, err := virtual.Reserve(heap.NumCards + s.staticSize + s.redZone + s.stackSize + s.heapSize)
		if err == nil || s.heapSize < 16<<20 {
			return memory, err
		}
		s.heapSize = virtual.RoundUp(s.heapSize / 2)
	}
}

func takeIdle(s arenaSizes) *arena {
	idle.Lock()
	defer idle.Unlock()
	for i, a := range slices.Backward(idle.arenas) {
		if a.arenaSizes == s {
			idle.arenas = slices.Delete(idle.arenas, i, i+1)
			return a
		}
	}
	return nil
}

func (a *arena) context() *Context { return (*Context)(heap.Pointer(heap.AddressOf(a.static))) }

func (a *arena) stackTop() uint64 { return heap.AddressOf(a.stack) + uint64(len(a.stack)) }

// slowToWipe reports whether giving the arena back may take milliseconds.
func (a *arena) slowToWipe() bool {
	return a.heap.Used()+int64(a.stackTop()-a.lowWater) > 32<<20
}

// giveBack frees most of the arena's pages, and leaves it for another machine.
func (a *arena) giveBack(s *Static) {
	a.heap.Reset(nil, 0)
	used := min(a.staticSize, s.MemoryOffset()+s.MemorySize+s.Spare)
	a.soiled = min(used, keepResident)
	if used > keepResident {
		virtual.Discard(a.static[keepResident:])
	}
	// A guest never reads a slot that it has not written, so the stack need not be zero.
	if a.stackTop()-a.lowWater > defaultQuantum+keepResident {
		virtual.Discard(a.stack[:len(a.stack)-keepResident])
	}
	a.lowWater = a.stackTop()

	idle.Lock()
	defer idle.Unlock()
	idle.arenas = append(idle.arenas, a)
	if len(idle.arenas) > maxIdleArenas {
		_ = virtual.Release(idle.arenas[0].memory) // likewise
		idle.arenas = slices.Delete(idle.arenas, 0, 1)
	}
}
