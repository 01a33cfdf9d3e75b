// Package warm shortens the start of the process, when it is imported.
//
// Most of a short run goes on page faults, which are dear in a virtual machine.
// The package imports next to nothing, so that it is initialised before the
// packages whose tables fill the start of Go's heap.
package warm

func init() { growStack(-1) }

// growStack has a large frame, which it does not touch unless index is in it.
// Go then grows the main goroutine's stack in one step. Moving a deep stack again
// and again would page in the tables of every function on it.
//
//go:noinline
func growStack(index int) byte {
	if index < 0 {
		return 0
	}
	var frame [40 << 10]byte
	frame[index/2] = 1
	return frame[index]
}
