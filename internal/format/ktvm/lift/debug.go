package lift

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A view is taken at every instruction, so its size must have a bound.
const (
	mostVariables = 64 // the innermost
	mostOperands  = 64 // the topmost
	mostElements  = 16
)

// viewer returns the function that shows a debugger the state before an instruction.
func (f *function) viewer() func(i int) lifter.View {
	scopes := f.Code.Scopes(variablesOf(f.fn), mostVariables)
	return func(i int) lifter.View {
		hidden := max(len(f.Stack)-mostOperands, 0)
		values, operands := slices.Clone(f.Stack[hidden:]), f.typing.Top(i, mostOperands)
		var variables []bytecode.Param
		for _, v := range scopes[i] {
			if t := f.typing.Slot(i, v.Slot); t != bytecode.Unset {
				values, variables = append(values, f.load(v.Slot, t)), append(variables, bytecode.Param{Name: v.Name, Type: t})
			}
		}
		return lifter.View{Values: values, Describe: describer(hidden, operands, variables)}
	}
}

func describer(hidden int, operands []bytecode.Type, variables []bytecode.Param) vm.Describer {
	return func(_ *vm.Machine, values []uint64) (s vm.Snapshot) {
		if hidden > 0 {
			s.Stack = append(s.Stack, fmt.Sprintf("(%d more)", hidden))
		}
		for i, t := range operands {
			s.Stack = append(s.Stack, show(t, values[i]))
		}
		for i, v := range variables {
			s.Variables = append(s.Variables, vm.Variable{Name: v.Name, Value: show(v.Type, values[len(operands)+i])})
		}
		return s
	}
}

// show spells a value as the program would print it, but cuts a long array short.
func show(t bytecode.Type, bits uint64) string {
	if t.IsScalar() {
		return string(appendScalar(nil, t, bits))
	}
	a, text := array{t, bits}, []byte("[")
	for i := range min(a.len(), mostElements) {
		if i > 0 {
			text = append(text, ", "...)
		}
		text = appendScalar(text, t.Element(), a.get(i))
	}
	if a.len() > mostElements {
		text = fmt.Appendf(text, ", ... %d in all", a.len())
	}
	return string(text) + "]"
}

// variablesOf numbers the slots of a function whose file names none.
func variablesOf(f *bytecode.Func) []bytecode.Variable {
	if len(f.Variables) > 0 {
		return f.Variables
	}
	variables := f.ParamVariables()
	seen := map[int]bool{}
	for _, in := range f.Code.Instrs {
		if slot := in.Arg(); in.Op == bytecode.StoreLocal && slot >= len(f.Params) && !seen[slot] {
			seen[slot] = true
			variables = append(variables, bytecode.Variable{Name: "slot" + strconv.Itoa(slot), Slot: slot, End: f.Code.Size()})
		}
	}
	return variables
}
