package tagged

import (
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Equal returns the test that x and y are equal: numbers as floats, strings by
// their bytes, the language's Structural values as it says, and all others by their bits.
func (e Emitter) Equal(x, y Operand) ir.Test {
	_, isText := e.Program.TextOf(x.Value)
	if _, known := y.Value.KnownTag(); known && x.Value.Op != ir.Const && !isText {
		x, y = y, x // so that a constant is x
	}
	byContent := x.Tags & y.Tags & (dynamic.Numbers | dynamic.Strings | e.Program.Structural)
	wanted, isText := e.Program.TextOf(x.Value)
	switch {
	case byContent == 0 || isText && len(wanted) <= 1: // there is only one of each tiny string
		return e.Compare(ir.Eq, y.Value, x.Value)
	case x.Tags|y.Tags == dynamic.Numbers:
		return e.Compare(ir.Eq, e.Float(y.Value), e.Float(x.Value))
	case x.Tags == dynamic.Numbers && x.Value.Op == ir.Const:
		return e.Compare(ir.Eq, e.Bitcast(ir.F64, y.Value), e.Float(x.Value)) // whatever is no number is a NaN
	case e.UseMacros:
		return e.NonZero(e.Macro(e.CallStub("equal", ir.I32, equalAmong(ir.AnyTag, ir.AnyTag), x.Value, y.Value), equalAmong(x.Tags, y.Tags)))
	case isText:
		return e.Decide(func(yes, no *ir.Block) { e.branchOnText(y, wanted, yes, no) })
	}
	return e.Decide(func(yes, no *ir.Block) { e.branchOnEqual(x, y, byContent, yes, no) })
}

// equalAmong returns the body that compares two values with some of those tags.
func equalAmong(xTags, yTags ir.Tags) Body {
	return func(e Emitter, args []*ir.Value) *ir.Value {
		x, y := Unknown(args[0]), Unknown(args[1])
		x.Tags &= xTags
		y.Tags &= yTags
		return e.Cmp(e.Equal(x, y))
	}
}

// branchOnEqual deals with numbers and most strings in line, without a loop or a call.
func (e Emitter) branchOnEqual(x, y Operand, byContent ir.Tags, yes, no *ir.Block) {
	ifBoth := func(tag ir.Tag, compare func()) {
		if byContent.Has(tag) && e.Block != nil {
			e.If(e.Has(x, tag), func() {
				if e.Passes(e.Has(y, tag), no) {
					compare()
				}
			}, nil)
		}
	}
	ifBoth(dynamic.TagNumber, func() { e.Branch(e.Compare(ir.Eq, e.Float(x.Value), e.Float(y.Value)), yes, no) })
	ifBoth(dynamic.TagString, func() { e.AsString(x.Value).branchOnEqual(e.AsString(y.Value), yes, no) })
	switch {
	case e.Block == nil:
	case byContent&e.Program.Structural == 0:
		e.Branch(e.Compare(ir.Eq, x.Value, y.Value), yes, no)
	default:
		if _, known := x.Value.KnownTag(); !known && byContent&^e.Program.Structural != 0 {
			e.MarkCold()
		}
		e.Branch(e.equalObjects(x.Value, y.Value), yes, no)
	}
}

// equalObjects is Equal, out of line, where x is no number.
func (e Emitter) equalObjects(x, y *ir.Value) ir.Test {
	return e.NonZero(e.CallStub("equal objects", ir.I32, func(e Emitter, args []*ir.Value) *ir.Value {
		x, y, language := args[0], args[1], e.Program.Language
		inGo := e.Program.Host(HostKey{Name: "equal"}, func() *ir.Host {
			return NewHost("equal", ir.I32, func(m *vm.Machine, args []uint64) uint64 {
				return Flag(language.Equal(m, dynamic.Value(args[0]), dynamic.Value(args[1])))
			}, ir.Tagged, ir.Tagged)
		})
		for tag := range (dynamic.Strings | language.Structural).All {
			e.If(e.Is(x, tag), func() {
				e.ReturnIf(e.Is(y, tag).Not(), e.I32(0))
				switch tag {
				case dynamic.TagString:
					e.Return(e.AsString(x).Equal(e.AsString(y)))
					return
				case dynamic.TagArray:
					length := e.AsArray(x).Len()
					e.ReturnIf(e.Compare(ir.Ne, length, e.AsArray(y).Len()), e.I32(0))
					e.ReturnIf(e.CompareConst(ir.Eq, length, 0), e.I32(1))
					if language.PlainArrays {
						e.returnIfFlat(e.AsArray(x), e.AsArray(y))
					}
				}
				e.Return(e.CallHost(inGo, x, y))
			}, nil)
		}
		return e.Cmp(e.Compare(ir.Eq, x, y))
	}, x, y))
}

// returnIfFlat compares two arrays of one length, and returns whether they are equal. It
// carries on instead if it meets a Structural item before it knows.
func (e Emitter) returnIfFlat(x, y Array) {
	nested := e.NewBlock()
	flat := ir.AnyTag &^ e.Program.Structural
	xStart, yStart := x.Start(), y.Start()
	e.Func.Compact = true
	e.Count(e.I32(0), x.Len(), func(i *ir.Value) {
		a, b := e.Load(ir.Tagged, x.ItemFrom(xStart, i)), e.Load(ir.Tagged, y.ItemFrom(yStart, i))
		e.If(e.Is(a, dynamic.TagNumber), func() {
			e.ReturnIf(e.Compare(ir.Ne, e.Float(a), e.Bitcast(ir.F64, b)), e.I32(0))
		}, func() {
			for tag := range e.Program.Structural.All {
				e.BranchIf(e.Is(a, tag), nested)
			}
			e.ReturnIf(e.Equal(Operand{a, flat &^ dynamic.Numbers}, Unknown(b)).Not(), e.I32(0))
		})
	})
	e.Return(e.I32(1))
	e.Start(nested)
}
