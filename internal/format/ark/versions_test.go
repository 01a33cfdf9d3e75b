package ark_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/format/ark"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
)

// A history is a program that keeps many versions of a long list, and makes each
// from another. Go's slices say what it must print.
type history struct {
	*rand.Rand
	text, output strings.Builder
	lists        [8][]int
	item         func(int) string // spells an item, in the source and as it prints in a list
	last         int              // the list that was made last
}

var itemKinds = []string{"%d", `"s%d"`, "[%d]"}

func newHistory(seed uint64) *history {
	h := &history{Rand: rand.New(rand.NewPCG(seed, 2))}
	h.item = func(n int) string { return fmt.Sprintf(itemKinds[seed%uint64(len(itemKinds))], n) }
	first := make([]int, 90+h.IntN(300))
	for i := range first {
		first[i] = i
	}
	fmt.Fprintf(&h.text, "(mut v0 %s)\n", h.spell(first))
	for i := range h.lists {
		h.lists[i] = first
		fmt.Fprintf(&h.text, "(mut v%d v0)\n", i)
	}
	for n := range 200 {
		h.step(1000 + n)
	}
	for i := range h.lists {
		h.print(fmt.Sprint("v", i), h.lists[i])
	}
	return h
}

func (h *history) spell(list []int) string {
	items := make([]string, len(list))
	for i, n := range list {
		items[i] = h.item(n)
	}
	return "[" + strings.Join(items, " ") + "]"
}

func (h *history) print(expression string, list []int) {
	fmt.Fprintf(&h.text, "(print %s)\n", expression)
	fmt.Fprintln(&h.output, h.spell(list))
}

// step reads one list, and replaces one by an update of another. Both are often the latest.
func (h *history) step(n int) {
	read := h.IntN(len(h.lists))
	at := h.IntN(len(h.lists[read]))
	h.print(fmt.Sprintf("[(@ v%d %d) (head v%[1]d)]", read, at), []int{h.lists[read][at], h.lists[read][0]})
	from, to := h.last, h.last
	if h.IntN(3) == 0 {
		from = h.IntN(len(h.lists))
	}
	if h.IntN(2) == 0 {
		to = h.IntN(len(h.lists))
	}
	update, result := h.update(h.lists[from], n)
	fmt.Fprintf(&h.text, "(set v%d %s)\n", to, strings.ReplaceAll(update, "X", fmt.Sprint("v", from)))
	h.lists[to], h.last = result, to
}

// update returns an update of X, which is a list, and what it gives.
func (h *history) update(list []int, n int) (string, []int) {
	length, item := len(list), h.item(n)
	at := []int{0, length - 1, h.IntN(length)}[h.IntN(3)]
	switch kind := h.IntN(12); {
	case length < 10 || kind == 0:
		return fmt.Sprintf("(concat X [%s %[1]s])", item), slices.Concat(list, []int{n, n})
	case kind == 1:
		return fmt.Sprintf("(append X %s)", item), slices.Concat(list, []int{n})
	case kind == 2:
		return fmt.Sprintf("(concat [%s] X)", item), slices.Concat([]int{n}, list)
	case kind == 3:
		return fmt.Sprintf("(concat (list:slice X %d %d 1) X)", at%4, 3), slices.Concat(list[at%4:3], list)
	case kind == 4:
		return "(tail X)", list[1:]
	case kind <= 6:
		return fmt.Sprintf("(list:removeAt X %d)", at), slices.Concat(list[:at], list[at+1:])
	case kind == 7:
		from, to := h.IntN(4), length-h.IntN(4)
		return fmt.Sprintf("(list:slice X %d %d 1)", from, to), list[from:to]
	case kind == 8 && item[0] == '[':
		return fmt.Sprintf("(list:setAt X %d (list:setAt (@ X %[1]d) 0 %d))", at, n), slices.Concat(list[:at], []int{n}, list[at+1:])
	}
	return fmt.Sprintf("(list:setAt X %d %s)", at, item), slices.Concat(list[:at], []int{n}, list[at+1:])
}

func TestEveryVersionKeepsItsItems(t *testing.T) {
	t.Parallel()
	plainly := engine.Options{Kind: engine.Interp, Unoptimised: true}
	modes := map[string]formattest.Mode{
		"compiled":   {},
		"stressed":   {Engine: plainly, Stress: true},
		"unanalysed": {Engine: plainly, Lift: lifter.Options{Observe: true}},
	}
	for seed := range seeds.Take(t, 6) {
		h := newHistory(seed)
		module := formattest.Compile(t, ark.Format, h.text.String())
		for name, mode := range modes {
			if got := formattest.RunIn(t, module, formattest.Setup{}, mode); got.Output != h.output.String() {
				t.Fatalf("%s, it ends with %q after\n%s\nin place of\n%s\nfrom\n%s", name, got.Message(), got.Output, &h.output, &h.text)
			}
		}
	}
}
