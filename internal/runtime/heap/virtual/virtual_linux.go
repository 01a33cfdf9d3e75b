package virtual

import "golang.org/x/sys/unix"

const noReserve = unix.MAP_NORESERVE

// Discard zeroes committed memory and gives its pages back to the system.
func Discard(part []byte) {
	if len(part)%unix.Getpagesize() != 0 || unix.Madvise(part, unix.MADV_DONTNEED) != nil {
		clear(part)
	}
}

// PreferHugePages says that part is likely to be used densely.
func PreferHugePages(part []byte) {
	_ = unix.Madvise(part, unix.MADV_HUGEPAGE) // only advice
}
