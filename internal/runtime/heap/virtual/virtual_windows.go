package virtual

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

var flushInstructionCache = windows.NewLazySystemDLL("kernel32.dll").NewProc("FlushInstructionCache")

// address is sound because no slice here points into Go's heap.
func address(part []byte) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(part))) }

// Reserve returns a range of addresses. Commit must come before any access.
func Reserve(size int64) ([]byte, error) {
	start, err := windows.VirtualAlloc(0, uintptr(size), windows.MEM_RESERVE, windows.PAGE_NOACCESS)
	if err != nil {
		return nil, err
	}
	return unsafe.Slice((*byte)(unsafe.Add(nil, start)), size), nil
}

// Commit makes part of a reservation readable and writable.
func Commit(part []byte) error {
	if len(part) == 0 {
		return nil
	}
	_, err := windows.VirtualAlloc(address(part), uintptr(len(part)), windows.MEM_COMMIT, windows.PAGE_READWRITE)
	return err
}

// Release gives back a whole reservation.
func Release(reservation []byte) error {
	return windows.VirtualFree(address(reservation), 0, windows.MEM_RELEASE)
}

// Discard zeroes committed memory and gives its pages back to the system.
func Discard(part []byte) {
	if len(part) == 0 {
		return
	}
	if windows.VirtualFree(address(part), uintptr(len(part)), windows.MEM_DECOMMIT) != nil {
		clear(part)
	} else if err := Commit(part); err != nil {
		panic(err) // the system has refused what it was given a moment ago
	}
}

// PreferHugePages says that part is likely to be used densely.
func PreferHugePages([]byte) {}

// MakeExecutable turns committed memory from writable to executable.
func MakeExecutable(code []byte) error {
	var old uint32
	if err := windows.VirtualProtect(address(code), uintptr(len(code)), windows.PAGE_EXECUTE_READ, &old); err != nil {
		return err
	}
	if done, _, err := flushInstructionCache.Call(uintptr(windows.CurrentProcess()), address(code), uintptr(len(code))); done == 0 {
		return err
	}
	return nil
}
