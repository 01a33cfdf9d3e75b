package isa_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
)

func TestScopesShowTheInnermostUnhiddenVariables(t *testing.T) {
	code, _ := newSet().Decode(make([]byte, 6), place)
	variables := []isa.Variable{{Name: "a", Slot: 2, Start: 2, End: 4}, {Name: "a", Slot: 0, Start: 0, End: 6}, {Name: "b", Slot: 1, Start: 1, End: 5}, {Name: "c", Slot: 3, Start: 3, End: 4}}
	for limit, want := range map[int]string{9: "a0|a0b1|b1a2|b1a2c3|a0b1|a0|", 1: "a0|b1|a2|c3|b1|a0|"} {
		var got strings.Builder
		for _, scope := range code.Scopes(variables, limit) {
			for _, v := range scope {
				fmt.Fprint(&got, v.Name, v.Slot)
			}
			got.WriteString("|")
		}
		if got.String() != want {
			t.Errorf("limit %d: got %s, want %s", limit, &got, want)
		}
	}
}

func TestSlotsAreNamedFromTheirFirstStore(t *testing.T) {
	code, _ := newSet().Decode([]byte(strings.Repeat("\x01\x07\x00\x00", 5)), place)
	name := isa.SlotNamer([]isa.Variable{{Name: "y", Slot: 7, Start: 16, End: 20}, {Name: "x", Slot: 7, Start: 4, End: 8}, {Name: "other", Slot: 6, Start: 0, End: 20}})
	for i, want := range []string{"x", "x", "", "y", "y"} {
		if got := name(code.Instrs[i]); got != want {
			t.Errorf("instruction %d uses %q, want %q", i, got, want)
		}
	}
}
