package typeflow

import "slices"

// mostFunctions is how many functions one value is tracked as being. Beyond it
// a switch among them is no longer worth emitting at each call.
const mostFunctions = 12

// A Group is the functions that have escaped into some values, any of which may be
// any of them. Two groups that meet become one, as alias classes do. So a table of
// handlers in one part of a program says nothing about the callbacks of another.
type Group[F comparable, N any] struct {
	ID        int
	Functions []F

	values []*Value[F, N]
}

// An Admission is a function's joining a group.
type Admission[F comparable, N any] struct {
	Group    *Group[F, N]
	Function F
}

// Escape gives a value a group, if it has none, and moves its functions there.
func (s *Solver[F, N]) Escape(v *Value[F, N]) {
	if v.Escaped == nil {
		s.groups++
		s.enrol(v, &Group[F, N]{ID: s.groups})
	}
	s.admit(v.Escaped, v.Functions)
	v.Functions = nil
}

func (s *Solver[F, N]) enrol(v *Value[F, N], g *Group[F, N]) {
	v.Escaped = g
	g.values = append(g.values, v)
	s.enqueue(v)
}

func (s *Solver[F, N]) admit(g *Group[F, N], functions []F) {
	for _, f := range functions {
		if a := (Admission[F, N]{g, f}); !s.admitted[a] {
			put(&s.admitted, a, true)
			g.Functions = append(g.Functions, f)
			s.Admissions = append(s.Admissions, a)
		}
	}
}

func (s *Solver[F, N]) joinFunctions(to, from *Value[F, N]) {
	before := len(to.Functions)
	if before == 0 {
		to.Functions = slices.Clip(from.Functions) // which is shared until either grows
	}
	for _, f := range from.Functions {
		if !slices.Contains(to.Functions, f) {
			to.Functions = append(to.Functions, f)
		}
	}
	switch {
	case from.Escaped == nil || from.Escaped == to.Escaped:
	case to.Escaped == nil:
		s.enrol(to, from.Escaped)
	default:
		s.mergeGroups(to.Escaped, from.Escaped)
	}
	if to.Escaped != nil || len(to.Functions) > mostFunctions {
		s.Escape(to)
	} else if len(to.Functions) > before {
		s.enqueue(to)
	}
}

// mergeGroups moves all of the smaller group to the larger, so that nothing moves
// more than a logarithmic number of times. The rules that watch its values apply again.
func (s *Solver[F, N]) mergeGroups(large, small *Group[F, N]) {
	if len(large.Functions)+len(large.values) < len(small.Functions)+len(small.values) {
		large, small = small, large
	}
	s.admit(large, small.Functions)
	for _, v := range small.values {
		s.enrol(v, large)
	}
	small.values = nil
}
