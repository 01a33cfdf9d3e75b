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

// A digest is a set of fixed size, in which numbers may share a bit. It can
// only err by seeming to hold more than it does.
type digest [4]uint64

const digestBits = 64 * len(digest{})

var everything = digest{^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0)}

func (d *digest) has(i int) bool           { return set(d[:]).has(i % digestBits) }
func (d *digest) add(i int)                { set(d[:]).add(i % digestBits) }
func (d *digest) unite(other *digest) bool { return set(d[:]).unite(other[:]) }

// passToCallers adds a digest of each function to that of all that call it, however indirectly.
func (p *Program) passToCallers(of func(*Function) *digest) {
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

// ofCall returns the union of a digest over all that a call may enter.
func (p *Program) ofCall(s *Step, of func(*Function) *digest) (d digest) {
	if s.Callee().builtins&hosted != 0 {
		return everything
	}
	p.targets(s, func(f *Function) { d.unite(of(f)) })
	return d
}
