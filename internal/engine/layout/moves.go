package layout

import "slices"

// A Move copies from one location to another. What a location is, is up to the engine.
type Move[L comparable] struct{ To, From L }

// Sequentialise emits moves that are meant to happen at once, in an order that makes
// it so. No two may have the same destination. A cycle goes through spare.
func Sequentialise[L comparable](moves []Move[L], spare L, emit func(to, from L)) {
	// Searching the list is quadratic, but for a few moves cheaper than maps.
	if len(moves) > 16 {
		sequentialiseMany(moves, spare, emit)
		return
	}
	for len(moves) > 0 {
		waiting := moves[:0]
		for i, m := range moves {
			switch {
			case m.To == m.From:
			case isRead(m.To, waiting) || isRead(m.To, moves[i+1:]):
				waiting = append(waiting, m)
			default:
				emit(m.To, m.From)
			}
		}
		// No move could go, so only cycles are left. Saving one destination breaks one.
		if len(waiting) == len(moves) {
			saved := waiting[0].To
			emit(spare, saved)
			for i := range waiting {
				if waiting[i].From == saved {
					waiting[i].From = spare
				}
			}
		}
		moves = waiting
	}
}

func isRead[L comparable](location L, moves []Move[L]) bool {
	return slices.ContainsFunc(moves, func(m Move[L]) bool { return m.From == location && m.To != location })
}

// sequentialiseMany takes linear time, at the price of two maps.
func sequentialiseMany[L comparable](moves []Move[L], spare L, emit func(to, from L)) {
	source, readers := make(map[L]L, len(moves)), make(map[L]int, len(moves))
	for _, m := range moves {
		if m.To != m.From {
			source[m.To] = m.From
			readers[m.From]++
		}
	}
	// follow emits the move to a location that nothing reads, and then those that this frees.
	follow := func(to, saved L) {
		for from, found := source[to]; found && readers[to] == 0; from, found = source[to] {
			delete(source, to)
			if from == saved {
				from = spare
			}
			emit(to, from)
			readers[from]--
			to = from
		}
	}
	for _, m := range moves {
		follow(m.To, spare)
	}
	for _, m := range moves {
		if _, inCycle := source[m.To]; inCycle {
			emit(spare, m.To)
			readers[m.To] = 0
			follow(m.To, m.To)
		}
	}
}
