package analysis_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/format/ktvm/analysis"
	"github.com/whelkvm/whelk/internal/format/ktvm/bytecode"
	"github.com/whelkvm/whelk/internal/source"
)

// verify checks a function f(p: bool, a: int[]): int, whose lines are joined by "|".
func verify(t *testing.T, body string) (*analysis.Typing, error) {
	t.Helper()
	text := ".int 1\n.float 1\n.func main(): void\n.func f(p: bool, a: int[]): int\n" + strings.ReplaceAll(body, "|", "\n")
	report := new(source.Report)
	m := bytecode.Assemble(source.NewFile("t.asm", []byte(text)), report)
	if report.Failed() {
		t.Fatal(report.Diagnostics()[0].Render(false))
	}
	typings, err := analysis.Verify(m, cancel.Token{})
	if err != nil {
		return nil, err
	}
	return typings[1], nil
}

func TestUnsoundCodeIsRejected(t *testing.T) {
	const unset = "LOAD_LOCAL reads slot 2, which is not set to one type on every path here"
	for body, want := range map[string]string{
		"POP":                               "offset 0: POP needs more values than are on the stack",
		"PUSH_INT 0|PUSH_FLOAT 0|ADD_INT":   "offset 8: ADD_INT needs int, but finds float",
		"LOAD_LOCAL 0|LOAD_LOCAL 0|EQ_INT":  "EQ_INT needs int, but finds bool",
		"PUSH_INT 0|JUMP_IF_TRUE 1":         "JUMP_IF_TRUE needs bool, but finds int",
		"PUSH_INT 0|PUSH_INT 0|ARRAY_LOAD":  "ARRAY_LOAD needs an array, but finds int",
		"LOAD_LOCAL 1|PRINT":                "PRINT needs int, float or bool, but finds int[]",
		"LOAD_LOCAL 0|PRINT_ARRAY":          "PRINT_ARRAY needs an array, but finds bool",
		"LOAD_LOCAL 1|RETURN":               "RETURN needs int, but finds int[]",
		"RETURN_VOID":                       "RETURN_VOID in a function whose result is int",
		".func g(): void|PUSH_INT 0|RETURN": "RETURN in a function whose result is void",
		"LOAD_LOCAL 1|LOAD_LOCAL 0|CALL 1":  "CALL needs int[] for parameter a of f, but finds bool",
		"CALL 0|POP":                        "POP needs more values",
		"INC_LOCAL 1":                       "INC_LOCAL needs int in slot 1, but finds int[]",
		"JUMP 0|PUSH_INT 1":                 "PUSH_INT uses int constant 1, but the count is 1",
		"PUSH_FLOAT 1":                      "uses float constant 1",
		"ADD_LOCAL_IMMEDIATE 0, 1":          "uses int constant 1",
		"CALL 2":                            "uses function 2",
		".slots 2|STORE_LOCAL 2":            "uses slot 2",
		".slots 1":                          "the slot count is 1",
		".slots 16777217":                   "the slot count is 16777217",
		"JUMP -1":                           "JUMP -1 leaves the function",
		"JUMP 2":                            "JUMP 2 leaves the function",
		".entry 2":                          "header, byte offset 8: the entry point is function 2",
		".entry 1":                          "the entry point, f, has parameters",
		".entry 2|.extern e(): void":        "the entry point, e, is external",
		".func f(): void":                   "function 1 has the same name",
		".func g(v: void): void":            "parameter v is void",
		".source s|.variable v, 2, l, l|l:": "variable v has no such slot",
		"top: PUSH_INT 0|JUMP top":          "paths join at offset 0 with different stacks: [int] here, and [] on another",
		"LOAD_LOCAL 1|PUSH_INT 0|LOAD_LOCAL 0|ARRAY_STORE": "ARRAY_STORE cannot put bool into int[]",

		"PUSH_INT 0|LOAD_LOCAL 0|JUMP_IF_TRUE end|NEW_ARRAY_INT|end:": "different stacks: [int[]] here, and [int]",

		"LOAD_LOCAL 2": unset,
		"LOAD_LOCAL 0|JUMP_IF_TRUE use|PUSH_INT 0|STORE_LOCAL 2|use: LOAD_LOCAL 2":                  unset,
		"PUSH_INT 0|STORE_LOCAL 2|top: CALL 0|LOAD_LOCAL 2|POP|LOAD_LOCAL 1|STORE_LOCAL 2|JUMP top": unset,
	} {
		if _, err := verify(t, body); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %s", body, err, want)
		}
	}
}

func TestInferredTypes(t *testing.T) {
	typing, err := verify(t, `
		PUSH_FLOAT 0 | JUMP test
		body: LOAD_LOCAL 1 | PUSH_INT 0 | ARRAY_LOAD | STORE_LOCAL 900
		test: PUSH_FLOAT 0 | STORE_LOCAL 900 | LOAD_LOCAL 0 | JUMP_IF_TRUE body
		PUSH_INT 0 | RETURN | POP`)
	if err != nil {
		t.Fatal(err)
	}
	if got := typing.Top(4, 9); !slices.Equal(got, []bytecode.Type{bytecode.Float, bytecode.IntArray, bytecode.Int}) {
		t.Errorf("the stack at ARRAY_LOAD is %v", got)
	}
	if typing.MaxStack != 3 || typing.Operand(4, 1) != bytecode.IntArray {
		t.Errorf("got %+v", typing)
	}
	for i, want := range map[int]bytecode.Type{2: bytecode.Float, 6: bytecode.Unset, 8: bytecode.Float} {
		if got := typing.Slot(i, 900); got != want {
			t.Errorf("before instruction %d the slot is %s, want %s", i, got, want)
		}
	}
}

// Each of these nested loops unsets a slot for all those around it, one at a time.
func TestInferenceGivesUpRatherThanTakeQuadraticTime(t *testing.T) {
	const loops = 2000
	var before, heads, tails strings.Builder
	for i := range loops {
		fmt.Fprintf(&before, "PUSH_INT 0|STORE_LOCAL %d|", 2+i)
		fmt.Fprintf(&heads, "top%d: CALL 0|", i)
		fmt.Fprintf(&tails, "LOAD_LOCAL 0|STORE_LOCAL %d|LOAD_LOCAL 0|JUMP_IF_TRUE top%d|", 2+i, loops-1-i)
	}
	if _, err := verify(t, before.String()+heads.String()+tails.String()); err == nil || !strings.Contains(err.Error(), "steps") {
		t.Errorf("got %v", err)
	}
}

func TestDeepStacksAcrossManyJumpsAreRefused(t *testing.T) {
	for depth, accepted := range map[int]bool{200: true, 2000: false} {
		_, err := verify(t, strings.Repeat("LOAD_LOCAL 0|", depth)+strings.Repeat("JUMP_IF_TRUE 2|NOT|", depth-1))
		if (err == nil) != accepted || err != nil && !strings.Contains(err.Error(), "stack depths") {
			t.Errorf("depth %d gives %v", depth, err)
		}
	}
}
