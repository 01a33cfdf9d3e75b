package analysis

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
)

// An inference finds the types of a program. Global i is term i.
type inference struct {
	*solution
	program *Program
	bodies  []*Body
	sums    []sum
	err     error
}

func infer(p *Program) error {
	n := &inference{solution: new(solution), program: p}
	terms := len(p.Globals)
	for _, b := range p.Bodies {
		if b != nil {
			b.types, b.firstTerm = n.solution, term(terms)
			n.bodies, terms = append(n.bodies, b), terms+b.terms()
		}
	}
	n.add(terms)
	for _, b := range n.bodies {
		n.prepare(b)
	}
	for _, b := range n.bodies {
		n.equate(b)
		if n.err != nil {
			return n.err
		}
	}
	n.solveSums()
	n.settle()
	for _, b := range n.bodies {
		if err := b.checkTypes(); err != nil {
			return err
		}
	}
	return n.publish()
}

// A body's terms are one for its result, then one for each parameter, each
// cell, and each instruction as the name of a web.
func (b *Body) resultTerm() term     { return b.firstTerm }
func (b *Body) paramTerm(k int) term { return b.firstTerm + 1 + term(k) }
func (b *Body) cellTerm(c cell) term { return b.paramTerm(b.Params) + c }
func (b *Body) webTerm(i int) term   { return b.cellTerm(cell(len(b.below))) + b.locals.UnionFind[i] }

func (b *Body) terms() int { return 1 + b.Params + len(b.below) + b.End() }

// prepare gives joined cells one type unless nothing reads them, and a compiled function its declared ones.
func (n *inference) prepare(b *Body) {
	for c := range cell(len(b.below)) {
		if b.readers[b.joined.Find(c)] > 0 {
			n.classes[b.cellTerm(c)] = b.cellTerm(b.joined.Find(c))
		}
	}
	if b.Source != nil {
		n.assume(b.resultTerm(), b.Source.Result.Type)
		for k, t := range b.Source.Params {
			n.assume(b.paramTerm(k), t.Type)
		}
	}
}

// A site is an instruction whose equations are being stated.
type site struct {
	*inference
	body *Body
	i    int
}

func (s site) clash(x, y bytecode.TypeID) {
	if s.err == nil {
		s.err = s.body.errorf(s.i, "type clash: at %s, one value must be both %s and %s", s.body.Instr(s.i).Op.Name, kindNames[x], kindNames[y])
	}
}

func (s site) same(x, y term) {
	if xKind, yKind, ok := s.unify(x, y); !ok {
		s.clash(xKind, yKind)
	}
}

func (s site) is(t term, kind bytecode.TypeID) {
	if !s.require(t, kind) {
		s.clash(s.kind(t), kind)
	}
}

func (s site) holds(array, elem term) {
	s.is(array, bytecode.Array)
	if s.err == nil {
		s.same(s.elem(array), elem)
	}
}

func (n *inference) equate(b *Body) {
	for k := range b.Params {
		site{n, b, 0}.same(b.cellTerm(b.argumentCell(k)), b.paramTerm(k))
	}
	var operands []term
	for i, in := range b.Reachable() {
		reads, _, _ := b.Effect(i)
		operands = b.operands(operands[:0], i, reads)
		for k, c := range operands {
			operands[k] = b.cellTerm(c)
		}
		site{n, b, i}.equate(in, operands)
	}
}

// equate states which of an instruction's values have the same type.
func (s site) equate(in isa.Instr, x []term) {
	b, result := s.body, s.body.cellTerm(cell(s.i))
	switch in.Op {
	case bytecode.PushConst:
		s.is(result, s.program.Constants[in.Arg()].Type)
	case bytecode.PushLocal:
		s.same(result, b.webTerm(s.i))
	case bytecode.PushGlobal:
		s.same(result, term(in.Arg()))
	case bytecode.StoreLocal:
		s.same(b.webTerm(s.i), x[0])
	case bytecode.StoreGlobal:
		s.same(term(in.Arg()), x[0])
	case bytecode.Dup:
		s.same(result, x[0])
	case bytecode.Add, bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod:
		s.sums = append(s.sums, sum{x[0], x[1], result, in.Op == bytecode.Add})
	case bytecode.Eq, bytecode.Neq, bytecode.Lt, bytecode.Le, bytecode.Gt, bytecode.Gte, bytecode.And, bytecode.Or, bytecode.Not:
		s.is(result, bytecode.I32)
	case bytecode.Call:
		s.equateCall(s.program.Bodies[in.Arg()], x, result)
	case bytecode.IntrinsicCall:
		if callee := b.Callee(in); callee.Result != bytecode.Void {
			s.equateHostResult(result, s.program.Host(callee).Result)
		}
	case bytecode.Ret:
		if len(x) > 0 {
			s.same(b.resultTerm(), x[0])
		}
	case bytecode.NewArray, bytecode.NewArrayWide:
		s.is(result, bytecode.Array)
	case bytecode.GetArray:
		s.holds(x[0], result)
	case bytecode.SetArray:
		array, value, _ := SetOperands(s.program, x)
		s.holds(array, value)
	case bytecode.InitArray:
		array, elems := InitOperands(s.program, x)
		s.is(array, bytecode.Array)
		for _, elem := range elems {
			s.holds(array, elem)
		}
		s.same(result, array)
	}
}

func (s site) equateCall(callee *Body, args []term, result term) {
	for k, arg := range args {
		s.same(callee.paramTerm(k), arg)
	}
	if callee.Result != bytecode.Void {
		s.same(result, callee.resultTerm())
	}
}

// SetOperands names the operands of SET_ARRAY, which are given deepest first.
func SetOperands[T any](p *Program, x []T) (array, value, index T) {
	if p.ListingOrder {
		return x[1], x[0], x[2]
	}
	return x[0], x[1], x[2]
}

// InitOperands names the operands of INIT_ARRAY, which are given deepest first.
// The elements are in reverse order.
func InitOperands[T any](p *Program, x []T) (array T, elems []T) {
	if p.ListingOrder {
		return x[len(x)-1], x[:len(x)-1]
	}
	return x[0], x[1:]
}

// publish records the types of globals, parameters and results.
func (n *inference) publish() error {
	resolved := true
	whole := func(t term) bytecode.Type {
		resolved = resolved && n.resolve(t, 0)
		return n.typeOf(t)
	}
	for g := range n.program.Globals {
		n.program.GlobalTypes = append(n.program.GlobalTypes, whole(term(g)))
	}
	for _, b := range n.bodies {
		for k := range b.Params {
			b.ParamTypes = append(b.ParamTypes, whole(b.paramTerm(k)))
		}
		if b.Result != bytecode.Void {
			b.ResultType = whole(b.resultTerm())
		}
		if !resolved {
			return b.tooDeep(0)
		}
	}
	return nil
}
