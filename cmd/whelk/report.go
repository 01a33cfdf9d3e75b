package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// The statuses that a shell gives a process that SIGINT or SIGPIPE has ended.
const (
	statusInterrupted = 130
	statusClosedPipe  = 141
)

// A complaint is an error of the command line itself. With no message it is just a status.
type complaint struct {
	status        int
	message, hint string
}

func (c *complaint) Error() string { return c.message }

func complainf(status int, format string, args ...any) *complaint {
	return &complaint{status: status, message: fmt.Sprintf(format, args...)}
}

func usagef(format string, args ...any) *complaint {
	return complainf(load.StatusUsage, format, args...)
}

// exitWith ends a command that has said all that it has to say.
func exitWith(status int) error {
	if status == 0 {
		return nil
	}
	return &complaint{status: status}
}

// cannotWrite is the error for an output that could not be written.
func cannotWrite(name string, err error) error {
	if isClosedPipe(err) {
		return exitWith(statusClosedPipe)
	}
	return complainf(load.StatusNoOutput, "cannot write %s: %v", name, reason(err))
}

// reason strips the operation and the path from an error of the system.
func reason(err error) error {
	if e, is := errors.AsType[*fs.PathError](err); is {
		return e.Err
	} else if e, is := errors.AsType[*os.LinkError](err); is {
		return e.Err
	}
	return err
}

// writeOutput writes what the user asked to see.
func writeOutput(text string) error {
	if _, err := os.Stdout.WriteString(text); err != nil {
		return cannotWrite("the output", err)
	}
	return nil
}

// report explains an error on stderr, and returns the exit status for it.
func report(command *cobra.Command, err error) int {
	if failure, failed := errors.AsType[*load.Failure](err); failed {
		return reportFailure(command, failure)
	} else if rejection, rejected := errors.AsType[*load.Rejection](err); rejected {
		showDiagnostics(rejection.Diagnostics)
		return load.StatusRejected
	} else if err == nil {
		return 0
	}
	c := complaintFor(err)
	if c.message == "" {
		return c.status
	}
	fmt.Fprintln(os.Stderr, "whelk:", printableLines(c.message))
	if c.hint != "" {
		fmt.Fprintln(os.Stderr, "Hint:", source.Printable(c.hint))
	} else if c.status == load.StatusUsage {
		fmt.Fprintf(os.Stderr, "Hint: see %s --help\n", command.CommandPath())
	}
	return c.status
}

func complaintFor(err error) *complaint {
	c, is := errors.AsType[*complaint](err)
	switch {
	case is:
		return c
	case errors.Is(err, load.ErrUnknownFormat):
		return &complaint{load.StatusUsage, err.Error(), "name the language with --format=" + strings.Join(load.Names(), "|")}
	case errors.Is(err, engine.ErrNoNative):
		return &complaint{load.StatusUsage, err.Error(), "the interpreter runs everywhere: --engine=interp"}
	}
	return &complaint{status: load.StatusRunTime, message: err.Error()}
}

func reportFailure(command *cobra.Command, f *load.Failure) int {
	switch {
	case f.Kind == vm.Exited:
		return f.Status & 0xFF
	case f.Kind == vm.OutputError:
		return report(command, cannotWrite("the output", f.Err))
	case f.Kind == vm.Internal:
		return report(command, errors.New(f.Message))
	case f.Name == "": // nothing had begun to run
		fmt.Fprintf(os.Stderr, "whelk: %s while compiling\n", f.Message)
	default:
		fmt.Fprint(os.Stderr, f.Render(useColour()))
	}
	if errors.Is(f, errInterrupted) {
		return statusInterrupted
	}
	return load.Status(f)
}

func showDiagnostics(diagnostics []*source.Diagnostic) {
	var b strings.Builder
	colour := len(diagnostics) > 0 && useColour()
	for _, d := range diagnostics {
		b.WriteString(d.Render(colour))
	}
	fmt.Fprint(os.Stderr, b.String())
}

func useColour() bool {
	return os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && vm.IsTerminal(os.Stderr) && acceptsColour(os.Stderr)
}

func printableLines(text string) string {
	return strings.Join(seq.Map(strings.Split(text, "\n"), source.Printable), "\n")
}
