package analysis

import "github.com/whelkvm/whelk/internal/format/ktvm/bytecode"

// The verifier keeps the types of the stack and of all slots for every
// instruction. Both are persistent structures named by small numbers, so that
// neighbouring instructions share all that they do not change.

// A stack names a sequence of types. Equal sequences have equal numbers, and 0
// is the empty one.
type stack int32

type stackNode struct {
	top   bytecode.Type
	below stack
	depth int32
	above [bytecode.Unset]stack // the result of pushing each type, once that has been done
}

// A stackTable starts with the node of the empty stack.
type stackTable []stackNode

func (t *stackTable) push(s stack, top bytecode.Type) stack {
	if (*t)[s].above[top] == 0 {
		(*t)[s].above[top] = stack(len(*t))
		*t = append(*t, stackNode{top: top, below: s, depth: (*t)[s].depth + 1})
	}
	return (*t)[s].above[top]
}

// top lists at most n types from the top of s, deepest first.
func (t stackTable) top(s stack, n int) []bytecode.Type {
	types := make([]bytecode.Type, min(n, int(t[s].depth)))
	for i := len(types) - 1; i >= 0; i-- {
		types[i], s = t[s].top, t[s].below
	}
	return types
}

// A frame names the types of a function's slots: it is a node of a trie over
// slot numbers, or below the last level a Type. In both cases 0 means unset.
type frame int32

// A store copies one node at each level, so nodes are kept small.
const (
	trieBits   = 2
	trieFanOut = 1 << trieBits
)

type frameTable struct {
	nodes  [][trieFanOut]frame
	levels int
	// visits counts the nodes that meet has looked into.
	visits int
}

func newFrameTable(slots int) frameTable {
	t := frameTable{nodes: make([][trieFanOut]frame, 1, 8), levels: 1}
	for slots > 1<<(trieBits*t.levels) {
		t.levels++
	}
	return t
}

func branch(slot, level int) int { return slot >> (trieBits * (level - 1)) % trieFanOut }

func (t *frameTable) get(f frame, slot int) bytecode.Type {
	for level := t.levels; level > 0; level-- {
		f = t.nodes[f][branch(slot, level)]
	}
	if f == 0 {
		return bytecode.Unset
	}
	return bytecode.Type(f)
}

// set returns f with one slot's type replaced.
func (t *frameTable) set(f frame, slot int, typ bytecode.Type) frame {
	return t.setAt(f, t.levels, slot, typ)
}

func (t *frameTable) setAt(f frame, level, slot int, typ bytecode.Type) frame {
	if level == 0 {
		return frame(typ)
	}
	node, i := t.nodes[f], branch(slot, level)
	node[i] = t.setAt(node[i], level-1, slot, typ)
	return t.update(f, node)
}

// meet returns the frame in which the slots that a and b disagree on are unset.
// That is a itself if a has no such slot set.
func (t *frameTable) meet(a, b frame) frame { return t.meetAt(a, b, t.levels) }

func (t *frameTable) meetAt(a, b frame, level int) frame {
	if a == b {
		return a
	}
	if a == 0 || b == 0 || level == 0 {
		return 0
	}
	t.visits++
	node := t.nodes[a]
	for i := range node {
		node[i] = t.meetAt(node[i], t.nodes[b][i], level-1)
	}
	if node != t.nodes[a] && node == t.nodes[b] {
		return b
	}
	return t.update(a, node)
}

// update returns a frame with the given node: f, if that is what it has.
func (t *frameTable) update(f frame, node [trieFanOut]frame) frame {
	switch node {
	case t.nodes[f]:
		return f
	case t.nodes[0]:
		return 0
	}
	t.nodes = append(t.nodes, node)
	return frame(len(t.nodes) - 1)
}
