package opt

import (
	"encoding/binary"
	"math"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Loop idiom recognition. All but the last iteration of a loop that only fills or
// copies memory (memset, memcpy) is handed to Go, which uses the processor's widest moves.
//
//	                                    callhost fill p (n-1)*4 4 x
//	loop: i = phi 0, next               loop: i = phi n-1, next
//	      branch lt i n ...      =>           branch lt i n ...
//	      store r p[i] x                      store r p[i] x
//
// The loop has no check left that could fail, and preconditions (precondition.go)
// show that its elements lie side by side. The loop itself runs the last iteration,
// so the values that it leaves need no repair. The host that copies gives the loop's
// result even when the two ranges overlap.

const (
	// Fewer iterations than this do not repay a call of Go.
	fewestIdiomIterations = 64
	// An index must have fewer bits than this, so that it can be scaled by 8 without overflow.
	indexBits = checkedBits - 3
)

// The hosts take an address, a size in bytes, the size of an element, and what to write.
var (
	idiomParams = []ir.Type{ir.I64, ir.I64, ir.I64, ir.I64}

	fillHost = &ir.Host{Name: "fill", Params: idiomParams, Writes: ^ir.AllGlobals, Call: func(m *vm.Machine, args []uint64) uint64 {
		var element [8]byte
		binary.LittleEndian.PutUint64(element[:], args[3])
		to := heap.Bytes(args[0], int(args[1]))
		vm.Wrote(m, to)
		repeat(m, to, copy(to, element[:args[2]]))
		return 0
	}}
	copyHost = &ir.Host{Name: "copy", Params: idiomParams, Writes: ^ir.AllGlobals, Call: func(m *vm.Machine, args []uint64) uint64 {
		to, size, from := args[0], args[1], args[3]
		vm.Wrote(m, heap.Bytes(to, int(size)))
		if to-from >= size || to == from {
			vm.Copy(m, heap.Bytes(to, int(size)), heap.Bytes(from, int(size)))
			return 0
		}
		for at := uint64(0); at < size; at += args[2] { // the loop reads what it has written
			copy(heap.Bytes(to+at, int(args[2])), heap.Bytes(from+at, int(args[2])))
			m.Poll()
		}
		return 0
	}}
)

// repeat fills memory with copies of its first bytes.
func repeat(m *vm.Machine, memory []byte, filled int) {
	const cached = 8 << 10 // small enough to stay in the cache, and a multiple of every element's size
	for filled < len(memory) {
		filled += copy(memory[filled:], memory[:min(filled, cached)])
		m.Poll()
	}
}

func replaceLoopIdioms(o *optimiser, f *ir.Func) {
	n, changed := newLoopForest(f), false
	for _, l := range o.innerLoops(f, n) {
		c, counted := n.findInduction(l)
		p := &countedLoop{loopForest: n, loop: l, induction: c}
		// A host does not count as writing an immutable class, so loads could be moved above it.
		if store := p.onlyStore(); counted && c.step == 1 && store != nil && !o.program.Has(store.Class, ir.Immutable) {
			p.emitIdiom(store)
			changed = true
		}
	}
	if changed {
		f.Sweep()
		simplify(o, f)
	}
}

// onlyStore returns the store that is all that every iteration does, or nil. What it
// stores is invariant, or has just been loaded.
func (p *countedLoop) onlyStore() (store *ir.Value) {
	branches, loads := 0, 0
	for _, b := range p.loop.Blocks {
		for _, v := range b.Values {
			switch {
			case v.Op == ir.Store && store == nil && p.isLinearAccess(v):
				store = v
			case v.Op == ir.Load && p.isLinearAccess(v):
				loads++
			case v.Op == ir.Branch:
				branches++
			// Another phi would miss the iterations that Go does, and anything impure must be done in each.
			case v != p.phi && v.Op != ir.Jump && !v.IsPure():
				return nil
			}
		}
	}
	// With no branch but the loop's test, every iteration makes the store.
	if store == nil || branches != 1 || len(p.loop.Children) > 0 {
		return nil
	}
	value := store.Args[2]
	if fills := !p.Contains(p.loop, value.Block); fills && loads == 0 || !fills && loads == 1 && value.Op == ir.Load && value.Width == store.Width {
		return store
	}
	return nil
}

func (p *countedLoop) isLinearAccess(v *ir.Value) bool {
	width, linear := p.width(v.Args[1], 0)
	return linear && width < indexBits && !p.Contains(p.loop, v.Args[0].Block)
}

func (p *countedLoop) emitIdiom(store *ir.Value) {
	e := p.beginPreconditions(p.preheader(p.loop))
	e.SetPos(store.Pos)
	first, last := e.bounds(fewestIdiomIterations)
	size, final := e.I64(accessSize(store)), e.BinaryConst(ir.Sub, last, 1)
	address := func(access *ir.Value) *ir.Value {
		at := func(count *ir.Value) *ir.Value {
			index := e.evaluate(access.Args[1], count)
			// An I32 index would have wrapped beyond this.
			e.require(e.CompareConst(ir.LeU, index, math.MaxInt32))
			return e.BinaryConst(ir.Shl, index, int64(access.Scale))
		}
		start := at(first)
		// The address is linear, so this shows that each iteration moves on by just one element.
		e.require(e.Compare(ir.Eq, e.Binary(ir.Sub, at(final), start), e.Binary(ir.Mul, e.Binary(ir.Sub, final, first), size)))
		return e.Binary(ir.Add, access.Args[0], e.BinaryConst(ir.Add, start, access.Aux))
	}
	host, to, source := fillHost, address(store), store.Args[2]
	switch {
	case p.Contains(p.loop, source.Block):
		host, source = copyHost, address(source)
	case source.Type == ir.I32:
		source = e.Unary(ir.ZeroExt, source)
	case source.Type != ir.I64:
		source = e.Bitcast(ir.I64, source)
	}
	e.CallHost(host, to, e.Binary(ir.Mul, e.Binary(ir.Sub, last, first), size), size, source)
	if p.phi.Type == ir.I32 {
		last = e.Unary(ir.Trunc, last)
	}
	e.Jump(p.loop.Header)
	p.phi.Args = append(p.phi.Args, last)
}
