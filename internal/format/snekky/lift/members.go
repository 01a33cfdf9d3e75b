package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/builtin"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
)

// A member is used by name in up to three steps. If the code expects one shape it
// tests for that, and then the entry is at a fixed offset; one such test serves
// for all the members of a hash. Otherwise the shape's member cache has the place.
// Last, a stub searches the keys, and fills in the cache.

// A memberSite is a use of a member by name, and what is expected of it.
type memberSite struct {
	name string
	// from is the literal that the hash is expected to come from, or nil.
	from *analysis.Record
	// optional says that the hash may well lack the member.
	optional bool
}

// cacheEntry returns the place that a shape has noted for a name with a number.
func (h hash) cacheEntry(name int) *ir.Value {
	return h.Load(ir.I32, ir.Address{Base: h.shape(), Offset: object.CacheOffset(name), Class: object.MemberCaches, Width: ir.U8})
}

// useEntry gives the address of a member's entry to use, if the target is a hash whose
// shape says where that is. Missing, unless it is nil, is for one whose shape lacks it.
func (e emitter) useEntry(target *ir.Value, site memberSite, use func(ir.Address) *ir.Value, missing, search func() *ir.Value) *ir.Value {
	cached := func() *ir.Value {
		number, numbered := e.p.names[site.name]
		if !numbered {
			return search()
		}
		paths := []tagged.Path{e.ifHash(target, func(h hash, need tagged.Guard) *ir.Value {
			place := h.cacheEntry(number)
			need(e.CompareConst(ir.LtU, place, object.Unknown))
			return use(h.entry(place))
		})}
		if missing != nil && site.optional {
			paths = append(paths, e.ifHash(target, func(h hash, need tagged.Guard) *ir.Value {
				need(e.CompareConst(ir.Eq, h.cacheEntry(number), object.Missing))
				return missing()
			}))
		}
		return e.FirstOf(append(paths, e.SlowPath(search))...)
	}
	likely := e.p.likelyShape(site.name, site.from)
	if likely == nil || site.optional && len(e.p.chains) > 1 && site.from == nil {
		return cached()
	}
	return e.Guarded(e.ifShape(target, likely, func(h hash) *ir.Value { return use(h.inlineEntry(likely.places[site.name])) }), search)
}

func (e emitter) ifHash(target *ir.Value, emit func(h hash, need tagged.Guard) *ir.Value) tagged.Path {
	return func(need tagged.Guard) *ir.Value {
		if !need(e.Is(target, object.TagHash)) {
			return nil
		}
		return emit(e.hash(target), need)
	}
}

func (e emitter) ifShape(target *ir.Value, s *shape, emit func(h hash) *ir.Value) tagged.Path {
	return e.ifHash(target, func(h hash, need tagged.Guard) *ir.Value {
		need(e.Compare(ir.Eq, h.shape(), e.Data(s.offset)))
		return emit(h)
	})
}

// cacheIndex returns the I64 offset of a name's entry from a shape, or 0 if it has none.
func (e emitter) cacheIndex(name string) *ir.Value {
	if number, numbered := e.p.names[name]; numbered {
		return e.I64(object.CacheOffset(number))
	}
	return e.I64(0)
}

// findNamed is find for a name, which first asks the member cache, and then fills it in.
func (h hash) findNamed(key, cacheIndex *ir.Value, found func(place *ir.Value)) {
	done := h.NewBlock()
	h.If(h.NonZero(cacheIndex), func() {
		h.If(h.isDictionary(), nil, func() {
			entry := ir.Address{Base: h.shape(), Index: cacheIndex, Class: object.CacheFills, Width: ir.U8}
			place := h.Load(ir.I32, entry)
			h.If(h.CompareConst(ir.LtU, place, object.Unknown), func() { found(place) }, nil)
			h.BranchIf(h.CompareConst(ir.Eq, place, object.Missing), done)
			h.MarkCold()
			h.find(h.shape(), key, func(place *ir.Value) {
				h.Store(entry, place)
				found(place)
			})
			h.Store(entry, h.I32(object.Missing))
			h.Jump(done)
		})
	}, nil)
	h.find(h.keys(), key, found)
	h.Jump(done)
	h.Start(done)
}

// member returns target.name.
func (e emitter) member(target *ir.Value, site memberSite) *ir.Value {
	if e.UseMacros {
		return e.macro(e.callRuntime(builtin.Index, target, e.Text(site.name)), func(e emitter, args []*ir.Value) *ir.Value {
			return e.member(args[0], site)
		})
	}
	missing := e.Nil
	if e.p.library.Method(object.TagHash, site.name) != 0 {
		missing = nil
	}
	return e.useEntry(target, site, func(at ir.Address) *ir.Value { return e.Load(ir.Tagged, at) }, missing, func() *ir.Value {
		return e.callStub("member", ir.Tagged, emitter.searchMember, target, e.Text(site.name), e.cacheIndex(site.name))
	})
}

func (e emitter) searchMember(args []*ir.Value) *ir.Value {
	target, key := args[0], args[1]
	return e.Guarded(e.ifHash(target, func(h hash, need tagged.Guard) *ir.Value {
		h.findNamed(key, args[2], func(place *ir.Value) { e.Return(e.Load(ir.Tagged, h.entry(place))) })
		h.lacksMethod(need, key)
		return e.Nil()
	}), func() *ir.Value { return e.callRuntime(builtin.Index, target, key) })
}

// entryOf returns the entry of a hash by name, or Absent.
func (e emitter) entryOf(target *ir.Value, name string) *ir.Value {
	return e.callStub("entry", ir.Tagged, func(e emitter, args []*ir.Value) *ir.Value {
		h := e.hash(args[0])
		h.findNamed(args[1], args[2], func(place *ir.Value) { e.Return(e.Load(ir.Tagged, h.entry(place))) })
		return e.Constant(dynamic.Absent)
	}, target, e.Text(name), e.cacheIndex(name))
}

// setMember does target.name = v.
func (e emitter) setMember(target *ir.Value, a *analysis.Assignment, v *ir.Value) {
	if e.UseMacros {
		if e.p.library.Method(object.TagArray, a.Name) != 0 {
			e.noteOverride(target)
		}
		e.macro(e.callRuntime(builtin.AssignNamed, target, e.Text(a.Name), v), func(e emitter, args []*ir.Value) *ir.Value {
			e.setMember(args[0], a, args[2])
			return nil
		})
		return
	}
	search := func() *ir.Value {
		e.callStub("set member", ir.Void, emitter.searchAndSetMember, target, e.Text(a.Name), v, e.cacheIndex(a.Name))
		return nil
	}
	if from, to := e.p.likelyTransition(a); from != nil {
		e.Guarded(e.ifShape(target, from, func(h hash) *ir.Value {
			e.Store(h.inlineEntry(to.places[a.Name]), v)
			e.Store(h.field(object.ShapeField), e.Data(to.offset))
			return nil
		}), search)
	} else if a.Adds {
		search()
	} else {
		e.useEntry(target, memberSite{name: a.Name, from: a.Record}, func(at ir.Address) *ir.Value {
			e.Store(at, v)
			return nil
		}, nil, search)
	}
}

func (e emitter) searchAndSetMember(args []*ir.Value) *ir.Value {
	target, key, v := args[0], args[1], args[2]
	e.If(e.Is(target, object.TagHash), func() {
		h := e.hash(target)
		e.If(h.isDictionary(), func() { h.setInDictionary(key, v) }, func() {
			h.findNamed(key, args[3], func(place *ir.Value) { h.setAndReturn(place, v) })
			h.followTransition(key, v)
		})
	}, nil)
	e.MarkCold()
	return e.callRuntime(builtin.AssignNamed, target, key, v)
}
