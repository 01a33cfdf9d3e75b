package irtest

import (
	"math"

	"github.com/whelkvm/whelk/internal/ir"
)

// The tags that generated programs use, beside ir.Number.
const (
	flagTag  ir.Tag = 1 // an I32
	nodeTag  ir.Tag = 4 // the address of a node
	countTag ir.Tag = 9 // an I32
)

var (
	edges32 = []int64{0, 1, 2, 3, 5, 7, 8, 9, 10, 31, 32, 33, 127, 128, 255, 256, 4095, 4096, 4097, 0xFFFF, 0x10000, 0xFFF000,
		1000003, 0x0F0F0F0F, 1 << 30, math.MaxInt32 - 1, math.MaxInt32,
		-1, -2, -7, -8, -128, -129, -4095, -4096, -0x10001, math.MinInt32 + 1, math.MinInt32}
	edges64 = append([]int64{63, 64, 1 << 31, math.MaxUint32, 1 << 32, 1<<32 + 1, 1<<48 - 1, 1 << 53, 1<<53 + 1, 0x5555555555555555,
		0x123456789ABCDEF, math.MaxInt64 - 1, math.MaxInt64, -1<<31 - 1, -1 << 32, math.MinInt64 + 1, math.MinInt64}, edges32...)

	wholeEdges = []float64{0, 1, 2, 3, 7, 10, 31, 256, 65536, 1000003, 1<<31 - 1, 1 << 31, 1<<32 - 1, 1 << 32, 1 << 52, 1<<53 - 1, 1 << 53,
		-1, -2, -7, -1 << 31, -1<<31 - 1, -1<<53 + 1, -1 << 53}
	floatEdges = append([]float64{math.Copysign(0, -1), 0.5, -0.5, 0.1, 0.125, 1.5, -2.5, 1<<31 - 0.5, 1<<52 - 0.5, 1<<53 + 2,
		1<<63 - 1024, 1 << 63, -1 << 63, 1<<63 + 2048, -1<<63 - 2048, 1e30, math.MaxFloat64, math.SmallestNonzeroFloat64,
		math.Inf(1), math.Inf(-1), math.NaN()}, wholeEdges...)

	edges = listEdges()
)

// Edges returns the values of a type at which operations and encodings are the
// most likely to go wrong, as a register holds them. None is an address.
func Edges(t ir.Type) []uint64 { return edges[t] }

func listEdges() (lists [ir.Tagged + 1][]uint64) {
	for _, n := range edges32 {
		lists[ir.I32] = append(lists[ir.I32], uint64(uint32(n)))
	}
	for _, n := range edges64 {
		lists[ir.I64] = append(lists[ir.I64], uint64(n))
	}
	for _, x := range floatEdges {
		lists[ir.F64] = append(lists[ir.F64], math.Float64bits(x))
	}
	for _, tag := range []ir.Tag{flagTag, countTag} {
		lists[ir.Tagged] = append(lists[ir.Tagged], tag.Prefix(), tag.Prefix()|1, tag.Prefix()|7, tag.Prefix()|1<<31, tag.Prefix()|math.MaxUint32)
	}
	lists[ir.Tagged] = append(lists[ir.Tagged], lists[ir.F64]...)
	return lists
}
