package tier

import (
	"github.com/whelkvm/whelk/internal/ir"
)

// A summary is what some code does by itself.
type summary struct {
	size    int
	callees []*function
	writes  []int // globals
	// indirect says that it calls by handle, and reenters that a host may.
	indirect, reenters bool
}

func (c *Code) summarise(blocks []*ir.Block) *summary {
	s := new(summary)
	for _, b := range blocks {
		s.size += len(b.Values)
		for _, v := range b.Values {
			switch v.Op {
			case ir.Call:
				s.callees = append(s.callees, c.funcs[v.Aux])
			case ir.CallIndirect:
				s.indirect = true
			case ir.CallHost:
				s.reenters = s.reenters || v.Host().Reenters
			case ir.SetGlobal:
				s.writes = append(s.writes, int(v.Aux))
			}
		}
	}
	return s
}

func (c *Code) summaryOf(f *function) *summary {
	if f.summary == nil {
		f.summary = c.summarise(f.Blocks)
	}
	return f.summary
}

// isStub reports whether a function is the lifter's own, and so has no place in the guest's code.
func isStub(f *ir.Func) bool { return len(f.Positions) == 1 }

// largestUnit bounds the values that a unit takes in, and so the time to compile it.
const largestUnit = 30_000

// One function or loop can take a unit past that. With more values than hugeUnit
// it stays in the baseline tier, and once a unit has that many its macros stay calls.
const hugeUnit = 150_000

// chooseMembers returns the functions that an anchor's unit should have copies of,
// and the size of it all. They are those that it can reach, and that have been
// called since it started to watch. So code that only set things up stays out.
func (c *Code) chooseMembers(a *anchor) (members []*function, size int) {
	for _, u := range c.units {
		for _, f := range u.members {
			f.calledIn.Store(max(f.calledIn.Load(), u.calledIn.Load()))
		}
	}
	seen, indirect := make([]bool, len(c.funcs)), false
	take := func(f *function) {
		if !seen[f.Index] && size < largestUnit {
			seen[f.Index], members, size = true, append(members, f), size+c.summaryOf(f).size
		}
	}
	follow := func(s *summary) {
		for _, f := range s.callees {
			if isStub(f.Func) || f.calledIn.Load() >= a.since {
				take(f)
			}
		}
		for i := 0; s.indirect && !indirect && i < len(c.table); i++ {
			if c.table[i].calledIn.Load() >= a.since {
				take(c.table[i])
			}
		}
		indirect = indirect || s.indirect
	}
	if a.header == nil {
		take(a.function)
	} else {
		own := c.summarise(a.region.blocks)
		size = own.size + a.region.exitSize
		follow(own)
	}
	for i := 0; i < len(members); i++ {
		follow(members[i].summary)
	}
	return members, size
}

// writtenOutside returns, by index, the globals that may change while a unit waits
// for the rest of the program, given what it calls there.
func (c *Code) writtenOutside(calls *summary) []bool {
	written, seen, work := make([]bool, len(c.globals)), make([]bool, len(c.funcs)), []*summary{calls}
	take := func(functions ...*function) {
		for _, f := range functions {
			if !seen[f.Index] {
				seen[f.Index], work = true, append(work, c.summaryOf(f))
			}
		}
	}
	for byHandle := false; len(work) > 0; {
		s := work[len(work)-1]
		work = work[:len(work)-1]
		for _, global := range s.writes {
			written[global] = true
		}
		take(s.callees...)
		if (s.indirect || s.reenters) && !byHandle {
			byHandle = true
			for _, f := range c.table {
				if f.Func != c.program.Entry { // which Go calls just once
					take(f)
				}
			}
		}
		if s.reenters && c.program.Threads {
			take(c.funcs[c.program.Entry.Index])
		}
	}
	return written
}
