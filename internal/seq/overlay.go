package seq

import "maps"

// An Overlay is a map whose latest changes lie apart from the rest, so that they can
// be dropped at no cost: by going on from the overlay that this one was made from.
type Overlay[K comparable, V any] struct{ settled, changes map[K]V }

// Next accepts the changes of o, and returns an overlay for more. It takes time in
// proportion to those changes. The zero value is empty, and can only be read.
func (o Overlay[K, V]) Next() Overlay[K, V] {
	if o.settled == nil {
		return Overlay[K, V]{o.changes, map[K]V{}}
	}
	maps.Copy(o.settled, o.changes)
	clear(o.changes)
	return Overlay[K, V]{o.settled, map[K]V{}}
}

// Lookup returns the value of a key, and whether it has one.
func (o Overlay[K, V]) Lookup(key K) (value V, found bool) {
	value, found = o.changes[key]
	if !found {
		value, found = o.settled[key]
	}
	return value, found
}

// Get returns the value of a key, or the zero value.
func (o Overlay[K, V]) Get(key K) V {
	value, _ := o.Lookup(key)
	return value
}

// Set gives a key a value.
func (o Overlay[K, V]) Set(key K, value V) { o.changes[key] = value }

// Keys yields each key once, in no set order.
func (o Overlay[K, V]) Keys(yield func(K) bool) {
	for key := range o.changes {
		if !yield(key) {
			return
		}
	}
	for key := range o.settled {
		if _, changed := o.changes[key]; !changed && !yield(key) {
			return
		}
	}
}
