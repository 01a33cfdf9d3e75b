package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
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
	return f.Concat(parts...).Value()
}

func (e emitter) stringTail(s tagged.String) *ir.Value {
	return s.Substring(e.Cmp(e.NonZero(s.Len())), s.Len()).Value()
}

// orderStrings is the path to compare two strings by the condition for numbers.
func (e emitter) orderStrings(cond ir.Cond, x, y operand) tagged.Path {
	return func(need tagged.Guard) *ir.Value {
		if !need(e.Known(x.May(analysis.String) && y.May(analysis.String))) {
			return nil
		}
		if x.May(analysis.Number) && y.May(analysis.Number) {
			e.MarkCold()
		}
		need(e.is(x, dynamic.TagString))
		need(e.is(y, dynamic.TagString))
		return e.Cmp(e.CompareConst(cond.WithoutU(), e.AsString(x.v).Order(e.AsString(y.v)), 0))
	}
}
