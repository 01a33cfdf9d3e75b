package object

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Shape is the address of a hidden class: the Keys that some hashes share, and
// the room that they have for values. A hash that gains a key moves to a child of
// its shape, so hashes that are built alike share one however they are built.
//
// Just below a shape lies its member cache. That has a byte for each name that
// the program's hot code uses after a dot: the name's place, or Missing, or Unknown
// until some code has looked. It does the job of an inline cache at each use of the
// name, but as it belongs to the shape it never goes stale or thrashes: code that
// sees a hundred shapes is as fast as code that sees two.
type Shape Keys

// The fields that a shape has besides those of Keys, by offset.
const (
	LastHashField = 12 // u32: the hash of the last key
	ChildField    = 24 // the newest child, or 0
	SiblingField  = 32 // the next older child of the same parent, or 0
	rootField     = 40 // the shape that it descends from, or 0 if it is static or has no parent
)

// The entries of a member cache that are not places.
const (
	Unknown = 0xFE
	Missing = 0xFF
)

// CacheOffset returns where a shape has its entry for the name with a number.
func CacheOffset(name int) int64 { return -1 - int64(name) }

const (
	// MostShapedKeys is the most keys in a shape, so that every place fits in a member cache.
	MostShapedKeys = Unknown
	// LeastCapacity is the room for values in a hash that starts empty.
	LeastCapacity = 4

	// Each shape has a copy of its parent's keys, so a chain of them takes quadratic room.
	mostAddedKeys = 64
	// A hash that gains keys which the program has computed is more likely a map than
	// a record. Such keys may make only so many descendants of one shape, and only so long a chain.
	mostComputedShapes, mostComputedKeys = 48, 16
	// A search for a child is linear.
	mostChildren = 12
	// Shapes are never freed, and so neither are their keys. They may take this share
	// of the memory limit, up to mostShapeBytes.
	shapeShare, mostShapeBytes = 32, 8 << 20
	longestKey                 = 64
)

// A Layout is what a program has settled about its hashes. It does not change once that is lifted.
type Layout struct {
	// CacheSize is the size of every member cache, a multiple of 8.
	CacheSize int
	// Dictionary is the offset of the shape of all dictionaries, whose cache stays Unknown.
	Dictionary int64
	// Records has the offset of a static shape for each Signature that has one.
	Records map[string]int64
}

// A Signature spells a list of keys.
type Signature []byte

// With returns the signature with one more key.
func (s Signature) With(key []byte) Signature {
	return append(binary.AppendUvarint(s, uint64(len(key))), key...)
}

// AddKey is With for a signature that is held to the memory limit.
func AddKey(signature *vm.Text, key []byte) {
	var length [binary.MaxVarintLen64]byte
	signature.Add(binary.AppendUvarint(length[:0], uint64(len(key))))
	signature.Add(key)
}

// Keys yields the keys.
func (s Signature) Keys(yield func([]byte) bool) {
	for len(s) > 0 {
		length, size := binary.Uvarint(s)
		key := s[size:][:length]
		s = s[size+len(key):]
		if !yield(key) {
			return
		}
	}
}

// AddShape puts a shape in a program's static data, and returns its offset. The
// keys must all differ. Names has those that have numbers so far, and stringAt gives
// the offset of a static string.
func (l *Layout) AddShape(p *ir.Program, keys []string, capacity int, names map[string]int, stringAt func(string) int64) int64 {
	room := roomFor(len(keys))
	data := make([]byte, l.CacheSize+keysSize(room))
	cache, shape := data[:l.CacheSize], data[l.CacheSize:]
	for i := range cache {
		cache[i] = Unknown
		if len(cache)-1-i < len(names) {
			cache[i] = Missing
		}
	}
	buckets := make([]uint64, 2*room)
	for place, key := range keys {
		if name, numbered := names[key]; numbered {
			cache[len(cache)-1-name] = byte(place)
		}
		insert(buckets, bucketOf(dynamic.HashOf(key), place))
		binary.LittleEndian.PutUint32(shape[LastHashField:], dynamic.HashOf(key))
	}
	binary.LittleEndian.PutUint32(shape[CountField:], uint32(len(keys)))
	binary.LittleEndian.PutUint32(shape[CapacityField:], uint32(capacity))
	binary.LittleEndian.PutUint32(shape[MaskField:], uint32(len(buckets)-1))
	for i, bucket := range buckets {
		binary.LittleEndian.PutUint64(shape[BucketsField+8*i:], bucket)
	}
	offset := p.AddData(data) + int64(l.CacheSize)
	list := offset + int64(listOffset(room))
	p.SetAddress(offset+ListField, uint64(list))
	for place, key := range keys {
		p.SetAddress(list+8*int64(place), dynamic.TagString.Prefix()|uint64(stringAt(key)))
	}
	return offset
}

// Shapes makes the shapes that one machine turns out to need.
type Shapes struct {
	*Layout
	Machine *vm.Machine

	all      dynamic.Array // keeps them alive, since static shapes are not scanned for their children
	bytes    int
	computed map[Shape]int // by root: the descendants that computed keys have made
	records  map[string]Shape
	empty    Shape
}

// Root returns what the collector must keep.
func (s *Shapes) Root() uint64 { return uint64(s.all) }

func (s *Shapes) isFull() bool {
	return int64(s.bytes) > min(s.Machine.Limits().Memory/shapeShare, mostShapeBytes)
}

// New returns a shape with the keys of another, if that is not 0, and then more. They must all differ.
func (s *Shapes) New(parent Shape, capacity int, more ...dynamic.String) Shape {
	m, room := s.Machine, len(more)
	if parent != 0 {
		room += Keys(parent).Len()
	}
	room = roomFor(room)
	if s.all == 0 {
		s.all = dynamic.NewArray(m, 0, 0)
	}
	size := s.CacheSize + keysSize(room)
	address := m.Alloc(int64(size), heap.Scanned)
	cache, k := heap.Bytes(address, s.CacheSize), Keys(address+uint64(s.CacheSize))
	for i := range cache {
		cache[i] = Unknown
	}
	k.init(m, room, capacity, Keys(parent))
	for _, key := range more {
		k.add(m, key)
		*k.half(LastHashField) = key.Hash(m)
	}
	s.all.Push(m, dynamic.Value(k))
	s.bytes += size
	return Shape(k)
}

// child returns the shape that follows from another by a key that it lacks, or 0
// if a hash with those keys had better be a dictionary.
func (s *Shapes) child(parent Shape, key dynamic.String, computed bool) Shape {
	k, children := Keys(parent), 0
	for child := Keys(*k.word(ChildField)); child != 0; child = Keys(*child.word(SiblingField)) {
		if *child.half(LastHashField) == key.Hash(s.Machine) && child.List()[k.Len()].AsString().View() == key.View() {
			return Shape(child)
		}
		children++
	}
	root := cmp.Or(Shape(*k.word(rootField)), parent)
	if children >= mostChildren || k.Len() >= mostAddedKeys || key.Len() > longestKey || s.isFull() ||
		computed && (k.Len() >= mostComputedKeys || s.computed[root] >= mostComputedShapes) {
		return 0
	}
	capacity := k.capacity()
	if k.Len() == capacity {
		capacity = max(2*capacity, LeastCapacity)
	}
	child := Keys(s.New(parent, capacity, key))
	if computed {
		if s.computed == nil {
			s.computed = map[Shape]int{}
		}
		s.computed[root]++
	}
	vm.Store(s.Machine, child.word(rootField), uint64(root))
	vm.Store(s.Machine, child.word(SiblingField), *k.word(ChildField))
	vm.Store(s.Machine, k.word(ChildField), uint64(child))
	return Shape(child)
}

// record returns the shape for the signature of so many keys: that of a literal with
// those keys, if the program has one. It is 0 if they had better be a dictionary.
func (s *Shapes) record(signature Signature, count int, intern func([]byte) dynamic.String) Shape {
	if count == 0 || count > mostAddedKeys || len(signature) > mostAddedKeys*longestKey {
		return 0
	}
	if offset, found := s.Records[string(signature)]; found {
		return Shape(s.Machine.Address(offset))
	}
	if shape, found := s.records[string(signature)]; found || s.isFull() {
		return shape
	}
	var keys []dynamic.String
	for key := range signature.Keys {
		if slices.ContainsFunc(keys, func(earlier dynamic.String) bool { return earlier.View() == string(key) }) {
			return 0
		}
		keys = append(keys, intern(key))
	}
	if s.records == nil {
		s.records = map[string]Shape{}
	}
	shape := s.New(0, count, keys...)
	s.records[string(signature)] = shape
	s.bytes += 2 * len(signature)
	return shape
}
