package debug

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// A breakpoint is somewhere to stop.
type breakpoint struct {
	number, hits int
	where        string
	matches      func(arrival) bool
	condition    *condition // or nil
}

func (b *breakpoint) String() string {
	if b.condition != nil {
		return fmt.Sprintf("%s if %s %s %s", b.where, b.condition.name, b.condition.relation, b.condition.value)
	}
	return b.where
}

// newBreakpoint reads "PLACE [if CONDITION]". Here is the selected instruction, or nil.
func (c *Code) newBreakpoint(text string, here *Instruction) (b *breakpoint, err error) {
	place, test, conditional := strings.Cut(text, " if ")
	b, err = c.resolve(strings.TrimSpace(place), here)
	if err == nil && conditional {
		b.condition, err = parseCondition(test)
	}
	return b, err
}

// resolve finds a function, a label, [FILE:]LINE or [FUNCTION]*OFFSET.
func (c *Code) resolve(place string, here *Instruction) (*breakpoint, error) {
	if first := c.find(func(in *Instruction) bool { return in.Function == place }); first != nil {
		return &breakpoint{where: first.String(), matches: func(a arrival) bool { return a.entry != nil && a.Function == place }}, nil
	} else if labelled := c.labelled(place); labelled != nil {
		return atInstruction(labelled), nil
	}
	if star := strings.LastIndexByte(place, '*'); star >= 0 {
		if offset, isNumber := parseNumber(place[star+1:]); isNumber {
			return c.atOffset(place[:star], offset, here)
		}
	}
	colon := strings.LastIndexByte(place, ':')
	if line, isNumber := parseNumber(place[colon+1:]); isNumber {
		return c.atLine(place[:max(colon, 0)], line, here)
	}
	return nil, unknown("function or label", place, c.functions())
}

func atInstruction(in *Instruction) *breakpoint {
	return &breakpoint{
		where:   fmt.Sprintf("%s (offset %d)", in.Function, in.Place.Offset),
		matches: func(a arrival) bool { return a.Instruction == in },
	}
}

func (c *Code) atOffset(function string, offset int, here *Instruction) (*breakpoint, error) {
	within := func(in *Instruction) bool { return in.Function == function }
	if function == "" {
		within = func(in *Instruction) bool { return here == nil || in.Place.Unit == here.Place.Unit }
	} else if c.find(within) == nil {
		return nil, unknown("function", function, c.functions())
	}
	if in := c.find(func(in *Instruction) bool { return within(in) && int(in.Place.Offset) == offset }); in != nil {
		return atInstruction(in), nil
	}
	return nil, fmt.Errorf("no instruction of %s starts at offset %d; dis shows the offsets", cmp.Or(function, "this code"), offset)
}

// atLine stops at a line, or at the next one that has any code.
func (c *Code) atLine(file string, line int, here *Instruction) (*breakpoint, error) {
	if !c.hasLines() {
		return nil, errors.New("this program has no line numbers; break at a function, a label or *OFFSET")
	}
	file, err := c.fileNamed(file, here)
	if err != nil {
		return nil, err
	}
	var first *Instruction
	for in := range c.Instructions {
		if at := in.Position; at.File == file && at.Line >= max(line, 1) && (first == nil || at.Line < first.Position.Line) {
			first = in
		}
	}
	if first == nil {
		return nil, fmt.Errorf("%s has no code at or after line %d", file, line)
	}
	return &breakpoint{where: fmt.Sprintf("%s:%d", file, first.Position.Line), matches: func(a arrival) bool {
		return a.newLine && sameLine(a.Instruction, first) || a.entry != nil && sameLine(a.entry, first)
	}}, nil
}

// fileNamed returns the source file whose path ends in name. No name means the
// program's own file, or for bytecode the file that the run is in.
func (c *Code) fileNamed(name string, here *Instruction) (string, error) {
	files := map[string]bool{}
	for in := range c.Instructions {
		if in.Position.Line > 0 {
			files[in.Position.File] = true
		}
	}
	switch {
	case name == "" && files[c.Program.Name]:
		return c.Program.Name, nil
	case name == "" && here != nil && here.Position.Line > 0:
		return here.Position.File, nil
	case files[name]:
		return name, nil
	}
	paths := slices.Sorted(maps.Keys(files))
	for _, path := range paths {
		if name == "" || strings.HasSuffix(path, "/"+name) {
			return path, nil
		}
	}
	return "", unknown("source file", name, paths)
}

func (c *Code) find(wanted func(*Instruction) bool) *Instruction {
	for in := range c.Instructions {
		if wanted(in) {
			return in
		}
	}
	return nil
}

func (c *Code) hasLines() bool {
	return c.find(func(in *Instruction) bool { return in.Position.Line > 0 }) != nil
}

func (c *Code) functions() []string {
	names := map[string]bool{}
	for in := range c.Instructions {
		names[in.Function] = true
	}
	return slices.Sorted(maps.Keys(names))
}

// labelled returns the instruction after the first label of that name in the listing, or nil.
func (c *Code) labelled(name string) *Instruction {
	for row, line := range c.Listing {
		if label, isLabel := strings.CutSuffix(line.Text, ":"); isLabel && label == name {
			return c.find(func(in *Instruction) bool { return in.Row > row })
		}
	}
	return nil
}

// parseNumber reads decimal digits, leading zeroes and all, or 0x and hexadecimal ones.
func parseNumber(text string) (n int, isNumber bool) {
	base := 10
	if digits, isHex := strings.CutPrefix(strings.ToLower(text), "0x"); isHex {
		text, base = digits, 16
	}
	wide, err := strconv.ParseUint(text, base, min(strconv.IntSize-1, 32))
	return int(wide), err == nil
}

func unknown(kind, name string, known []string) error {
	if near := source.Nearest(name, slices.Values(known)); near != "" {
		return fmt.Errorf("there is no %s %s; did you mean %s?", kind, name, near)
	}
	return fmt.Errorf("there is no %s %s", kind, name)
}

// A condition compares a variable with a value: as numbers if both are, else as they are shown.
type condition struct{ name, relation, value string }

func parseCondition(text string) (*condition, error) {
	words := strings.SplitN(strings.TrimSpace(text), " ", 3)
	if len(words) < 3 || !slices.Contains([]string{"==", "!=", "<", "<=", ">", ">="}, words[1]) {
		return nil, errors.New("a condition is a variable, one of == != < <= > >=, and a value, with spaces between")
	}
	return &condition{words[0], words[1], strings.TrimSpace(words[2])}, nil
}

func (c *condition) holds(r *Run) bool {
	shown, found := lookUp(r.Snapshot(0), c.name)
	order := strings.Compare(shown, c.value)
	x, xErr := strconv.ParseFloat(shown, 64)
	if y, yErr := strconv.ParseFloat(c.value, 64); xErr == nil && yErr == nil {
		order = cmp.Compare(x, y)
	}
	return found && ast.Holds(c.relation, order)
}
