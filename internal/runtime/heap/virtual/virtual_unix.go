//go:build unix

package virtual

import "golang.org/x/sys/unix"

// Reserve returns a range of addresses. Commit must come before any access.
func Reserve(size int64) ([]byte, error) {
	return unix.Mmap(-1, 0, int(size), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON|noReserve)
}

// Commit makes part of a reservation readable and writable.
func Commit([]byte) error { return nil }

// Release gives back a whole reservation.
func Release(reservation []byte) error { return unix.Munmap(reservation) }

// MakeExecutable turns committed memory from writable to executable.
func MakeExecutable(code []byte) error {
	if err := unix.Mprotect(code, unix.PROT_READ|unix.PROT_EXEC); err != nil {
		return err
	}
	syncInstructions(code)
	return nil
}
