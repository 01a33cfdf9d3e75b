//go:build unix && !linux

package virtual

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const noReserve = 0

// Discard zeroes committed memory and gives its pages back to the system.
func Discard(part []byte) {
	if len(part) == 0 {
		return
	}
	// Only Linux promises zeroes after madvise, so map fresh pages over the old.
	const flags = unix.MAP_PRIVATE | unix.MAP_ANON | unix.MAP_FIXED
	if len(part)%unix.Getpagesize() == 0 {
		if _, err := unix.MmapPtr(-1, 0, unsafe.Pointer(&part[0]), uintptr(len(part)), unix.PROT_READ|unix.PROT_WRITE, flags); err == nil {
			return
		}
	}
	clear(part)
}

// PreferHugePages says that part is likely to be used densely.
func PreferHugePages([]byte) {}
