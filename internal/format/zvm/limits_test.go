package zvm

import (
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

func TestVastMemoryIsChargedAsItIsTouched(t *testing.T) {
	const vast = ".memtotal 0xFFFFFFFF/"
	for name, test := range map[string]struct {
		code   string
		status int
	}{
		"both ends":        {"PUSHI 0/PUSHI 1/STORE32/PUSHI -5/PUSHI 7/STORE32/PUSHI -5/LOAD32/SYSCALL 0", 7},
		"past the end":     {"PUSHI -4/PUSHI 7/STORE32/HALT", 70},
		"a sparse read":    {"PUSHI 0/next: DUP/LOAD32/ADD/PUSHI 0x1000000/ADD/DUP/JNZ next/HALT", 0},
		"a vast heap":      {"PUSHI 0xF0000000/SYSCALL 6/PUSHI 5/SYSCALL 8/SYSCALL 9/SYSCALL 0", 5},
		"a short input":    {"PUSHI 0/PUSHI 0xF0000000/SYSCALL 5/SYSCALL 0", 3},
		"every page":       {"PUSHI 0/next: DUP/DUP/STORE8/ADDI 4096/JMP next", 75},
		"straddling pages": {"PUSHI 4094/next: DUP/DUP/STORE32/ADDI 8192/DUP/PUSHI 0x500000/LT/JNZ next/HALT", 75},
		"a vast copy":      {"PUSHI 1/PUSHI 0/PUSHI 0x10000000/MEMCPY/HALT", 75},
	} {
		got := formattest.Compare(t, assemble(t, vast+test.code), formattest.Setup{Stdin: "abc", Limits: vm.Limits{Memory: 4 << 20}})
		if got.Status() != test.status {
			t.Errorf("%s: status %d (%s), want %d", name, got.Status(), got.Message(), test.status)
		}
	}
}

func TestLongCopiesMayOverlap(t *testing.T) {
	const mark = ".memtotal 0x400000/PUSHI 0x100000/PUSHI 9/STORE8/"
	for _, code := range []string{
		"PUSHI 1/PUSHI 0/PUSHI 0x280000/MEMCPY/PUSHI 0x100001",
		"PUSHI 0/PUSHI 1/PUSHI 0x280000/MEMCPY/PUSHI 0xFFFFF",
	} {
		if got := formattest.Compare(t, assemble(t, mark+code+"/LOAD32/SYSCALL 0"), formattest.Setup{}); got.Status() != 9 {
			t.Errorf("%s: status %d", code, got.Status())
		}
	}
}

func TestOpenStackGrowsToItsLimit(t *testing.T) {
	pushing := assemble(t, "PUSHI 0/more: DUP/INC/DUP/PUSHI 100000/LT/JNZ more/PUSHI 0/sum: ADD/OVER/JNZ sum/SYSCALL 1/HALT")
	if got := formattest.Compare(t, pushing, formattest.Setup{Limits: vm.Limits{Stack: 400_012}}); got.Output != "705082704" {
		t.Errorf("with just enough stack: %q (%s)", got.Output, got.Message())
	}
	if got := formattest.Compare(t, pushing, formattest.Setup{Limits: vm.Limits{Stack: 400_008}}); got.Failure.Kind != vm.StackOverflow {
		t.Errorf("with a word less: %q (%s)", got.Output, got.Message())
	}
}

func TestTracesGoThroughOpenAndClosedCode(t *testing.T) {
	for name, call := range map[string]string{"a fragment": "NOP/CALL divide", "the interpreter": "PUSHI divide - 1/CALLI"} {
		module := assemble(t, "CALL outer/HALT/outer: CALL peek/RET 0/peek: LDFP -1/"+call+"/RET 0/NOP/divide: PUSHI 1/PUSHI 0/DIVS/RET 0")
		var lines []int
		for _, place := range formattest.Compare(t, module, formattest.Setup{}).Failure.Trace.Places {
			lines = append(lines, module.Locate(0, int(place.Offset)).Position.Line)
		}
		if want := []int{12, 7, 3, 1}; !slices.Equal(lines, want) {
			t.Errorf("through %s the trace has lines %v, want %v", name, lines, want)
		}
	}
}

func TestCompiledTrapsAreExplained(t *testing.T) {
	got := formattest.Run(t, Format, "let a := [2];\nprintln(a[2]);", formattest.Setup{})
	if !strings.Contains(got.Message(), "index out of range") {
		t.Errorf("the message is %q", got.Message())
	}
}
