package object

import (
	"math/bits"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Hash is the address of a hash: its Keys, and a value for each in their order.
//
// All the hashes that one literal makes share its Keys, and while a hash shares
// them its values follow its header. So code that has guessed the Keys finds a
// member at a fixed offset. A hash that gains a key gets Keys of its own.
type Hash uint64

// The fields of a hash, by offset.
const (
	KeysField   = 0
	ValuesField = 8
	HashHeader  = 16
)

// Keys is the address of a list of strings and an open-addressed index to it.
// A slot of the index is 0, or a string's hash above its place in the list.
// At most half of the slots are in use.
type Keys uint64

// The fields of Keys, by offset.
const (
	CountField   = 0  // u32
	RoomField    = 4  // u32: how many keys fit; 0 if they are shared
	MaskField    = 8  // u32: one less than the number of slots
	ListField    = 16 // the address of the strings, as tagged values
	MethodsField = 24 // a Hash of further methods, or 0
	SlotsField   = 32
)

// AsHash returns the hash that v is.
func AsHash(v dynamic.Value) Hash { return Hash(v.Address()) }

// Value returns h as a tagged value.
func (h Hash) Value() dynamic.Value { return dynamic.Box(TagHash, uint64(h)) }

// Keys returns the keys.
func (h Hash) Keys() Keys { return Keys(*heap.Word(uint64(h) + KeysField)) }

// Values returns the values, until the hash next gains a key.
func (h Hash) Values() []dynamic.Value {
	return dynamic.Values(*heap.Word(uint64(h) + ValuesField), h.Keys().Len())
}

func (h Hash) adopt(m *vm.Machine, k Keys, values uint64) {
	vm.Store(m, heap.Word(uint64(h)+KeysField), uint64(k))
	vm.Store(m, heap.Word(uint64(h)+ValuesField), values)
}

// NewHash returns a hash of zeroes with the given shared keys.
func NewHash(m *vm.Machine, shared Keys) Hash {
	h := Hash(m.Alloc(int64(HashHeader+8*shared.Len()), heap.Scanned))
	h.adopt(m, shared, uint64(h)+uint64(min(shared.Len(), 1))*HashHeader)
	return h
}

// Copy returns a hash with the same entries.
func (h Hash) Copy(m *vm.Machine) Hash {
	if h.Keys().room() == 0 {
		c := NewHash(m, h.Keys())
		vm.Copy(m, c.Values(), h.Values())
		return c
	}
	c := Hash(m.Alloc(HashHeader, heap.Scanned))
	c.adopt(m, h.Keys(), *heap.Word(uint64(h) + ValuesField))
	c.own(m, h.Keys().Len())
	*c.Keys().methods() = 0
	return c
}

// Get returns the entry for a key, or Absent.
func (h Hash) Get(key dynamic.String) dynamic.Value {
	if place, found := h.Keys().find(key); found {
		return h.Values()[place]
	}
	return dynamic.Absent
}

// Set adds or replaces an entry.
func (h Hash) Set(m *vm.Machine, key dynamic.String, v dynamic.Value) {
	place, found := h.Keys().find(key)
	if !found {
		place = h.Keys().Len()
		if place >= h.Keys().room() {
			h.own(m, place+1)
		}
		h.Keys().add(m, key)
	}
	vm.Store(m, &h.Values()[place], v)
}

// Methods returns the hash of the methods that h has been given, or 0.
func (h Hash) Methods() Hash { return *h.Keys().methods() }

// SetMethods gives h a hash of methods.
func (h Hash) SetMethods(m *vm.Machine, methods Hash) {
	if h.Keys().room() == 0 {
		h.own(m, h.Keys().Len())
	}
	vm.Store(m, h.Keys().methods(), methods)
}

// own moves the keys and values to one new object with room for count entries.
func (h Hash) own(m *vm.Machine, count int) {
	defer m.Drop(m.Scope())
	dynamic.CheckCount(m, count)
	old, room := h.Keys(), roomFor(max(count, 4))
	k := Keys(m.Alloc(int64(keysSize(room)+8*room), heap.Scanned))
	values := uint64(k) + uint64(keysSize(room))
	*k.field(CountField), *k.field(RoomField), *k.field(MaskField) = uint32(old.Len()), uint32(room), uint32(2*room-1)
	*heap.Word(uint64(k) + ListField), *k.methods() = uint64(k)+uint64(listOffset(room)), *old.methods()
	slots := k.slots()
	for i, slot := range old.slots() {
		if slot != 0 {
			insert(slots, slot)
		}
		if uint16(i+1) == 0 {
			m.Poll()
		}
	}
	vm.Copy(m, k.List(), old.List())
	vm.Copy(m, dynamic.Values(values, room), h.Values())
	if *heap.Word(uint64(h) + ValuesField) == uint64(h)+HashHeader && old.room() == 0 {
		clear(h.Values()) // they would stay alive as long as the header
	}
	h.adopt(m, k, values)
}

func roomFor(count int) int   { return 1 << bits.Len(uint(max(count, 1)-1)) }
func listOffset(room int) int { return SlotsField + 16*room }
func keysSize(room int) int   { return listOffset(room) + 8*room }

func (k Keys) field(offset uint64) *uint32 { return heap.Uint32(uint64(k) + offset) }
func (k Keys) room() int                   { return int(*k.field(RoomField)) }
func (k Keys) methods() *Hash              { return (*Hash)(heap.Word(uint64(k) + MethodsField)) }
func (k Keys) slots() []uint64             { return heap.Words(uint64(k)+SlotsField, int(*k.field(MaskField))+1) }

// Len returns the number of keys.
func (k Keys) Len() int { return int(*k.field(CountField)) }

// List returns the keys, in order.
func (k Keys) List() []dynamic.Value {
	return dynamic.Values(*heap.Word(uint64(k) + ListField), k.Len())
}

func (k Keys) find(key dynamic.String) (place int, found bool) {
	slots, hash := k.slots(), key.Hash()
	for i := int(hash); ; i++ {
		switch slot := slots[i&(len(slots)-1)]; {
		case slot == 0:
			return 0, false
		case uint32(slot>>32) == hash && k.List()[uint32(slot)].AsString().View() == key.View():
			return int(uint32(slot)), true
		}
	}
}

func (k Keys) add(m *vm.Machine, key dynamic.String) {
	place := k.Len()
	*k.field(CountField)++
	vm.Store(m, &k.List()[place], key.Value())
	insert(k.slots(), slotOf(key.Hash(), place))
}

func slotOf(hash uint32, place int) uint64 { return uint64(hash)<<32 | uint64(place) }

func insert(slots []uint64, slot uint64) {
	i := int(slot>>32) & (len(slots) - 1)
	for slots[i] != 0 {
		i = (i + 1) & (len(slots) - 1)
	}
	slots[i] = slot
}

// NewKeys returns shared keys, which must all differ.
func NewKeys(m *vm.Machine, list []dynamic.String) Keys {
	room := roomFor(len(list))
	k := Keys(m.Alloc(int64(keysSize(room)), heap.Scanned))
	*k.field(MaskField), *heap.Word(uint64(k) + ListField) = uint32(2*room-1), uint64(k)+uint64(listOffset(room))
	for _, key := range list {
		k.add(m, key)
	}
	return k
}

// AddKeys is NewKeys for a program's static data, and returns their offset.
// The function gives the offset of a static string.
func AddKeys(p *ir.Program, list []string, stringAt func(string) int64) int64 {
	room := roomFor(len(list))
	k, slots := p.AddData(make([]byte, keysSize(room))), make([]uint64, 2*room)
	strings := k + int64(listOffset(room))
	p.SetWord(k+CountField, uint64(len(list)))
	p.SetWord(k+MaskField, uint64(len(slots)-1))
	p.SetAddress(k+ListField, uint64(strings))
	for place, key := range list {
		p.SetAddress(strings+8*int64(place), dynamic.TagString.Prefix()|uint64(stringAt(key)))
		insert(slots, slotOf(dynamic.HashOf(key), place))
	}
	for i, slot := range slots {
		p.SetWord(k+SlotsField+8*int64(i), slot)
	}
	return k
}
