package graph

import "slices"

// A UnionFind is a disjoint-set forest over the numbers from 0 up to its length.
// Each element is the parent of its index, and a root stands for its set.
//
// The caller of Union chooses the root, which may thus carry what is known of
// the set. Path halving alone keeps an operation to logarithmic amortised time.
type UnionFind []int32

// NewUnionFind returns n sets of one member each.
func NewUnionFind(n int) UnionFind {
	u := make(UnionFind, 0, n)
	u.Add(n)
	return u
}

// Add makes n more sets of one member each, and returns the first new member.
func (u *UnionFind) Add(n int) (first int32) {
	first = int32(len(*u))
	*u = slices.Grow(*u, n)
	for i := range int32(n) {
		*u = append(*u, first+i)
	}
	return first
}

// Find returns the root of the set that holds i.
func (u UnionFind) Find(i int32) int32 {
	for u[i] != i {
		u[i] = u[u[i]]
		i = u[i]
	}
	return i
}

// Union merges the set of from into that of to, whose root stays.
func (u UnionFind) Union(from, to int32) { u[u.Find(from)] = u.Find(to) }

// Flatten points each member straight at its root. Until the next Union, u[i]
// is then Find(i), and may be read from many goroutines.
func (u UnionFind) Flatten() {
	for i := range u {
		u[i] = u.Find(int32(i))
	}
}
