package isa

import (
	"cmp"
	"slices"
)

// A Variable names a local slot for the code from offset Start up to End.
type Variable struct {
	Name       string
	Slot       int
	Start, End int
}

func byStart(variables []Variable) []Variable {
	return slices.SortedStableFunc(slices.Values(variables), func(a, b Variable) int { return cmp.Compare(a.Start, b.Start) })
}

// SlotNamer returns a function that names the slot in an instruction's first
// operand, or returns "". It must be given instructions in the order of the code.
// The store just before a variable starts counts as one of its uses.
func SlotNamer(variables []Variable) func(Instr) string {
	upcoming, latest := byStart(variables), map[int]Variable{}
	return func(in Instr) string {
		for ; len(upcoming) > 0 && upcoming[0].Start <= in.End(); upcoming = upcoming[1:] {
			latest[upcoming[0].Slot] = upcoming[0]
		}
		if v := latest[in.Arg()]; in.Offset < v.End {
			return v.Name
		}
		return ""
	}
}

// Scopes returns the variables of each instruction, outermost first: the limit
// innermost ones, less those that another of them hides. Neighbouring
// instructions share a list, and each list takes about limit steps to make.
func (c *Code) Scopes(variables []Variable, limit int) [][]Variable {
	upcoming, scopes := byStart(variables), make([][]Variable, len(c.Instrs))
	var open, shown []Variable
	for i, in := range c.Instrs {
		ended := func(v Variable) bool { return v.End <= in.Offset }
		changed := slices.ContainsFunc(shown, ended)
		for ; len(upcoming) > 0 && upcoming[0].Start <= in.Offset; upcoming = upcoming[1:] {
			open, changed = append(open, upcoming[0]), true
		}
		if changed {
			// Ended variables are removed only from the part that is shown.
			bottom := len(open)
			for kept := 0; bottom > 0 && kept < limit; bottom-- {
				if !ended(open[bottom-1]) {
					kept++
				}
			}
			open = open[:bottom+len(slices.DeleteFunc(open[bottom:], ended))]
			shown = unhidden(open[bottom:])
		}
		scopes[i] = shown
	}
	return scopes
}

func unhidden(variables []Variable) (visible []Variable) {
	hidden := map[string]bool{}
	for _, v := range slices.Backward(variables) {
		if !hidden[v.Name] {
			hidden[v.Name], visible = true, append(visible, v)
		}
	}
	slices.Reverse(visible)
	return visible
}
