package lift

import (
	"cmp"

	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

const listOrString = "a List or a String"

// A list is the address of a list, and its alias class.
type list struct {
	tagged.Array
	*analysis.Class
}

// changes reports whether anything in the memory of a class's lists may change.
func changes(class *analysis.Class) bool { return class.Notes.Updated || class.Notes.Versioned }

func memoryOf(class *analysis.Class) *tagged.ArrayClasses {
	if changes(class) {
		return changingLists
	}
	return fixedLists
}

func (e emitter) list(address *ir.Value, class *analysis.Class) list {
	return list{e.ArrayAt(address, memoryOf(class)), class}
}

func (e emitter) requireList(x operand, who string) list {
	return e.list(e.require(x, object.TagList, who), x.Class())
}

// unlessAsleep emits one arm, given the address of item 0, for a list that is
// awake, and another for one that is asleep in its family.
func (e emitter) unlessAsleep(l list, awake func(start *ir.Value) *ir.Value, asleep func() *ir.Value) *ir.Value {
	start := l.Start()
	if !l.Notes.Versioned {
		return awake(start)
	}
	return e.Guarded(tagged.When(e.CompareConst(ir.Ge, start, 0), func() *ir.Value { return awake(start) }), asleep)
}

// start returns the address of a list's first item, for reading.
func (e emitter) start(l list) *ir.Value {
	return e.unlessAsleep(l, func(start *ir.Value) *ir.Value { return start }, func() *ir.Value { return e.CallHost(originHost, l.Header) })
}

// item returns an item of a list. The index must be in range; nil stands for 0.
func (e emitter) item(l list, index *ir.Value) *ir.Value {
	if known := e.known(l.Items()); known != nil {
		return known
	}
	return e.unlessAsleep(l, func(start *ir.Value) *ir.Value { return e.load(l.ItemFrom(start, index), l.Items()) }, func() *ir.Value {
		return e.refine(e.CallHost(itemHost, l.Header, cmp.Or(index, e.I64(0))), l.Items())
	})
}

// onSequence emits one arm for a list and another for a string.
func (e emitter) onSequence(x operand, who string, forList func(list) *ir.Value, forString func(tagged.String) *ir.Value) *ir.Value {
	return e.orString(x, object.TagList, who, listOrString,
		func(address *ir.Value) *ir.Value { return forList(e.list(address, x.Class())) },
		func(address *ir.Value) *ir.Value { return forString(e.StringAt(address)) })
}

func (e emitter) lengthOf(x operand, who string) *ir.Value {
	if x.May(analysis.List) && x.May(analysis.String) && e.UseMacros {
		return e.macro(who, ir.I32, func(e emitter, args operands) *ir.Value { return e.lengthOf(args[0], who) }, x)
	}
	return e.onSequence(x, who, list.Len, tagged.String.Len)
}

func (e emitter) head(args operands) *ir.Value {
	return e.onSequence(args[0], "head", func(l list) *ir.Value {
		return e.Choose(e.NonZero(l.Len()), func() *ir.Value { return e.item(l, nil) }, e.Nil)
	}, func(s tagged.String) *ir.Value {
		return e.Choose(e.NonZero(s.Len()), func() *ir.Value { return e.ByteString(s.Byte(nil)) }, func() *ir.Value { return e.Text("") })
	})
}

// find is list:find.
func (e emitter) find(l list, wanted operand) *ir.Value {
	start, found := e.start(l), e.NewJoin()
	e.Count(e.I32(0), l.Len(), func(i *ir.Value) {
		item := operand{e.load(l.ItemFrom(start, i), l.Items()), l.Items()}
		e.If(e.Equal(item.tagged(), wanted.tagged()), func() { found.Arrive(i) }, nil)
	})
	found.Arrive(e.I32(-1))
	return e.Integer(found.Start())
}

// index returns an operand as a whole I64.
func (e emitter) index(x operand, who string) *ir.Value {
	return e.Unary(ir.FloatToInt, e.require(x, dynamic.TagNumber, who))
}

func (e emitter) at(args operands) *ir.Value {
	x, position := args[0], args[1]
	return e.onSequence(x, "@", func(l list) *ir.Value {
		index, length := e.index(position, "@"), l.Len()
		if index.Op == ir.Const && index.Aux >= 0 {
			e.checkIndex("@", index, length)
			return e.item(l, index)
		}
		return e.item(l, e.Guarded(tagged.When(e.Within(index, length), func() *ir.Value { return index }),
			func() *ir.Value { return e.fromEnd(index, length) }))
	}, func(s tagged.String) *ir.Value {
		index := e.index(position, "@")
		anywhere := func() *ir.Value { return e.callStub("@ string", ir.Tagged, emitter.stringAt, s.Header, index) }
		if _, isField := position.Constant(); isField && x.May(analysis.List) { // then it is likely to be a record
			e.MarkCold()
			return anywhere()
		}
		return e.Guarded(tagged.When(e.Within(index, s.Len()), func() *ir.Value { return e.ByteString(s.Byte(index)) }), anywhere)
	})
}

// stringAt is the body of the stub for any index into a string.
func (e emitter) stringAt(args []*ir.Value) *ir.Value {
	s, index := e.StringAt(args[0]), args[1]
	e.If(e.Within(index, s.Len()), func() { e.Return(e.ByteString(s.Byte(index))) }, nil)
	e.ReturnIf(e.Compare(ir.Eq, index, e.Unary(ir.ZeroExt, s.Len())), e.Text(""))
	return e.ByteString(s.Byte(e.fromEnd(index, s.Len())))
}

func (e emitter) checkIndex(who string, index, length *ir.Value) {
	e.Guard(e.Within(index, length), e.t.DescribedTrap(who, "index", func(args []uint64) string {
		return builtin.OutOfRange(who, int64(args[0]), int64(args[1]))
	}))
}

// fromEnd returns what an index means if it is negative, and fails if it is just out of range.
func (e emitter) fromEnd(index, length *ir.Value) *ir.Value {
	meant := e.Binary(ir.Add, index, e.Unary(ir.ZeroExt, length))
	e.Guard(e.Within(meant, length), e.t.DescribedTrap("@", "index from the end", func(args []uint64) string {
		return builtin.OutOfRange("@", int64(args[0]-args[1]), int64(args[1]))
	}))
	return meant
}
