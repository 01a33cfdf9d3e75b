package analysis

import (
	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/seq"
)

// An inference is monomorphic type inference by unification, over the whole program.
//
// Each global, parameter, result, cell and web has a type variable; that of global
// i is i. The lattice of a variable is unknown, then one kind, then a clash, and an
// array's kind brings a variable for its elements. An instruction equates the
// variables between which it moves a value. It is sound because a value moves in
// no other way, so all that can reach one place have one type.
//
// For the same reason the classes of variables are a points-to analysis in
// Steensgaard's manner: arrays whose variables differ are never the same array.
type inference struct {
	*substitution
	program  *Program
	bodies   []*Body
	deferred []arithmetic
	err      error
}

func infer(p *Program) error {
	n := &inference{substitution: new(substitution), program: p, bodies: seq.Filter(p.Bodies, func(b *Body) bool { return b != nil })}
	typeVars := len(p.Globals)
	for _, b := range n.bodies {
		b.types, b.firstVar = n.substitution, typeVar(typeVars)
		typeVars += b.typeVars()
	}
	n.reserve(typeVars + typeVars/4) // arrays bring more
	n.add(typeVars)
	for _, b := range n.bodies {
		n.prepare(b)
	}
	for _, b := range n.bodies {
		n.equate(b)
		if n.err != nil {
			return n.err
		}
	}
	n.solveArithmetic()
	n.freeze()
	for _, b := range n.bodies {
		if err := b.checkTypes(); err != nil {
			return err
		}
	}
	return n.publish()
}

// A body's variables are one for its result, then one for each parameter, each
// cell, and each instruction as the name of a web.
func (b *Body) resultVar() typeVar     { return b.firstVar }
func (b *Body) paramVar(k int) typeVar { return b.firstVar + 1 + typeVar(k) }
func (b *Body) cellVar(c cell) typeVar { return b.paramVar(b.Params) + c }
func (b *Body) webVar(i int) typeVar   { return b.cellVar(cell(len(b.below))) + b.locals.UnionFind[i] }

func (b *Body) typeVars() int { return 1 + b.Params + len(b.below) + b.End() }

// prepare gives joined cells one type unless nothing reads them, and a compiled function its declared ones.
func (n *inference) prepare(b *Body) {
	for c := range cell(len(b.below)) {
		if b.readers[b.joined.Find(c)] > 0 {
			n.classes[b.cellVar(c)] = b.cellVar(b.joined.Find(c))
		}
	}
	if b.Source != nil {
		n.assume(b.resultVar(), b.Source.Result.Type)
		for k, t := range b.Source.Params {
			n.assume(b.paramVar(k), t.Type)
		}
	}
}

// constraints states the equations of one instruction.
type constraints struct {
	*inference
	body *Body
	i    int
}

func (s constraints) clash(x, y bytecode.TypeID) {
	if s.err == nil {
		s.err = s.body.errorf(s.i, "type clash: at %s, one value must be both %s and %s", s.body.Instr(s.i).Op.Name, kindNames[x], kindNames[y])
	}
}

func (s constraints) same(x, y typeVar) {
	if xKind, yKind, ok := s.unify(x, y); !ok {
		s.clash(xKind, yKind)
	}
}

func (s constraints) is(t typeVar, kind bytecode.TypeID) {
	if !s.require(t, kind) {
		s.clash(s.kind(t), kind)
	}
}

func (s constraints) holds(array, elem typeVar) {
	s.is(array, bytecode.Array)
	if s.err == nil {
		s.same(s.elem(array), elem)
	}
}

func (n *inference) equate(b *Body) {
	for k := range b.Params {
		constraints{n, b, 0}.same(b.cellVar(b.argumentCell(k)), b.paramVar(k))
	}
	var operands []typeVar
	for i, in := range b.Reachable() {
		reads, _, _ := b.Effect(i)
		operands = b.operands(operands[:0], i, reads)
		for k, c := range operands {
			operands[k] = b.cellVar(c)
		}
		constraints{n, b, i}.equate(in, operands)
	}
}

// equate states which of an instruction's values have the same type.
func (s constraints) equate(in isa.Instr, x []typeVar) {
	b, result := s.body, s.body.cellVar(cell(s.i))
	switch in.Op {
	case bytecode.PushConst:
		s.is(result, s.program.Constants[in.Arg()].Type)
	case bytecode.PushLocal:
		s.same(result, b.webVar(s.i))
	case bytecode.PushGlobal:
		s.same(result, typeVar(in.Arg()))
	case bytecode.StoreLocal:
		s.same(b.webVar(s.i), x[0])
	case bytecode.StoreGlobal:
		s.same(typeVar(in.Arg()), x[0])
	case bytecode.Dup:
		s.same(result, x[0])
	case bytecode.Add, bytecode.Sub, bytecode.Mul, bytecode.Div, bytecode.Mod:
		s.deferred = append(s.deferred, arithmetic{x[0], x[1], result, in.Op == bytecode.Add})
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
			s.same(b.resultVar(), x[0])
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

func (s constraints) equateCall(callee *Body, args []typeVar, result typeVar) {
	for k, arg := range args {
		s.same(callee.paramVar(k), arg)
	}
	if callee.Result != bytecode.Void {
		s.same(result, callee.resultVar())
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
	whole := func(t typeVar) bytecode.Type {
		resolved = resolved && n.resolve(t, 0)
		return n.typeOf(t)
	}
	for g := range n.program.Globals {
		n.program.GlobalTypes = append(n.program.GlobalTypes, whole(typeVar(g)))
	}
	for _, b := range n.bodies {
		for k := range b.Params {
			b.ParamTypes = append(b.ParamTypes, whole(b.paramVar(k)))
		}
		if b.Result != bytecode.Void {
			b.ResultType = whole(b.resultVar())
		}
		if !resolved {
			return b.tooDeep(0)
		}
	}
	return nil
}
