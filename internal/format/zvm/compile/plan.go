package compile

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
)

const (
	// longestArray is the greatest length whose size in bytes fits in a word.
	longestArray = 1<<30 - 2
	// shortestTemplate is the length from which a literal of constants is
	// copied from the data, rather than built element by element.
	shortestTemplate = 8
	// About how many instructions an expression adds, and an array access besides.
	usualSize, accessSize = 2, 10
)

// A planner folds constants, and notes what each routine uses in its loops.
type planner struct {
	*layout
	prog    *program
	current *routine
	inTop   bool
	// branches and loops count the constructs around the statement in hand.
	branches, loops int
	// room is how much of the heap is certainly there to be reserved.
	room int64
}

func plan(prog *program, room int64) *layout {
	p := &planner{layout: &layout{strings: map[string]*object{}}, prog: prog, room: room}
	// The top level goes first: it settles the globals that functions read.
	for _, r := range append([]*routine{prog.top}, prog.functions...) {
		p.current, p.inTop = r, r == prog.top
		p.statements(r.body)
		// A Go program that calls the function puts such an argument on the heap.
		if slices.ContainsFunc(r.params, func(v *variable) bool { return v.typ != integer && v.typ != boolean }) {
			p.allocations++
		}
	}
	p.place(prog.top)
	return p.layout
}

func (p *planner) statements(body []*stmt) {
	for _, s := range body {
		p.statement(s)
	}
}

func (p *planner) statement(s *stmt) {
	if s.kind == repeat {
		p.loops++
	}
	if s.kind == store {
		p.expression(s.target)
	}
	p.expression(s.value)
	switch s.kind {
	case assign:
		p.use(s.variable)
		if s.declares && s.variable.assignments == 1 && p.branches+p.loops == 0 {
			p.settle(s)
		}
	case choose:
		p.branches++
		p.statements(s.body)
		p.statements(s.otherwise)
		p.branches--
	case iterate:
		p.loops++
		p.use(s.variable)
		fallthrough
	case repeat:
		p.statements(s.body)
		p.loops--
	}
}

// settle records the value of a variable whose only assignment is certain to
// run before all its uses. At the top level it also runs just once, so an array
// that it makes can be given its address now.
func (p *planner) settle(s *stmt) {
	e := s.value
	n, sized := knownLength(e)
	switch size := wordSize * (1 + int64(n)); {
	case !p.inTop || !sized:
	case e.kind == zeros && size <= p.room:
		p.room -= size
		p.allocations--
		e.kind, e.args, e.object = reference, nil, p.reserve(n)
	case e.kind == array && allConstant(e.args):
		if e.object == nil {
			e.object = p.table(e.args)
		}
		p.allocations--
		e.kind, e.args = reference, nil
	}
	s.variable.settled = e
}

func (p *planner) use(v *variable) {
	v.shared = v.shared || !p.inTop
	if p.loops > 0 {
		p.current.looped.Index(v)
	}
}

func (p *planner) expression(e *expr) {
	for _, arg := range e.args {
		p.expression(arg)
	}
	p.prog.size += usualSize
	if e.allocates() {
		p.allocations++
	}
	switch e.kind {
	case literal:
		e.kind, e.object = reference, p.intern(e.text)
	case read:
		if known := e.variable.settled; known != nil && isConstant(known) {
			e.kind, e.value, e.object = known.kind, known.value, known.object
		} else {
			p.use(e.variable)
		}
	case operate, negation:
		fold(e)
	case array:
		if len(e.args) >= shortestTemplate && allConstant(e.args) {
			e.object = p.table(e.args)
		}
	case length, element:
		list := e.args[0]
		p.prog.size += accessSize
		n, known := knownLength(list)
		if known && e.kind == length && (list.kind == read || list.kind == reference) {
			e.kind, e.value, e.args = constant, int32(n), nil
		}
		p.useLength(list)
	case call:
		for i, arg := range e.args {
			if e.callee.passesLength(i) {
				p.useLength(arg)
			}
		}
	}
}

func (p *planner) useLength(list *expr) {
	if _, known := knownLength(list); !known && list.kind == read && p.loops > 0 {
		p.current.measured.Index(list.variable)
	}
}

func (e *expr) allocates() bool {
	return e.kind == zeros || e.kind == array || e.kind == concat || e.kind == input ||
		e.kind == syscall && e.value == bytecode.SysTextI32
}

func isConstant(e *expr) bool { return e.kind == constant || e.kind == reference }

func allConstant(list []*expr) bool {
	return !slices.ContainsFunc(list, func(e *expr) bool { return !isConstant(e) })
}

// knownLength returns the length of a string or an array, if it cannot vary.
func knownLength(e *expr) (n int, known bool) {
	if e.kind == read && e.variable.settled != nil {
		e = e.variable.settled
	}
	switch e.kind {
	case reference:
		return e.object.length, true
	case array:
		return len(e.args), true
	case zeros:
		size := e.args[0]
		return int(size.value), size.kind == constant && 0 <= size.value && size.value <= longestArray
	}
	return 0, false
}

// fold replaces an operation on integer constants by its result, unless it traps.
func fold(e *expr) {
	first, last := e.args[0], e.args[len(e.args)-1]
	if first.kind != constant || last.kind != constant {
		return
	}
	a, b := first.value, last.value
	if (e.op == bytecode.DivS || e.op == bytecode.ModS) && (b == 0 || a == math.MinInt32 && b == -1) {
		return
	}
	switch e.op {
	case nil:
		e.value = truth(a == 0)
	case bytecode.Neg:
		e.value = -a
	case bytecode.Add:
		e.value = a + b
	case bytecode.Sub:
		e.value = a - b
	case bytecode.Mul:
		e.value = a * b
	case bytecode.DivS:
		e.value = a / b
	case bytecode.ModS:
		e.value = a % b
	case bytecode.Eq:
		e.value = truth(a == b)
	case bytecode.Lt:
		e.value = truth(a < b)
	case bytecode.Le:
		e.value = truth(a <= b)
	case bytecode.Gt:
		e.value = truth(a > b)
	case bytecode.Ge:
		e.value = truth(a >= b)
	}
	e.kind, e.args = constant, nil
}
