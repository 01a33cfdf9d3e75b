package seq

import (
	"slices"
	"testing"
)

func TestOverlayKeepsOnlyTheChangesThatAreGoneOnFrom(t *testing.T) {
	var accepted Overlay[string, int]
	for round, key := range []string{"a", "b", "c", "a"} {
		dropped := accepted.Next()
		dropped.Set("a", -1)
		dropped.Set("dropped", -1)
		accepted = accepted.Next()
		accepted.Set(key, round)
	}
	if keys := slices.Sorted(accepted.Keys); !slices.Equal(keys, []string{"a", "b", "c"}) {
		t.Errorf("the keys are %v", keys)
	}
	if got := Map([]string{"a", "b", "c", "dropped"}, accepted.Get); !slices.Equal(got, []int{3, 1, 2, 0}) {
		t.Errorf("the values are %v", got)
	}
}
