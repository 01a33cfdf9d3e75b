//go:build unix && !arm64

package virtual

// syncInstructions has nothing to do: amd64 keeps its caches coherent, and no
// other processor is given code.
func syncInstructions([]byte) {}
