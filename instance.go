package whelk

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// ErrNoFunction is wrapped by the error of [Instance.Call] for a name that is no function.
var ErrNoFunction = exchange.ErrNoFunction

var (
	errClosed = errors.New("whelk: the instance is closed")
	errBusy   = errors.New("whelk: the instance is running in another goroutine")
)

// An Instance is a program that has run, with its globals still in place.
// It serves one goroutine at a time: a call that finds it running fails.
type Instance struct {
	program    *Program
	executable *load.Executable
	machine    *vm.Machine

	// Guest code is unchecked machine code, so no misuse may let two goroutines
	// into the machine, or free it under one.
	mu sync.Mutex
	// calls is the number of calls in progress. All but the innermost are
	// waiting in a Func, and so is that one unless running is set.
	calls           int
	running, closed bool
	returned        sync.Cond
}

// An instanceKey finds, in the context of a Func, the instance that called it.
type instanceKey struct{}

func (p *Program) newInstance(ctx context.Context, config Config, embedded bool) (*Instance, error) {
	settings, err := config.forMachine()
	if err != nil {
		return nil, err
	}
	m, executable, err := p.loaded.Start(ctx, load.Variant{Engine: p.engine, Embedded: embedded}, settings)
	if err != nil {
		return nil, publish(err)
	}
	in := &Instance{program: p, executable: executable, machine: m}
	in.returned.L = &in.mu
	return in, nil
}

// run runs the program's top level.
func (in *Instance) run(ctx context.Context) error {
	err := in.enter(ctx, func(ctx context.Context) error { return in.executable.Run(ctx, in.machine) })
	return publish(load.Fault(err))
}

// Call calls a function of the guest by name. After an error its globals are as
// the failed call left them, and it may be called again; but running out of
// [Time] or [Memory], which can happen at any point, closes the instance.
//
// A [Func] may use Call on its caller. Such a call is part of the one that is
// waiting for it, and shares its limits and its deadline.
func (in *Instance) Call(ctx context.Context, name string, args ...Value) (Value, error) {
	list, err := toGuest(List(args), 0)
	if err != nil {
		return nil, fmt.Errorf("whelk: calling %s: %w", name, err)
	}
	if ctx.Err() != nil { // too early to harm the instance
		return nil, publish(in.program.loaded.Explain(vm.Interruption(ctx)))
	}
	var result exchange.Value
	var refusal error
	err = in.enter(ctx, func(ctx context.Context) error {
		return in.machine.Run(ctx, func() { result, refusal = in.executable.Call(in.machine, name, list.Items) })
	})
	if err != nil {
		return nil, publish(err)
	} else if refusal != nil {
		return nil, fmt.Errorf("whelk: calling %s: %w", name, refusal)
	}
	return fromGuest(result), nil
}

// Close frees the instance's memory: at once, or when the call in progress ends.
func (in *Instance) Close() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.closed = true
	if in.calls == 0 {
		in.machine.Close()
	}
}

// enter gives run the sole use of the machine.
func (in *Instance) enter(ctx context.Context, run func(context.Context) error) error {
	if err := in.acquire(); err != nil {
		return err
	}
	defer in.release()
	if in.program.hasFuncs {
		ctx = context.WithValue(ctx, instanceKey{}, in)
	}
	err := run(ctx)
	if failure, failed := errors.AsType[*vm.Failure](err); failed && failure.Damages() {
		in.Close()
	}
	return in.program.loaded.Explain(err)
}

func (in *Instance) acquire() error {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.closed {
		return errClosed
	} else if in.running {
		return errBusy
	}
	in.calls++
	in.running = true
	return nil
}

func (in *Instance) release() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.calls--
	in.running = false
	if in.closed && in.calls == 0 {
		in.machine.Close()
	}
	in.returned.Broadcast()
}

// lend lets others call the instance while the innermost call waits in a Func.
func (in *Instance) lend() (calls int) {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.running = false
	return in.calls
}

// reclaim undoes lend, once any call that began since has ended.
func (in *Instance) reclaim(calls int) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for in.calls > calls {
		in.returned.Wait()
	}
	in.running = true
}
