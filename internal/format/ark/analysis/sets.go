package analysis

// A set holds small numbers.
type set []uint64

func newSet(size int) set { return make(set, size/64+1) }

func (s set) has(i int) bool { return s[i/64]>>(i%64)&1 != 0 }
func (s set) add(i int)      { s[i/64] |= 1 << (i % 64) }
func (s set) remove(i int)   { s[i/64] &^= 1 << (i % 64) }

func (s set) unite(other set) (changed bool) {
	for i, word := range other {
		changed = changed || word&^s[i] != 0
		s[i] |= word
	}
	return changed
}

func (s set) intersect(other set) (changed bool) {
	for i, word := range other {
		changed = changed || s[i]&^word != 0
		s[i] &= word
	}
	return changed
}

// A hashedSet is a set of fixed size, in which numbers may share a bit. It can
// only err by seeming to hold more than it does.
type hashedSet [4]uint64

const hashedBits = 64 * len(hashedSet{})

var everything = hashedSet{^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0)}

func (d *hashedSet) has(i int) bool              { return set(d[:]).has(i % hashedBits) }
func (d *hashedSet) add(i int)                   { set(d[:]).add(i % hashedBits) }
func (d *hashedSet) unite(other *hashedSet) bool { return set(d[:]).unite(other[:]) }

// passToCallers adds a hashedSet of each function to that of all that call it, however indirectly.
func (p *Program) passToCallers(of func(*Function) *hashedSet) {
	work := append([]*Function(nil), p.entered...)
	for len(work) > 0 {
		f := work[len(work)-1]
		work = work[:len(work)-1]
		if f.reenters {
			*of(f) = everything
		}
		for _, caller := range f.callers {
			if of(caller).unite(of(f)) {
				work = append(work, caller)
			}
		}
	}
}

// ofCall returns the union of a hashedSet over all that a call may enter.
func (p *Program) ofCall(s *Step, of func(*Function) *hashedSet) (d hashedSet) {
	if s.Callee().Builtins&hosted != 0 {
		return everything
	}
	p.targets(s, func(f *Function) { d.unite(of(f)) })
	return d
}
