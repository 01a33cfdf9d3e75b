package object

import (
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Hash is the address of a hash: its shape, and a value for each key in their order.
// The values follow the header until they outgrow that, which those of a static shape never have.
//
// A hash that is used as a map becomes a dictionary, with Keys of its own that
// change in place. Their address is in the word after the header, which every hash has.
type Hash uint64

// The fields of a hash, by offset.
const (
	ShapeField   = 0
	ValuesField  = 8
	HashHeader   = 16
	OwnKeysField = HashHeader // of a dictionary
)

// AsHash returns the hash that v is.
func AsHash(v dynamic.Value) Hash { return Hash(v.Address()) }

// Value returns h as a tagged value.
func (h Hash) Value() dynamic.Value { return dynamic.Box(TagHash, uint64(h)) }

func (h Hash) word(offset uint64) *uint64 { return heap.Word(uint64(h) + offset) }

func (h Hash) shape() Shape { return Shape(*h.word(ShapeField)) }

// isDictionary relies on the shape of dictionaries being the only one without capacity.
func (h Hash) isDictionary() bool { return Keys(h.shape()).capacity() == 0 }

// Keys returns the keys.
func (h Hash) Keys() Keys {
	if h.isDictionary() {
		return Keys(*h.word(OwnKeysField))
	}
	return Keys(h.shape())
}

// Values returns the values, until the hash next gains a key.
func (h Hash) Values() []dynamic.Value { return dynamic.Values(*h.word(ValuesField), h.Keys().Len()) }

// Get returns the entry for a key, or Absent.
func (h Hash) Get(m *vm.Machine, key dynamic.String) dynamic.Value {
	if place, found := h.Keys().find(m, key); found {
		return h.Values()[place]
	}
	return dynamic.Absent
}

// Methods returns the hash of the methods that h has been given, or 0.
func (h Hash) Methods() Hash {
	if !h.isDictionary() {
		return 0
	}
	return Hash(*h.Keys().word(MethodsField))
}

// NewHash returns a hash of zeroes with a shape.
func NewHash(m *vm.Machine, shape Shape) Hash {
	h := Hash(m.Alloc(int64(HashHeader+8*Keys(shape).capacity()), heap.Scanned))
	*h.word(ShapeField), *h.word(ValuesField) = uint64(shape), uint64(h)+HashHeader
	return h
}

// NewEmpty returns a hash without entries.
func (s *Shapes) NewEmpty() Hash {
	if s.empty == 0 {
		s.empty = s.New(0, LeastCapacity)
	}
	return NewHash(s.Machine, s.empty)
}

// NewRecord returns a hash with the keys of a signature, and a value for each. Of keys that are the same, the last counts.
func (s *Shapes) NewRecord(signature Signature, values []dynamic.Value, intern func([]byte) dynamic.String) Hash {
	m := s.Machine
	if shape := s.record(signature, len(values), intern); shape != 0 {
		h := NewHash(m, shape)
		copy(h.Values(), values)
		return h
	}
	h := s.NewEmpty()
	if len(values) > 0 {
		s.makeDictionary(h, len(values))
	}
	scope := m.Scope()
	for key := range signature.Keys {
		s.Set(h, intern(key), values[0], true)
		values = values[1:]
		m.Drop(scope)
		m.Poll()
	}
	return h
}

// Copy returns a hash with the same entries.
func (s *Shapes) Copy(h Hash) Hash {
	m := s.Machine
	if !h.isDictionary() {
		c := NewHash(m, h.shape())
		copy(c.Values(), h.Values())
		return c
	}
	c := Hash(m.Alloc(HashHeader+8, heap.Scanned))
	for _, field := range []uint64{ShapeField, ValuesField, OwnKeysField} {
		*c.word(field) = *h.word(field)
	}
	s.makeDictionary(c, h.Keys().Len())
	*c.Keys().word(MethodsField) = 0
	return c
}

// Set adds or replaces an entry. Computed says that the key is not a name in the program's text.
func (s *Shapes) Set(h Hash, key dynamic.String, v dynamic.Value, computed bool) {
	place, found := h.Keys().find(s.Machine, key)
	if !found {
		place = h.Keys().Len()
		s.addKey(h, key, computed)
	}
	vm.Store(s.Machine, &h.Values()[place], v)
}

func (s *Shapes) addKey(h Hash, key dynamic.String, computed bool) {
	m, old := s.Machine, h.Keys()
	defer m.Drop(m.Scope())
	if !h.isDictionary() {
		if child := s.child(h.shape(), key, computed); child != 0 {
			if capacity := Keys(child).capacity(); capacity != old.capacity() {
				h.moveValues(m, m.Alloc(int64(8*capacity), heap.Scanned))
			}
			vm.Store(m, h.word(ShapeField), uint64(child))
			return
		}
	}
	if !h.isDictionary() || old.Len() == old.capacity() {
		s.makeDictionary(h, old.Len()+1)
	}
	h.Keys().add(m, key)
}

// SetMethods gives h a hash of methods. Only a dictionary has a place for one.
func (s *Shapes) SetMethods(h, methods Hash) {
	if !h.isDictionary() {
		s.makeDictionary(h, h.Keys().Len())
	}
	vm.Store(s.Machine, h.Keys().word(MethodsField), uint64(methods))
}

// makeDictionary moves the keys and values to one new object with room for count entries.
func (s *Shapes) makeDictionary(h Hash, count int) {
	const leastRoom = 8
	m := s.Machine
	defer m.Drop(m.Scope())
	dynamic.CheckCount(m, count)
	room := roomFor(max(count, leastRoom))
	k := Keys(m.Alloc(int64(keysSize(room)+8*room), heap.Scanned))
	k.init(m, room, room, h.Keys())
	*k.word(MethodsField) = uint64(h.Methods())
	h.moveValues(m, uint64(k)+uint64(keysSize(room)))
	*h.word(ShapeField) = m.Address(s.Dictionary)
	vm.Store(m, h.word(OwnKeysField), uint64(k))
}

func (h Hash) moveValues(m *vm.Machine, to uint64) {
	old := h.Values()
	vm.Copy(m, dynamic.Values(to, len(old)), old)
	if *h.word(ValuesField) == uint64(h)+HashHeader {
		clear(old) // they would stay alive as long as the header
	}
	vm.Store(m, h.word(ValuesField), to)
}
