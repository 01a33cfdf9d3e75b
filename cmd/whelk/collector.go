package main

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"

	"github.com/whelkvm/whelk/internal/runtime/heap/virtual"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// The process may hold the memory limit, the stack limit, and 64 MiB of its own.
// While it compiles there is no guest, so the compiler may have most of that.
const (
	compilerAllowance = 64 << 20 // on top of the memory limit
	runningAllowance  = 24 << 20 // what Go may keep before the guest pays for it
	runningMargin     = 16 << 20 // for the garbage of builtins
	// Nearly all that a compiler allocates is still in use when it is done, so
	// collecting a heap smaller than this only costs time.
	collectFrom   = 128 << 20
	growthPercent = 200 // between collections
	checkEvery    = 2 * time.Millisecond
	// Compiling takes up to about heapPerByte for each byte of a program. Below
	// smallestPrimed that is too little for priming the heap to pay.
	heapPerByte                   = 160
	smallestPrimed, largestPrimed = 4 << 20, 512 << 20
)

// largestProgram returns the size of a file whose few copies, which are made
// before a governor can step in, leave room within a memory limit.
func largestProgram(memoryLimit int64) int {
	return int(min(source.MaxSize, memoryLimit/8+compilerAllowance/8))
}

// A governor keeps Go's heap within the bounds above. It works from a timer, so
// a program that is over in a moment pays next to nothing for it.
type governor struct {
	limit int64 // the guest's

	mu      sync.Mutex
	timer   *time.Timer
	holding bool  // the collector is off
	primed  int64 // the size of the stretch that expect has left free
	checked bool  // the timer has fired
	running bool  // the guest has started
	excess  int64 // what Go then held beyond runningAllowance
}

// governCollector holds Go's collector back while the heap is small, and ends
// the process if the compiler outgrows the memory limit. It is for commands
// that handle one program at a time.
func governCollector(memoryLimit int64) *governor {
	g := &governor{limit: min(memoryLimit, math.MaxInt64/2), holding: true}
	debug.SetGCPercent(-1)
	g.mu.Lock()
	defer g.mu.Unlock()
	g.timer = time.AfterFunc(4*checkEvery, g.check)
	return g
}

func (g *governor) check() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.checked = true
	if g.running {
		g.release()
		return
	}
	held, ceiling := g.held(), g.limit+compilerAllowance
	if held > ceiling {
		abandon(fmt.Errorf("the memory limit of %s was reached while compiling", vm.Size(g.limit)))
	} else if g.holding && held > min(max(collectFrom, g.primed), ceiling/2) {
		g.collectBefore(ceiling / 8 * 7)
	}
	g.timer.Reset(checkEvery)
}

// expect prepares for a program of a size, by leaving a stretch of huge pages free in
// Go's heap. Faulting in small pages one by one is otherwise a third of the time that
// a large compilation takes. Freeing the stretch takes a collection, which is cheap only now.
func (g *governor) expect(size int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if stretch := min(heapPerByte*int64(size), largestPrimed, g.limit/8); stretch >= smallestPrimed {
		g.primed = stretch
		virtual.PreferHugePages(make([]byte, stretch))
		runtime.GC()
	}
}

// Translated implements load.Process. This is the one moment at which much of the heap
// is garbage and little needs marking, so a large heap is collected now.
func (g *governor) Translated() {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.checked && g.holding && g.held() > collectFrom/2 {
		debug.FreeOSMemory()
	}
}

// held returns how much of the system's memory Go holds, less what is free of the primed stretch.
func (g *governor) held() int64 {
	sizes := readMetrics("/memory/classes/total:bytes", "/memory/classes/heap/released:bytes", "/memory/classes/heap/free:bytes")
	return sizes[0] - sizes[1] - min(sizes[2], g.primed)
}

func readMetrics(names ...string) []int64 {
	samples := seq.Map(names, func(name string) metrics.Sample { return metrics.Sample{Name: name} })
	metrics.Read(samples)
	return seq.Map(samples, func(s metrics.Sample) int64 { return int64(s.Value.Uint64()) })
}

// release lets the collector run beside the guest. It would start at once on all that
// the compiler has left, though the guest may be over in a moment. So the first
// collection waits until there is some more garbage.
func (g *governor) release() {
	const leastGoal = 4 << 20 // which Go scales by the percentage, as it does what was live
	bound := runningAllowance + g.excess + runningMargin + g.limit/16
	if !g.holding {
		g.collectBefore(bound)
		return
	}
	live := readMetrics("/gc/heap/live:bytes")[0]
	debug.SetMemoryLimit(bound)
	debug.SetGCPercent(int(max(growthPercent, 100*(g.held()+leastGoal)/max(live, leastGoal))))
	runtime.AddCleanup(new(*int), func(percent int) { debug.SetGCPercent(percent) }, growthPercent)
}

func (g *governor) collectBefore(held int64) {
	g.holding = false
	debug.SetMemoryLimit(held)
	debug.SetGCPercent(growthPercent)
}

// Overhead comes between compiling and running. It returns how much of Go's
// memory the guest must pay for, having freed what it can if that matters.
func (g *governor) Overhead() int64 {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.running = true
	if !g.checked {
		return 0
	}
	if g.held()-runningAllowance > g.limit/16 {
		debug.FreeOSMemory()
	}
	g.excess = max(g.held()-runningAllowance, 0)
	return g.excess
}
