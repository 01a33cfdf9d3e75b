package object

import (
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// To copy a shared list at each update would make a loop quadratic. So the lists
// that are made from each other form a family, whose buffer is a persistent array
// in the manner of Baker. The buffer holds the current version. Every other version
// is a record of the one place in which it differs from a neighbour, and those
// records lead to the current one. A list is a window on a version, so a slice needs
// no new version, and nor does an item in a place that no window has yet covered.
//
// Only the newest list of a family is awake: compiled code reads it as it does any
// other. The rest are asleep, which makes their start negative, and are read by
// following the records. To update one, the family is rerooted at its version. A
// read never does that, so it changes nothing that compiled code may have loaded.
//
// All this work is charged to the family. When it has come to about the cost of a
// copy, the list at hand is copied. So no pattern of use is much worse than copying,
// an old version keeps few records alive, and a list that was shared only once is
// soon changed in place again.

const (
	// InFamily is the capacity of a list that is in a family, or has been.
	InFamily = Shared
	// VersionField is the third word of its header: its version, or 0 once it has left.
	VersionField = dynamic.ArrayHeader
	// fewestInFamily is the length below which a copy is as quick as a new version.
	fewestInFamily = 96
	// spareShare says how much room a moved list gets at an end: this share of its length.
	spareShare = 4
)

// What a family is charged, in items that could have been copied.
const (
	TurnCost   = 12 // an update, or a read of a list that is asleep
	recordCost = 2  // following or making one record
)

// A family is the address of what the lists that share a buffer have in common.
type family uint64

// The layout of a family. Some window has covered each place from the low one up to the high one.
const (
	FamilyNewestField = 0 // the list, or 0
	FamilyLowField    = 8
	FamilyHighField   = 16
	familyEndField    = 24 // of the buffer
	FamilySpentField  = 32 // u32
	familyCopiesField = 36 // u32
	familySize        = 40
)

func (f family) newest() *uint64 { return heap.Word(uint64(f) + FamilyNewestField) }
func (f family) low() *uint64    { return heap.Word(uint64(f) + FamilyLowField) }
func (f family) high() *uint64   { return heap.Word(uint64(f) + FamilyHighField) }
func (f family) end() *uint64    { return heap.Word(uint64(f) + familyEndField) }
func (f family) spent() *uint32  { return heap.Uint32(uint64(f) + FamilySpentField) }
func (f family) copies() *uint32 { return heap.Uint32(uint64(f) + familyCopiesField) }

// afford charges for work on a list of some length. If it reports false, the caller
// must copy that list instead, and the account starts again.
func (f family) afford(cost, length int) bool {
	if spent := int(*f.spent()) + cost; spent <= length+length/2 {
		*f.spent() = uint32(spent)
		return true
	}
	// It starts at an irregular amount. Otherwise a loop could fall into step with the
	// copies, so that they were always of lists that it discards.
	const goldenRatio = 0x9E3779B9
	*f.copies()++
	*f.spent() = uint32(uint64(*f.copies()*goldenRatio) * uint64(length/2) >> 32)
	return false
}

// A version is the address of a record. Unless it is current, it has the same
// items as the next version, but for one place.
type version uint64

// The layout of a version. All but the family are 0 in the current one.
const (
	VersionFamilyField = 0
	VersionNextField   = 8
	VersionPlaceField  = 16
	VersionItemField   = 24
	VersionSize        = 32
)

func (v version) field(offset uint64) *uint64 { return heap.Word(uint64(v) + offset) }

func (v version) family() family  { return family(*v.field(VersionFamilyField)) }
func (v version) next() version   { return version(*v.field(VersionNextField)) }
func (v version) place() uint64   { return *v.field(VersionPlaceField) }
func (v version) item() Value     { return Value(*v.field(VersionItemField)) }
func (v version) isCurrent() bool { return v.next() == 0 }

func (v version) link(m *vm.Machine, next version) {
	vm.Store(m, v.field(VersionNextField), uint64(next))
}

func newVersion(m *vm.Machine, f family) version {
	v := version(m.Alloc(VersionSize, heap.Scanned))
	*v.field(VersionFamilyField) = uint64(f)
	return v
}

// handOver puts an item in the buffer. That makes another version current in place of v.
func (v version) handOver(m *vm.Machine, to version, place uint64, item Value) {
	v.link(m, to)
	*v.field(VersionPlaceField) = place // the family keeps the buffer alive
	vm.Store(m, v.field(VersionItemField), *heap.Word(place))
	vm.Store(m, heap.Word(place), uint64(item))
	*to.field(VersionNextField), *to.field(VersionPlaceField), *to.field(VersionItemField) = 0, 0, 0
}

// distance returns how many records lie between v and the current version.
func (v version) distance(m *vm.Machine) (records int) {
	for ; !v.isCurrent(); v = v.next() {
		records++
		m.Poll()
	}
	return records
}

// reroot makes v current. It turns the links round on the way out, and undoes the
// changes on the way back. It must not be interrupted.
func (v version) reroot(m *vm.Machine) {
	var back version
	for !v.isCurrent() {
		next := v.next()
		v.link(m, back)
		back, v = v, next
	}
	for back != 0 {
		further := back.next()
		v.handOver(m, back, back.place(), back.item())
		v, back = back, further
	}
}

func (l List) versionField() *uint64 { return heap.Word(uint64(l) + VersionField) }
func (l List) version() version      { return version(*l.versionField()) }

func (l List) inFamily() bool { return *l.capacity() == InFamily && l.Len() > 0 && l.version() != 0 }

func (l List) isRelated(other List) bool {
	return l == other || l.inFamily() && other.inFamily() && l.version().family() == other.version().family()
}

func (l List) isAsleep() bool { return int64(*l.start()) < 0 }

// sleep tags the start, which makes it negative and still lets the collector follow it.
func (l List) sleep() { *l.start() = uint64(dynamic.Box(TagList, l.Origin())) }

// Origin returns the address of item 0. It holds that item after a call of Items.
func (l List) Origin() uint64 { return *l.start() & heap.AddressMask }

func (l List) suitsFamily(t Traits) bool { return t&Versioned != 0 && l.Len() >= fewestInFamily }

// foundFamily makes l, which has its buffer to itself, the first list of a family.
func (l List) foundFamily(m *vm.Machine) {
	f, start := family(m.Alloc(familySize, heap.Scanned)), l.Origin()
	*f.newest(), *f.low() = uint64(l), start
	*f.high(), *f.end() = start+8*uint64(l.Len()), start+8*uint64(l.Len()+max(l.room(), 0))
	vm.Store(m, l.versionField(), uint64(newVersion(m, f)))
	*l.capacity() = InFamily
}

// move gives l, which is shared, a buffer of its own, with room before and after its items.
func (l List) move(m *vm.Machine, before, after int, t Traits) {
	defer m.Drop(m.Scope()) // l holds the buffer
	buffer := newBuffer(m, before+l.Len()+after, t)
	start := buffer + 8*uint64(before)
	dynamic.Fill(m, dynamic.Values(buffer, before), dynamic.Vacant)
	l.read(m, dynamic.Values(start, l.Len()), 0)
	if l.inFamily() && *l.version().family().newest() == uint64(l) {
		*l.version().family().newest() = 0
	}
	vm.Store(m, l.start(), start)
	*l.versionField() = 0
}

// leaveFamily keeps the capacity as it is, since compiled code may have loaded that.
func (l List) leaveFamily(m *vm.Machine) { l.move(m, 0, 0, 0) }

// takeTurn readies l for derive to change an item, or to add some before or after
// the others. It reports false if l had better be copied.
func (l List) takeTurn(m *vm.Machine, before, after int, t Traits) bool {
	length, cost := l.Len(), TurnCost+recordCost*(before+after)
	if !l.suitsFamily(t) || cost > length/2 {
		return false
	}
	dynamic.CheckCount(m, before+length+after)
	if l.inFamily() {
		f := l.version().family()
		if !f.afford(cost, length) {
			return false
		}
		// If the lists that are in use lie far apart, they part company.
		if distance := l.version().distance(m); distance > 0 && !f.afford(recordCost*distance, length) {
			l.leaveFamily(m)
		}
	}
	if l.has(Sliced) || !l.hasRoom(before, after) {
		spare := length / spareShare
		l.move(m, before+spare, after+spare, t)
		*l.capacity() = uint32(length+after+spare) | Shared
	}
	if !l.inFamily() {
		l.foundFamily(m)
	}
	return true
}

// hasRoom reports whether l's buffer has so many places before and after its items.
func (l List) hasRoom(before, after int) bool {
	start := l.Origin()
	if !l.inFamily() {
		return after <= max(l.room(), 0) && dynamic.VacantBefore(start, before)
	}
	f := l.version().family()
	covered := int(start-*f.low()) / 8
	return start+8*uint64(l.Len()+after) <= *f.end() && dynamic.VacantBefore(*f.low(), max(before-covered, 0))
}

// derive returns a new list of l's family. It starts at an index of l, which may
// be negative, and has some other items from one of its own indexes on.
func (l List) derive(m *vm.Machine, from, length, at int, items ...Value) List {
	v, start := l.version(), l.Origin()+8*uint64(from)
	f := v.family()
	if newest := List(*f.newest()); newest != 0 {
		newest.sleep()
	}
	if len(items) > 0 {
		v.reroot(m)
	}
	for i, item := range items {
		if place := start + 8*uint64(at+i); place < *f.low() || place >= *f.high() {
			vm.Store(m, heap.Word(place), uint64(item))
		} else {
			next := newVersion(m, f)
			v.handOver(m, next, place, item)
			v = next
		}
	}
	*f.low(), *f.high() = min(*f.low(), start), max(*f.high(), start+8*uint64(length))
	derived := List(m.Alloc(LargeHeaderSize, heap.Scanned))
	*derived.start(), *derived.length(), *derived.capacity(), *derived.versionField() = start, uint32(length), InFamily, uint64(v)
	if !v.isCurrent() {
		derived.sleep()
	}
	vm.Store(m, f.newest(), uint64(derived))
	return derived
}

// read copies items of l from an index on, whether or not it is asleep.
func (l List) read(m *vm.Machine, to []Value, from int) {
	first := l.Origin() + 8*uint64(from)
	inBuffer := dynamic.Values(first, len(to))
	vm.Copy(m, to, inBuffer)
	if !l.isAsleep() {
		return
	}
	// Of several records of a place the nearest counts. So each place is first set
	// to what is never an item, to show that it has yet to be filled.
	for _, filling := range [...]bool{false, true} {
		for v := l.version(); !v.isCurrent(); v = v.next() {
			switch i := (v.place() - first) / 8; {
			case i >= uint64(len(to)):
			case !filling:
				to[i] = Unbound
			case to[i] == Unbound:
				to[i] = v.item()
			}
			m.Poll()
		}
	}
}

// At returns the item at an index that is in range. It is for compiled code that has found l asleep.
func (l List) At(m *vm.Machine, index int) Value {
	item, records := l.search(index)
	if l.isAsleep() && !l.version().family().afford(TurnCost+recordCost*records, l.Len()) {
		l.leaveFamily(m)
	}
	return item
}

// search returns an item, and how many records it looked at. It allocates nothing.
func (l List) search(index int) (item Value, records int) {
	place := l.Origin() + 8*uint64(index)
	if l.isAsleep() {
		for v := l.version(); !v.isCurrent(); v = v.next() {
			records++
			if v.place() == place {
				return v.item(), records
			}
		}
	}
	return Value(*heap.Word(place)), records
}
