package irtest

import (
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Show spells a value of a type, with all NaNs alike.
func Show(t ir.Type, bits uint64) string {
	switch {
	case t == ir.F64 || t == ir.Tagged && ir.TagOf(bits) == ir.Number:
		return strconv.FormatFloat(math.Float64frombits(bits), 'g', -1, 64)
	case t == ir.Tagged:
		return fmt.Sprintf("#%x", bits)
	}
	return strconv.FormatInt(int64(bits), 10) // so a stray upper half of an I32 shows
}

// show spells a value of a sort, and what it leads to up to a depth.
func show(s sort, bits uint64, depth int) string {
	switch {
	case s == values && ir.TagOf(bits) == nodeTag:
		return show(nodes, bits&heap.AddressMask, depth)
	case s < nodes || bits == 0:
		return Show(s.irType(), bits)
	case depth == 0:
		return "..."
	}
	var parts []string
	if s == nodes {
		for _, f := range nodeFields {
			parts = append(parts, show(f.sort, *heap.Word(bits + uint64(f.offset)), depth-1))
		}
		return "{" + strings.Join(parts, " ") + "}"
	}
	shape := shapes[s]
	for i := range *heap.Word(bits + lengthOffset) {
		var element uint64
		for j, b := range heap.Bytes(bits+elementsOffset+i<<shape.scale(), 1<<shape.scale()) {
			element |= uint64(b) << (8 * j)
		}
		parts = append(parts, show(shape.element, element, depth-1))
	}
	return fmt.Sprint(*heap.Word(bits + usedOffset), parts)
}

func showAll(sorts []sort, args []uint64) string {
	var line strings.Builder
	for i, s := range sorts {
		line.WriteString(" " + show(s, args[i], 3))
	}
	return line.String()
}

// newHost returns a host with a name of its own.
func (g *generator) newHost(name string, params []sort, result sort, call vm.HostFunc) *ir.Host {
	return &ir.Host{Name: fmt.Sprint(name, len(g.program.Hosts.Values)), Params: irTypes(params), Result: result.irType(), Call: call}
}

func (g *generator) printHost(sorts []sort) *ir.Host {
	label := fmt.Sprint("print", len(g.program.Hosts.Values), ":")
	return g.newHost("print", sorts, nothing, func(m *vm.Machine, args []uint64) uint64 {
		m.PrintString(label + showAll(sorts, args) + "\n")
		return 0
	})
}

// inputHost gives a value that depends on the machine's arguments, so that one
// program can be run in many ways. Most are small.
func (g *generator) inputHost(t ir.Type) *ir.Host {
	salt := g.Uint64()
	return &ir.Host{Name: fmt.Sprint("input", len(g.program.Hosts.Values)), Result: t, Call: func(m *vm.Machine, _ []uint64) uint64 {
		r := rand.New(rand.NewPCG(salt, uint64(crc32.ChecksumIEEE([]byte(strings.Join(m.Args(), " "))))))
		switch small := r.IntN(12) - 2; {
		case r.IntN(2) == 0:
			return Edges(t)[r.IntN(len(Edges(t)))]
		case t.IsInt():
			return uint64(small)
		default:
			return math.Float64bits(float64(small))
		}
	}}
}

var (
	mixHost = &ir.Host{Name: "mix", Params: []ir.Type{ir.I32, ir.I64}, Result: ir.I32, Pure: true,
		Call: func(_ *vm.Machine, args []uint64) uint64 { return args[0]*31 + args[1] }}

	// pokeHost changes linear memory, and sometimes fails.
	pokeHost = &ir.Host{Name: "poke", Params: []ir.Type{ir.I32}, Writes: rawClass.Set(),
		Call: func(m *vm.Machine, args []uint64) uint64 {
			for i := range m.Memory() {
				m.Memory()[i] += byte(args[0]) | 1
			}
			if args[0] == 7 {
				m.Trapf("poked with 7")
			}
			return 0
		}}

	checksumHost = &ir.Host{Name: "checksum", Params: []ir.Type{ir.I64}, Result: ir.I32,
		Call: func(_ *vm.Machine, args []uint64) uint64 {
			return uint64(crc32.ChecksumIEEE(heap.Bytes(args[0], rawSize)))
		}}

	// encloseHost makes a node around a value, unless that is a number.
	encloseHost = &ir.Host{Name: "enclose", Params: []ir.Type{ir.Tagged}, Result: ir.Tagged, Tags: ir.Number.Set() | nodeTag.Set(),
		Call: func(m *vm.Machine, args []uint64) uint64 {
			if ir.TagOf(args[0]) == ir.Number {
				return args[0]
			}
			node := m.Alloc(nodeSize, heap.Scanned)
			*heap.Word(node + uint64(itemField.offset)) = args[0]
			return nodeTag.Prefix() | node
		}}
)

// swapHost exchanges its argument with a global.
func (g *generator) swapHost(x global) *ir.Host {
	x.Shared = true
	h := g.newHost("swap", []sort{x.sort}, x.sort, func(m *vm.Machine, args []uint64) (old uint64) {
		word := heap.Word(m.Address(x.Offset))
		old, *word = *word, args[0]
		return old
	})
	h.Writes = ir.AllGlobals
	return h
}

// reenterHost calls a function from Go. If it forgives, it prints a failure and carries on.
func (g *generator) reenterHost(f *function, forgives bool) *ir.Host {
	handle := g.program.Handle(f.Func)
	h := g.newHost("reenter", f.params, f.result, func(m *vm.Machine, args []uint64) (result uint64) {
		if !forgives {
			return m.Call(handle, args...)
		}
		if failure, failed := errors.AsType[*vm.Failure](m.Run(m.Ctx(), func() { result = m.Call(handle, args...) })); failed {
			m.PrintString(fmt.Sprintln(failure.Message, failure.Trace))
		}
		return result
	})
	h.Reenters = true
	return h
}

// newTrap returns a trap that may show its arguments.
func (g *generator) newTrap(args ...*ir.Value) *vm.Trap {
	trap := &vm.Trap{Message: fmt.Sprint("trap ", len(g.program.Traps.Values))}
	var sorts []sort
	for _, arg := range args {
		sorts = append(sorts, [...]sort{ir.I32: int32s, ir.I64: int64s, ir.F64: floats, ir.Tagged: values}[arg.Type])
	}
	if len(args) > 0 && g.oneIn(2) {
		trap.Describe = func(_ *vm.Machine, args []uint64) string { return trap.Message + showAll(sorts, args) }
	}
	return trap
}
