package lift

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/analysis"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// view shows the frame, through which every variable of an observed program can
// be found, and then the operand stack with as much of its dynamic part as can still matter.
func (f *function) view(int) lifter.View {
	f.boxStack()
	values := []*ir.Value{f.frame}
	if f.frame == nil {
		values[0] = f.I64(0)
	}
	for _, x := range slices.Backward(f.dynamic.newest) {
		values = append(values, f.Get(x))
	}
	for depth := max(f.spilled.count-tall, 0); depth < f.spilled.count; depth++ {
		values = append(values, f.Load(ir.Tagged, f.spilledPlace(depth)))
	}
	u, own := f.unit, f.own
	return lifter.View{Values: append(values, f.walk.Stack...), Describe: func(m *vm.Machine, values []uint64) vm.Snapshot {
		s := vm.Snapshot{Variables: u.visible(m, own, values[0])}
		for _, v := range values[1:] {
			if dynamic.Value(v) != dynamic.Absent {
				s.Stack = append(s.Stack, u.program.library.Describe(m, dynamic.Value(v)))
			}
		}
		return s
	}}
}

// visible lists the variables that have a value, from a function outwards. The
// compiler's own are left out, if a variable table tells which they are.
func (u *unit) visible(m *vm.Machine, f *analysis.Function, frame uint64) (list []vm.Variable) {
	for ; f != nil; f = f.Outer {
		for _, v := range f.Variables {
			address := frame + uint64(u.homes[v.Index].offset)
			if f.IsTop() {
				address = m.Address(u.homes[v.Index].global.Offset)
			}
			value := dynamic.Value(*heap.Word(address))
			if value != dynamic.Absent && (u.facts.SlotName(v.Slot) != "" || len(u.facts.Module.Variables) == 0) {
				list = append(list, vm.Variable{Name: u.variableName(v.Slot), Value: u.program.library.Describe(m, value), Global: f.IsTop()})
			}
		}
		if u.literals[f.Index].frameSize > 0 && u.isBound(f) {
			frame = *heap.Word(frame + linkField)
		}
	}
	return list
}
