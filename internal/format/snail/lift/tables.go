package lift

import (
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

// A table is a long array literal of constants, or of other such literals. One call
// of Go makes it. A shorter one is better made in line, where the optimiser sees its elements.
const shortestTable = 128 // instructions

// findTables returns the INIT_ARRAY that ends each table, by the NEW_ARRAY that starts it.
func (f *function) findTables() map[int]int {
	if len(f.body.Instrs) < shortestTable || f.program.ListingOrder || f.observer != nil {
		return nil
	}
	type literal struct{ start, elements int }
	var open []literal // those with only constants so far, the innermost last
	tables := map[int]int{}
	for i, in := range f.body.Instrs {
		f.Program.Cancel.CheckAt(i)
		if f.Code.Joins[i] {
			open = open[:0]
		}
		switch last := len(open) - 1; {
		case in.Op == bytecode.NewArray || in.Op == bytecode.NewArrayWide:
			open = append(open, literal{start: i})
		case in.Op == bytecode.PushConst && last >= 0:
			open[last].elements++
		case in.Op == bytecode.InitArray && last >= 0 && in.Arg() == open[last].elements && in.Arg() == f.body.Instrs[open[last].start].Arg():
			if start := open[last].start; i-start >= shortestTable {
				tables[start] = i
			}
			open = open[:last]
			if last > 0 {
				open[last-1].elements++
			}
		default:
			open = open[:0]
		}
	}
	return tables
}

// A step is part of the recipe for a table. It pushes one value.
type step struct {
	kind stepKind
	// operand is an integer's bits, a string's offset, or how many elements to pop, first to last.
	operand uint32
}

type stepKind uint8

const (
	integerStep stepKind = iota
	stringStep
	integersStep
	referencesStep
)

// table lifts the instructions of a table, of which the first has begun.
func (f *function) table(first, last int) {
	recipe := make([]step, 0, last-first)
	for i := first + 1; i <= last; i++ {
		f.Begin(i)
		switch in := f.body.Instrs[i]; {
		case in.Op == bytecode.PushConst:
			recipe = append(recipe, f.constantStep(f.program.Constants[in.Arg()]))
		case in.Op != bytecode.InitArray:
		case f.body.PushedType(i).Element().IsReference():
			recipe = append(recipe, step{referencesStep, uint32(in.Arg())})
		default:
			recipe = append(recipe, step{integersStep, uint32(in.Arg())})
		}
	}
	f.Skip(last + 1)
	host := &ir.Host{Name: "makeTable", Result: ir.I64, Call: func(m *vm.Machine, _ []uint64) uint64 { return follow(m, recipe) }}
	f.define(f.body.Pushed(last), f.CallHost(host))
}

func (f *function) constantStep(c bytecode.Constant) step {
	if c.Type == bytecode.String {
		return step{stringStep, uint32(f.program.text(c.Text))}
	}
	return step{integerStep, c.Bits}
}

// follow need not show its stack to the collector, since all that a host allocates is kept.
func follow(m *vm.Machine, recipe []step) uint64 {
	var stack []uint64
	for _, s := range recipe {
		bits := uint64(s.operand)
		switch s.kind {
		case stringStep:
			bits = m.Address(int64(s.operand))
		case integersStep, referencesStep:
			a, count := array{elem: bytecode.Type{Base: bytecode.I32}}, int(s.operand)
			if s.kind == referencesStep {
				a.elem.Dims = 1
			}
			a.address = m.Alloc(layoutOf(a.elem, int64(count)))
			*heap.Uint32(a.address) = s.operand
			for i := range count {
				a.set(m, i, stack[len(stack)-1-i])
			}
			stack, bits = stack[:len(stack)-count], a.address
			m.Poll()
		}
		stack = seq.Push(stack, bits)
	}
	return stack[0]
}
