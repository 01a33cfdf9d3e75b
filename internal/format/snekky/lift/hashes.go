package lift

import (
	"strconv"

	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// mostShapeChecks is how many shapes a use of a member tests for before it searches.
const mostShapeChecks = 3

// A hash is a value that is known to be one.
type hash struct {
	emitter
	header, keys *ir.Value
}

func (e emitter) hash(v *ir.Value) hash {
	header := e.Payload(object.TagHash, v)
	return hash{e, header, e.Load(ir.I64, ir.Field(header, object.KeysField, object.HashLayout))}
}

func (h hash) keysField(offset int64) ir.Address { return ir.Field(h.keys, offset, object.KeyTables) }

func (h hash) count() *ir.Value { return h.Load(ir.I32, h.keysField(object.CountField)) }

func (h hash) key(place *ir.Value) ir.Address {
	return tagged.Word(h.Load(ir.I64, h.keysField(object.ListField)), place, object.KeyTables)
}

func (h hash) entry(place *ir.Value) ir.Address {
	return tagged.Word(h.Load(ir.I64, ir.Field(h.header, object.ValuesField, object.HashLayout)), place, object.Entries)
}

// shapedEntry returns the place of an entry in a hash that shares its keys.
func shapedEntry(header *ir.Value, place int) ir.Address {
	return ir.Field(header, object.HashHeader+8*int64(place), object.Entries)
}

// newHash makes a hash of the keys and the values that go with them.
func (e emitter) newHash(keys []string, values []*ir.Value) *ir.Value {
	s := e.p.shapeOf(keys)
	header := e.Alloc(e.I64(int64(object.HashHeader+8*len(s.places))), heap.Scanned)
	e.Store(ir.Field(header, object.KeysField, object.HashLayout), e.Data(s.offset))
	if len(keys) > 0 {
		e.Store(ir.Field(header, object.ValuesField, object.HashLayout), e.BinaryConst(ir.Add, header, object.HashHeader))
	}
	next := 0
	for i, key := range keys {
		if s.places[key] == next {
			e.Store(shapedEntry(header, next), values[i])
			next++
		}
	}
	return e.Box(object.TagHash, header)
}

// useEntry uses an entry by name without a search if it can. Few literals with that
// key mean a test for each one's shape; otherwise the key is looked for at the
// place where this code last found it, which search is to note in this
// inline cache.
func (e emitter) useEntry(target *ir.Value, name string, use func(ir.Address) *ir.Value, search func(cache ...*ir.Value) *ir.Value) *ir.Value {
	if e.OptimiseForSize {
		return search()
	}
	if shapes := e.p.shapesWith[name]; len(shapes) > 0 && len(shapes) <= mostShapeChecks {
		var paths []tagged.Path
		for _, s := range shapes {
			paths = append(paths, e.ifHash(target, func(h hash, need tagged.Guard) *ir.Value {
				need(e.Compare(ir.Eq, h.keys, e.Data(s.offset)))
				return use(shapedEntry(h.header, s.places[name]))
			}))
		}
		return e.FirstOf(append(paths, e.SlowPath(func() *ir.Value { return search() }))...)
	}
	cache := e.Data(e.p.AddData(make([]byte, 4)))
	return e.FirstOf(e.ifHash(target, func(h hash, need tagged.Guard) *ir.Value {
		place := e.Load(ir.I32, ir.Field(cache, 0, object.InlineCaches))
		need(e.Compare(ir.LtU, place, h.count()))
		need(e.Compare(ir.Eq, e.Load(ir.Tagged, h.key(place)), e.Text(name)))
		return use(h.entry(place))
	}), e.SlowPath(func() *ir.Value { return search(cache) }))
}

func (e emitter) ifHash(target *ir.Value, emit func(h hash, need tagged.Guard) *ir.Value) tagged.Path {
	return func(need tagged.Guard) *ir.Value {
		if !need(e.Is(target, object.TagHash)) {
			return nil
		}
		return emit(e.hash(target), need)
	}
}

// note stores a place in an inline cache, if there is one.
func (e emitter) note(place *ir.Value, cache []*ir.Value) {
	for _, at := range cache {
		e.Store(ir.Field(at, 0, object.InlineCaches), place)
	}
}

// member returns target.name.
func (e emitter) member(target *ir.Value, name string) *ir.Value {
	return e.useEntry(target, name,
		func(at ir.Address) *ir.Value { return e.Load(ir.Tagged, at) },
		func(cache ...*ir.Value) *ir.Value { return e.lookUp(target, e.Text(name), cache...) })
}

// setMember does target.name = v.
func (e emitter) setMember(target *ir.Value, name string, v *ir.Value) {
	e.useEntry(target, name, func(at ir.Address) *ir.Value {
		e.Store(at, v)
		return nil
	}, func(cache ...*ir.Value) *ir.Value {
		if e.p.library.Method(object.TagArray, name) != 0 {
			e.noteOverride(target)
		}
		e.enter(target, e.Text(name), v, cache...)
		return nil
	})
}

// An emptyBucket is the slot at which a search for a key has ended.
type emptyBucket struct {
	slot ir.Address
	hash *ir.Value
}

// search looks for a string among the keys. It calls found, which must end its
// block, for the place of the key, and otherwise carries on.
func (h hash) search(key *ir.Value, found func(place *ir.Value)) emptyBucket {
	code, mask := h.AsString(key).Hash(), h.Load(ir.I32, h.keysField(object.MaskField))
	probe := h.Func.NewVar(ir.I32)
	h.Set(probe, code)
	var (
		at   ir.Address
		slot *ir.Value
	)
	h.While(func() ir.Test {
		at = tagged.Word(h.keys, h.Binary(ir.And, h.Get(probe), mask), object.KeyTables)
		at.Offset = object.SlotsField
		slot = h.Load(ir.I64, at)
		return h.NonZero(slot)
	}, func() {
		h.If(h.Compare(ir.Eq, h.Unary(ir.Trunc, h.BinaryConst(ir.Shr, slot, 32)), code), func() {
			place := h.Unary(ir.Trunc, slot)
			h.If(h.NonZero(h.AsString(h.Load(ir.Tagged, h.key(place))).Equal(h.AsString(key))), func() { found(place) }, nil)
		}, nil)
		h.Set(probe, h.BinaryConst(ir.Add, h.Get(probe), 1))
	})
	return emptyBucket{at, code}
}

// lookUp returns target[key] where the key is no Number.
func (e emitter) lookUp(target, key *ir.Value, cache ...*ir.Value) *ir.Value {
	return e.callStub("lookUp/"+strconv.Itoa(len(cache)), ir.Tagged, func(e emitter, args []*ir.Value) *ir.Value {
		target, key := args[0], args[1]
		return e.FirstOf(func(need tagged.Guard) *ir.Value {
			need(e.Is(target, object.TagHash))
			need(e.Is(key, dynamic.TagString))
			h := e.hash(target)
			missing := h.search(key, func(place *ir.Value) {
				e.note(place, args[2:])
				e.Return(e.Load(ir.Tagged, h.entry(place)))
			})
			need(e.CompareConst(ir.Eq, e.Load(ir.I64, h.keysField(object.MethodsField)), 0))
			for _, method := range e.p.library.Methods(object.TagHash) {
				need(e.Compare(ir.Ne, missing.hash, e.I32(int32(dynamic.HashOf(method.Name)))))
			}
			return e.Nil()
		}, e.SlowPath(func() *ir.Value { return e.callRuntime(builtin.Index, target, key) }))
	}, append([]*ir.Value{target, key}, cache...)...)
}

// entryOf returns the entry of a hash by name, or Absent.
func (e emitter) entryOf(target *ir.Value, name string) *ir.Value {
	return e.callStub("entryOf", ir.Tagged, func(e emitter, args []*ir.Value) *ir.Value {
		h := e.hash(args[0])
		h.search(args[1], func(place *ir.Value) { e.Return(e.Load(ir.Tagged, h.entry(place))) })
		return e.Constant(dynamic.Absent)
	}, target, e.Text(name))
}

// enter does target[key] = v where the key is no Number.
func (e emitter) enter(target, key, v *ir.Value, cache ...*ir.Value) {
	e.callStub("enter/"+strconv.Itoa(len(cache)), ir.Void, func(e emitter, args []*ir.Value) *ir.Value {
		target, key, v := args[0], args[1], args[2]
		return e.FirstOf(func(need tagged.Guard) *ir.Value {
			need(e.Is(target, object.TagHash))
			need(e.Is(key, dynamic.TagString))
			h := e.hash(target)
			free := h.search(key, func(place *ir.Value) {
				e.note(place, args[3:])
				e.Store(h.entry(place), v)
				e.Return()
			})
			place := h.count()
			need(e.Compare(ir.LtU, place, e.Load(ir.I32, h.keysField(object.RoomField))))
			e.Store(h.entry(place), v)
			e.Store(h.key(place), key)
			e.Store(free.slot, e.Binary(ir.Or, e.BinaryConst(ir.Shl, e.Unary(ir.ZeroExt, free.hash), 32), e.Unary(ir.ZeroExt, place)))
			e.Store(h.keysField(object.CountField), e.BinaryConst(ir.Add, place, 1))
			return nil
		}, e.SlowPath(func() *ir.Value {
			e.callRuntime(builtin.AssignMember, target, key, v)
			return nil
		}))
	}, append([]*ir.Value{target, key, v}, cache...)...)
}
