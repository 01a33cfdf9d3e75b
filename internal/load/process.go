package load

import "context"

// A Process is the owner of a process that handles just one program. It knows of Go's
// heap, and exits if work is stuck. So work need not be left to other goroutines,
// which would wake threads and grow stacks, at a cost that a short run notices.
type Process interface {
	// Translated is called once Read has a module. The syntax tree is garbage by then.
	Translated()
	// Overhead is called once Start has compiled, for the machine's vm.Config.Overhead.
	Overhead() int64
}

type processKey struct{}

// WithProcess returns a context for the work of a process.
func WithProcess(ctx context.Context, p Process) context.Context {
	return context.WithValue(ctx, processKey{}, p)
}

// processOf returns nil if the context has none.
func processOf(ctx context.Context) Process {
	p, _ := ctx.Value(processKey{}).(Process)
	return p
}
