package heap

import "unsafe"

// Guest memory lies outside Go's heap and never moves, so an address is just a
// number. These functions are sound as long as the caller stays inside a live
// object, the static data or the stack. Guest memory is little-endian.

// Pointer returns a guest address as a pointer.
func Pointer(address uint64) unsafe.Pointer { return *(*unsafe.Pointer)(unsafe.Pointer(&address)) }

// AddressOf returns the address of a slice of guest memory.
func AddressOf(memory []byte) uint64 {
	return uint64(uintptr(unsafe.Pointer(unsafe.SliceData(memory))))
}

// Word returns the 64 bits at an address.
func Word(address uint64) *uint64 { return (*uint64)(Pointer(address)) }

// Uint32 returns the 32 bits at an address.
func Uint32(address uint64) *uint32 { return (*uint32)(Pointer(address)) }

// Byte returns the byte at an address.
func Byte(address uint64) *byte { return (*byte)(Pointer(address)) }

// Slice returns n elements at an address.
func Slice[T ~byte | ~int32 | ~uint32 | ~int64 | ~uint64 | ~float64](address uint64, n int) []T {
	return unsafe.Slice((*T)(Pointer(address)), n)
}

// Bytes returns n bytes at an address.
func Bytes(address uint64, n int) []byte { return Slice[byte](address, n) }

// Words returns n words at an address.
func Words(address uint64, n int) []uint64 { return Slice[uint64](address, n) }

// String returns n bytes at an address, without copying. The result must not
// outlive the object: clone it to keep it.
func String(address uint64, n int) string { return unsafe.String(Byte(address), n) }

// Overtakes reports whether a starts at a higher address than b, so that a copy
// from b to a must go backwards if they overlap.
func Overtakes[T ~byte | ~uint32 | ~uint64](a, b []T) bool {
	return uintptr(unsafe.Pointer(unsafe.SliceData(a))) > uintptr(unsafe.Pointer(unsafe.SliceData(b)))
}
