// Package seq has what the compilers and tools need of slices that package slices lacks.
package seq

import "slices"

// Map returns the result of f for each item, in order, or nil if there are none.
func Map[T, U any](items []T, f func(T) U) []U {
	results := slices.Grow([]U(nil), len(items))
	for _, item := range items {
		results = append(results, f(item))
	}
	return results
}

// Filter returns the wanted items in a new slice, or nil if there are none.
func Filter[T any](items []T, wanted func(T) bool) (kept []T) {
	for _, item := range items {
		if wanted(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

// Find returns the first wanted item, or nil.
func Find[T any](items []*T, wanted func(*T) bool) *T {
	if i := slices.IndexFunc(items, wanted); i >= 0 {
		return items[i]
	}
	return nil
}

// A Pool numbers distinct values in order of first use, as constant and symbol
// tables do. The zero value is empty.
type Pool[T comparable] struct {
	Values []T
	index  map[T]int
}

// Index returns the number of v, adding it if it is new.
func (p *Pool[T]) Index(v T) int {
	i, found := p.index[v]
	if !found {
		if p.index == nil {
			p.index = map[T]int{}
		}
		i = len(p.Values)
		p.index[v] = i
		p.Values = append(p.Values, v)
	}
	return i
}
