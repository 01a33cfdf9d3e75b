package debug

import (
	"context"
	"errors"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// ErrAbandoned ends a run whose observer returned false.
var ErrAbandoned = errors.New("the run was abandoned")

// A Run is one observed run of a program.
type Run struct {
	Code    *Code
	Machine *vm.Machine
	// Steps counts the instructions that have begun, the present one included.
	Steps int64

	executable *load.Executable
	abandoned  bool
}

// Start prepares a run that will call observe before each instruction, and go
// on as long as that returns true. The run must be closed.
func (c *Code) Start(ctx context.Context, kind engine.Kind, config vm.Config, observe func(*Run) bool) (*Run, error) {
	r := &Run{Code: c}
	config.Probe = func(m *vm.Machine) {
		r.Steps++
		if !observe(r) {
			r.abandoned = true
			m.Exit(0)
		}
	}
	var err error
	r.Machine, r.executable, err = c.Program.Start(ctx, load.Variant{Engine: kind, Observe: true}, config)
	if err != nil {
		return nil, err
	}
	return r, nil
}

// Follow is Start, Execute and Close, for an observer that has no use for the run afterwards.
func (c *Code) Follow(ctx context.Context, kind engine.Kind, config vm.Config, observe func(*Run) bool) error {
	r, err := c.Start(ctx, kind, config, observe)
	if err != nil {
		return err
	}
	defer r.Close()
	return r.Execute(ctx)
}

// Execute runs the program, once. The error is nil for an exit with status 0,
// ErrAbandoned, or a *load.Failure; the calls then stay as the failure found them.
func (r *Run) Execute(ctx context.Context) error {
	err := r.Code.Program.Explain(r.executable.Run(ctx, r.Machine))
	if r.abandoned {
		return ErrAbandoned
	}
	return load.Fault(err)
}

// Close frees the machine.
func (r *Run) Close() { r.Machine.Close() }

// Depth returns the number of calls in progress. Call 0 is the innermost.
func (r *Run) Depth() int { return len(r.Machine.Views()) }

// Instruction returns the instruction that a call is at.
func (r *Run) Instruction(call int) *Instruction { return r.Code.At(r.view(call).Place) }

// Snapshot returns a call's operand stack and variables, as they were before
// that instruction. It takes time, unlike the other methods.
func (r *Run) Snapshot(call int) vm.Snapshot { return r.view(call).Snapshot(r.Machine) }

func (r *Run) view(call int) *vm.View { return &r.Machine.Views()[r.Depth()-1-call] }
