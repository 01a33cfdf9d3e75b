package object

import (
	"math/bits"

	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Keys is the address of a list of strings and an open-addressed index to it.
// A bucket of the index is 0, or a string's hash above its place in the list.
// At most half of the buckets are in use. A Shape is Keys, and so is the index of a dictionary.
type Keys uint64

// The fields of Keys, by offset.
const (
	CountField = 0 // u32
	// CapacityField, a u32, says how many values a hash with these keys has room for.
	CapacityField = 4
	MaskField     = 8  // u32: one less than the number of buckets
	ListField     = 16 // the address of the strings, as tagged values
	MethodsField  = 24 // of a dictionary: a Hash of further methods, or 0
	BucketsField  = 48 // the words before it are a shape's own
)

// roomFor returns the least power of two that is enough for so many keys.
func roomFor(count int) int   { return 1 << bits.Len(uint(max(count, 1)-1)) }
func listOffset(room int) int { return BucketsField + 16*room }
func keysSize(room int) int   { return listOffset(room) + 8*room }

func (k Keys) half(offset uint64) *uint32 { return heap.Uint32(uint64(k) + offset) }
func (k Keys) word(offset uint64) *uint64 { return heap.Word(uint64(k) + offset) }
func (k Keys) buckets() []uint64 {
	return heap.Words(uint64(k)+BucketsField, int(*k.half(MaskField))+1)
}

// Len returns the number of keys.
func (k Keys) Len() int { return int(*k.half(CountField)) }

func (k Keys) capacity() int { return int(*k.half(CapacityField)) }

// List returns the keys, in order.
func (k Keys) List() []dynamic.Value { return dynamic.Values(*k.word(ListField), k.Len()) }

// init readies new, zeroed Keys with room for so many, and gives them those of others, if that is not 0.
func (k Keys) init(m *vm.Machine, room, capacity int, others Keys) {
	*k.half(CapacityField), *k.half(MaskField) = uint32(capacity), uint32(2*room-1)
	*k.word(ListField) = uint64(k) + uint64(listOffset(room))
	if others == 0 {
		return
	}
	*k.half(CountField) = uint32(others.Len())
	vm.Copy(m, k.List(), others.List())
	buckets := k.buckets()
	for i, bucket := range others.buckets() {
		if bucket != 0 {
			insert(buckets, bucket)
		}
		if uint16(i+1) == 0 {
			m.Poll()
		}
	}
}

func (k Keys) find(m *vm.Machine, key dynamic.String) (place int, found bool) {
	buckets, hash := k.buckets(), key.Hash(m)
	for i := int(hash); ; i++ {
		switch bucket := buckets[i&(len(buckets)-1)]; {
		case bucket == 0:
			return 0, false
		case uint32(bucket>>32) == hash && k.List()[uint32(bucket)].AsString().Equal(m, key):
			return int(uint32(bucket)), true
		}
	}
}

// add appends a key that is not there yet, and for which there is room.
func (k Keys) add(m *vm.Machine, key dynamic.String) {
	place := k.Len()
	*k.half(CountField)++
	vm.Store(m, &k.List()[place], key.Value())
	insert(k.buckets(), bucketOf(key.Hash(m), place))
}

func bucketOf(hash uint32, place int) uint64 { return uint64(hash)<<32 | uint64(place) }

func insert(buckets []uint64, bucket uint64) {
	i := int(bucket>>32) & (len(buckets) - 1)
	for buckets[i] != 0 {
		i = (i + 1) & (len(buckets) - 1)
	}
	buckets[i] = bucket
}
