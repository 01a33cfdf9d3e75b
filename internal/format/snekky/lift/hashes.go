package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// A hash is a value that is known to be one.
type hash struct {
	emitter
	header *ir.Value
}

func (e emitter) hash(v *ir.Value) hash { return hash{e, e.Payload(object.TagHash, v)} }

func (h hash) field(offset int64) ir.Address { return ir.Field(h.header, offset, object.HashLayout) }

func (h hash) shape() *ir.Value { return h.Load(ir.I64, h.field(object.ShapeField)) }

func (h hash) isDictionary() ir.Test {
	return h.Compare(ir.Eq, h.shape(), h.Data(h.p.library.Layout.Dictionary))
}

// ownKeys returns the keys of a dictionary. Of any other hash it reads an entry, and so gives garbage.
func (h hash) ownKeys() *ir.Value { return h.Load(ir.I64, h.field(object.OwnKeysField)) }

func (h hash) keys() *ir.Value { return h.Select(h.isDictionary(), h.ownKeys(), h.shape()) }

func keysField(keys *ir.Value, offset int64) ir.Address {
	return ir.Field(keys, offset, object.KeyTables)
}

func (h hash) count() *ir.Value { return h.Load(ir.I32, keysField(h.keys(), object.CountField)) }

func (e emitter) keyIn(keys, place *ir.Value) ir.Address {
	return tagged.Word(e.Load(ir.I64, keysField(keys, object.ListField)), place, object.KeyTables)
}

func (h hash) entry(place *ir.Value) ir.Address {
	return tagged.Word(h.Load(ir.I64, h.field(object.ValuesField)), place, object.Entries)
}

// inlineEntry returns the address of an entry in a hash that has a static shape.
func (h hash) inlineEntry(place int) ir.Address {
	return ir.Field(h.header, object.HashHeader+8*int64(place), object.Entries)
}

// cloneFlat needs h to be a small record with no array or hash in it, and returns a copy.
func (h hash) cloneFlat(need tagged.Guard) *ir.Value {
	const mostEntries = 14 // so that the copy is allocated in line
	shape := h.shape()
	capacity := h.Load(ir.I32, keysField(shape, object.CapacityField))
	need(h.CompareConst(ir.LtU, h.BinaryConst(ir.Sub, capacity, 1), mostEntries)) // a dictionary's shape has none
	size := h.BinaryConst(ir.Add, h.BinaryConst(ir.Shl, h.Unary(ir.ZeroExt, capacity), 3), object.HashHeader)
	clone := hash{h.emitter, h.Alloc(size, heap.Scanned)}
	values := h.BinaryConst(ir.Add, clone.header, object.HashHeader)
	h.Store(clone.field(object.ShapeField), shape)
	h.Store(clone.field(object.ValuesField), values)
	h.Count(h.I32(0), h.Load(ir.I32, keysField(shape, object.CountField)), func(place *ir.Value) {
		v := h.Load(ir.Tagged, h.entry(place))
		need(h.Is(v, object.TagArray).Not())
		need(h.Is(v, object.TagHash).Not())
		h.Store(tagged.Word(values, place, object.Entries), v)
	})
	return h.Box(object.TagHash, clone.header)
}

// find looks for a string among some keys. It calls found, which must end its block,
// for the place of the key. Otherwise it carries on, and returns the empty bucket where that belongs.
func (e emitter) find(keys, key *ir.Value, found func(place *ir.Value)) (empty ir.Address) {
	code, mask := e.AsString(key).Hash(), e.Load(ir.I32, keysField(keys, object.MaskField))
	probe := e.Func.NewVar(ir.I32)
	e.Set(probe, code)
	var bucket *ir.Value
	e.While(func() ir.Test {
		empty = tagged.Word(keys, e.Binary(ir.And, e.Get(probe), mask), object.KeyTables)
		empty.Offset = object.BucketsField
		bucket = e.Load(ir.I64, empty)
		return e.NonZero(bucket)
	}, func() {
		e.If(e.Compare(ir.Eq, e.Unary(ir.Trunc, e.BinaryConst(ir.Shr, bucket, 32)), code), func() {
			place := e.Unary(ir.Trunc, bucket)
			e.If(e.isKey(keys, place, key), func() { found(place) }, nil)
		}, nil)
		e.Set(probe, e.BinaryConst(ir.Add, e.Get(probe), 1))
	})
	return empty
}

// findByHint is find, but first tries the place where this very string was last found.
// That saves the load of a bucket, and the collisions, which cannot be predicted.
func (e emitter) findByHint(keys, key *ir.Value, found func(place *ir.Value)) {
	s := e.AsString(key)
	hint := s.Hint()
	e.If(e.Compare(ir.LtU, hint, e.Load(ir.I32, keysField(keys, object.CountField))), func() {
		e.If(e.Compare(ir.Eq, e.Load(ir.Tagged, e.keyIn(keys, hint)), key), func() { found(hint) }, nil)
	}, nil)
	e.find(keys, key, func(place *ir.Value) {
		s.SetHint(place)
		found(place)
	})
}

func (e emitter) isKey(keys, place, key *ir.Value) ir.Test {
	return e.NonZero(e.AsString(e.Load(ir.Tagged, e.keyIn(keys, place))).Equal(e.AsString(key)))
}

// lacksMethod needs a key that is no entry not to be a method of the hash either. Its hash tells, nearly always.
func (h hash) lacksMethod(need tagged.Guard, key *ir.Value) {
	code := h.AsString(key).Hash()
	for _, method := range h.p.library.Methods(object.TagHash) {
		need(h.Compare(ir.Ne, code, h.I32(int32(dynamic.HashOf(method.Name)))))
	}
	h.If(h.isDictionary(), func() {
		need(h.CompareConst(ir.Eq, h.Load(ir.I64, keysField(h.ownKeys(), object.MethodsField)), 0))
	}, nil)
}

// lookUp returns target[key] where the key is no Number.
func (e emitter) lookUp(target, key *ir.Value) *ir.Value {
	return e.callStub("look up", ir.Tagged, func(e emitter, args []*ir.Value) *ir.Value {
		target, key := args[0], args[1]
		return e.Guarded(e.ifHash(target, func(h hash, need tagged.Guard) *ir.Value {
			need(e.Is(key, dynamic.TagString))
			e.findByHint(h.keys(), key, func(place *ir.Value) { e.Return(e.Load(ir.Tagged, h.entry(place))) })
			h.lacksMethod(need, key)
			return e.Nil()
		}), func() *ir.Value { return e.callRuntime(builtin.Index, target, key) })
	}, target, key)
}

// enter does target[key] = v where the target is a hash and the key is no Number.
func (e emitter) enter(target, key, v *ir.Value) {
	e.callStub("enter", ir.Void, func(e emitter, args []*ir.Value) *ir.Value {
		h, key, v := e.hash(args[0]), args[1], args[2]
		e.If(e.Is(key, dynamic.TagString), func() {
			e.If(h.isDictionary(), func() { h.setInDictionary(key, v) }, func() {
				e.find(h.shape(), key, func(place *ir.Value) { h.setAndReturn(place, v) })
				h.followTransition(key, v)
			})
		}, nil)
		e.MarkCold()
		return e.callRuntime(builtin.AssignMember, args...)
	}, target, key, v)
}

// The rest are parts of stubs that set an entry. Each returns if it has done so.

func (h hash) setAndReturn(place, v *ir.Value) {
	h.Store(h.entry(place), v)
	h.Return()
}

func (h hash) setInDictionary(key, v *ir.Value) {
	keys := h.ownKeys()
	empty := h.find(keys, key, func(place *ir.Value) { h.setAndReturn(place, v) })
	place := h.Load(ir.I32, keysField(keys, object.CountField))
	h.If(h.Compare(ir.LtU, place, h.Load(ir.I32, keysField(keys, object.CapacityField))), func() {
		h.Store(h.keyIn(keys, place), key)
		h.Store(empty, h.Binary(ir.Or, h.BinaryConst(ir.Shl, h.Unary(ir.ZeroExt, h.AsString(key).Hash()), 32), h.Unary(ir.ZeroExt, place)))
		h.Store(keysField(keys, object.CountField), h.BinaryConst(ir.Add, place, 1))
		h.setAndReturn(place, v)
	}, nil)
}

// followTransition adds a key that the hash lacks, if its shape has a child for that, and room.
func (h hash) followTransition(key, v *ir.Value) {
	shape, next := h.shape(), h.Func.NewVar(ir.I64)
	place := h.Load(ir.I32, keysField(shape, object.CountField))
	h.If(h.Compare(ir.LtU, place, h.Load(ir.I32, keysField(shape, object.CapacityField))), func() {
		code := h.AsString(key).Hash()
		h.Set(next, h.Load(ir.I64, keysField(shape, object.ChildField)))
		h.While(func() ir.Test { return h.NonZero(h.Get(next)) }, func() {
			child := h.Get(next)
			h.If(h.Compare(ir.Eq, h.Load(ir.I32, keysField(child, object.LastHashField)), code), func() {
				h.If(h.isKey(child, place, key), func() {
					h.Store(h.field(object.ShapeField), child)
					h.setAndReturn(place, v)
				}, nil)
			}, nil)
			h.Set(next, h.Load(ir.I64, keysField(child, object.SiblingField)))
		})
	}, nil)
}
