package bytecode_test

import (
	"encoding/hex"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
)

func manual(t *testing.T) string {
	text, err := os.ReadFile("../../../../docs/ktvm.md")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func stackEffect(op *isa.Op) string {
	if op == bytecode.Call {
		return "arguments → result"
	}
	effect := bytecode.EffectOf(op)
	text := strings.Trim(fmt.Sprintf("%v", effect.Pops), "[]") + " → " + strings.TrimPrefix(effect.Pushes.String(), "void")
	if strings.Contains(op.Name, "ARRAY") {
		text = strings.Replace(text, "unset", "array", 1)
	}
	return strings.TrimSpace(strings.ReplaceAll(text, "unset", "value"))
}

func TestManualHasTheOpcodeTable(t *testing.T) {
	table := "| Code | Name | Operand | Stack | Meaning |\n|---|---|---|---|---|\n"
	for _, op := range bytecode.Set.Ops {
		var operands []string
		for _, o := range op.Operands {
			if o.Role != isa.Padding {
				operands = append(operands, strings.Replace(o.Role.String(), "local", "slot", 1))
			}
		}
		table += fmt.Sprintf("| `%02X` | `%s` | %s | %s | %s |\n", op.Code, op.Name, strings.Join(operands, ", "), stackEffect(op), op.Doc)
	}
	if !strings.Contains(manual(t), table) {
		t.Errorf("docs/ktvm.md should hold:\n%s", table)
	}
}

func TestManualsSampleFile(t *testing.T) {
	var digits string
	for _, line := range regexp.MustCompile(`(?m)^    ((?:[0-9A-F]{2} )+)`).FindAllStringSubmatch(manual(t), -1) {
		digits += strings.ReplaceAll(line[1], " ", "")
	}
	want := encode(t, assemble(t, ".int 42\n.func main(): void\nPUSH_INT 0\nPRINT"))
	if !strings.EqualFold(digits, hex.EncodeToString(want)) {
		t.Errorf("the manual has %s, want %X", digits, want)
	}
}
