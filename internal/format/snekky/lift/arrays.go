package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

var notAnArray = tagTrap("not an array", func(got ir.Tag) string { return builtin.NotAssignable(got, dynamic.TagNumber) })

var arrayMemory = &tagged.ArrayClasses{Length: object.ArrayLength, Start: object.ArrayStorage, Capacity: object.ArrayStorage, Items: object.Elements}

func (e emitter) newArray(elements ...*ir.Value) *ir.Value {
	return e.NewArray(len(elements), arrayMemory, func(i int) *ir.Value { return elements[i] }).Value()
}

// pushElement returns the new length.
func (e emitter) pushElement(array, v *ir.Value) *ir.Value {
	a := e.AsArray(array)
	length := a.Len()
	e.If(a.HasRoom(length), nil, func() {
		e.MarkCold()
		e.callRuntime(builtin.Grow, array)
	})
	return a.Append(length, v)
}

// filled returns the length of an array, or if that is 0 raises the error given.
func (e emitter) filled(a tagged.Array, empty string) *ir.Value {
	length := a.Len()
	e.Guard(e.CompareConst(ir.Gt, length, 0), e.p.TrapOf(empty))
	return length
}

func (e emitter) popElement(array *ir.Value, empty string) *ir.Value {
	a := e.AsArray(array)
	length := e.BinaryConst(ir.Sub, e.filled(a, empty), 1)
	a.SetLen(length)
	last := a.Get(length)
	e.Store(a.Item(length), e.Tagged(0)) // so that it can be collected
	return last
}

func (e emitter) shiftElement(array *ir.Value, empty string) *ir.Value {
	a := e.AsArray(array)
	length := e.filled(a, empty)
	first := a.Get(nil)
	a.DropFirst(length)
	return first
}

// containsElement has a loop for each of the likeliest types, which need test only the elements.
func (e emitter) containsElement(array, wanted *ir.Value) *ir.Value {
	a := e.AsArray(array)
	search := func(matches func(element *ir.Value) ir.Test) {
		start := a.Start()
		e.Count(e.I32(0), a.Len(), func(i *ir.Value) {
			e.ReturnIf(matches(e.Load(ir.Tagged, a.ItemFrom(start, i))), e.Constant(dynamic.True))
		})
	}
	among := func(tags ir.Tags) func() {
		return func() {
			search(func(element *ir.Value) ir.Test {
				return e.Equal(tagged.Operand{Value: wanted, Tags: tags}, tagged.Unknown(element))
			})
		}
	}
	e.If(e.Is(wanted, dynamic.TagNumber), func() {
		// Whatever is no number is a NaN.
		search(func(element *ir.Value) ir.Test { return e.Compare(ir.Eq, e.Bitcast(ir.F64, element), e.Float(wanted)) })
	}, func() {
		e.If(e.Is(wanted, dynamic.TagString), among(dynamic.Strings), among(ir.AnyTag&^(dynamic.Numbers|dynamic.Strings)))
	})
	return e.Constant(dynamic.False)
}

// fillElements needs the elements to be there already, and so few that Go would take longer.
func (e emitter) fillElements(need tagged.Guard, array, v, from, to *ir.Value) *ir.Value {
	const mostFilled = 64
	a, first, end := e.AsArray(array), e.Index(from), e.Index(to)
	need(e.Compare(ir.LeU, end, e.Unary(ir.ZeroExt, a.Len())))
	need(e.Compare(ir.LeU, first, end))
	need(e.CompareConst(ir.Le, e.Binary(ir.Sub, end, first), mostFilled))
	e.callStub("Array.fill", ir.Void, func(e emitter, args []*ir.Value) *ir.Value {
		e.Func.Compact = true
		e.Count(args[2], args[3], func(i *ir.Value) { e.Store(e.AsArray(args[0]).Item(i), args[1]) })
		return nil
	}, array, v, first, end)
	return array
}

// index returns target[key].
func (e emitter) index(target, key *ir.Value) *ir.Value {
	if e.UseMacros {
		return e.macro(e.callRuntime(builtin.Index, target, key), func(e emitter, a []*ir.Value) *ir.Value { return e.index(a[0], a[1]) })
	}
	return e.Choose(e.Is(key, dynamic.TagNumber),
		func() *ir.Value { return e.indexByNumber(target, key) },
		func() *ir.Value {
			return e.FirstOf(e.inHash(target, func() *ir.Value { return e.lookUp(target, key) }),
				e.SlowPath(func() *ir.Value { return e.callRuntime(builtin.Index, target, key) }))
		})
}

// inHash is the path for a computed key of a hash, which is seldom taken in a
// program that makes no hash itself.
func (e emitter) inHash(target *ir.Value, emit func() *ir.Value) tagged.Path {
	return e.when(target, object.TagHash, func() *ir.Value {
		if _, known := target.KnownTag(); !known && !e.p.makesHashes {
			e.MarkCold()
		}
		return emit()
	})
}

func (e emitter) indexByNumber(target, key *ir.Value) *ir.Value {
	return e.FirstOf(func(need tagged.Guard) *ir.Value {
		if !need(e.Is(target, object.TagArray)) {
			return nil
		}
		a, i := e.AsArray(target), e.Index(key)
		need(e.Within(i, a.Len()))
		return a.Get(i)
	}, e.SlowPath(func() *ir.Value { return e.callRuntime(builtin.Index, target, key) }))
}

// assign does target[key] = v.
func (e emitter) assign(target, key, v *ir.Value) {
	if _, known := key.KnownTag(); e.UseMacros && !known {
		e.stubMacro("assign", func(e emitter, a []*ir.Value) *ir.Value {
			e.assign(a[0], a[1], a[2])
			return nil
		}, target, key, v)
		return
	}
	e.If(e.Is(key, dynamic.TagNumber), func() { e.assignByNumber(target, key, v) }, func() {
		e.FirstOf(e.inHash(target, func() *ir.Value {
			e.enter(target, key, v)
			return nil
		}), e.SlowPath(func() *ir.Value {
			e.noteOverride(target)
			e.callRuntime(builtin.AssignMember, target, key, v)
			return nil
		}))
	})
}

// noteOverride comes before an assignment that may hide a method of an array.
// Where the optimiser finds that none does, the tests of overridden go too.
func (e emitter) noteOverride(target *ir.Value) {
	e.If(e.Is(target, object.TagArray), func() {
		e.MarkCold()
		e.SetGlobal(e.p.overridden, e.I32(-1))
	}, nil)
}

func (e emitter) assignByNumber(target, key, v *ir.Value) {
	if e.UseMacros {
		e.stubMacro("assign element", func(e emitter, a []*ir.Value) *ir.Value {
			e.assignByNumber(a[0], a[1], a[2])
			return nil
		}, target, key, v)
		return
	}
	e.Guard(e.Is(target, object.TagArray), notAnArray)
	a, i := e.AsArray(target), e.Index(key)
	length := a.Len()
	e.If(e.Within(i, length), func() { e.Store(a.Item(i), v) }, func() {
		e.MarkCold()
		e.FirstOf(func(need tagged.Guard) *ir.Value {
			need(e.Compare(ir.Eq, i, e.Unary(ir.ZeroExt, length)))
			need(a.HasRoom(length))
			a.Append(length, v)
			return nil
		}, tagged.Always(func() *ir.Value {
			e.callRuntime(builtin.AssignElement, target, key, v)
			return nil
		}))
	})
}
