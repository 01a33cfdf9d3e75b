package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
)

// Closures are flat: each holds just the variables that it, or a function within it,
// uses. So it keeps nothing else alive. A variable that cannot change once it is
// captured is copied into the closure, and any other lives in a cell of its own.
//
// A closure must also hold what it only passes on to those within it, which is
// quadratic in a deep nest. A program for which that is too much is Linked instead:
// each call has one frame for all its shared variables, which leads to the frame
// around it. So is one that a debugger watches, where all in scope must be found.

// capturesPerInstruction bounds the total size of flat closures.
const capturesPerInstruction = 2

func (p *Program) findCaptures() {
	p.Linked = p.options.Observed
	creations := make([][]int, len(p.Functions)) // the instructions that make closures of each
	for _, i := range p.layout.Closures {
		p.options.Cancel.Check()
		f := p.FunctionOf(p.Arg(i))
		creations[f.Index] = append(creations[f.Index], i)
		// No compiler makes a closure anywhere else, where its captures may be out of reach.
		p.Linked = p.Linked || f.Outer != p.FunctionAt(i) && !f.Outer.IsTop()
	}
	budget := capturesPerInstruction * len(p.Code.Instrs)
	for _, v := range p.Variables {
		if p.Linked || !v.Shared || v.Owner.IsTop() {
			continue
		}
		v.Copied = len(v.Stores) == 1 && p.BlockAt(v.Stores[0]).Loops == 0
		for _, i := range slices.Concat(v.Loads, v.Stores) {
			if p.Is(i, bytecode.Load) && p.Replaces(i) {
				continue
			}
			// The variables are taken in turn, so a function that has this one has it last.
			for f := p.FunctionAt(i); f != v.Owner && (len(f.Captures) == 0 || f.Captures[len(f.Captures)-1] != v); f = f.Outer {
				f.Captures = append(f.Captures, v)
				budget -= max(len(creations[f.Index]), 1)
				if f.Outer == v.Owner {
					v.Copied = v.Copied && !slices.ContainsFunc(creations[f.Index], func(made int) bool { return !p.precedes(v.Stores[0], made) })
				}
			}
		}
		p.Linked = budget < 0
	}
}

// CaptureIndex returns the place of a variable among a function's captures.
func (f *Function) CaptureIndex(v *Variable) int {
	index, _ := slices.BinarySearchFunc(f.Captures, v, func(a, b *Variable) int { return a.Index - b.Index })
	return index
}
