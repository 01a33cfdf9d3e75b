package lift

import (
	"github.com/whelkvm/whelk/internal/dynamic"
	"github.com/whelkvm/whelk/internal/format/snekky/library"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/heap"
	"github.com/whelkvm/whelk/internal/ir"
)

// mostGuesses is how many shapes a use of a member tests for before it searches.
const mostGuesses = 3

// A hash is a value that is known to be one.
type hash struct {
	emitter
	header, keys *ir.Value
}

func (e emitter) hash(v *ir.Value) hash {
	header := e.address(object.TagHash, v)
	return hash{e, header, e.Load(ir.I64, ir.Field(header, object.KeysField, object.HashLayout))}
}

func (h hash) keysField(offset int64) ir.Address { return ir.Field(h.keys, offset, object.KeyTables) }

func (h hash) count() *ir.Value { return h.Load(ir.I32, h.keysField(object.CountField)) }

func (h hash) key(place *ir.Value) ir.Address {
	return word(h.Load(ir.I64, h.keysField(object.ListField)), place, object.KeyTables)
}

func (h hash) entry(place *ir.Value) ir.Address {
	return word(h.Load(ir.I64, ir.Field(h.header, object.ValuesField, object.HashLayout)), place, object.Entries)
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

// guess uses an entry by name at a fixed offset, if target has the shape of one
// of the literals with that key, and otherwise searches.
func (e emitter) guess(target *ir.Value, name string, use func(ir.Address) *ir.Value, search func() *ir.Value) *ir.Value {
	shapes := e.p.guesses[name]
	if e.brief || len(shapes) == 0 || len(shapes) > mostGuesses {
		return search()
	}
	var ways []way
	for _, s := range shapes {
		ways = append(ways, func(need needs) *ir.Value {
			if !need(e.Is(target, object.TagHash)) {
				return nil
			}
			h := e.hash(target)
			need(e.Compare(ir.Eq, h.keys, e.Data(s.offset)))
			return use(shapedEntry(h.header, s.places[name]))
		})
	}
	return e.firstOf(append(ways, e.seldom(search))...)
}

// member returns target.name.
func (e emitter) member(target *ir.Value, name string) *ir.Value {
	return e.guess(target, name,
		func(at ir.Address) *ir.Value { return e.Load(ir.Tagged, at) },
		func() *ir.Value { return e.Call(e.p.lookUp(), target, e.text(name)) })
}

// setMember does target.name = v.
func (e emitter) setMember(target *ir.Value, name string, v *ir.Value) {
	e.guess(target, name, func(at ir.Address) *ir.Value {
		e.Store(at, v)
		return nil
	}, func() *ir.Value {
		if e.p.library.Method(object.TagArray, name) != 0 {
			e.noteOverride(target)
		}
		e.Call(e.p.enter(), target, e.text(name), v)
		return nil
	})
}

// A vacancy is the free slot at which a search for a key has ended.
type vacancy struct {
	slot ir.Address
	hash *ir.Value
}

// search looks for a string among the keys. It calls found, which must end its
// block, for the place of the key, and otherwise carries on.
func (h hash) search(key *ir.Value, found func(place *ir.Value)) vacancy {
	code, mask := h.hashOf(key), h.Load(ir.I32, h.keysField(object.MaskField))
	probe := h.Func.NewVar(ir.I32)
	h.Set(probe, code)
	var (
		at   ir.Address
		slot *ir.Value
	)
	h.While(func() ir.Test {
		at = word(h.keys, h.Binary(ir.And, h.Get(probe), mask), object.KeyTables)
		at.Offset = object.SlotsField
		slot = h.Load(ir.I64, at)
		return h.NonZero(slot)
	}, func() {
		h.If(h.Compare(ir.Eq, h.Unary(ir.Trunc, h.BinaryConst(ir.Shr, slot, 32)), code), func() {
			place := h.Unary(ir.Trunc, slot)
			h.If(h.NonZero(h.sameText(h.Load(ir.Tagged, h.key(place)), key)), func() { found(place) }, nil)
		}, nil)
		h.Set(probe, h.BinaryConst(ir.Add, h.Get(probe), 1))
	})
	return vacancy{at, code}
}

// lookUp is the routine for target[key] where the key is no Number.
func (p *program) lookUp() *ir.Func {
	return p.routine("lookUp", 2, ir.Tagged, func(e emitter, args []*ir.Value) *ir.Value {
		target, key := args[0], args[1]
		return e.firstOf(func(need needs) *ir.Value {
			need(e.Is(target, object.TagHash))
			need(e.Is(key, dynamic.TagString))
			h := e.hash(target)
			missing := h.search(key, func(place *ir.Value) { e.Return(e.Load(ir.Tagged, h.entry(place))) })
			need(e.CompareConst(ir.Eq, e.Load(ir.I64, h.keysField(object.MethodsField)), 0))
			for _, method := range p.library.Methods(object.TagHash) {
				need(e.Compare(ir.Ne, missing.hash, e.I32(int32(dynamic.HashOf(method.Name)))))
			}
			return e.constant(dynamic.Nil)
		}, e.seldom(func() *ir.Value { return e.leave(library.Index, target, key) }))
	})
}

// entryOf is the routine that gives the entry of a hash for a string, or Absent.
func (p *program) entryOf() *ir.Func {
	return p.routine("entryOf", 2, ir.Tagged, func(e emitter, args []*ir.Value) *ir.Value {
		h := e.hash(args[0])
		h.search(args[1], func(place *ir.Value) { e.Return(e.Load(ir.Tagged, h.entry(place))) })
		return e.constant(dynamic.Absent)
	})
}

// enter is the routine for target[key] = v where the key is no Number.
func (p *program) enter() *ir.Func {
	return p.routine("enter", 3, ir.Void, func(e emitter, args []*ir.Value) *ir.Value {
		target, key, v := args[0], args[1], args[2]
		return e.firstOf(func(need needs) *ir.Value {
			need(e.Is(target, object.TagHash))
			need(e.Is(key, dynamic.TagString))
			h := e.hash(target)
			free := h.search(key, func(place *ir.Value) {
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
		}, e.seldom(func() *ir.Value {
			e.leave(library.AssignMember, target, key, v)
			return nil
		}))
	})
}
