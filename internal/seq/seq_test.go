package seq_test

import (
	"slices"
	"strconv"
	"testing"

	"github.com/whelkvm/whelk/internal/seq"
)

func odd(n int) bool { return n%2 != 0 }

func TestMapAndFilterKeepTheOrder(t *testing.T) {
	numbers := []int{3, 2, 1}
	if got := seq.Map(seq.Filter(numbers, odd), strconv.Itoa); !slices.Equal(got, []string{"3", "1"}) || numbers[1] != 2 {
		t.Errorf("got %q, and left %v", got, numbers)
	}
}

func TestAnEmptyResultIsNil(t *testing.T) {
	if seq.Map([]int{}, strconv.Itoa) != nil || seq.Filter([]int{2}, odd) != nil {
		t.Error("an empty result is not nil")
	}
}

func TestFindGivesTheFirstOrNil(t *testing.T) {
	items, wanted := []*int{new(2), new(3), new(5)}, func(n *int) bool { return odd(*n) }
	if seq.Find(items, wanted) != items[1] || seq.Find(items[:1], wanted) != nil {
		t.Error("the wrong item was found")
	}
}

func TestAPoolNumbersValuesByFirstUse(t *testing.T) {
	var p seq.Pool[string]
	if got := seq.Map([]string{"b", "a", "b", "c"}, p.Index); !slices.Equal(got, []int{0, 1, 0, 2}) || !slices.Equal(p.Values, []string{"b", "a", "c"}) {
		t.Errorf("the numbers are %v, and the values %q", got, p.Values)
	}
}
