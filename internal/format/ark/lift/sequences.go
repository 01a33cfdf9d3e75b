package lift

import (
	"github.com/whelkvm/whelk/internal/format/ark/analysis"
	"github.com/whelkvm/whelk/internal/format/ark/builtin"
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

const listOrString = "a List or a String"

// A list is the address of a list, and its family.
type list struct {
	address *ir.Value
	*analysis.Family
}

// changes reports whether anything in the list's memory may change.
func (l list) changes() bool { return l.Updated || l.Versioned }

func (l list) class(fixed, changing ir.AliasClass) ir.AliasClass {
	if l.changes() {
		return changing
	}
	return fixed
}

func (l list) lengthField() ir.Address {
	return ir.Field(l.address, object.LengthField, l.class(fixedLength, listLength))
}

func (l list) startField() ir.Address {
	return ir.Field(l.address, object.ItemsField, l.class(fixedStart, listStart))
}

func (l list) capacityField() ir.Address {
	return ir.Field(l.address, object.CapacityField, listCapacity)
}

// item returns the address of an item, given that of the first. The index may be nil, for 0.
func (l list) item(start, index *ir.Value) ir.Address {
	return ir.Address{Base: start, Index: index, Scale: 3, Class: l.class(fixedItems, listItems)}
}

func (e emitter) length(l list) *ir.Value { return e.Load(ir.I32, l.lengthField()) }

// start returns the address of a list's first item, for reading.
func (e emitter) start(l list) *ir.Value {
	start := e.Load(ir.I64, l.startField())
	if !l.Versioned {
		return start
	}
	return e.ifAll(each(e.CompareConst(ir.Ge, start, 0)),
		func() *ir.Value { return start },
		func() *ir.Value { return e.CallHost(restoreHost, l.address) })
}

func (e emitter) lengthOf(x operand, who string) *ir.Value {
	return e.orString(x, analysis.List, who, listOrString,
		func(l *ir.Value) *ir.Value { return e.length(list{l, x.Family()}) },
		func(s *ir.Value) *ir.Value { return dynamic.EmitLength(e.Builder, s) })
}

func (e emitter) byteString(s, index *ir.Value) *ir.Value {
	return e.box(analysis.String, e.t.byteTable().Emit(e.Builder, dynamic.EmitByte(e.Builder, s, index)))
}

func (e emitter) head(x operand) *ir.Value {
	return e.orString(x, analysis.List, "head", listOrString, func(address *ir.Value) *ir.Value {
		l := list{address, x.Family()}
		return e.Choose(e.NonZero(e.length(l)),
			func() *ir.Value { return e.load(l.item(e.start(l), nil), l.Items()) },
			func() *ir.Value { return e.constant(dynamic.Nil) })
	}, func(s *ir.Value) *ir.Value {
		return e.Choose(e.NonZero(dynamic.EmitLength(e.Builder, s)),
			func() *ir.Value { return e.byteString(s, nil) },
			func() *ir.Value { return e.text("") })
	})
}

// index returns an operand as a whole I64.
func (e emitter) index(x operand, who string) *ir.Value {
	return e.Unary(ir.FloatToInt, e.requireNumber(x, who))
}

func (e emitter) at(x, position operand) *ir.Value {
	return e.orString(x, analysis.List, "@", listOrString, func(address *ir.Value) *ir.Value {
		l, index := list{address, x.Family()}, e.index(position, "@")
		length := e.Unary(ir.ZeroExt, e.length(l))
		if index.Op == ir.Const && index.Aux >= 0 {
			e.checkIndex("@", index, length)
		} else {
			index = e.ifAll(each(e.Compare(ir.LtU, index, length)),
				func() *ir.Value { return index },
				func() *ir.Value { return e.fromEnd(index, length) })
		}
		return e.load(l.item(e.start(l), index), l.Items())
	}, func(s *ir.Value) *ir.Value {
		index, length := e.index(position, "@"), e.Unary(ir.ZeroExt, dynamic.EmitLength(e.Builder, s))
		return e.ifAll(each(e.Compare(ir.LtU, index, length)),
			func() *ir.Value { return e.byteString(s, index) },
			func() *ir.Value { return e.Call(e.t.beyondString(), s, index) })
	})
}

// beyondString returns the routine for an index that is negative, or not below a string's length.
func (t *translator) beyondString() *ir.Func {
	return t.routine("@ beyond string", []ir.Type{ir.I64, ir.I64}, ir.Tagged, func(e emitter) *ir.Value {
		s, index := e.Func.Param(0), e.Func.Param(1)
		length := e.Unary(ir.ZeroExt, dynamic.EmitLength(e.Builder, s))
		e.returnIf(e.Compare(ir.Eq, index, length), e.text(""))
		return e.byteString(s, e.fromEnd(index, length))
	})
}

func (e emitter) checkIndex(who string, index, length *ir.Value) {
	e.Guard(e.Compare(ir.LtU, index, length), e.t.trap(who, "index", func(_ *vm.Machine, args []uint64) string {
		return builtin.OutOfRange(who, int64(args[0]), int64(args[1]))
	}))
}

// fromEnd returns what an index means if it is negative, and fails if it is just out of range.
func (e emitter) fromEnd(index, length *ir.Value) *ir.Value {
	meant := e.Binary(ir.Add, index, length)
	e.Guard(e.Compare(ir.LtU, meant, length), e.t.trap("@", "index from the end", func(_ *vm.Machine, args []uint64) string {
		return builtin.OutOfRange("@", int64(args[0]-args[1]), int64(args[1]))
	}))
	return meant
}
