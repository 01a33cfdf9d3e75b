// Package virtual takes memory straight from the operating system, outside
// Go's heap: for guests, and for machine code.
//
// Reserved memory reads as zero and costs nothing until it is touched.
package virtual

// Granule is a multiple of the page size of every supported system.
const Granule = 64 << 10

// RoundUp returns the least multiple of Granule that is at least n.
func RoundUp(n int64) int64 { return (n + Granule - 1) &^ (Granule - 1) }
