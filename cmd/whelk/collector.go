package main

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"

	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/heap/virtual"
	"github.com/whelkvm/whelk/internal/runtime/vm"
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
	collectFrom = 160 << 20
	// A compilation that has passed primeFrom is likely to want primedSize more.
	primeFrom, primedSize = 10 << 20, 96 << 20
	checkEvery            = 2 * time.Millisecond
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
	primed  bool  // see primeHeap
	checked bool  // the timer has fired
	running bool  // the guest has started
	excess  int64 // what Go then held beyond runningAllowance
}

// governCollector holds Go's collector back while the heap is small, and ends
// the process if the compiler outgrows the memory limit. It is for commands
// that handle one program at a time; the context is for starting that.
func governCollector(ctx context.Context, memoryLimit int64) context.Context {
	g := &governor{limit: min(memoryLimit, math.MaxInt64/2), holding: true}
	debug.SetGCPercent(-1)
	g.mu.Lock()
	defer g.mu.Unlock()
	g.timer = time.AfterFunc(4*checkEvery, g.check)
	return load.WithOverhead(ctx, g.handOver)
}

func (g *governor) check() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.checked = true
	if g.running {
		g.collectBefore(runningAllowance + g.excess + runningMargin + g.limit/16)
		return
	}
	held, ceiling := goMemory(), g.limit+compilerAllowance
	if held > ceiling {
		abandon(fmt.Errorf("the memory limit of %s was reached while compiling", vm.Size(g.limit)))
	} else if g.holding && held > min(collectFrom, ceiling/2) {
		g.collectBefore(ceiling / 8 * 7)
	}
	if !g.primed && g.holding && held > primeFrom && g.limit >= 16*primedSize {
		g.primed = true
		primeHeap()
	}
	g.timer.Reset(checkEvery)
}

// primeHeap leaves a stretch of huge pages free in Go's heap. Faulting in small
// pages one by one is otherwise a third of the time that a large compilation takes.
func primeHeap() {
	stretch := make([]byte, primedSize)
	virtual.PreferHugePages(stretch)
	runtime.GC()
}

func (g *governor) collectBefore(held int64) {
	g.holding = false
	debug.SetMemoryLimit(held)
	debug.SetGCPercent(200)
}

// handOver comes between compiling and running. It returns how much of Go's
// memory the guest must pay for, having freed what it can if that matters.
func (g *governor) handOver() int64 {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.running = true
	if !g.checked {
		return 0
	}
	if goMemory()-runningAllowance > g.limit/16 {
		debug.FreeOSMemory()
	}
	g.excess = max(goMemory()-runningAllowance, 0)
	return g.excess
}

// goMemory returns how much of the system's memory Go holds.
func goMemory() int64 {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
}
