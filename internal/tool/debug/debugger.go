package debug

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/tool/console"
)

const prompt = "(whelk) "

// A Debugger runs a program under the commands that a console gives it. While
// the program is paused, the commands are served from within its observer.
type Debugger struct {
	Code    *Code
	Console *console.Console
	Engine  engine.Kind
	Config  vm.Config
	// Input gives each run its input.
	Input func() io.Reader
	// Limit bounds the time from one pause to the next.
	Limit func(context.Context) (context.Context, context.CancelFunc)
	// Report shows a mistake in a command, or the failure of a run.
	Report func(error)

	breakpoints []*breakpoint
	numbered    int
	repeat      string // what an empty line does
	status      int    // of the last run, once it has ended
	err         error  // of the console

	run      *Run
	trail    trail
	over     bool // the run has ended
	selected int  // the call that commands look at
	motion   motion
	next     intent

	force   context.CancelCauseFunc
	turn    *console.Turn // nil while paused
	release context.CancelFunc
}

// An intent is what the last command asked the debugger to do.
type intent uint8

const (
	stay intent = iota
	resume
	restart
	quit
)

// Debug pauses the program at its first line or instruction, and takes commands until
// there are no more. It returns the exit status of the last run, if that ended.
func (d *Debugger) Debug() (status int, err error) {
	d.Console.Complete = d.complete
	d.motion = motion{times: 1, reached: anyInstruction}
	if d.Code.hasLines() {
		d.motion.reached = anyLine
	}
	for d.next != quit {
		if err := d.runOnce(); err != nil {
			return 0, err
		}
	}
	return d.status, d.err
}

func (d *Debugger) runOnce() (err error) {
	ctx, force := context.WithCancelCause(context.Background())
	defer force(nil)
	config := d.Config
	config.Stdin, config.Stdout = d.Input(), d.Console
	d.run, err = d.Code.Start(ctx, d.Engine, config, d.observe)
	if err != nil {
		return err
	}
	defer d.run.Close()
	d.force, d.over, d.status, d.trail = force, false, 0, trail{ops: map[*Instruction]*isa.Op{}}
	d.beginTurn()
	err = d.run.Execute(ctx)
	d.endTurn()
	if errors.Is(err, ErrAbandoned) {
		return nil
	} else if f, failed := errors.AsType[*load.Failure](err); failed && f.Kind == vm.OutputError {
		return f
	}
	d.showEnd(err)
	d.converse()
	return nil
}

func (d *Debugger) beginTurn() {
	limit, release := d.Limit(context.Background())
	d.turn, d.release = d.Console.Begin(limit, d.force), release
}

func (d *Debugger) endTurn() {
	if d.turn != nil {
		d.turn.End()
		d.release()
		d.Console.EndLine()
		d.turn, d.selected = nil, 0
	}
}

func (d *Debugger) observe(r *Run) bool {
	a := d.trail.follow(r)
	hit, asked := d.hit(a), d.turn.Asked()
	if hit == nil && asked == nil && !d.motion.ends(a) {
		return true
	}
	r.Machine.Flush()
	d.endTurn()
	reason := ""
	if hit != nil {
		reason = fmt.Sprintf("Breakpoint %d, ", hit.number)
	} else if asked != nil {
		d.say("Paused: %v", asked)
	}
	d.showCall(reason)
	d.converse()
	if d.next == resume {
		d.beginTurn()
	}
	return d.next == resume
}

// hit counts an arrival at each breakpoint that it meets, and returns the first, or nil.
func (d *Debugger) hit(a arrival) (first *breakpoint) {
	for _, b := range d.breakpoints {
		if b.matches(a) && (b.condition == nil || b.condition.holds(d.run)) {
			b.hits++
			first = cmp.Or(first, b)
		}
	}
	return first
}

func (d *Debugger) showEnd(err error) {
	d.over, d.status = true, load.Status(err)&0xFF
	if f, failed := errors.AsType[*load.Failure](err); !failed || f.Kind == vm.Exited {
		d.say("The program ended with status %d after %d instructions.", d.status, d.run.Steps)
		d.run.Close()
		d.run = nil
		return
	}
	d.Report(err)
	d.say("The program cannot go on, but its state can be inspected.")
	d.motion.byInstruction = true
	if d.run.Depth() > 0 {
		d.showCall("")
	}
}

// converse takes commands until one asks for more than an answer.
func (d *Debugger) converse() {
	for d.next = stay; d.next == stay; {
		line, err := d.Console.ReadLine(prompt)
		line = strings.TrimSpace(line)
		switch {
		case errors.Is(err, console.ErrInterrupted):
		case errors.Is(err, io.EOF):
			d.Console.EndLine()
			d.next = quit
		case err != nil:
			d.next, d.err = quit, fmt.Errorf("cannot read the commands: %w", err)
		case line == "" && d.Console.Interactive():
			d.obey(d.repeat)
		default:
			d.obey(line)
		}
		if d.err != nil {
			d.next = quit
		}
	}
}

func (d *Debugger) obey(line string) {
	if line == "" || line[0] == '#' {
		return
	}
	if !d.Console.Interactive() {
		d.say("%s%s", prompt, line)
	}
	name := strings.Fields(line)[0]
	argument := strings.TrimSpace(line[len(name):])
	c, err := commandNamed(name)
	if err == nil {
		err = d.perform(c, argument)
	}
	d.repeat = ""
	if err != nil {
		d.Report(err)
	} else if d.next == resume {
		d.repeat = line
	}
}

func (d *Debugger) perform(c *command, argument string) error {
	switch {
	case c.argument == "" && argument != "":
		return fmt.Errorf("%s takes no argument", c.name)
	case c.needs == aRun && d.over, c.needs == aCall && d.here() == nil:
		return errors.New("the program has ended; run starts it again")
	}
	return c.do(d, argument)
}

// here returns the instruction of the selected call, or nil if there is none.
func (d *Debugger) here() *Instruction {
	if d.run == nil || d.run.Depth() == 0 {
		return nil
	}
	return d.run.Instruction(d.selected)
}

// say writes a line, which may hold the program's own text.
func (d *Debugger) say(format string, args ...any) {
	if _, err := fmt.Fprintln(d.Console, source.Printable(fmt.Sprintf(format, args...))); err != nil {
		d.err = &load.Failure{Failure: &vm.Failure{Kind: vm.OutputError, Err: err}}
	}
}
