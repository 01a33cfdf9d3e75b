package analysis

import (
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/source"
)

// tables gives every test the same constants and globals; function 0 is main.
const tables = `.main 0
.const i32 7
.const string "s"
.const usize 9
.global "text", string
.global "rows", array array 2
.intrinsic "println", params 1, returns void
.function "main", params 0, returns void, locals 2
`

// shorthand lets a test fit on a line: $i, $s and $u push a constant of each type.
var shorthand = strings.NewReplacer("; ", "\n", "$i", "PUSH_CONST 0", "$s", "PUSH_CONST 1", "$u", "PUSH_CONST 2", "PRINT", "INTRINSIC_CALL 0")

func verify(t *testing.T, code string) (*Program, error) {
	t.Helper()
	var report source.Report
	m := bytecode.Assemble(source.NewFile("t.asm", []byte(tables+shorthand.Replace(code))), &report)
	if report.Failed() {
		t.Fatal(report.Diagnostics()[0].Render(false))
	}
	return Verify(m, Options{})
}

func TestTypesOfPrintedValues(t *testing.T) {
	for _, test := range []struct{ name, code, want string }{
		{"sums", "$i; $i; ADD; PRINT; $i; $u; MUL; PRINT; $u; $s; ADD; PRINT; $u; $u; LT; PRINT", "i32 usize string i32"},
		{"slot reused", "$i; STORE_LOCAL 0; PUSH_LOCAL 0; PRINT; $s; STORE_LOCAL 0; JMP a; a: PUSH_LOCAL 0; PRINT", "i32 string"},
		{"dead clash in a slot", "$i; STORE_LOCAL 0; $i; JMP_IF_TRUE a; $s; STORE_LOCAL 0; a: $i; PRINT", "i32"},
		{"dead clash on the stack", "$i; JMP_IF_TRUE a; $s; JMP b; a: $i; b: $u; PRINT", "usize"},
		{"store later in a loop", "a: PUSH_LOCAL 1; PRINT; $s; STORE_LOCAL 1; JMP a", "string"},
		{"unset local", "PUSH_LOCAL 0; PRINT", "i32"},
		{"declared global", "PUSH_GLOBAL 0; $i; ADD; PRINT; PUSH_GLOBAL 1; PRINT", "string i32[][]"},
		{"flow beats declaration", "$i; STORE_GLOBAL 0; PUSH_GLOBAL 0; PRINT", "i32"},
		{"unset operand of a join", "$s; STORE_GLOBAL 0; PUSH_LOCAL 0; DUP; PRINT; $i; ADD; STORE_GLOBAL 0", "string"},
		{"wrong type byte", "NEW_ARRAY 1, 1; $s; INIT_ARRAY 1; PRINT", "string[]"},
		{"type byte alone", "NEW_ARRAY 1, 3; PRINT; NEW_ARRAY 1, 2; PRINT", "string[] i32[]"},
		{"store through an alias", "NEW_ARRAY 1, 1; DUP; PRINT; $s; $i; SET_ARRAY", "string[]"},
		{"listing order", "$s; NEW_ARRAY 1, 1; INIT_ARRAY 1; STORE_LOCAL 0; $s; PUSH_LOCAL 0; $i; SET_ARRAY; PUSH_LOCAL 0; PRINT", "string[]"},
		{"kept condition", "$i; JMP_IF_FALSE a; POP; $i; a: PRINT", "i32"},
		{"surplus dropped from the top", "$s; $i; JMP_IF_TRUE a; $i; a: PRINT", "string"},
		{"pop of nothing", "POP; POP; $i; PRINT", "i32"},
		{"through a call", `$s; CALL 1; PRINT; .function "same", params 1, returns i32, locals 0`, "string"},
		{"leftover at the end", `CALL 1; PRINT; .function "f", params 0, returns i32, locals 0; CALL 2; $i; JMP_IF_TRUE a; $i; RET; a: RET
			.function "g", params 0, returns string, locals 0; $s; RET`, "i32"},
		{"unreached underflow", "$i; PRINT; RET; ADD", "i32"},
		{"uncalled function", `$i; PRINT; .function "bad", params 0, returns void, locals 0; PUSH_CONST 99; SUB`, "i32"},
	} {
		p, err := verify(t, test.code)
		if err != nil {
			t.Errorf("%s: %v", test.name, err)
			continue
		}
		var got []string
		for i, in := range p.Bodies[0].Reachable() {
			if in.Op == bytecode.IntrinsicCall {
				printed := p.Bodies[0].Operand(i, 0)
				got = append(got, printed.Base.String()+strings.Repeat("[]", printed.Dims))
			}
		}
		if strings.Join(got, " ") != test.want {
			t.Errorf("%s: got %s, want %s", test.name, got, test.want)
		}
	}
}

func TestFaults(t *testing.T) {
	for code, want := range map[string]string{
		"$i; SUB":               "function main, code offset 3: stack underflow",
		"$i; $i; a: SUB; JMP a": "stack underflow",
		"RET; PUSH_CONST 3":     "constant 3, but the table has 3",
		"PUSH_LOCAL 2":          "local 2",
		"STORE_GLOBAL 2":        "global 2",
		"CALL 1":                "function 1",
		"INTRINSIC_CALL 1":      "builtin 1",
		".start; PUSH_LOCAL 0":  "global code, code offset 0",
		"JMP 1; $i":             "not the start of an instruction",
		"JMP -4":                "not the start of an instruction",
		`.intrinsic "sing", params 0, returns void; INTRINSIC_CALL 1`: "unknown intrinsic",
		"NEW_ARRAY 1, 5":                "unknown type ID",
		"$s; $s; SUB":                   "SUB needs an integer",
		"$s; $i; EQ":                    "EQ needs an integer",
		"$s; JMP_IF_TRUE 0":             "needs an integer",
		"$i; $i; GET_ARRAY":             "both an i32 and an array",
		"NEW_ARRAY 1, 1; $i; ADD":       "gets an array",
		"NEW_ARRAY 1, 1; $s; GET_ARRAY": "gets a string",

		"$i; STORE_GLOBAL 0; $s; STORE_GLOBAL 0":                            "both an i32 and a string",
		"$i; STORE_GLOBAL 0; $s; $i; ADD; STORE_GLOBAL 0":                   "ADD gives a string",
		"$i; JMP_IF_TRUE a; $s; JMP b; a: $i; b: PRINT":                     "type clash",
		"$i; STORE_LOCAL 0; a: PUSH_LOCAL 0; POP; $s; STORE_LOCAL 0; JMP a": "type clash",
		"NEW_ARRAY 1, 1; DUP; $i; SET_ARRAY":                                "an array holds itself",
		`.intrinsic "println", params 0, returns void; INTRINSIC_CALL 1`:    "misdescribes println",
	} {
		if _, err := verify(t, code); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", code, err, want)
		}
	}
}

func TestMainRunsOnce(t *testing.T) {
	for code, want := range map[string]bool{".start": true, ".start; CALL 0": false} {
		if p, err := verify(t, code); err != nil || p.CallMain != want {
			t.Errorf("%s: error %v, or CallMain is not %t", code, err, want)
		}
	}
}

func TestWorkIsBounded(t *testing.T) {
	const n = 9000
	shrinkingLoop := strings.Repeat("$i; ", n) + "a: POP; " + strings.Repeat("NOT; ", n) + "JMP a"
	if _, err := verify(t, shrinkingLoop); err == nil || !strings.Contains(err.Error(), "limit on work") {
		t.Errorf("a loop that lowers its depth %d times: got %v", n, err)
	}

	var stores, loads strings.Builder
	for slot := range 2000 {
		fmt.Fprintf(&stores, "$s; STORE_LOCAL %d; JMP 0; ", slot)
		fmt.Fprintf(&loads, "PUSH_LOCAL %d; PRINT; ", slot)
	}
	p, err := verify(t, `CALL 1; .function "long", params 0, returns void, locals 2000; `+stores.String()+loads.String())
	if err != nil {
		t.Fatal(err)
	}
	if b := p.Bodies[1]; b.Operand(b.End()-1, 0).Base != bytecode.String {
		t.Error("a slot lost its type when live ranges grew too long to trace")
	}
}
