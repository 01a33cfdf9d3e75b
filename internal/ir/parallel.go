package ir

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/whelkvm/whelk/internal/cancel"
)

// Below this many values, starting goroutines costs more than it saves.
const parallelFrom = 3000

// Each calls work for every function, on several processors if there is much to
// do, until the context is done. A panic in work becomes an error.
func Each(ctx context.Context, funcs []*Func, work func(*Func)) error {
	var (
		next    atomic.Int64
		failure atomic.Pointer[error]
		group   sync.WaitGroup
	)
	drain := func() {
		defer func() {
			if cause := recover(); cause != nil && cancel.Cause(cause) == nil {
				err := fmt.Errorf("internal error: %v\n%s", cause, debug.Stack())
				failure.Store(&err)
			}
		}()
		own := new(slabs)
		for i := next.Add(1) - 1; i < int64(len(funcs)) && ctx.Err() == nil; i = next.Add(1) - 1 {
			funcs[i].slabs = own
			work(funcs[i])
		}
	}
	size := 0
	for _, f := range funcs {
		size += f.NumValues()
	}
	for range min(runtime.GOMAXPROCS(0), len(funcs), 1+size/parallelFrom) - 1 {
		group.Go(drain)
	}
	drain()
	group.Wait()
	if err := failure.Load(); err != nil {
		return *err
	}
	return context.Cause(ctx)
}
