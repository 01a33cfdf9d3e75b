//go:build unix && !darwin

package virtual

// syncInstructions makes instruction fetches see what has been written to code.
// Linux and the BSDs have no call for it: they let a program work the caches.
//
//go:noescape
func syncInstructions(code []byte)
