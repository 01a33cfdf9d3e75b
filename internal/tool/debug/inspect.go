package debug

import (
	"errors"
	"fmt"
	"strings"

	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// How much is shown when a command does not say.
const (
	callsShown  = 30
	linesAround = 5
	rowsAround  = 8
	bytesShown  = 64
	bytesPerRow = 16
)

// showCall says where the selected call is.
func (d *Debugger) showCall(prefix string) {
	in := d.here()
	d.say("%s%s", prefix, in.Frame)
	if in.Span.File != nil {
		d.say("%5d  %s", in.Position.Line, SourceLine(in.Location))
	}
	if d.motion.byInstruction || in.Span.File == nil {
		d.say("%5s  %-36s %s", fmt.Sprintf("%04d", in.Place.Offset), in.Spelling(), spellStack(d.run.Snapshot(d.selected).Stack))
	}
}

func marker(marked bool) string {
	if marked {
		return "=>"
	}
	return "  "
}

func (d *Debugger) backtrace(argument string) error {
	most, err := countOr(callsShown, argument)
	if err != nil {
		return err
	}
	for call := range min(most, d.run.Depth()) {
		d.say("%s #%d  %s", marker(call == d.selected), call, d.run.Instruction(call).Frame)
	}
	if d.run.Depth() > most {
		d.say("   ... and %d more", d.run.Depth()-most)
	}
	return nil
}

func (d *Debugger) frame(argument string) error {
	call, isNumber := parseNumber(argument)
	if argument == "" {
		call = d.selected
	} else if !isNumber || call >= d.run.Depth() {
		return fmt.Errorf("the calls are numbered from 0 to %d", d.run.Depth()-1)
	}
	d.selected = call
	d.showCall("")
	return nil
}

func selecting(direction int) func(*Debugger, string) error {
	return func(d *Debugger, argument string) error {
		count, err := countOr(1, argument)
		if err != nil {
			return err
		}
		call := min(max(d.selected+direction*min(count, d.run.Depth()), 0), d.run.Depth()-1)
		if call == d.selected {
			return errors.New("there is no call beyond this one")
		}
		d.selected = call
		d.showCall("")
		return nil
	}
}

// lookUp finds a variable. A local one hides a global one.
func lookUp(s vm.Snapshot, name string) (value string, found bool) {
	for _, v := range s.Variables {
		if v.Name == name && !v.Global {
			return v.Value, true
		} else if v.Name == name && !found {
			value, found = v.Value, true
		}
	}
	return value, found
}

func variableNames(s vm.Snapshot) []string {
	return seq.Map(s.Variables, func(v vm.Variable) string { return v.Name })
}

func (d *Debugger) print(argument string) error {
	if argument == "" {
		return errors.New("print needs the name of a variable; locals and globals show them all")
	}
	s := d.run.Snapshot(d.selected)
	for name := range strings.FieldsSeq(argument) {
		value, found := lookUp(s, name)
		if !found {
			return unknown("visible variable", name, variableNames(s))
		}
		d.say("%s = %s", name, value)
	}
	return nil
}

func listingVariables(global bool) func(*Debugger, string) error {
	return func(d *Debugger, _ string) error {
		shown := seq.Filter(d.run.Snapshot(d.selected).Variables, func(v vm.Variable) bool { return v.Global == global })
		for _, v := range shown {
			d.say("%s = %s", v.Name, v.Value)
		}
		if shown == nil {
			d.say("There are none.")
		}
		return nil
	}
}

func (d *Debugger) stack(string) error {
	d.say("%s", spellStack(d.run.Snapshot(d.selected).Stack))
	return nil
}

func (d *Debugger) memory(argument string) error {
	memory := d.run.Machine.Memory()
	if memory == nil {
		return errors.New("this program has no linear memory")
	}
	first, rest, _ := strings.Cut(argument, " ")
	if value, found := lookUp(d.run.Snapshot(d.selected), first); found {
		first = value
	}
	address, isNumber := parseNumber(first)
	if !isNumber || address >= len(memory) {
		return fmt.Errorf("an address is a number from 0 to %d, or a variable that holds one", len(memory)-1)
	}
	count, err := countOr(bytesShown, strings.TrimSpace(rest))
	for end := address + min(count, len(memory)-address); address < end && d.err == nil; address += bytesPerRow {
		row := memory[address:min(address+bytesPerRow, end)]
		d.say("%#08x  %-*s %s", address, 3*bytesPerRow, fmt.Sprintf("% x", row), seq.Map(row, legible))
	}
	return err
}

func legible(c byte) byte {
	if c < ' ' || c > '~' {
		return '.'
	}
	return c
}

// list shows the source around a place, or the instructions if there is no source.
func (d *Debugger) list(argument string) error {
	if d.Code.Program.File == nil {
		return d.dis(argument)
	}
	here := d.here()
	file := d.Code.Program.File
	line, isNumber := parseNumber(argument)
	if !isNumber {
		in, err := d.subject(argument)
		if err != nil {
			return err
		} else if in.Span.File == nil {
			return d.dis(argument)
		}
		file, line = in.Span.File, in.Position.Line
	}
	last := strings.Count(strings.TrimSuffix(file.Text, "\n"), "\n") + 1
	if line > last {
		return fmt.Errorf("%s ends at line %d", file.Name, last)
	}
	for n := max(line-linesAround, 1); n <= min(line+linesAround, last); n++ {
		d.say("%s%4d  %s", marker(here != nil && here.Span.File == file && here.Position.Line == n), n, file.Line(n))
	}
	return nil
}

// subject returns the first instruction of the function that is named, or else the selected one.
func (d *Debugger) subject(function string) (*Instruction, error) {
	if here := d.here(); function == "" && here != nil {
		return here, nil
	} else if in := d.Code.find(func(in *Instruction) bool { return function == "" || in.Function == function }); in != nil {
		return in, nil
	}
	return nil, unknown("function", function, d.Code.functions())
}

// dis shows all of a function that is named, or else what is around the selected instruction.
func (d *Debugger) dis(function string) error {
	subject, err := d.subject(function)
	if err != nil {
		return err
	}
	first, last := -1, -1
	for in := range d.Code.Instructions {
		if in.Function == subject.Function && in.Place.Unit == subject.Place.Unit {
			last = in.Row
			if first < 0 {
				first = in.Row
			}
		}
	}
	if first < 0 {
		return errors.New("this code is not in the listing")
	} else if function == "" && subject.Row >= 0 {
		first, last = max(first, subject.Row-rowsAround), min(last, subject.Row+rowsAround)
	}
	for here, row := d.here(), first; row <= last; row++ {
		d.say("%s%s", marker(here != nil && here.Row == row), d.Code.Listing[row].Text)
	}
	return nil
}
