package bytecode

import (
	"fmt"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
)

// An empty stack yields nil, so three bytes can ask for a list of 65,535 items.
// These bound how much of that there may be, to keep translation linear.
const (
	operandsPerInstruction = 4
	spareOperands          = 1 << 17
)

// Verify checks that every operand in the module refers to something.
func (m *Module) Verify() error {
	if len(m.Pages) == 0 {
		return pagePlace(0).Errorf(0, "the file has no code")
	}
	operands := spareOperands
	for page, code := range m.Pages {
		if code.Size() > MaxEntries {
			return pagePlace(page).Errorf(0, "the page has %d bytes, and the format's limit is %d", code.Size(), MaxEntries)
		}
		for i, in := range code.Instrs {
			err := m.checkOperand(in)
			operands += operandsPerInstruction - Pops(in)
			if operands < 0 {
				err = fmt.Errorf("the code takes over %d more values than it can have pushed", spareOperands)
			}
			if in.HasTarget() {
				if _, found := code.TargetIndex(i); !found {
					err = fmt.Errorf("no instruction starts at offset %d", in.Arg())
				}
			}
			if err != nil {
				return pagePlace(page).Errorf(in.Offset, "%s: %v", in.Op.Name, err)
			}
		}
	}
	return nil
}

// checkOperand checks a reference to a symbol, a builtin or a constant.
func (m *Module) checkOperand(in isa.Instr) error {
	switch role, n := in.Op.Role(), in.Arg(); role {
	case isa.Symbol:
		return checkIndex(role.String(), n, len(m.Symbols))
	case isa.Builtin:
		return checkIndex(role.String(), n, int(Builtins))
	case isa.Constant:
		switch {
		case n >= len(m.Constants):
			return checkIndex(role.String(), n, len(m.Constants))
		case in.Op == Plugin && m.Constants[n].Kind != StringConstant:
			return fmt.Errorf("constant %d is not a string", n)
		case m.Constants[n].Kind == FunctionConstant:
			return checkIndex("page", m.Constants[n].Page, len(m.Pages))
		}
	}
	return nil
}

func checkIndex(what string, index, count int) error {
	if index >= count {
		return fmt.Errorf("there is no %s %d (there are %d)", what, index, count)
	}
	return nil
}
