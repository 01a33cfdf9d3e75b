package analysis

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
)

// Length analysis is constant propagation over alias classes, with no regard to
// the order of the code. The lattice of a class is no arrays, one length, or anyLength.
//
// In source an array's length is part of its type, and a bounds check against a
// constant is cheaper and more often redundant. A file has lost those types, so
// they are proved again here. It is sound if every source of arrays is counted:
// NEW_ARRAY, Go, and the empty array that stands in for one that has not been
// set. That last counts wherever a local, a global, a result or an element is
// not definitely assigned.

const anyLength = -1

// Length returns the length of all the arrays in an alias class, if they have just one.
func (p *Program) Length(f AliasClass) (length int64, fixed bool) {
	length, fixed = p.lengths[f]
	return length, fixed && length != anyLength
}

// Filled reports whether all the elements that a NEW_ARRAY makes are set before any can be read.
func (b *Body) Filled(i int) bool { return b.filled[i] }

func (p *Program) findLengths() {
	p.lengths = map[AliasClass]int64{}
	arraysFromGo := p.options.Open
	for _, b := range p.Bodies {
		if b != nil {
			b.findFilled()
			arraysFromGo = b.noteLengths() || arraysFromGo
		}
	}
	start := p.Bodies[len(p.Functions)]
	p.GlobalsSetBeforeRead = p.findGlobalsSetBeforeRead()
	for g, set := range p.GlobalsSetBeforeRead {
		if !set {
			start.noteLength(typeVar(g), 0)
		}
	}
	if arraysFromGo {
		p.lengths = nil
	}
}

// noteLength records that t, if it is an array, may have the given length.
func (b *Body) noteLength(t typeVar, length int64) {
	if b.types.kind(t) != bytecode.Array {
		return
	}
	class := AliasClass(b.types.classes[t])
	if other, seen := b.program.lengths[class]; seen && other != length {
		length = anyLength
	}
	b.program.lengths[class] = length
}

// noteLengths records the arrays that b makes, and reports whether it gets any from a host.
func (b *Body) noteLengths() (fromHost bool) {
	for _, read := range b.locals.unset {
		b.noteLength(b.webVar(int(read)), 0)
	}
	for i, in := range b.Reachable() {
		switch in.Op {
		case bytecode.NewArray, bytecode.NewArrayWide:
			array := b.cellVar(cell(i))
			b.noteLength(array, in.Args[0])
			if !b.filled[i] {
				b.noteLength(b.types.elem(array), 0)
			}
		case bytecode.Ret:
			if reads, _, _ := b.Effect(i); reads == 0 {
				b.noteLength(b.resultVar(), 0)
			}
		case bytecode.IntrinsicCall:
			fromHost = fromHost || b.Callee(in).Result == bytecode.Array
		}
	}
	return fromHost
}

func (b *Body) findFilled() {
	b.filled = map[int]bool{}
	if b.isRowMaker() {
		b.filled[0] = true
	}
	var operands []cell
	for i, in := range b.Reachable() {
		if in.Op != bytecode.InitArray {
			continue
		}
		operands = b.operands(operands[:0], i, in.Arg()+1)
		array, _ := InitOperands(b.program, operands)
		if group := b.joined[array]; b.shared[group] || b.readers[group] > 1 || int(array) >= b.End() {
			continue
		}
		if made := b.Instr(int(array)); made.Op.Code == bytecode.NewArray.Code && made.Arg() == in.Arg() {
			b.filled[int(array)] = true
		}
	}
}

// isRowMaker recognises the function with which package compile makes an array
// of arrays: it stores a row at each index in turn, and returns the whole.
func (b *Body) isRowMaker() bool {
	const array, index, top, end = 0, 1, 4, 17
	type step struct {
		op  *isa.Op
		arg int64 // a constant's value, a slot, or a target's index; 0 for the rest
	}
	length := b.Instr(0).Args[0]
	want := []step{
		{bytecode.NewArrayWide, 0}, {bytecode.StoreLocal, array}, {bytecode.PushConst, 0}, {bytecode.StoreLocal, index},
		{bytecode.PushLocal, index}, {bytecode.PushConst, length}, {bytecode.Lt, 0}, {bytecode.JmpIfFalse, end},
		{bytecode.PushLocal, array}, {bytecode.Call, 0}, {bytecode.PushLocal, index}, {bytecode.SetArray, 0},
		{bytecode.PushLocal, index}, {bytecode.PushConst, 1}, {bytecode.Add, 0}, {bytecode.StoreLocal, index}, {bytecode.Jmp, top},
		{bytecode.PushLocal, array}, {bytecode.Ret, 0},
	}
	if b.End() != len(want) || b.Params > 0 || b.program.ListingOrder {
		return false
	}
	for i, in := range b.Instrs {
		got := step{op: in.Op}
		switch {
		case in.Op == bytecode.PushConst && b.program.Constants[in.Arg()].Type == bytecode.I32:
			got.arg = int64(int32(b.program.Constants[in.Arg()].Bits))
		case in.Op == bytecode.PushConst, in.Op == bytecode.Call && b.Callee(in).Params > 0:
			return false
		case in.Op == bytecode.PushLocal || in.Op == bytecode.StoreLocal:
			got.arg = in.Args[0]
		case in.HasTarget():
			got.arg = int64(b.Target(i))
		}
		if got != want[i] {
			return false
		}
	}
	return true
}

// findGlobalsSetBeforeRead is definite assignment for globals. It goes through the
// global code once, in order. A store counts if no earlier jump can skip it, and
// nothing earlier can read the global, itself or through any chain of calls. A
// jump backwards changes neither fact.
func (p *Program) findGlobalsSetBeforeRead() []bool {
	set, read := make([]bool, len(p.Globals)), make([]bool, len(p.Globals))
	called := make([]bool, len(p.Functions))
	var pending []int
	visit := func(in isa.Instr) {
		if in.Op == bytecode.PushGlobal {
			read[in.Arg()] = true
		} else if in.Op == bytecode.Call && !called[in.Arg()] {
			called[in.Arg()], pending = true, append(pending, in.Arg())
		}
	}
	start, skippedTo := p.Bodies[len(p.Functions)], 0
	for i, in := range start.Reachable() {
		switch {
		case in.HasTarget():
			skippedTo = max(skippedTo, start.Target(i))
		case in.Op == bytecode.Ret:
			skippedTo = start.End()
		case in.Op == bytecode.StoreGlobal && i >= skippedTo && !read[in.Arg()]:
			set[in.Arg()] = true
		}
		for visit(in); len(pending) > 0; pending = pending[1:] {
			for _, in := range p.Bodies[pending[0]].Reachable() {
				visit(in)
			}
		}
	}
	return set
}
