package bytecode

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestManualHasTheOpcodeTable(t *testing.T) {
	var want strings.Builder
	for opcode, op := range table {
		code := func(d *Dialect) string {
			switch own := d.ops[opcode]; {
			case own == nil:
				return ""
			case own.Name != op.Name:
				return fmt.Sprintf("%02X, as `%s`", own.Code, own.Name)
			default:
				return fmt.Sprintf("%02X", own.Code)
			}
		}
		operand := ""
		for _, o := range op.Operands {
			operand = o.Role.String()
		}
		fmt.Fprintf(&want, "| `%s` | %s | %s | %s | %s |\n", op.Name, code(Snek), code(Headerless), operand, op.Doc)
	}
	manual, err := os.ReadFile("../../../../docs/snekky.md")
	if err != nil || !strings.Contains(string(manual), want.String()) {
		t.Errorf("docs/snekky.md should hold (error: %v)\n%s", err, &want)
	}
}
