package whelk

import (
	"errors"
	"fmt"

	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// A Position is a place in a file. Line and Column count from 1, the latter in
// characters. Both are 0 where there is no source text to point at.
type Position struct {
	File         string
	Line, Column int
}

// String returns "file:line:column", or just the file.
func (p Position) String() string { return source.Position(p).String() }

// A CompileError says that source text or bytecode was rejected.
type CompileError struct {
	// Diagnostics has every independent error, up to 200.
	Diagnostics []Diagnostic
	wrapped
}

// A Diagnostic is one error in a program.
type Diagnostic struct {
	Position Position
	// Kind is a stable name for the class of error, such as "TYPE_MISMATCH".
	Kind    string
	Message string
	Hint    string // may be empty

	text string
}

// String lays the diagnostic out as the command line does, with its source line.
func (d Diagnostic) String() string { return d.text }

// A TrapError is a run-time error in the guest: a division by zero, a stack
// overflow, a refused permission, or the error or panic of a [Func], which it wraps.
type TrapError struct {
	Message string
	// Stack has the innermost call first. Of more than 100 it keeps 50 at each end.
	Stack []Frame
	wrapped
}

// A Frame is one call in the guest.
type Frame struct {
	Function string
	Position Position
	// Offset is the byte offset of the instruction, as a listing shows it.
	Offset int
}

// A LimitError says that a guest was stopped at a limit.
type LimitError struct {
	Resource Resource
	// Stack is where the guest was, as in TrapError.
	Stack []Frame
	wrapped
}

// A Resource is something that a guest can run out of.
type Resource string

// The resources.
const (
	// Time ends with the context, whose error and cause the LimitError wraps.
	Time   Resource = "time"
	Memory Resource = "memory"
	Steps  Resource = "steps"
	Output Resource = "output"
)

var resources = map[vm.FailureKind]Resource{vm.Interrupted: Time, vm.MemoryLimit: Memory, vm.StepsLimit: Steps, vm.OutputLimit: Output}

// An ExitError says that the guest ended itself with a status.
type ExitError struct {
	Status int
	wrapped
}

// A wrapped is the error that a typed error was made from.
type wrapped struct{ cause error }

// Error gives the message in one line, after the position if there is one.
func (w wrapped) Error() string {
	if f, failed := w.cause.(*load.Failure); failed && len(f.Frames) > 0 && f.Frames[0].Position.Line > 0 { //nolint:errorlint // the cause is never wrapped
		return f.Frames[0].Position.String() + ": " + f.Message
	}
	return fmt.Sprint(w.cause)
}

// Unwrap leads to the Go error, if any, that was the cause.
func (w wrapped) Unwrap() error { return w.cause }

// publish turns an error of package load into one of the typed errors.
func publish(err error) error {
	if f, failed := errors.AsType[*load.Failure](err); failed {
		return publishFailure(f)
	}
	rejection, rejected := errors.AsType[*load.Rejection](err)
	if !rejected {
		return err
	}
	return &CompileError{seq.Map(rejection.Errors(), publishDiagnostic), wrapped{rejection}}
}

func publishDiagnostic(d *source.Diagnostic) Diagnostic {
	return Diagnostic{Position(d.Span.Position()), string(d.Kind), d.Message, d.Hint, d.Render(false)}
}

func publishFailure(f *load.Failure) error {
	stack := seq.Map(f.Frames, func(at load.Frame) Frame { return Frame{at.Function, Position(at.Position), int(at.Place.Offset)} })
	switch {
	case f.Kind == vm.Trapped || f.Kind == vm.StackOverflow:
		return &TrapError{f.Message, stack, wrapped{f}}
	case f.Kind == vm.Exited:
		return &ExitError{f.Status, wrapped{f}}
	case resources[f.Kind] != "":
		return &LimitError{resources[f.Kind], stack, wrapped{f}}
	}
	return f
}
