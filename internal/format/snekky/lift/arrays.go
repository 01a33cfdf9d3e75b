package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

var notAnArray = tagTrap("not an array", func(got ir.Tag) string { return builtin.NotAssignable(got, dynamic.TagNumber) })

// An array is a value that is known to be one.
type array struct {
	emitter
	value, header *ir.Value
}

func (e emitter) array(v *ir.Value) array { return array{e, v, e.address(object.TagArray, v)} }

func (a array) lengthField() ir.Address {
	return ir.Field(a.header, object.LengthField, object.ArrayLength)
}
func (a array) dataField() ir.Address {
	return ir.Field(a.header, object.DataField, object.ArrayStorage)
}
func (a array) capacityField() ir.Address {
	return ir.Field(a.header, object.CapacityField, object.ArrayStorage)
}

func (a array) length() *ir.Value   { return a.Load(ir.I32, a.lengthField()) }
func (a array) capacity() *ir.Value { return a.Load(ir.I32, a.capacityField()) }

func (a array) element(i *ir.Value) ir.Address {
	return word(a.Load(ir.I64, a.dataField()), i, object.Elements)
}

func (a array) get(i *ir.Value) *ir.Value { return a.Load(ir.Tagged, a.element(i)) }

// within returns the test that an I64 is from 0 up to an I32 length.
func (e emitter) within(i, length *ir.Value) ir.Test {
	return e.Compare(ir.LtU, i, e.Unary(ir.ZeroExt, length))
}

func (e emitter) newArray(elements ...*ir.Value) *ir.Value {
	return e.arrayOf(len(elements), func(i int) *ir.Value { return elements[i] })
}

func (e emitter) arrayOf(length int, element func(i int) *ir.Value) *ir.Value {
	header := e.Alloc(e.I64(int64(object.ArrayHeader+8*length)), heap.Scanned)
	a := array{e, e.Box(object.TagArray, header), header}
	if length > 0 {
		data, count := e.BinaryConst(ir.Add, header, object.ArrayHeader), e.I32(int32(length))
		e.Store(a.dataField(), data)
		e.Store(a.lengthField(), count)
		e.Store(a.capacityField(), count)
		for i := range length {
			e.Store(ir.Field(data, 8*int64(i), object.Elements), element(i))
		}
	}
	return a.value
}

// push returns the new length.
func (a array) push(v *ir.Value) *ir.Value {
	length := a.length()
	a.If(a.Compare(ir.Lt, length, a.capacity()), nil, func() {
		a.MarkCold()
		a.leave(builtin.Grow, a.value)
	})
	return a.append(length, v)
}

func (a array) append(length, v *ir.Value) *ir.Value {
	a.Store(a.element(length), v)
	length = a.BinaryConst(ir.Add, length, 1)
	a.Store(a.lengthField(), length)
	return length
}

// shorten takes one from the length and returns that, or raises the error given.
func (a array) shorten(empty string) *ir.Value {
	length := a.length()
	a.Guard(a.CompareConst(ir.Gt, length, 0), a.p.trap(empty))
	length = a.BinaryConst(ir.Sub, length, 1)
	a.Store(a.lengthField(), length)
	return length
}

func (a array) pop(empty string) *ir.Value {
	last := a.element(a.shorten(empty))
	v := a.Load(ir.Tagged, last)
	a.Store(last, a.Tagged(0))
	return v
}

func (a array) shift(empty string) *ir.Value {
	a.shorten(empty)
	first := a.element(a.I32(0))
	v := a.Load(ir.Tagged, first)
	a.Store(first, a.constant(object.Vacant))
	a.Store(a.dataField(), a.BinaryConst(ir.Add, first.Base, 8))
	a.Store(a.capacityField(), a.BinaryConst(ir.Sub, a.capacity(), 1))
	return v
}

// index returns target[key].
func (e emitter) index(target, key *ir.Value) *ir.Value {
	if e.brief {
		return e.outline("index", ir.Tagged, func(e emitter, a []*ir.Value) *ir.Value { return e.index(a[0], a[1]) }, target, key)
	}
	return e.Choose(e.Is(key, dynamic.TagNumber),
		func() *ir.Value { return e.indexByNumber(target, key) },
		func() *ir.Value {
			return e.firstOf(e.inHash(target, func() *ir.Value { return e.lookUp(target, key) }),
				e.seldom(func() *ir.Value { return e.leave(builtin.Index, target, key) }))
		})
}

// inHash is the way for a computed key of a hash, which is seldom taken in a
// program that makes no hash itself.
func (e emitter) inHash(target *ir.Value, emit func() *ir.Value) way {
	return e.when(target, object.TagHash, func() *ir.Value {
		if _, known := target.KnownTag(); !known && !e.p.makesHashes {
			e.MarkCold()
		}
		return emit()
	})
}

func (e emitter) indexByNumber(target, key *ir.Value) *ir.Value {
	return e.firstOf(func(need needs) *ir.Value {
		if !need(e.Is(target, object.TagArray)) {
			return nil
		}
		a, i := e.array(target), e.Unary(ir.FloatToInt, e.float(key))
		need(e.within(i, a.length()))
		return a.get(i)
	}, e.seldom(func() *ir.Value { return e.leave(builtin.Index, target, key) }))
}

// assign does target[key] = v.
func (e emitter) assign(target, key, v *ir.Value) {
	if _, known := key.KnownTag(); e.brief && !known {
		e.outline("assign", ir.Void, func(e emitter, a []*ir.Value) *ir.Value {
			e.assign(a[0], a[1], a[2])
			return nil
		}, target, key, v)
		return
	}
	e.If(e.Is(key, dynamic.TagNumber), func() { e.assignByNumber(target, key, v) }, func() {
		e.firstOf(e.inHash(target, func() *ir.Value {
			e.enter(target, key, v)
			return nil
		}), e.seldom(func() *ir.Value {
			e.noteOverride(target)
			e.leave(builtin.AssignMember, target, key, v)
			return nil
		}))
	})
}

// noteOverride comes before an assignment that may hide a method of an array.
// Where the optimiser finds that none does, the tests of overridden go too.
func (e emitter) noteOverride(target *ir.Value) {
	e.If(e.Is(target, object.TagArray), func() {
		e.MarkCold()
		e.SetGlobal(e.p.overridden, e.I32(1))
	}, nil)
}

func (e emitter) assignByNumber(target, key, v *ir.Value) {
	if e.brief {
		e.outline("assignByNumber", ir.Void, func(e emitter, a []*ir.Value) *ir.Value {
			e.assignByNumber(a[0], a[1], a[2])
			return nil
		}, target, key, v)
		return
	}
	e.Guard(e.Is(target, object.TagArray), notAnArray)
	a, i := e.array(target), e.Unary(ir.FloatToInt, e.float(key))
	length := a.length()
	e.If(e.within(i, length), func() { e.Store(a.element(i), v) }, func() {
		e.MarkCold()
		e.firstOf(func(need needs) *ir.Value {
			need(e.Compare(ir.Eq, i, e.Unary(ir.ZeroExt, length)))
			need(e.Compare(ir.Lt, length, a.capacity()))
			a.append(length, v)
			return nil
		}, always(func() *ir.Value {
			e.leave(builtin.AssignElement, target, key, v)
			return nil
		}))
	})
}
