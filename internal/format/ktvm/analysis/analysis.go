// Package analysis verifies a ktvm module, and infers the type of each operand
// and slot, so that the code needs no tags at run time.
//
// The method is that of the JVM's type-inferring verifier: abstract
// interpretation of one function at a time, to a fixed point. A state is a stack
// of types and a type for each slot. The lattice of a slot is flat, with Unset
// below all the types; stacks have no lattice, and must be equal where paths
// join. A slot may be read only where it is not Unset, so this is the
// definite-assignment analysis too. It is sound because the state at an
// instruction is the meet over all paths to it, and calls are checked against
// declared signatures.
package analysis

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/bytecode/wire"
	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
)

// entryOffset is where the header holds the entry point.
const entryOffset = 8

// Verify checks that the module may run, and returns the types that it has
// inferred for each function.
func Verify(m *bytecode.Module, stop cancel.Token) ([]*Typing, error) {
	if err := verifyEntry(m); err != nil {
		return nil, err
	}
	named := make(map[string]int, len(m.Funcs))
	for i, f := range m.Funcs {
		if first, taken := named[f.Name]; taken {
			return nil, m.Place(i).Errorf(0, "function %d has the same name", first)
		}
		named[f.Name] = i
		if err := verifyDeclaration(m, i); err != nil {
			return nil, err
		}
	}
	typings := make([]*Typing, len(m.Funcs))
	for i := range m.Funcs {
		err := verifyOperands(m, i)
		if err == nil {
			typings[i], err = infer(m, i, stop)
		}
		if err != nil {
			return nil, err
		}
	}
	return typings, nil
}

func verifyEntry(m *bytecode.Module) error {
	switch {
	case m.Entry >= len(m.Funcs):
		return wire.HeaderErrorf(entryOffset, "the entry point is function %d, but there are %d functions", m.Entry, len(m.Funcs))
	case len(m.Funcs[m.Entry].Params) > 0:
		return wire.HeaderErrorf(entryOffset, "the entry point, %s, has parameters", m.Funcs[m.Entry].Name)
	case m.Funcs[m.Entry].External:
		return wire.HeaderErrorf(entryOffset, "the entry point, %s, is external", m.Funcs[m.Entry].Name)
	}
	return nil
}

func verifyDeclaration(m *bytecode.Module, index int) error {
	f, place := m.Funcs[index], m.Place(index)
	if f.Slots < len(f.Params) || f.Slots > bytecode.MaxSlots {
		return place.Errorf(0, "the slot count is %d, but must be from %d, for the parameters, to %d", f.Slots, len(f.Params), bytecode.MaxSlots)
	}
	for _, p := range f.Params {
		if p.Type == bytecode.Void {
			return place.Errorf(0, "parameter %s is void", p.Name)
		}
	}
	for _, v := range f.Variables {
		if v.Slot >= f.Slots || v.Start > v.End {
			return place.Errorf(v.Start, "variable %s has no such slot, or ends before it starts", v.Name)
		}
	}
	return nil
}

// verifyOperands checks what every instruction refers to, whether or not it can be reached.
func verifyOperands(m *bytecode.Module, index int) error {
	f := m.Funcs[index]
	for _, in := range f.Code.Instrs {
		for i, o := range in.Op.Operands {
			n, count, table := int(in.Args[i]), 0, ""
			switch {
			case o.Role == isa.Local:
				count, table = f.Slots, "slot"
			case o.Role == isa.Function:
				count, table = len(m.Funcs), "function"
			case in.Op == bytecode.PushFloat:
				count, table = len(m.Floats), "float constant"
			case o.Role == isa.Constant:
				count, table = len(m.Ints), "int constant"
			case o.Role == isa.Target:
				if to := bytecode.Set.Target(in); to < 0 || to > f.Code.Size() {
					return m.Place(index).Errorf(in.Offset, "%s %d leaves the function", in.Op.Name, n)
				}
			}
			if table != "" && n >= count {
				return m.Place(index).Errorf(in.Offset, "%s uses %s %d, but the count is %d", in.Op.Name, table, n, count)
			}
		}
	}
	return nil
}
