package snail

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestManualHasTheOpcodeTable(t *testing.T) {
	table := "| Code | Name | Operands | Meaning |\n|---|---|---|---|\n"
	for _, op := range Format.Instructions.Ops {
		var operands []string
		for _, o := range op.Operands {
			sign := "u"
			if o.Signed {
				sign = "s"
			}
			operands = append(operands, fmt.Sprintf("%s%d %s", sign, 8*o.Size, o.Role))
		}
		table += fmt.Sprintf("| %02X | `%s` | %s | %s |\n", op.Code, op.Name, strings.Join(operands, ", "), op.Doc)
	}
	manual, err := os.ReadFile("../../../docs/snail.md")
	if err != nil || !strings.Contains(string(manual), table) {
		t.Errorf("docs/snail.md lacks this table (error: %v):\n%s", err, table)
	}
}
