package analysis

import (
	"testing"

	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/compile"
	"github.com/whelkvm/whelk/internal/source"
)

// printedLength returns the proved length of what the first function prints, or anyLength.
func printedLength(p *Program) int64 {
	b := p.Bodies[0]
	for i, in := range b.Reachable() {
		if in.Op == bytecode.IntrinsicCall {
			if length, fixed := p.Length(b.ClassOf(b.AppendTop(nil, i, 1)[0])); fixed {
				return length
			}
		}
	}
	return anyLength
}

// A length that is wrongly taken as fixed would let code out of its array.
func TestLengthsInForeignCode(t *testing.T) {
	const (
		three    = "NEW_ARRAY 3, 1; "
		firstRow = "$i; GET_ARRAY; PRINT"
		global   = "PUSH_GLOBAL 1; PRINT; .start; "
		function = `; .function "f", params 0, returns array, locals 0; `
	)
	for code, want := range map[string]int64{
		three + "STORE_LOCAL 0; JMP 0; PUSH_LOCAL 0; PRINT":                     3,
		"$i; JMP_IF_TRUE a; " + three + "STORE_LOCAL 0; a: PUSH_LOCAL 0; PRINT": anyLength,
		"a: PUSH_LOCAL 0; PRINT; " + three + "STORE_LOCAL 0; JMP a":             anyLength,
		"$i; JMP_IF_TRUE a; " + three + "JMP b; a: NEW_ARRAY 4, 1; b: PRINT":    anyLength,

		"CALL 1; PRINT" + function + three + "RET":                             3,
		"CALL 1; PRINT" + function + "$i; JMP_IF_TRUE a; " + three + "RET; a:": anyLength,

		"NEW_ARRAY 1, 1; " + three + "INIT_ARRAY 0; INIT_ARRAY 1; " + firstRow:           3,
		"NEW_ARRAY 2, 1; " + three + "INIT_ARRAY 0; INIT_ARRAY 1; " + firstRow:           anyLength,
		"NEW_ARRAY 1, 1; DUP; " + firstRow + "; " + three + "INIT_ARRAY 0; INIT_ARRAY 1": anyLength,
		"NEW_ARRAY 1, 1; DUP; " + three + "$i; SET_ARRAY; " + firstRow:                   anyLength,

		global + three + "STORE_GLOBAL 1":                                 3,
		global + "CALL 0; " + three + "STORE_GLOBAL 1":                    anyLength,
		global + "$i; JMP_IF_TRUE a; " + three + "STORE_GLOBAL 1; a:":     anyLength,
		global + "$i; JMP_IF_TRUE a; RET; a: " + three + "STORE_GLOBAL 1": anyLength,
	} {
		p, err := verify(t, code)
		if err != nil {
			t.Errorf("%s: %v", code, err)
		} else if got := printedLength(p); got != want {
			t.Errorf("%s: the length is %d, want %d", code, got, want)
		}
	}
}

func TestLengthsOfCompiledRows(t *testing.T) {
	const text = "let grid: [[i32; 5]; 2]; fn main() { println(grid[1]); }"
	m := compile.Compile(source.NewFile("t.sn", []byte(text)), new(source.Report), nil)
	check := func(what string, options Options, want int64) {
		if p, err := Verify(m, options); err != nil || printedLength(p) != want {
			t.Errorf("%s: error %v, or the length is not %d", what, err, want)
		}
	}
	check("as compiled", Options{}, 5)
	check("open to Go", Options{Open: true}, anyLength)
	for i := range m.Constants {
		m.Constants[i].Bits++
	}
	check("with a loop that misses rows", Options{}, anyLength)
}
