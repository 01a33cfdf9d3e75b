package cfg_test

import (
	"encoding/binary"
	"fmt"
	"slices"
	"testing"

	"github.com/whelkvm/whelk/internal/bytecode/cfg"
	"github.com/whelkvm/whelk/internal/bytecode/isa"
)

// graphOf decodes a toy machine's code: n does nothing, r returns, and j, b and
// c jump, branch and call to the offset in the next byte.
func graphOf(t *testing.T, text string) *cfg.Graph {
	target := []isa.Operand{{Role: isa.Target, Size: 1}}
	set := &isa.Set{Order: binary.BigEndian, Ops: []*isa.Op{
		{Code: 'n'}, {Code: 'r', Flow: isa.Stop}, {Code: 'c', Operands: target},
		{Code: 'j', Flow: isa.Jump, Operands: target}, {Code: 'b', Flow: isa.Branch, Operands: target},
	}}
	code, err := set.Decode([]byte(text), isa.Place{})
	if err != nil {
		t.Fatal(err)
	}
	return cfg.New(code)
}

func TestTargets(t *testing.T) {
	g := graphOf(t, "nc\x00j\x09b\x09j\x02")
	var targets, jumps []int
	for i := range g.End() {
		targets = append(targets, g.Target(i))
		jumps = append(jumps, g.JumpsTo(i+1))
	}
	if !slices.Equal(targets, []int{cfg.NoTarget, 0, 5, 5, cfg.NoTarget}) || !slices.Equal(jumps, []int{0, 0, 0, 0, 2}) || g.JumpsTo(0) != 0 {
		t.Errorf("the targets are %v, and the counts of jumps %v", targets, jumps)
	}
}

func TestBlocks(t *testing.T) {
	for _, test := range []struct {
		code    string
		leaders []int
		want    string
	}{
		{"", nil, "[{0 0 [] []}] [0]"},
		{"nc\x00n", nil, "[{0 3 [] [1]} {3 3 [0] []}] [0 0 0 1]"},
		{"nnn", []int{1}, "[{0 1 [] [1]} {1 3 [0] [2]} {3 3 [1] []}] [0 1 1 2]"},
		{"nb\x06nj\x01rn", nil, "[{0 1 [] [1]} {1 2 [0 2] [3 2]} {2 4 [1] [1]} {4 5 [1] []} {5 6 [] [5]} {6 6 [4] []}] [0 1 2 2 3 4 5]"},
	} {
		if got := fmt.Sprint(graphOf(t, test.code).Blocks(test.leaders...)); got != test.want {
			t.Errorf("%q: got %s, want %s", test.code, got, test.want)
		}
	}
}

func TestWorklistGivesTheLowestFirst(t *testing.T) {
	w := cfg.NewWorklist(6)
	w.Add(4)
	w.Add(2)
	w.Add(2)
	var order []int
	for node := range w.Drain {
		order = append(order, node)
		if len(order) == 1 {
			w.Add(5)
			w.Add(1)
		}
	}
	if !slices.Equal(order, []int{2, 1, 4, 5}) || w.Steps != 8 {
		t.Errorf("the order is %v, in %d steps", order, w.Steps)
	}
}
