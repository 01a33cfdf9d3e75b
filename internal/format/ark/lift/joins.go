package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// In (+ a b (toString n) c), the strings on the way are never made. Each stays a
// list of parts, strings or numbers, and the last ADD joins them all at once.

// joinsStrings reports whether a step can only add two strings.
func joinsStrings(s *analysis.Step) bool {
	return s != nil && s.Op == bytecode.Add && s.Operands[0].Tags == analysis.String && s.Operands[1].Tags == analysis.String
}

// spellsNumber reports whether a step is a toString of a number for such an ADD.
func spellsNumber(s *analysis.Step) bool {
	return s.Op == bytecode.ToStr && s.Operands[0].Tags == analysis.Number && joinsStrings(s.Result.Consumer)
}

// joinParts lifts a step of either sort. It gives nil if it leaves parts for a later one.
func (f *pageLifter) joinParts(s *analysis.Step) *ir.Value {
	var parts []*ir.Value
	for _, v := range s.Operands {
		if f.parts[v] != nil {
			parts = slices.Concat(parts, f.parts[v])
		} else {
			parts = append(parts, f.operand(v).v)
		}
	}
	if joinsStrings(s.Result.Consumer) && len(parts) <= vm.MaxHostArgs/2 {
		f.parts[s.Result] = parts
		return nil
	}
	return f.Box(dynamic.TagString, f.callHost("join parts", ir.I64, 0, func(m *vm.Machine, args []uint64) uint64 {
		return uint64(dynamic.Join(m, dynamic.Arguments(args), object.Spell))
	}, parts...))
}
