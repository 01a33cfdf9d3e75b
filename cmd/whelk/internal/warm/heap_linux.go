package warm

import (
	"syscall"
	"unsafe"
)

// escaped forces an object onto the heap.
var escaped []byte

// init puts the part of the heap that is being filled on a huge page. It is only
// advice, which never changes what memory holds and which the system may refuse.
func init() {
	const (
		hugePage = 2 << 20
		large    = 40 << 10 // so that it comes from the top of the heap
		collapse = 25       // MADV_COLLAPSE, since Linux 6.1
	)
	escaped = make([]byte, large)
	page := (uintptr(unsafe.Pointer(&escaped[0])) + large) &^ (hugePage - 1)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, page+hugePage, hugePage, syscall.MADV_HUGEPAGE)
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, page, hugePage, collapse)
}
