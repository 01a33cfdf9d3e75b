package bytecode_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
)

func operandName(op *isa.Op) string {
	switch {
	case len(op.Operands) == 0:
		return ""
	case op.Operands[0].Role == isa.Target:
		return "address"
	case op.Operands[0].Size == 4:
		return "word"
	case op.Operands[0].Signed:
		return "s16"
	}
	return fmt.Sprint("u", 8*op.Operands[0].Size)
}

func TestManualHasTheOpcodeTable(t *testing.T) {
	table := "| Code | Mnemonic | Operand | Effect |\n|---|---|---|---|\n"
	for _, op := range bytecode.Set.Ops {
		table += fmt.Sprintf("| %02X | `%s` | %s | %s |\n", op.Code, op.Name, operandName(op), op.Doc)
	}
	if manual, err := os.ReadFile("../../../../docs/zvm.md"); !strings.Contains(string(manual), table) {
		t.Errorf("docs/zvm.md lacks this table (error: %v):\n%s", err, table)
	}
}
