package lift

import (
	"github.com/whelkvm/whelk/internal/format/ark/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
)

// Package object says how the versions of a shared list form a family. This is the
// commonest turn of one, in compiled code: list:setAt of a version that is current
// or nearly so, as in a search that backtracks.

// furthestRerooted is how many records from the current version the list's own may be.
const furthestRerooted = 4

// A record is the address of a family or a version.
type record struct {
	e       emitter
	address *ir.Value
}

func (r record) field(offset int64) ir.Address { return ir.Field(r.address, offset, listStart) }
func (r record) word(offset int64) *ir.Value   { return r.e.Load(ir.I64, r.field(offset)) }
func (r record) follow(offset int64) record    { return record{r.e, r.word(offset)} }
func (r record) next() record                  { return r.follow(object.VersionNextField) }
func (r record) isStale() ir.Test              { return r.e.NonZero(r.next().address) }

// handOver puts an item in the buffer. That makes another version current in place of r.
func (r record) handOver(to record, place, item *ir.Value) {
	e, inBuffer := r.e, ir.Field(place, 0, listItems)
	e.Store(r.field(object.VersionNextField), to.address)
	e.Store(r.field(object.VersionPlaceField), place)
	e.Store(r.field(object.VersionItemField), e.Load(ir.Tagged, inBuffer))
	e.Store(inBuffer, item)
}

// walk follows the records from r while a test holds, and returns the one at which it stops.
func (r record) walk(onwards func(at record) ir.Test) record {
	e, at := r.e, r.e.Func.NewVar(ir.I64)
	e.Set(at, r.address)
	e.While(func() ir.Test { return onwards(record{e, e.Get(at)}) }, func() { e.Set(at, record{e, e.Get(at)}.next().address) })
	return record{e, e.Get(at)}
}

// isNear returns the test that r is no more than furthestRerooted records from the current version.
func (r record) isNear() ir.Test {
	return r.e.Decide(func(yes, no *ir.Block) {
		for range furthestRerooted + 1 {
			r.e.Passes(r.isStale(), yes)
			r = r.next()
		}
		r.e.Jump(no)
	})
}

// reroot makes r current. It goes one record at a time, so that it can be interrupted.
func (r record) reroot() {
	e := r.e
	e.While(r.isStale, func() {
		last := r.walk(func(at record) ir.Test { return at.next().isStale() })
		last.next().handOver(last, last.word(object.VersionPlaceField), e.Load(ir.Tagged, last.field(object.VersionItemField)))
		for _, offset := range []int64{object.VersionNextField, object.VersionPlaceField, object.VersionItemField} {
			e.Store(last.field(offset), e.I64(0))
		}
	})
}

// setAtInFamily needs l to be in a family that can afford a turn, and returns the address of the new list.
func (e emitter) setAtInFamily(need tagged.Guard, l tagged.Array, index, item *ir.Value) *ir.Value {
	need(e.CompareConst(ir.Eq, l.Capacity(), -object.InFamily))
	version := record{e, l.Header}.follow(object.VersionField)
	need(e.NonZero(version.address))
	family, length := version.follow(object.VersionFamilyField), l.Len()
	spent := e.BinaryConst(ir.Add, e.Load(ir.I32, family.field(object.FamilySpentField)), object.TurnCost)
	need(e.Compare(ir.LeU, spent, e.Binary(ir.Add, length, e.BinaryConst(ir.Shr, length, 1))))
	// A list may leave its family unannounced, so the version may have been loaded before that and the start after.
	start := e.BinaryConst(ir.And, l.Start(), heap.AddressMask)
	need(e.Compare(ir.GeU, start, family.word(object.FamilyLowField)))
	need(e.Compare(ir.LtU, start, family.word(object.FamilyHighField)))
	need(version.isNear())

	next := record{e, e.Alloc(e.I64(object.VersionSize), heap.Scanned)}
	e.Store(next.field(object.VersionFamilyField), family.address)
	derived := e.AllocArray(versionWords, changingLists)
	derived.Init(start, length, e.I32(-object.InFamily))
	e.Store(record{e, derived.Header}.field(object.VersionField), next.address)
	e.Store(family.field(object.FamilySpentField), spent)
	newest := family.follow(object.FamilyNewestField)
	e.If(e.NonZero(newest.address), func() {
		asleep := e.BinaryConst(ir.Or, newest.word(dynamic.ArrayStartField), int64(object.TagList.Prefix()))
		e.Store(newest.field(dynamic.ArrayStartField), asleep)
	}, nil)
	e.Store(family.field(object.FamilyNewestField), derived.Header)
	version.reroot()
	version.handOver(next, e.Binary(ir.Add, start, e.BinaryConst(ir.Shl, index, 3)), item)
	return derived.Header
}
