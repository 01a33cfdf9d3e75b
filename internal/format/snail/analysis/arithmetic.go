package analysis

import "github.com/whelkvm/whelk/internal/format/snail/bytecode"

// An arithmetic is the constraint of an arithmetic instruction. Its result's type
// is a function of its operands' types, which unification cannot say.
type arithmetic struct {
	x, y, result typeVar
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

// An arithmeticSolver propagates kinds through those constraints. All classes are
// final by now; a class only ever goes from unknown to a kind, so each constraint
// is tried a few times at most. It may guess, since checkTypes checks every
// instruction again, and reports a result that has the wrong kind.
type arithmeticSolver struct {
	*inference
	waiting map[typeVar][]int // the constraints that mention each unknown class
	ready   []int
}

// solveArithmetic uses what flows into a place first, then what is declared for it,
// and takes a value with neither to be the i32 zero.
func (n *inference) solveArithmetic() {
	s := &arithmeticSolver{inference: n, waiting: map[typeVar][]int{}}
	for i, a := range n.deferred {
		if !s.try(a) {
			for _, t := range [...]typeVar{a.x, a.y, a.result} {
				if class := n.classes.Find(t); n.kinds[class] == unknown {
					s.waiting[class] = append(s.waiting[class], i)
				}
			}
		}
	}
	s.propagate()
	s.applyDeclarations()
	for _, a := range n.deferred {
		if a.joinsText && n.kind(a.result) == bytecode.String && n.kind(a.y) != bytecode.String {
			s.suggest(a.x, bytecode.String)
		}
		s.suggest(a.result, Arithmetic(n.kind(a.x), n.kind(a.y)))
	}
}

// try deduces what it can from one constraint, and reports whether that is all.
func (s *arithmeticSolver) try(a arithmetic) bool {
	x, y := s.kind(a.x), s.kind(a.y)
	kind := Arithmetic(x, y)
	switch {
	case x != unknown && y != unknown, kind == bytecode.String, kind == bytecode.Usize && !a.joinsText:
		s.decide(a.result, kind)
	case a.joinsText && s.kind(a.result) == bytecode.String && (x != unknown || y != unknown):
		s.decide(a.x, bytecode.String)
		s.decide(a.y, bytecode.String)
	default:
		return false
	}
	return true
}

// decide gives t a kind if it has none.
func (s *arithmeticSolver) decide(t typeVar, kind bytecode.TypeID) {
	if class := s.classes.Find(t); s.kinds[class] == unknown {
		s.require(class, kind)
		s.ready = append(s.ready, s.waiting[class]...)
	}
}

func (s *arithmeticSolver) propagate() {
	for len(s.ready) > 0 {
		i := s.ready[len(s.ready)-1]
		s.ready = s.ready[:len(s.ready)-1]
		s.try(s.deferred[i])
	}
}

func (s *arithmeticSolver) suggest(t typeVar, kind bytecode.TypeID) {
	s.decide(t, kind)
	s.propagate()
}

// applyDeclarations passes over declarations of integers: they are the default,
// and compilers write them where they do not know.
func (s *arithmeticSolver) applyDeclarations() {
	declare := func(t typeVar, kind, elem bytecode.TypeID) {
		if kind >= bytecode.String {
			s.suggest(t, kind)
		}
		if elem >= bytecode.String && s.kind(t) == bytecode.Array {
			s.suggest(s.elem(t), elem)
		}
	}
	for i, g := range s.program.Globals {
		declare(typeVar(i), g.Type, g.Elem)
	}
	for _, b := range s.bodies {
		declare(b.resultVar(), b.Result, unknown)
		for i, in := range b.Reachable() {
			if in.Op.Code == bytecode.NewArray.Code {
				declare(b.cellVar(cell(i)), bytecode.Array, bytecode.TypeID(in.Args[1]))
			}
		}
	}
}
