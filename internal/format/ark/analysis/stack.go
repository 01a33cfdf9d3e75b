package analysis

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
)

// The machine never discards a value, so the depth of its stack depends on the
// path taken. But looking forwards, the number of values that can still be
// consumed nearly always has a bound. Only that window on the top of the stack
// is kept. A real stack is needed only before a loop that consumes more than it
// pushes, such as one that uses the value of an "if" with no "else".

const (
	unbounded = math.MaxInt32
	// mostRaises is how often a block's need may grow before that is put down to a loop.
	mostRaises = 16
	// windowedPerStep bounds the total size of a function's windows. Beyond it,
	// those larger than smallWindow give way to the real stack.
	windowedPerStep = 64
	smallWindow     = 16
)

// trace finds the blocks of a function and connects each value to its consumers.
func (p *Program) trace(f *Function) {
	p.Cancel.Check()
	f.Called = true
	p.findBlocks(f)
	if p.WholeStack {
		f.limitWindows(-1)
	} else if f.findNeeds() > windowedPerStep*len(f.Code.Instrs) {
		f.limitWindows(smallWindow)
	}
	t := tracer{Program: p, f: f, stack: p.scratch.stack[:0]}
	f.Params = p.slabs.valueLists.Make(f.Arity)
	for i := range f.Params {
		f.Params[i] = t.newPlace()
	}
	t.stack = append(t.stack, f.Params...)
	slices.Reverse(t.stack)
	t.leave(&f.Start)
	for _, b := range f.Blocks {
		t.block(b)
	}
	for _, b := range f.Blocks {
		t.merge(b)
	}
	p.scratch.stack = t.stack
}

// findBlocks makes the blocks that can be reached, in the order of their code.
func (p *Program) findBlocks(f *Function) {
	blocks := cleared(&p.scratch.blockAt, f.Code.End()+1)
	work, count := make([]int, 0, 16), 0
	blockAt := func(i int) *Block {
		if blocks[i] == nil {
			blocks[i] = p.slabs.blocks.New()
			blocks[i].function = f
			work = append(work, i)
			count++
		}
		return blocks[i]
	}
	f.Start.To = blockAt(0)
	for len(work) > 0 {
		first := work[len(work)-1]
		work = work[:len(work)-1]
		b, edges := blocks[first], make([]*Edge, 0, 2)
		for next := range f.Code.Successors(p.fillBlock(b, first)) {
			e := p.slabs.edges.New()
			e.from, e.To = b, blockAt(next)
			edges = append(edges, e)
		}
		b.Edges = p.slabs.edgeLists.Clone(edges)
	}
	f.Blocks = p.slabs.blockLists.Make(count)[:0]
	for i, b := range blocks {
		if b != nil {
			b.Index, f.Blocks = len(f.Blocks), append(f.Blocks, b)
			b.arrivals = p.slabs.edgeLists.Make(f.Code.JumpsTo(i) + 1)[:0]
		}
	}
	f.Start.To.arrivals = append(f.Start.To.arrivals, &f.Start)
	for _, b := range f.Blocks {
		for _, e := range b.Edges {
			e.To.arrivals = append(e.To.arrivals, e)
		}
	}
}

func isMethodCall(instrs []isa.Instr, i int) bool {
	return 0 < i && i < len(instrs) && instrs[i].Op == bytecode.Call && instrs[i-1].Op == bytecode.GetField
}

// startsBlock reports whether the instruction before one must end its block.
func (p *Program) startsBlock(f *Function, i int) bool {
	instrs := f.Code.Instrs
	isTarget := func(i int) bool { return p.WholeStack || f.Code.JumpsTo(i) > 0 }
	// A method call may be a jump target too. Then each way in gets its own copy.
	return instrs[i-1].Op.Flow != isa.Next || isTarget(i) && !isMethodCall(instrs, i) || isTarget(i-1) && isMethodCall(instrs, i-1)
}

// fillBlock gives b its steps, and returns the index of the last instruction.
func (p *Program) fillBlock(b *Block, first int) (last int) {
	f, instrs := b.function, b.function.Code.Instrs
	if first == len(instrs) {
		b.Steps = []*Step{{Instr: &isa.Instr{Op: bytecode.Halt, Offset: f.Code.Size()}, First: uint16(first), Index: uint16(first), block: b}}
		return first
	}
	end := first + 1
	for end < len(instrs) && !p.startsBlock(f, end) {
		end++
	}
	starts := p.stepStarts(instrs, first, end)
	b.Steps = p.slabs.stepLists.Make(len(starts))
	for i, start := range starts {
		index := end - 1
		if i+1 < len(starts) {
			index = starts[i+1] - 1
		}
		s := p.slabs.steps.New()
		s.Instr, s.First, s.Index, s.block = &instrs[index], uint16(start), uint16(index), b
		b.Steps[i] = s
	}
	return end - 1
}

// findNeeds works out the need of each block, and returns the sum of those that have a bound.
func (f *Function) findNeeds() (total int) {
	f.backwards(func(b *Block) bool {
		need := b.needAtStart()
		if need <= b.need {
			return false
		}
		b.raises++
		if b.raises > mostRaises {
			need = unbounded
		}
		b.need = need
		return true
	})
	for _, b := range f.Blocks {
		if b.need != unbounded {
			total += b.need
		}
	}
	return total
}

func (b *Block) needAtStart() (need int) {
	for _, e := range b.Edges {
		need = max(need, e.To.need)
	}
	if need == unbounded {
		return need
	}
	for _, s := range slices.Backward(b.Steps) {
		need = s.pops() + max(need-s.Op.Pushes, 0)
	}
	return need
}

// limitWindows gives the real stack to the blocks that need more than a number
// of values, and to all that lead to them.
func (f *Function) limitWindows(most int) {
	f.backwards(func(b *Block) bool {
		leadsToReal := slices.ContainsFunc(b.Edges, func(e *Edge) bool { return e.To.need == unbounded })
		if b.need == unbounded || b.need <= most && !leadsToReal {
			return false
		}
		b.need = unbounded
		return true
	})
}

// backwards calls update on every block, last first, and again on the
// predecessors of any for which it reports a change.
func (f *Function) backwards(update func(*Block) (changed bool)) {
	for _, b := range f.Blocks {
		b.stale = true
	}
	for i := len(f.Blocks) - 1; i >= 0; {
		b, next := f.Blocks[i], i-1
		if b.stale {
			b.stale = false
			if update(b) {
				for _, e := range b.arrivals {
					if e.from != nil {
						e.from.stale, next = true, max(next, e.from.Index)
					}
				}
			}
		}
		i = next
	}
}

// A tracer runs a function on a stack of Values.
type tracer struct {
	*Program
	f     *Function
	stack []*Value
	// real says that the real stack lies under stack. Otherwise nothing does.
	real bool
}

func (t *tracer) newValue() *Value {
	v := t.slabs.values.New()
	v.ID = int32(t.f.values)
	t.f.values++
	return v
}

// newPlace returns a value that types can flow into. The results of steps get
// their types later, and most share them.
func (t *tracer) newPlace() *Value {
	v := t.newValue()
	v.Abstract = t.newAbstract()
	return v
}

// top returns the top n values, bringing up any that stack lacks.
func (t *tracer) top(n int, fixups *Fixups) []*Value {
	if lack := n - len(t.stack); lack > 0 {
		under := make([]*Value, lack, n)
		for i := range under {
			v := t.newPlace()
			under[lack-1-i], v.Missing = v, !t.real
			if t.real {
				fixups.write().fetch = append(fixups.Fetch(), v)
			}
		}
		return append(under, t.stack...)
	}
	return t.slabs.valueLists.Clone(t.stack[len(t.stack)-n:])
}

func (t *tracer) block(b *Block) {
	t.enter(b)
	t.stack, t.real = append(t.stack[:0], b.window...), b.need == unbounded
	for i, s := range b.Steps {
		pops := s.pops()
		s.Operands = t.top(pops, &s.Fixups)
		t.stack = t.stack[:max(len(t.stack)-pops, 0)]
		for _, v := range s.Operands {
			v.used = true
			if v.producer != nil && v.producer.block == b {
				v.Consumer = s
			}
		}
		s.isMethod = s.Op == bytecode.Call && i > 0 && b.Steps[i-1].Op == bytecode.GetField
		if s.Op.Pushes > 0 {
			s.Result = t.newValue()
			s.Result.producer, t.stack = s, append(t.stack, s.Result)
		}
		if t.Unanalysed && s.Op == bytecode.LoadBuiltin && bytecode.Builtin(s.Arg()).IsFunction() {
			s.Result.Abstract = t.abstractBuiltin(bytecode.Builtin(s.Arg()))
		} else if t.Unanalysed && s.Result != nil {
			s.Result.Abstract = t.newAbstract()
		}
	}
	for _, e := range b.Edges {
		t.leave(e)
	}
}

func markUsed(values []*Value) {
	for _, v := range values {
		v.used = true
	}
}

func (t *tracer) leave(e *Edge) {
	if e.To.need == unbounded {
		e.Spill = slices.Clone(t.stack)
	} else {
		e.stack = t.top(e.To.need, &e.Fixups)
	}
	markUsed(e.Spill)
	markUsed(e.stack)
}

// enter makes the window of a block. Where the ways in differ, or some are
// still to be traced, it holds a merge.
func (t *tracer) enter(b *Block) {
	if b.need == unbounded {
		t.f.HasRealStack = true
		return
	}
	arrivals := b.arrivals
	allKnown := !slices.ContainsFunc(arrivals, func(e *Edge) bool { return e.from != nil && e.from.Index >= b.Index })
	b.window = t.slabs.valueLists.Make(b.need)
	for i := range b.window {
		if allKnown && !slices.ContainsFunc(arrivals, func(e *Edge) bool { return e.stack[i] != arrivals[0].stack[i] }) {
			b.window[i] = arrivals[0].stack[i]
		} else {
			b.window[i] = t.newPlace()
			b.Merges = append(b.Merges, b.window[i])
		}
	}
}

// merge tells each edge into b what it supplies for the merges.
func (t *tracer) merge(b *Block) {
	merges := b.Merges
	for i, v := range b.window {
		if len(merges) > 0 && v == merges[0] {
			merges = merges[1:]
			for _, e := range b.arrivals {
				e.Merged = append(e.Merged, e.stack[i])
			}
		}
	}
}
