package load

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// The exit statuses that are whelk's own. They follow sysexits.h.
const (
	StatusUsage    = 64
	StatusRejected = 65
	StatusNoInput  = 66
	StatusRunTime  = 70
	StatusNoOutput = 74
	StatusLimit    = 75
)

// Status returns the exit status for an error of this package, or for nil.
func Status(err error) int {
	if f, failed := errors.AsType[*Failure](err); failed && f.Kind == vm.Exited {
		return f.Status
	} else if failed {
		return endings[f.Kind].status
	}
	_, rejected := errors.AsType[*Rejection](err)
	switch {
	case err == nil:
		return 0
	case rejected:
		return StatusRejected
	case errors.Is(err, ErrUnknownFormat):
		return StatusUsage
	}
	return StatusRunTime
}

// Fault returns an error of this package, but nil for an exit with status 0.
func Fault(err error) error {
	if Status(err) == 0 {
		return nil
	}
	return err
}

// endings has the diagnostic kind and the exit status of each way to fail.
var endings = [...]struct {
	kind   source.Kind
	status int
}{
	vm.Trapped:       {"RUNTIME_ERROR", StatusRunTime},
	vm.StackOverflow: {"STACK_OVERFLOW", StatusRunTime},
	vm.Interrupted:   {"INTERRUPTED", StatusLimit},
	vm.MemoryLimit:   {"MEMORY_LIMIT", StatusLimit},
	vm.StepsLimit:    {"STEP_LIMIT", StatusLimit},
	vm.OutputLimit:   {"OUTPUT_LIMIT", StatusLimit},
	vm.OutputError:   {"OUTPUT_ERROR", StatusNoOutput},
	vm.Internal:      {source.InternalError, StatusRunTime},
}

// A Rejection says why a file cannot run: the errors, and then any warnings.
type Rejection struct{ Diagnostics []*source.Diagnostic }

// Errors returns the diagnostics that are not warnings.
func (r *Rejection) Errors() []*source.Diagnostic {
	return seq.Filter(r.Diagnostics, func(d *source.Diagnostic) bool { return !d.Warning })
}

// Error gives the first error in a line, and counts the others.
func (r *Rejection) Error() string {
	first, others := r.Diagnostics[0], len(r.Errors())-1
	text := first.Span.Position().String() + ": " + first.Message
	if others > 0 {
		text += fmt.Sprintf(" (and %d more)", others)
	}
	return text
}

// A Failure is a vm.Failure with its call stack in the program's own terms.
type Failure struct {
	*vm.Failure
	// Name is that of the program's file.
	Name string
	// Frames has the innermost call first. Trace.Omitted calls are missing from its middle.
	Frames []Frame
}

// Unwrap returns the vm.Failure.
func (f *Failure) Unwrap() error { return f.Failure }

// A Frame is one call.
type Frame struct {
	format.Location
	Place vm.Place
}

// FrameAt describes a call that has got to a place in some code.
func FrameAt(code format.Locator, place vm.Place) Frame {
	return Frame{code.Locate(int(place.Unit), int(place.Offset)), place}
}

// String names the function, and the source position or else the offset.
func (f Frame) String() string {
	if f.Position.Line == 0 {
		return fmt.Sprintf("%s (offset %d)", f.Function, f.Place.Offset)
	}
	return fmt.Sprintf("%s (%s)", f.Function, f.Position)
}

// Explain turns an error of vm into a *Failure, and returns any other as it is.
func (p *Program) Explain(err error) error { return Explain(p.Name, p.Module, err) }

// Explain is Program.Explain for code that is not one module, such as a session's.
func Explain(name string, code format.Locator, err error) error {
	cause, failed := errors.AsType[*vm.Failure](err)
	if !failed {
		return err
	}
	return &Failure{cause, name, seq.Map(cause.Trace.Places, func(place vm.Place) Frame { return FrameAt(code, place) })}
}

func interruption(ctx context.Context) error { return &Failure{Failure: vm.Interruption(ctx)} }

// Render lays f out as a diagnostic at the innermost call that has a source
// position, with the call stack below.
func (f *Failure) Render(colour bool) string {
	d := source.Diagnostic{Kind: endings[f.Kind].kind, Message: f.Message, Span: wholeFile(f.Name)}
	if errors.Is(f.Err, context.DeadlineExceeded) && f.Kind == vm.Interrupted {
		d.Kind = "TIME_LIMIT"
	}
	if i := slices.IndexFunc(f.Frames, func(call Frame) bool { return call.Position.Line > 0 }); i >= 0 {
		d.Span = f.Frames[i].Span
		if d.Span.File == nil {
			d.Span = wholeFile(f.Frames[i].Position.String())
		}
	}
	var b strings.Builder
	b.WriteString(d.Render(colour))
	if f.Trace.Omitted == 0 {
		writeFrames(&b, f.Frames)
	} else {
		writeFrames(&b, f.Frames[:len(f.Frames)/2])
		fmt.Fprintf(&b, "  ... %d calls left out\n", f.Trace.Omitted)
		writeFrames(&b, f.Frames[len(f.Frames)/2:])
	}
	if f.Trace.Truncated {
		b.WriteString("  ... the outer calls are left out\n")
	}
	return b.String()
}

// writeFrames writes a line for each call, or for each run of calls from one place.
func writeFrames(b *strings.Builder, frames []Frame) {
	for len(frames) > 0 {
		run := 1
		for run < len(frames) && frames[run].Place == frames[0].Place {
			run++
		}
		b.WriteString("  at " + source.Printable(frames[0].String()))
		if run > 1 {
			fmt.Fprintf(b, ", %d times", run)
		}
		b.WriteByte('\n')
		frames = frames[run:]
	}
}
