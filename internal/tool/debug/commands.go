package debug

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/seq"
)

// A command is one row of the debugger's table.
type command struct {
	name, short, argument, summary string
	needs                          need
	do                             func(d *Debugger, argument string) error
}

// A need is what a command cannot do without.
type need uint8

const (
	nothing need = iota
	aCall        // in a run that is paused or has failed
	aRun         // that can go on
)

func commands() []command {
	return []command{
		{"break", "b", "[PLACE [if NAME == VALUE]]", "set a breakpoint, or list them all", nothing, (*Debugger).addBreakpoint},
		{"delete", "d", "[NUMBER]", "remove a breakpoint, or all", nothing, (*Debugger).deleteBreakpoint},
		{"run", "r", "", "start again, and run to a breakpoint", nothing, running(restart)},
		{"continue", "c", "", "run to a breakpoint", aRun, running(resume)},
		{"step", "s", "[COUNT]", "run to another line, going into calls", aRun, moving(anyLine, anyInstruction)},
		{"next", "n", "[COUNT]", "run to another line, going over calls", aRun, moving(lineOverCalls, instructionOverCalls)},
		{"stepi", "si", "[COUNT]", "run an instruction, going into calls", aRun, moving(nil, anyInstruction)},
		{"nexti", "ni", "[COUNT]", "run an instruction, going over calls", aRun, moving(nil, instructionOverCalls)},
		{"finish", "out", "", "run until the selected call returns", aRun, (*Debugger).finish},
		{"backtrace", "bt", "[COUNT]", "show the calls, the innermost first", aCall, (*Debugger).backtrace},
		{"frame", "f", "[NUMBER]", "select a call, and show where it is", aCall, (*Debugger).frame},
		{"up", "", "[COUNT]", "select the caller", aCall, selecting(+1)},
		{"down", "", "[COUNT]", "select the callee", aCall, selecting(-1)},
		{"print", "p", "NAME...", "show variables", aCall, (*Debugger).print},
		{"locals", "", "", "show the local variables", aCall, listingVariables(false)},
		{"globals", "", "", "show the global variables", aCall, listingVariables(true)},
		{"stack", "", "", "show the operand stack, bottom first", aCall, (*Debugger).stack},
		{"memory", "x", "ADDRESS [COUNT]", "show bytes of StackVM-32 memory", aCall, (*Debugger).memory},
		{"list", "l", "[LINE|FUNCTION]", "show the source", nothing, (*Debugger).list},
		{"dis", "", "[FUNCTION]", "show the instructions", nothing, (*Debugger).dis},
		{"help", "h", "", "show this list", nothing, (*Debugger).help},
		{"quit", "q", "", "leave", nothing, (*Debugger).quit},
	}
}

// commandNamed takes a name, its short form, or the start of just one name.
func commandNamed(word string) (*command, error) {
	var started []*command
	for _, c := range commands() {
		if word == c.name || word == c.short {
			return &c, nil
		} else if strings.HasPrefix(c.name, word) {
			started = append(started, &c)
		}
	}
	if len(started) == 1 {
		return started[0], nil
	}
	return nil, fmt.Errorf("%w (help lists the commands)", unknown("command", word, commandNames()))
}

func commandNames() []string { return seq.Map(commands(), func(c command) string { return c.name }) }

// Help lists the debugger's commands.
func Help() string {
	var b strings.Builder
	for _, c := range commands() {
		fmt.Fprintf(&b, "  %-3s  %-32s  %s\n", c.short, c.name+" "+c.argument, c.summary)
	}
	return b.String() + "\nA PLACE is LINE, FILE:LINE, FUNCTION, LABEL, *OFFSET or FUNCTION*OFFSET."
}

func (d *Debugger) help(string) error {
	for line := range strings.SplitSeq(Help(), "\n") {
		d.say("%s", line)
	}
	return nil
}

func (d *Debugger) quit(string) error {
	d.next = quit
	return nil
}

func (d *Debugger) complete(before []string) []string {
	if len(before) == 0 {
		return commandNames()
	}
	if c, _ := commandNamed(before[0]); c != nil && c.name == "print" && d.here() != nil {
		return variableNames(d.run.Snapshot(d.selected))
	}
	return d.Code.functions()
}

func (d *Debugger) addBreakpoint(argument string) error {
	if argument == "" {
		d.listBreakpoints()
		return nil
	}
	b, err := d.Code.newBreakpoint(argument, d.here())
	if err != nil {
		return err
	}
	d.numbered++
	b.number, d.breakpoints = d.numbered, append(d.breakpoints, b)
	d.say("Breakpoint %d is at %s", b.number, b)
	return nil
}

func (d *Debugger) listBreakpoints() {
	if len(d.breakpoints) == 0 {
		d.say("There are no breakpoints.")
	}
	for _, b := range d.breakpoints {
		d.say("%d  %s  (hits: %d)", b.number, b, b.hits)
	}
}

func (d *Debugger) deleteBreakpoint(argument string) error {
	before := len(d.breakpoints)
	d.breakpoints = slices.DeleteFunc(d.breakpoints, func(b *breakpoint) bool { return argument == "" || argument == strconv.Itoa(b.number) })
	if argument != "" && len(d.breakpoints) == before {
		return fmt.Errorf("there is no breakpoint %s", argument)
	}
	return nil
}
