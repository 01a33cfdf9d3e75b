// Package seeds gives random tests their seeds: the same ones on every run,
// unless the environment asks for fresh ones or for one that failed.
package seeds

import (
	"iter"
	"os"
	"strconv"
	"testing"
	"time"
)

// Take yields n seeds for a generator of random programs. With WHELK_SOAK set
// to a duration it goes on for that long, from a seed that the clock gives; with
// WHELK_SEED it yields just that one.
func Take(t testing.TB, n int) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		seed, deadline := uint64(1), time.Now()
		if soak, err := time.ParseDuration(os.Getenv("WHELK_SOAK")); err == nil {
			seed, deadline = uint64(time.Now().UnixMicro()), deadline.Add(soak)
		}
		if only, err := strconv.ParseUint(os.Getenv("WHELK_SEED"), 10, 64); err == nil {
			seed, n = only, 1
		}
		count := 0
		defer func() { t.Logf("%d programs, the last from WHELK_SEED=%d", count, seed) }()
		for ; yield(seed) && !t.Failed(); seed++ {
			count++
			if count >= n && !time.Now().Before(deadline) {
				return
			}
		}
	}
}
