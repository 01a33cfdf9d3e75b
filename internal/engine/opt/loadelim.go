package opt

import (
	"encoding/binary"
	"math/bits"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Redundant load elimination and store-to-load forwarding, for value numbering.
//
//	store r p+0 x               store r p+0 x
//	store r p+4 y        =>     store r p+4 y
//	a = load r p+0
//	return a                    return x
//
// Each alias class has a state, as in memory SSA, and whatever may write the class
// gives it a new one. A load is numbered together with the state that it reads, so
// it equals an earlier access only if nothing between them can have changed it. It
// may also look back past stores whose addresses are provably different.

const (
	// A load looks back past at most this many stores that it cannot see: enough for
	// the fields of an object, while a long run of stores stays linear.
	storesSkipped = 12
	// A join looks at most this far up the dominator tree for what its paths write,
	// or the exits of a long chain of tests would cost its length each.
	joinDepth = 64
)

// memoryStates names the state of each alias class at the current point of a walk
// of the dominator tree. Two loads of one address in one state are equal.
type memoryStates struct {
	dominators *ir.Dominators
	read       ir.AliasSet   // by any load in the function; no other alias class matters
	states     scoped[int32] // by the alias class's bit
	history    []memoryState
	// By block ID: what it writes, and what may be written between its dominator and it.
	writes, between []ir.AliasSet
	loops           *ir.Loops
	loopWrites      []ir.AliasSet
}

// A memoryState is the previous one after a store; without a store, nothing is known of it.
type memoryState struct {
	store    *ir.Value
	previous int32
}

// reset prepares for a walk of a function.
func (m *memoryStates) reset(o *optimiser, f *ir.Func, d *ir.Dominators) {
	*m = memoryStates{dominators: d, states: m.states, history: append(m.history[:0], memoryState{}),
		writes: zeroed(m.writes, len(f.Blocks)), between: zeroed(m.between, len(f.Blocks))}
	for v := range f.Values {
		if v.Op.TouchesMemory() {
			m.read |= o.reads(v)
			m.writes[v.Block.ID] |= o.writes(v)
		}
	}
	if m.read != 0 && f.HasCycle() {
		m.loops = ir.NewLoops(d)
		m.loopWrites = o.loopWrites(m.loops, nil)
	}
	if m.read != 0 {
		for _, b := range f.Blocks[1:] {
			m.between[b.ID] = m.writtenSinceDominator(b)
		}
	}
}

// writtenSinceDominator returns what may be written on the way to b from its immediate dominator.
func (m *memoryStates) writtenSinceDominator(b *ir.Block) (written ir.AliasSet) {
	top := m.dominators.Parent(b)
	for _, e := range b.Preds {
		// The walk has not seen the far end of a back edge, so the whole loop counts.
		if e.Block.ID >= b.ID {
			// A cycle with two entries is no loop, and has no summary.
			if m.loops.Irreducible {
				return ir.Everything
			}
			written |= m.loopWrites[m.loops.Of(b).Index]
			continue
		}
		for at, depth := e.Block, 0; at != top; at, depth = m.dominators.Parent(at), depth+1 {
			if depth == joinDepth {
				return ir.Everything
			}
			written |= m.writes[at.ID] | m.between[at.ID]
		}
	}
	return written
}

func (m *memoryStates) enter(b *ir.Block) {
	m.states.open()
	m.clobber(m.between[b.ID])
}

func (m *memoryStates) clobber(classes ir.AliasSet) {
	classes &= m.read
	if classes != 0 {
		state := m.add(memoryState{})
		for ; classes != 0; classes &= classes - 1 {
			m.states.set(bitOf(classes), state)
		}
	}
}

func (m *memoryStates) add(state memoryState) int32 {
	m.history = append(m.history, state)
	return int32(len(m.history) - 1)
}

func bitOf(classes ir.AliasSet) int32 { return int32(bits.TrailingZeros64(uint64(classes))) }

// findLoad returns the value that a load must give, or else remembers the load.
func (n *gvn) findLoad(v *ir.Value) *ir.Value {
	state := int32(0)
	if class := n.reads(v); class != 0 {
		state = n.memory.states.get(bitOf(class))
	} else if constant := n.staticLoad(v); constant != nil {
		return constant
	}
	for skipped := 0; ; skipped++ {
		slot := n.lookUp(v, state)
		if n.isAvailable(slot) {
			if found := slot.value; found.Op != v.Op {
				return n.readBack(found.Args[len(found.Args)-1], v.Width)
			}
			return slot.value
		}
		last := n.memory.history[state]
		if last.store == nil || skipped == storesSkipped || mayOverlap(last.store, v) {
			n.remember(slot, v, state)
			return nil
		}
		state = last.previous
	}
}

// readBack returns what a load gives after a value is stored with a width.
func (n *gvn) readBack(stored *ir.Value, width ir.Width) *ir.Value {
	if width == ir.Whole {
		return stored
	}
	return n.op(ir.And, ir.I32, stored, n.f.Const(ir.I32, 1<<(8*width.Bytes(ir.I32))-1))
}

// isSilent reports whether a global has the value that is being written to it, as it
// does when a list is updated in place and then assigned back.
func (n *gvn) isSilent(write *ir.Value) bool {
	class := n.writes(write)
	if class&n.memory.read == 0 {
		return false // its states are not kept
	}
	slot := n.lookUp(write, n.memory.states.get(bitOf(class)))
	if !n.isAvailable(slot) {
		return false
	}
	held := slot.value
	if held.Op == ir.SetGlobal {
		held = held.Args[0]
	}
	return beforeReboxing(held) == beforeReboxing(write.Args[0])
}

// beforeReboxing returns the value that v is a box of the payload of, or else v.
func beforeReboxing(v *ir.Value) *ir.Value {
	if v.Op == ir.Box && v.Args[0].Op == ir.Unbox && v.Args[0].Tag == v.Tag {
		return v.Args[0].Args[0]
	}
	return v
}

func (n *gvn) noteStore(v *ir.Value) {
	state := int32(0)
	if class := n.writes(v); class&n.memory.read != 0 {
		state = n.memory.add(memoryState{v, n.memory.states.get(bitOf(class))})
		n.memory.states.set(bitOf(class), state)
	} else if class != 0 { // nothing loads the class; an immutable one has just the first state
		return
	}
	n.remember(n.lookUp(v, state), v, state)
}

// accessSize returns the number of bytes that a load or a store moves.
func accessSize(v *ir.Value) int64 {
	_, t, _ := signature(v)
	return v.Width.Bytes(t)
}

// mayOverlap reports whether a store may change what a load of its alias class gives.
func mayOverlap(store, load *ir.Value) bool {
	if store.Op == ir.SetGlobal {
		return store.Aux == load.Aux
	}
	to, from, gap := store.Args[0], load.Args[0], load.Aux-store.Aux
	if to.Op == ir.Data && from.Op == ir.Data {
		to, gap = from, gap+from.Aux-to.Aux
	}
	if to != from {
		return !isOlder(to, from) && !isOlder(from, to)
	}
	// The offsets tell only if the rest of the two addresses is the same.
	if store.Args[1] != load.Args[1] || store.Scale != load.Scale && !load.Args[1].IsConst(0) {
		return true
	}
	return gap < accessSize(store) && -gap < accessSize(load)
}

// isOlder reports whether an address cannot point into a new object: it is another
// object, or was there before the function began.
func isOlder(address, object *ir.Value) bool {
	return object.Op == ir.Alloc && (address.Op == ir.Alloc || address.Op == ir.Data || address.Op == ir.Param)
}

// staticLoad returns what a load of immutable static data gives, or nil.
func (n *gvn) staticLoad(v *ir.Value) *ir.Value {
	if v.Args[0].Op != ir.Data || !v.Args[1].IsConst(0) {
		return nil
	}
	offset, size, data := v.Args[0].Aux+v.Aux, accessSize(v), n.program.Static.Data
	start := offset - vm.DataOffset
	if start < 0 || start+size > int64(len(data)) {
		return nil
	}
	var word [8]byte
	copy(word[:], data[start:start+size])
	// A word that holds an address is not known until the program is loaded, and so is used only whole.
	if !n.relocated[offset&^7] && !n.relocated[(offset+size-1)&^7] {
		return n.f.Const(v.Type, int64(binary.LittleEndian.Uint64(word[:])))
	} else if offset%8 != 0 || size != 8 {
		return nil
	}
	address := addressConstant(v.Type, binary.LittleEndian.Uint64(word[:]))
	if address.op == ir.Invalid {
		return nil
	}
	result := n.f.Clone(v)
	result.Block = n.block
	address.assign(result)
	return n.emit(result)
}
