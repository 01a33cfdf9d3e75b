package debug

import "errors"

// A motion is how far the program runs before it pauses, unless a breakpoint comes first.
type motion struct {
	// reached says whether one step of the motion is complete; it is nil to run on.
	reached func(from, at arrival) bool
	from    arrival
	times   int
	// byInstruction shows the instruction and the operand stack at the pause.
	byInstruction bool
}

func (m *motion) ends(at arrival) bool {
	if m.reached == nil || !m.reached(m.from, at) {
		return false
	}
	m.from = at
	m.times--
	return m.times == 0
}

func anyInstruction(_, _ arrival) bool { return true }

func instructionOverCalls(from, at arrival) bool { return at.depth <= from.depth }

func anyLine(from, at arrival) bool {
	return at.Position.Line > 0 && !at.binding && (at.newLine || at.depth < from.depth)
}

func lineOverCalls(from, at arrival) bool { return at.depth <= from.depth && anyLine(from, at) }

func caller(from, at arrival) bool { return at.depth < from.depth }

// moving returns a command that steps by lines, or by instructions where there
// are none or byLine is nil. It starts from the selected call.
func moving(byLine, byInstruction func(from, at arrival) bool) func(*Debugger, string) error {
	return func(d *Debugger, argument string) error {
		times, err := countOr(1, argument)
		if err != nil {
			return err
		}
		d.motion = motion{reached: byLine, from: arrival{depth: d.run.Depth() - d.selected}, times: times}
		if byLine == nil || !d.Code.hasLines() {
			d.motion.reached, d.motion.byInstruction = byInstruction, true
		}
		d.next = resume
		return nil
	}
}

func (d *Debugger) finish(string) error {
	if d.selected == d.run.Depth()-1 {
		return errors.New("this is the outermost call; continue runs to its end")
	}
	return moving(nil, caller)(d, "")
}

// running returns a command that runs as far as a breakpoint.
func running(next intent) func(*Debugger, string) error {
	return func(d *Debugger, _ string) error {
		d.motion, d.next = motion{}, next
		return nil
	}
}

func countOr(usual int, argument string) (int, error) {
	if argument == "" {
		return usual, nil
	} else if n, isNumber := parseNumber(argument); isNumber && n > 0 {
		return n, nil
	}
	return 0, errors.New(argument + " is not a whole number above 0")
}
