package builtin

import (
	"github.com/whelkvm/whelk/internal/format/snekky/object"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An Operation is something that compiled code leaves to Go. Its operands and
// its result, if it has one, are tagged.
type Operation uint8

// The operations.
const (
	Index         Operation = iota // target, key: target[key]
	AssignElement                  // target, key, v: target[key] = v, for a key that is no String
	AssignMember                   // the same for one that is
	AssignNamed                    // the same for a name in the program's text
	Grow                           // array: makes room for one more element
	Roomy                          // array: an empty array with room for as many elements
	SortRoom                       // array: a copy of the elements, and room for as many more
	TakeSorted                     // array, room, start: copies the elements back from an index in that
	Gather                         // array, count: pops so many values, into an array in that order
	Pair                           // array: a hash of the values and keys that Gather gave
	Apply                          // f, array: calls f with the elements
	CallBuiltin                    // closure, arguments: runs a builtin
	Echo                           // v: prints the value of an entry at a prompt
	ServeEvents                    // runs the event loop
)

// MissingOperand is the error of using a value that was never made.
const MissingOperand = "a value is needed here, but the code before it has made none"

var operations = [...]struct {
	name   string
	result ir.Tags
	writes ir.AliasSet
	run    func(r *runtime, w []uint64) value
}{
	Index: {"index", anything, 0, func(r *runtime, w []uint64) value { return r.index(value(w[0]), value(w[1])) }},

	AssignElement: {"assignElement", 0, object.ArrayClasses, assign},
	AssignNamed: {"assignNamed", 0, object.HashClasses | 1<<object.ArrayStorage, func(r *runtime, w []uint64) value {
		r.setMember(value(w[0]), value(w[1]).AsString(), value(w[2]), false)
		return 0
	}},
	AssignMember: {"assignMember", 0, object.HashClasses | 1<<object.ArrayStorage, assign},

	Grow: {"grow", 0, 1 << object.ArrayStorage, func(r *runtime, w []uint64) value {
		a := value(w[0]).AsArray()
		a.Reserve(r.m, a.Len()+1, heap.Scanned)
		return 0
	}},
	Roomy:    {"roomy", anArray, 0, func(r *runtime, w []uint64) value { return r.roomy(value(w[0])).Value() }},
	SortRoom: {"sortRoom", anArray, 0, func(r *runtime, w []uint64) value { return r.sortRoom(value(w[0])).Value() }},
	TakeSorted: {"takeSorted", 0, object.ArrayClasses, func(r *runtime, w []uint64) value {
		room := fields(value(w[1]))
		return r.takeSorted(value(w[0]), room[whole(value(w[2])):][:len(room)/2])
	}},
	Gather: {"gather", anArray, object.ArrayClasses, gather},
	Pair:   {"pair", aHash, 0, pair},
	Apply: {"apply", anything, ir.Everything, func(r *runtime, w []uint64) value {
		return r.call(value(w[0]), fields(value(w[1]))...)
	}},
	CallBuiltin: {"callBuiltin", anything, ir.Everything, func(r *runtime, w []uint64) value {
		return r.callBuiltin(object.AsClosure(value(w[0])), dynamic.Arguments(w[1:]))
	}},
	Echo: {"echo", 0, 0, func(r *runtime, w []uint64) value {
		if value(w[0]) != dynamic.Nil {
			r.println(value(w[0]))
		}
		return 0
	}},
	ServeEvents: {"serveEvents", 0, ir.Everything, func(r *runtime, _ []uint64) value { r.serveEvents(); return 0 }},
}

// Operation returns a host that carries out an operation on so many operands.
func (l *Library) Operation(o Operation, operands int) *ir.Host {
	op := &operations[o]
	h := &ir.Host{Name: op.name, Params: tagged.Params(operands), Tags: op.result, Writes: op.writes, Reenters: op.writes == ir.Everything,
		Call: func(m *vm.Machine, words []uint64) uint64 { return uint64(op.run(l.on(m), words)) }}
	if op.result != 0 {
		h.Result = ir.Tagged
	}
	return h
}

func assign(r *runtime, w []uint64) value {
	r.assign(value(w[0]), value(w[1]), value(w[2]))
	return 0
}

func gather(r *runtime, w []uint64) value {
	stack, count := value(w[0]).AsArray(), int(value(w[1]).Float())
	if count > stack.Len() {
		r.m.Trapf(MissingOperand)
	}
	taken := r.newArray(count)
	for i := range count {
		taken.Items()[i] = stack.Pop()
		r.m.Poll()
	}
	return taken.Value()
}

func pair(r *runtime, w []uint64) value {
	h, taken := r.shapes.NewEmpty(), fields(value(w[0]))
	for i := len(taken) - 1; i > 0; i -= 2 {
		key := taken[i]
		if key.Tag() != dynamic.TagString {
			r.m.Trapf("%s", Mismatch("the key of a hash", "a String", key))
		}
		r.addFirst(h, key.AsString(), taken[i-1])
	}
	return h.Value()
}

// addFirst adds an entry of a literal, in which the first of two like keys counts.
func (r *runtime) addFirst(h object.Hash, key dynamic.String, v value) {
	if h.Get(r.m, key) == dynamic.Absent {
		r.shapes.Set(h, key, v, true)
	}
	r.m.Poll()
}

// Equal reports whether x == y.
func (l *Library) Equal(m *vm.Machine, x, y value) bool { return l.on(m).equal(x, y, 0) }

func (r *runtime) equal(x, y value, depth int) bool {
	if x.Tag() != y.Tag() {
		return false
	}
	switch x.Tag() {
	case dynamic.TagNumber:
		return x.Float() == y.Float()
	case dynamic.TagString:
		return x.AsString().Equal(r.m, y.AsString())
	case object.TagArray:
		return r.equalArrays(fields(x), fields(y), r.descend(depth, "compare"))
	case object.TagHash:
		return r.equalHashes(object.AsHash(x), object.AsHash(y), r.descend(depth, "compare"))
	case object.TagClosure:
		f, g := object.AsClosure(x), object.AsClosure(y)
		if id := f.Code().Builtin; id != 0 { // a builtin may have more than one handle
			return id == g.Code().Builtin && f.Bound() == g.Bound()
		}
		return f.Code() == g.Code()
	}
	return x == y
}

func (r *runtime) equalArrays(x, y []value, depth int) bool {
	if len(x) != len(y) {
		return false
	}
	for i := range x {
		r.m.Poll()
		if x[i].Float() != y[i].Float() && !r.equal(x[i], y[i], depth) { // only numbers are equal as floats
			return false
		}
	}
	return true
}

func (r *runtime) equalHashes(x, y object.Hash, depth int) bool {
	if x.Keys() == y.Keys() || x.Keys().Len() != y.Keys().Len() {
		return r.equalArrays(x.Values(), y.Values(), depth)
	}
	for place, key := range x.Keys().List() {
		r.m.Poll()
		if !r.equal(x.Values()[place], y.Get(r.m, key.AsString()), depth) {
			return false
		}
	}
	return true
}

func (r *runtime) clone(v value, depth int) value {
	var inside []value
	switch v.Tag() {
	case object.TagArray:
		v = dynamic.ArrayOf(r.m, fields(v)...).Value()
		inside = fields(v)
	case object.TagHash:
		v = r.shapes.Copy(object.AsHash(v)).Value()
		inside = object.AsHash(v).Values()
	}
	if len(inside) > 0 {
		depth = r.descend(depth, "clone")
	}
	scope := r.m.Scope()
	for i, item := range inside {
		if item.IsObject() && item.Tag() != dynamic.TagString {
			vm.Store(r.m, &inside[i], r.clone(item, depth))
			r.m.Drop(scope)
		}
		r.m.Poll()
	}
	return v
}
