package vm

import (
	"context"
	"errors"
	"fmt"
)

// A FailureKind is a way for a run to end early.
type FailureKind uint8

// The kinds of failure.
const (
	Trapped       FailureKind = iota // a run-time error, or a refused permission
	StackOverflow                    // also a run-time error
	Exited                           // the program chose to, with a Status
	Interrupted                      // the context is done
	MemoryLimit
	StepsLimit
	OutputLimit
	OutputError // the output could not be written
	Internal    // a fault in whelk
)

// A Failure is why a run ended early.
type Failure struct {
	Kind    FailureKind
	Message string
	Status  int
	Err     error // the cause, if it came from Go
	Trace   Trace
	// Waiting says that an interruption found the guest asleep, waiting for input
	// or between two instructions, and so not in the middle of changing an object.
	Waiting bool
}

func (f *Failure) Error() string { return f.Message }

func (f *Failure) Unwrap() error { return f.Err }

// Damages reports whether f can strike in the middle of a builtin, and so may
// have left the guest's objects half changed.
func (f *Failure) Damages() bool {
	return f.Kind == Interrupted || f.Kind == MemoryLimit || f.Kind == Internal
}

// Interruption returns the failure for a context that is done. It wraps both
// the context's error and its cause.
func Interruption(ctx context.Context) *Failure {
	cause := context.Cause(ctx)
	return &Failure{Kind: Interrupted, Message: cause.Error(), Err: errors.Join(ctx.Err(), cause)}
}

// Fail ends the run, noting where the guest is.
func (m *Machine) Fail(f *Failure) {
	if f.Kind == Interrupted {
		f.Trace = m.trace(hurriedTrace)
	} else if f.Kind != Exited {
		f.Trace = m.Trace()
	}
	panic(f)
}

// Trapf ends the run with a run-time error.
func (m *Machine) Trapf(format string, args ...any) {
	m.Fail(&Failure{Message: fmt.Sprintf(format, args...)})
}

// Exit ends the run with the program's own status.
func (m *Machine) Exit(status int) {
	m.Fail(&Failure{Kind: Exited, Status: status, Message: fmt.Sprintf("exit status %d", status)})
}

// Stop is for Config.Watch. It interrupts a program that was lifted to be stoppable
// at its next call or iteration, where every object is whole.
func (m *Machine) Stop(cause error) { m.Context.Stop, m.stopCause = 1, cause }

func (m *Machine) raise(t *Trap) {
	switch {
	case t == StepLimit:
		m.Fail(&Failure{Kind: StepsLimit, Message: fmt.Sprintf("the limit of %d steps was reached", m.config.Limits.Steps)})
	case t == Stopped:
		m.Fail(&Failure{Kind: Interrupted, Message: m.stopCause.Error(), Err: m.stopCause, Waiting: true})
	case t.Describe != nil:
		m.Fail(&Failure{Message: t.Describe(m, m.Context.Args[:])})
	}
	m.Fail(&Failure{Message: t.Message})
}

// Overflow ends the run with a stack overflow.
func (m *Machine) Overflow() {
	m.Fail(&Failure{Kind: StackOverflow, Message: "stack overflow: the call stack has outgrown " + Size(m.config.Limits.Stack)})
}

func (m *Machine) memoryLimit() *Failure {
	return &Failure{Kind: MemoryLimit, Message: "the memory limit of " + Size(m.config.Limits.Memory) + " was reached"}
}

// Size spells a number of bytes in the largest unit that divides it.
func Size(bytes int64) string {
	unit := "bytes"
	for _, larger := range []string{"KiB", "MiB", "GiB"} {
		if bytes == 0 || bytes%1024 != 0 {
			break
		}
		bytes, unit = bytes/1024, larger
	}
	return fmt.Sprintf("%d %s", bytes, unit)
}
