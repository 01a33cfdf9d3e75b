//go:build amd64 || arm64

package native

import "github.com/whelkvm/whelk/internal/runtime/vm"

// run calls the glue's Enter, and serves the guest's requests until it returns.
//
// Go only ever sees this function's frame, and what serve calls: while the
// guest runs, Go can neither preempt the goroutine nor walk its stack, and when
// the guest stops, the stack pointer is Go's own again. That stack may move
// during a request, so resuming saves the stack pointer afresh.
//
//go:noescape
func run(m *vm.Machine, context *vm.Context, enter uint64)

//nolint:unused // called from assembly
func serve(m *vm.Machine) { m.Serve() }
