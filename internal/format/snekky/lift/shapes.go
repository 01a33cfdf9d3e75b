package lift

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// mostCachedNames is the most entries in a member cache. Other names are searched for.
const mostCachedNames = 256

// shapes are the static shapes of a program, and the numbers of its names.
type shapes struct {
	names map[string]int
	// records has the shapes of a literal: as it is made, and after each key that it is expected to gain.
	records map[*analysis.Record][]*shape
	chains  map[string][]*shape // the same, by all that they depend on
	// shapesWith has, by key, the shapes that literals are expected to end with.
	shapesWith map[string][]*shape
}

// A shape is a static one. Its hashes have their values just after their header.
type shape struct {
	offset   int64
	places   map[string]int
	capacity int
}

// numberNames gives the members that hot code uses a place in the member caches,
// those with the most uses first. It settles the size of those, unless an earlier unit has.
func (u *unit) numberNames() {
	p, uses := u.program, map[string]int{}
	for name, use := range u.facts.Members {
		for _, i := range use.Sites {
			if heat := heat(u.facts.BlockAt(i)); heat > 0 {
				uses[name] += 1 << heat
			}
		}
	}
	layout := &p.library.Layout
	if layout.Dictionary == 0 {
		layout.CacheSize = min((len(uses)+7)&^7, mostCachedNames)
		if p.prompt {
			layout.CacheSize = mostCachedNames
		}
		layout.Dictionary = p.addShape(nil, 0).offset // while no name has a number, so that none is Missing
	}
	for _, name := range slices.SortedFunc(maps.Keys(uses), func(a, b string) int { return cmp.Or(uses[b]-uses[a], cmp.Compare(a, b)) }) {
		if _, numbered := p.names[name]; !numbered && len(p.names) < layout.CacheSize {
			p.names[name] = len(p.names)
		}
	}
}

// addShape makes a shape for keys that all differ.
func (p *program) addShape(keys []string, capacity int) *shape {
	s := &shape{places: make(map[string]int, len(keys)), capacity: capacity}
	for place, key := range keys {
		s.places[key] = place
	}
	s.offset = p.library.Layout.AddShape(p.Program.Program, keys, capacity, p.names, p.StaticString)
	return s
}

// addRecord makes the shapes of a literal, unless it is too large to have one.
// It leaves room for the keys that are to be added, and in hot code makes their shapes too.
func (u *unit) addRecord(r *analysis.Record) {
	if len(r.Keys) > object.MostShapedKeys {
		return
	}
	p, keys := u.program, distinct(r.Keys)
	own, capacity := len(keys), len(keys)+len(r.Added)
	if capacity > object.MostShapedKeys {
		return
	}
	if heat(u.facts.BlockAt(r.At)) > 0 {
		keys = append(keys, r.Added...)
	}
	if capacity == 0 {
		// Its keys will be computed. What one such hash is used for says nothing about another.
		p.records[r] = []*shape{p.addShape(nil, object.LeastCapacity)}
		return
	}
	var signature object.Signature
	for _, key := range keys {
		signature = signature.With([]byte(key))
	}
	id := fmt.Sprint(own, " ", capacity, " ", string(signature))
	if p.chains[id] == nil {
		chain := []*shape{p.addShape(keys[:own], capacity)}
		for count := own + 1; count <= len(keys); count++ {
			child := p.addShape(keys[:count], capacity)
			p.SetAddress(chain[len(chain)-1].offset+object.ChildField, uint64(child.offset))
			chain = append(chain, child)
		}
		last := chain[len(chain)-1]
		p.chains[id], p.library.Layout.Records[string(signature)] = chain, last.offset
		for _, key := range keys {
			p.shapesWith[key] = append(p.shapesWith[key], last)
		}
	}
	p.records[r] = p.chains[id]
}

// distinct returns the first of each key.
func distinct(keys []string) (first []string) {
	seen := make(map[string]bool, len(keys))
	for _, key := range keys {
		if !seen[key] {
			seen[key] = true
			first = append(first, key)
		}
	}
	return first
}

// likelyShape returns the shape that a hash with a member is expected to have, or
// nil: the last of the literal that it is known to come from, or the only one with that key.
func (p *program) likelyShape(name string, from *analysis.Record) *shape {
	candidates := p.shapesWith[name]
	if chain := p.records[from]; chain != nil {
		candidates = chain[len(chain)-1:]
	}
	if len(candidates) != 1 {
		return nil
	}
	if _, has := candidates[0].places[name]; !has {
		return nil
	}
	return candidates[0]
}

// likelyTransition returns the shapes before and after an assignment that is expected to add its key, or nil.
func (p *program) likelyTransition(a *analysis.Assignment) (from, to *shape) {
	if chain := p.records[a.Record]; a.Adds && len(chain) > 1 {
		n := slices.Index(a.Record.Added, a.Name)
		return chain[n], chain[n+1]
	}
	return nil, nil
}

// newHash makes a hash with a shape, of the keys and the values that go with them. Of keys that are the same, the first counts.
func (e emitter) newHash(s *shape, keys []string, values []*ir.Value) *ir.Value {
	h := hash{e, e.Alloc(e.I64(int64(object.HashHeader+8*s.capacity)), heap.Scanned)}
	e.Store(h.field(object.ShapeField), e.Data(s.offset))
	e.Store(h.field(object.ValuesField), e.BinaryConst(ir.Add, h.header, object.HashHeader))
	next := 0
	for i, key := range keys {
		if s.places[key] == next {
			e.Store(h.inlineEntry(next), values[i])
			next++
		}
	}
	return e.Box(object.TagHash, h.header)
}
