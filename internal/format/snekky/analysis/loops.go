package analysis

import (
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/seq"
)

// The lengths of the parts of a for loop, in instructions.
const (
	methodCall = 3 // Constant name; LoadIndex; Call
	// LoopSetup is "Iterator"() and the Store of its result.
	LoopSetup = methodCall + 1
	// LoopStep is a Load of the iterator and "hasNext"() or "next"().
	LoopStep = 1 + methodCall
	// RangeCall is the namespace and the call that make a range of two bounds.
	RangeCall = 1 + methodCall
	// Unpacking is Load pair; Constant n; LoadIndex; Store name.
	Unpacking = 4
)

// A Loop is a for loop whose iterator nothing else can see, so that it need not exist.
type Loop struct {
	// Setup, Test and Advance are the first instructions of its three parts. With
	// a Range, Setup is that of the call that would make the range.
	Setup, Test, Advance int
	// Range is "inclusive" or "exclusive" if the subject is a new range, else "".
	Range string
	// Unpacked says that the item goes only to the Names, element by element, so
	// that a pair need not be made either.
	Unpacked bool
	Names    int
}

// LoopAt returns the loop that has a part starting at instruction i, or nil.
func (p *Program) LoopAt(i int) *Loop {
	if p.startsPart == nil || !p.startsPart[i] {
		return nil
	}
	return p.loops[i]
}

// A loop over anything but a range is lifted with a path for each kind of subject, which is
// large. A program that is little else than thousands of those keeps its iterators.
const freeLoops, instrsPerLoop = 2000, 64

func (p *Program) findLoops() {
	p.loops, p.startsPart = map[int]*Loop{}, make([]bool, len(p.Code.Instrs))
	var loops []*Loop
	for _, v := range p.Variables {
		if l := p.loopOver(v); l != nil {
			p.findRange(l)
			p.findUnpacking(l)
			loops = append(loops, l)
		}
	}
	ranges := seq.Filter(loops, func(l *Loop) bool { return l.Range != "" })
	if len(loops)-len(ranges) > freeLoops+len(p.Code.Instrs)/instrsPerLoop {
		loops = ranges
	}
	for _, l := range loops {
		for _, i := range [...]int{l.Setup, l.Test, l.Advance} {
			p.loops[i], p.startsPart[i] = l, true
		}
	}
}

func (p *Program) loopOver(iterator *Variable) *Loop {
	if len(iterator.Stores) != 1 || len(iterator.Loads) != 2 {
		return nil
	}
	store := iterator.Stores[0]
	l := &Loop{Setup: store - methodCall, Test: store + 1, Advance: store + 1 + LoopStep + 1}
	found := p.callsMethod(l.Setup, "Iterator") && p.Straight(l.Setup, LoopSetup) &&
		iterator.Loads[0] == l.Test && p.callsMethod(l.Test+1, "hasNext") && p.IsSet(l.Test) &&
		p.Is(l.Test+LoopStep, bytecode.JumpFalse) && p.Straight(l.Test, LoopStep+1) &&
		iterator.Loads[1] == l.Advance && p.callsMethod(l.Advance+1, "next") &&
		p.graph.JumpsTo(l.Advance) == 0 && p.Straight(l.Advance, LoopStep) &&
		p.FunctionAt(l.Advance) == iterator.Owner
	if !found {
		return nil
	}
	return l
}

func (p *Program) callsMethod(i int, name string) bool {
	member, read := p.MemberAt(i)
	return read && member == name && p.Is(i+2, bytecode.Call) && p.Arg(i+2) == 0
}

func (p *Program) findRange(l *Loop) {
	start, call := l.Setup-RangeCall, l.Setup-1
	if !p.Straight(start, RangeCall+1) || !p.Is(call, bytecode.Call) || p.Arg(call) != 2 || !p.Is(call-1, bytecode.LoadIndex) {
		return
	}
	callee := p.ValueAt(call - 1)
	if callee.Kind == Member && p.Dialect.Namespaces[callee.Index] == "Range" && (callee.Name == "inclusive" || callee.Name == "exclusive") {
		l.Setup, l.Range = start, callee.Name
	}
}

func (p *Program) findUnpacking(l *Loop) {
	store := l.Advance + LoopStep
	if l.Range != "" || !p.Is(store, bytecode.Store) {
		return
	}
	pair := p.variableAt[store]
	if len(pair.Stores) != 1 || len(pair.Loads) == 0 || !p.Straight(l.Advance, LoopStep+1+len(pair.Loads)*Unpacking) {
		return
	}
	for n, load := range pair.Loads {
		key, isNumber := p.ConstantAt(load+1, bytecode.Number)
		if load != store+1+n*Unpacking || !isNumber || key.Float() != float64(n) ||
			!p.Is(load+2, bytecode.LoadIndex) || !p.Is(load+3, bytecode.Store) {
			return
		}
	}
	l.Unpacked, l.Names = true, len(pair.Loads)
}
