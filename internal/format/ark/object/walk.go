package object

import (
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A cursor is a place in one list, or in two side by side.
type cursor struct {
	a, b  List
	index int
}

const cursorWords = 3

// A trail holds the cursors in the lists around the one being walked. All but
// the first few are in guest memory, where the memory limit applies. The lists
// themselves are kept alive by the outermost.
type trail struct {
	depth int
	near  [8]cursor
	far   []uint64
}

func (t *trail) push(m *vm.Machine, c cursor) {
	t.depth++
	if t.depth <= len(t.near) {
		t.near[t.depth-1] = c
		return
	}
	at := cursorWords * (t.depth - 1 - len(t.near))
	if at == len(t.far) {
		words := 2*at + 64*cursorWords
		larger := heap.Words(m.Alloc(8*int64(words), heap.Leaf), words)
		vm.Copy(m, larger, t.far)
		t.far = larger
	}
	t.far[at], t.far[at+1], t.far[at+2] = uint64(c.a), uint64(c.b), uint64(c.index)
}

func (t *trail) pop() cursor {
	t.depth--
	if t.depth < len(t.near) {
		return t.near[t.depth]
	}
	words := t.far[cursorWords*(t.depth-len(t.near)):]
	return cursor{List(words[0]), List(words[1]), int(words[2])}
}
