package whelk_test

import (
	"bytes"
	"context"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/whelkvm/whelk"
)

func eachBenchmark(b *testing.B, pattern string, benchmark func(*testing.B, guest)) {
	for _, g := range guests(b, pattern) {
		b.Run(g.String(), func(b *testing.B) { benchmark(b, g) })
	}
}

// runner returns a function that runs a small program as a service would: with a deadline and streams.
func runner(b *testing.B, g guest) func() {
	p := g.compile(b)
	run := func() {
		ctx, cancel := context.WithTimeout(b.Context(), time.Minute)
		defer cancel()
		if err := p.Run(ctx, whelk.Config{Stdin: strings.NewReader(""), Stdout: io.Discard}); err != nil {
			b.Fatal(err)
		}
	}
	run()
	return run
}

func BenchmarkRun(b *testing.B) {
	eachBenchmark(b, "guests/library.*", func(b *testing.B, g guest) {
		b.ReportAllocs()
		for run := runner(b, g); b.Loop(); {
			run()
		}
	})
}

func BenchmarkCall(b *testing.B) {
	eachBenchmark(b, "guests/caller.*", func(b *testing.B, g guest) {
		b.ReportAllocs()
		for in := g.start(b, whelk.Config{}, host(nil)); b.Loop(); {
			if _, err := in.Call(b.Context(), "relay", whelk.Int(1)); err != nil {
				b.Fatal(err)
			}
		}
	})
}

// holdings returns what the process holds, by unit.
func holdings(b *testing.B) map[string]float64 {
	debug.FreeOSMemory()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	maps, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		b.Skip("mappings are counted only on Linux")
	}
	status, _ := os.ReadFile("/proc/self/status")
	_, after, _ := strings.Cut(string(status), "RssAnon:")
	resident, _ := strconv.ParseFloat(strings.Fields(after)[0], 64)
	return map[string]float64{
		"goroutines": float64(runtime.NumGoroutine()), "mappings": float64(bytes.Count(maps, []byte("\n"))),
		"heap-KiB": float64(stats.HeapAlloc >> 10), "resident-KiB": resident,
	}
}

// BenchmarkLeaks reports how much more the process holds after 100,000 runs.
func BenchmarkLeaks(b *testing.B) {
	eachBenchmark(b, "guests/library.*", func(b *testing.B, g guest) {
		run := runner(b, g)
		before := holdings(b)
		for b.Loop() {
			for range 100_000 {
				run()
			}
		}
		for unit, after := range holdings(b) {
			b.ReportMetric(after-before[unit], "more-"+unit)
		}
		runtime.KeepAlive(run)
	})
}

// BenchmarkCancel reports the longest time from a deadline to the return of Run.
// Give it -cpu 1,2.
func BenchmarkCancel(b *testing.B) {
	eachBenchmark(b, "hostile/time_*", func(b *testing.B, g guest) {
		p := g.compile(b)
		blocked, unblock := io.Pipe()
		defer unblock.Close()
		var worst time.Duration
		for i := 0; b.Loop(); i++ {
			deadline := time.Now().Add(100 * time.Millisecond << (i % 4))
			ctx, cancel := context.WithDeadline(b.Context(), deadline)
			err := p.Run(ctx, whelk.Config{Stdin: blocked})
			worst = max(worst, time.Since(deadline))
			cancel()
			wantLimit(b, err, whelk.Time)
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(worst.Seconds()*1000, "ms-late")
	})
}

// BenchmarkCollectBesideASpinningGuest times a whole cycle of Go's collector. Give it -cpu 1,2.
func BenchmarkCollectBesideASpinningGuest(b *testing.B) {
	eachBenchmark(b, "hostile/time_loop.lang", func(b *testing.B, g guest) {
		ctx, cancel := context.WithCancel(b.Context())
		p, ended := g.compile(b), make(chan error)
		go func() { ended <- p.Run(ctx, whelk.Config{}) }()
		time.Sleep(10 * time.Millisecond)
		for b.Loop() {
			awaitCollection()
		}
		var stats debug.GCStats
		debug.ReadGCStats(&stats)
		b.ReportMetric(slices.Max(stats.Pause[:min(b.N, len(stats.Pause))]).Seconds()*1000, "ms-worst-pause")
		cancel()
		wantLimit(b, <-ended, whelk.Time)
	})
}
