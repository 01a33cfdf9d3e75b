package analysis

import "github.com/whelkvm/whelk/internal/format/snail/bytecode"

// A sum is an arithmetic instruction. Its result's type is a function of its
// operands' types, which unification cannot say.
type sum struct {
	x, y, result term
	joinsText    bool // it is an ADD
}

// Arithmetic returns the type of the result of an arithmetic instruction, which
// is also the type as which a comparison takes its operands.
func Arithmetic(x, y bytecode.TypeID) bytecode.TypeID {
	switch {
	case x == bytecode.String || y == bytecode.String:
		return bytecode.String
	case x == bytecode.Usize || y == bytecode.Usize:
		return bytecode.Usize
	}
	return bytecode.I32
}

// A sumSolver passes kinds through sums. All classes are final by now; a class
// only ever goes from unknown to a kind, so each sum is tried a few times at most.
// A sum whose result has the wrong kind already is left for checkTypes to report.
type sumSolver struct {
	*inference
	waiting map[term][]int // the sums that mention each unknown class
	ready   []int
}

// solveSums uses what flows into a place first, then what is declared for it,
// and takes a value with neither to be the i32 zero.
func (n *inference) solveSums() {
	s := &sumSolver{inference: n, waiting: map[term][]int{}}
	for i, sum := range n.sums {
		if !s.try(sum) {
			for _, t := range [...]term{sum.x, sum.y, sum.result} {
				if class := n.classes.Find(t); n.kinds[class] == unknown {
					s.waiting[class] = append(s.waiting[class], i)
				}
			}
		}
	}
	s.propagate()
	s.applyDeclarations()
	for _, sum := range n.sums {
		if sum.joinsText && n.kind(sum.result) == bytecode.String && n.kind(sum.y) != bytecode.String {
			s.suggest(sum.x, bytecode.String)
		}
		s.suggest(sum.result, Arithmetic(n.kind(sum.x), n.kind(sum.y)))
	}
}

// try deduces what it can from one sum, and reports whether that is all.
func (s *sumSolver) try(sum sum) bool {
	x, y := s.kind(sum.x), s.kind(sum.y)
	kind := Arithmetic(x, y)
	switch {
	case x != unknown && y != unknown, kind == bytecode.String, kind == bytecode.Usize && !sum.joinsText:
		s.decide(sum.result, kind)
	case sum.joinsText && s.kind(sum.result) == bytecode.String && (x != unknown || y != unknown):
		s.decide(sum.x, bytecode.String)
		s.decide(sum.y, bytecode.String)
	default:
		return false
	}
	return true
}

// decide gives t a kind if it has none.
func (s *sumSolver) decide(t term, kind bytecode.TypeID) {
	if class := s.classes.Find(t); s.kinds[class] == unknown {
		s.require(class, kind)
		s.ready = append(s.ready, s.waiting[class]...)
	}
}

func (s *sumSolver) propagate() {
	for len(s.ready) > 0 {
		i := s.ready[len(s.ready)-1]
		s.ready = s.ready[:len(s.ready)-1]
		s.try(s.sums[i])
	}
}

func (s *sumSolver) suggest(t term, kind bytecode.TypeID) {
	s.decide(t, kind)
	s.propagate()
}

// applyDeclarations passes over declarations of integers: they are the default,
// and compilers write them where they do not know.
func (s *sumSolver) applyDeclarations() {
	declare := func(t term, kind, elem bytecode.TypeID) {
		if kind >= bytecode.String {
			s.suggest(t, kind)
		}
		if elem >= bytecode.String && s.kind(t) == bytecode.Array {
			s.suggest(s.elem(t), elem)
		}
	}
	for i, g := range s.program.Globals {
		declare(term(i), g.Type, g.Elem)
	}
	for _, b := range s.bodies {
		declare(b.resultTerm(), b.Result, unknown)
		for i, in := range b.Reachable() {
			if in.Op.Code == bytecode.NewArray.Code {
				declare(b.cellTerm(cell(i)), bytecode.Array, bytecode.TypeID(in.Args[1]))
			}
		}
	}
}
