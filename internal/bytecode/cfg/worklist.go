package cfg

// A Worklist holds the nodes, instructions or blocks, whose input has changed
// in a forward dataflow analysis. It gives out the lowest first. Compilers lay
// code out in nearly reverse postorder, so a node is then seldom visited before
// all its forward predecessors, and an inner loop converges before what follows it.
type Worklist struct {
	// Steps counts the nodes that have been looked at, pending or not. An
	// analysis bounds it to stay linear on code that was made to be slow.
	Steps int

	pending []bool
	next    int // no node before this one is pending
}

// NewWorklist returns an empty list for nodes numbered below size.
func NewWorklist(size int) *Worklist { return &Worklist{pending: make([]bool, size)} }

// Add makes a node pending.
func (w *Worklist) Add(node int) {
	w.pending[node] = true
	w.next = min(w.next, node)
}

// Drain yields pending nodes, with those that are added meanwhile, until there are none.
func (w *Worklist) Drain(yield func(node int) bool) {
	for w.next < len(w.pending) {
		node := w.next
		w.next++
		w.Steps++
		if w.pending[node] {
			w.pending[node] = false
			if !yield(node) {
				return
			}
		}
	}
}
