package lift

import (
	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// globalNames returns the slots that an embedding program may ask for by name.
// In a file, which does not say where scopes end, the last of a name counts.
func globalNames(m *bytecode.Module) map[string]int {
	if m.Compiled {
		return m.Globals
	}
	names, stored := map[string]int{}, map[int]bool{}
	layout, _ := m.Layout()
	for i := range m.Code.Instrs {
		if slot := m.Arg(i); m.Is(i, bytecode.Store) && !stored[slot] {
			stored[slot] = true
			if layout.BodyOf[i] == 0 && m.SlotName(slot) != "" {
				names[m.SlotName(slot)] = slot
			}
		}
	}
	return names
}

func slotsOf(names map[string]int) map[int]bool {
	slots := map[int]bool{}
	for _, slot := range names {
		slots[slot] = true
	}
	return slots
}

// offer lets the embedding program call the closures in the named variables.
func (p *program) offer(names map[string]int) {
	offsets, builtins := map[string]int64{}, p.library
	for name, slot := range names {
		if g := p.globals[slot]; g != nil {
			g.Shared, offsets[name] = true, g.Offset
		}
	}
	p.Lifted.Call = func(m *vm.Machine, name string, args []exchange.Value) (exchange.Value, error) {
		callee := dynamic.Absent
		if offset, found := offsets[name]; found {
			callee = dynamic.Value(*heap.Word(m.Address(offset)))
		}
		return builtins.Call(m, name, callee, args)
	}
}
