package scope

import (
	"slices"
	"testing"
)

func TestShadowing(t *testing.T) {
	var table Table[int]
	expect := func(name string, want int) {
		t.Helper()
		if got, found := table.Lookup(name); got != want || found != (want != 0) {
			t.Errorf("Lookup(%s) = %d, %t; want %d", name, got, found, want)
		}
	}
	expect("x", 0)
	table.Declare("x", 1)

	table.Open()
	expect("x", 1)
	if _, clash := table.Declare("x", 2); clash {
		t.Error("shadowing an outer name is a clash")
	}
	if earlier, clash := table.Declare("x", 3); !clash || earlier != 2 {
		t.Errorf("a second x in one scope gave %d, %t", earlier, clash)
	}
	table.Declare("y", 4)
	expect("x", 3)
	if names := slices.Sorted(table.Names()); !slices.Equal(names, []string{"x", "y"}) {
		t.Errorf("the visible names are %v", names)
	}

	table.Close()
	expect("x", 1)
	expect("y", 0)
	if _, clash := table.Declare("x", 5); !clash {
		t.Error("a second x in the outermost scope is no clash")
	}
}
