package virtual

import (
	"syscall"
	"unsafe"
)

//go:cgo_import_dynamic libc_sys_icache_invalidate sys_icache_invalidate "/usr/lib/libSystem.B.dylib"

// invalidateAddress is that of a jump to sys_icache_invalidate.
var invalidateAddress uintptr

// callSystem calls C on the thread's own stack, as golang.org/x/sys does.
//
//go:linkname callSystem syscall.syscall
func callSystem(function, a1, a2, a3 uintptr) (r1, r2 uintptr, err syscall.Errno)

// syncInstructions makes instruction fetches see what has been written to code,
// which lies outside Go's heap. macOS does not let a program ask about the caches.
func syncInstructions(code []byte) {
	_, _, _ = callSystem(invalidateAddress, uintptr(unsafe.Pointer(unsafe.SliceData(code))), uintptr(len(code)), 0) // it has no result
}
