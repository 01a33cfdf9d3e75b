// Package repl is the read-eval-print loop, for any format that has sessions.
//
// A session is one program, which each entry adds to, and one machine. An entry
// that is asked to stop does so between two instructions, where every object is
// whole. Only a failure in the middle of a builtin costs the session its state.
package repl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/tool/console"
)

// ErrForgotten is reported when the session has had to start afresh.
var ErrForgotten = errors.New("that may have left values half changed, so the session starts afresh")

// A Loop is a session, and what it needs. It must be closed.
type Loop struct {
	Format  *format.Format
	Console *console.Console
	// Request says where imports are found.
	Request load.Request
	Engine  engine.Kind
	Config  vm.Config
	// Limit bounds the time of one entry.
	Limit func(context.Context) (context.Context, context.CancelFunc)
	// Report shows what was wrong with an entry.
	Report func(error)

	session  format.Session
	compiler engine.Session
	machine  *vm.Machine
	turn     *console.Turn
	entries  int
}

// Run takes entries until the input ends, or one of them exits or cannot write.
func (l *Loop) Run() error {
	defer l.Console.EndLine()
	for {
		text, err := l.read()
		if errors.Is(err, console.ErrInterrupted) {
			continue
		}
		if strings.TrimSpace(text) != "" {
			l.entries++
			if err := l.Enter(fmt.Sprintf("<entry %d>", l.entries), []byte(text)); err != nil {
				return err
			}
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("cannot read the input: %w", err)
		}
	}
}

// read returns the lines of one entry.
func (l *Loop) read() (string, error) {
	var text strings.Builder
	for prompt := l.Format.Name + "> "; ; prompt = strings.Repeat(".", len(l.Format.Name)) + "  " {
		line, err := l.Console.ReadLine(prompt)
		if err != nil {
			return text.String(), err
		}
		text.WriteString(line + "\n")
		if text.Len() > source.MaxSize || !l.open().Incomplete(text.String()) {
			return text.String(), nil
		}
	}
}

func (l *Loop) open() format.Session {
	if l.session == nil {
		l.session = l.Format.NewSession(lifter.Options{Stoppable: true, Steps: l.Config.Limits.Steps > 0})
		l.compiler = engine.Session{Options: engine.Options{Kind: l.Engine}}
	}
	return l.session
}

// Enter runs an entry and reports its faults. An error means that the loop is over.
func (l *Loop) Enter(name string, text []byte) error {
	limit, cancel := l.Limit(context.Background())
	defer cancel()
	ctx, force := context.WithCancelCause(context.Background())
	defer force(nil)
	l.turn = l.Console.Begin(limit, force)
	sound, err := l.evaluate(ctx, source.NewFile(name, text))
	l.turn.End()
	if f, failed := errors.AsType[*load.Failure](err); failed && (f.Kind == vm.Exited || f.Kind == vm.OutputError) {
		return f
	} else if err != nil {
		l.Console.EndLine()
		l.Report(err)
	}
	if !sound {
		l.Close()
		l.Report(ErrForgotten)
	}
	return nil
}

// evaluate compiles and runs an entry, and says whether another may follow.
func (l *Loop) evaluate(ctx context.Context, entry *source.File) (sound bool, err error) {
	defer engine.Contain(&err)
	in := l.Request.Input(ctx, entry)
	program := l.open().Enter(in)
	if in.Report.Failed() {
		return true, &load.Rejection{Diagnostics: in.Report.Diagnostics()}
	}
	executable, err := l.compiler.Compile(ctx, program.Program)
	if err == nil {
		err = l.install(executable.Image)
	}
	if err != nil {
		return false, cmp.Or(context.Cause(ctx), err)
	}
	err = executable.Run(ctx, l.machine)
	f, failed := errors.AsType[*vm.Failure](err)
	return !failed || !f.Damages() || f.Waiting, load.Explain(entry.Name, l.session, err)
}

func (l *Loop) install(image *vm.Image) (err error) {
	if l.machine != nil {
		return l.machine.Extend(image)
	}
	config := l.Config
	config.Limits = load.WithDefaults(config.Limits)
	config.Stdin, config.Stdout = l.Console.GuestInput(), l.Console
	config.Watch = func(m *vm.Machine) {
		if cause := l.turn.Asked(); cause != nil {
			m.Stop(cause)
		}
	}
	l.machine, err = vm.New(image, config)
	return err
}

// Close forgets the session.
func (l *Loop) Close() {
	if l.machine != nil {
		l.machine.Close()
	}
	l.session, l.machine = nil, nil
}
