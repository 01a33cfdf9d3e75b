package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// A repr is the representation in which a tagged value is passed: as the payload
// of its only tag, or, if the type is Tagged, as it is.
type repr struct {
	tag ir.Tag
	t   ir.Type
}

var boxed = repr{t: ir.Tagged}

func (in *inference) reprOf(n node, t ir.Type) repr {
	if tag, single := in.tags[n].Only(); single && t == ir.Tagged && in.payloads[tag] != ir.Void {
		return repr{tag, in.payloads[tag]}
	}
	return boxed
}

// signatureReprs has the representations of a function's parameters and result.
type signatureReprs struct {
	params []repr
	result repr
}

// An unboxer rewrites a program by what an inference has found.
type unboxer struct {
	*inference
	signatures  []signatureReprs // by function
	globalReprs []repr
}

func (in *inference) apply() error {
	p := in.program
	u := &unboxer{inference: in, signatures: make([]signatureReprs, len(p.Funcs))}
	for _, g := range p.Globals {
		u.globalReprs = append(u.globalReprs, in.unboxGlobal(g))
	}
	for _, f := range p.Funcs {
		u.signatures[f.Index] = in.unboxSignature(f)
	}
	changed := make([]bool, len(p.Funcs))
	if err := in.each(func(f *ir.Func) { changed[f.Index] = u.rewrite(f) }); err != nil {
		return err
	}
	return in.simplifyChanged(changed)
}

func (in *inference) unboxGlobal(g *ir.Global) repr {
	s := in.reprOf(in.globals+node(g.Index), g.Type)
	// Relocation would add an address to the word, and leave an I32 with an upper half.
	// The rest of a partial program expects the global as it was.
	if s.t == ir.Tagged || s.t == ir.I32 && in.relocated[g.Offset] || in.program.Partial {
		return boxed
	}
	g.Type = s.t
	if s.tag != ir.Number {
		in.program.SetWord(g.Offset, s.tag.Payload(in.program.Word(g.Offset)))
	}
	return s
}

func (in *inference) unboxSignature(f *ir.Func) (s signatureReprs) {
	s.result = boxed
	// A caller by handle expects the types that the function was declared with.
	if !f.HasHandle() && f != in.program.Entry {
		s.result = in.reprOf(in.result(f), f.Result)
	}
	if s.result.t != ir.Tagged {
		f.Result = s.result.t
	}
	for i, t := range f.Params {
		s.params = append(s.params, in.reprOf(in.value(f.Param(i)), t))
		if s.params[i].t != ir.Tagged {
			f.Params[i] = s.params[i].t
		}
	}
	return s
}

// rewrite changes the types of values in place, with a Box for their old users
// and an Unbox for their arguments. Simplifying then cancels the pairs.
func (u *unboxer) rewrite(f *ir.Func) (changed bool) {
	outcomes := u.outcomes(f)
	boxes := make([]*ir.Value, f.NumValues())
	for v := range f.Values {
		if s := u.resultRepr(v); s.t != ir.Tagged {
			box := f.NewValue(ir.Box, ir.Tagged, v)
			box.Tag, box.Block, box.Pos, boxes[v.ID], changed = s.tag, v.Block, v.Pos, box, true
		}
	}
	var out []*ir.Value
	for _, b := range f.Blocks {
		out = out[:0]
		convert := func(arg **ir.Value, s repr) {
			if old := *arg; int(old.ID) < len(boxes) && boxes[old.ID] != nil {
				*arg = boxes[old.ID]
			}
			if s.t != ir.Tagged {
				*arg = f.NewValue(ir.Unbox, s.t, *arg)
				(*arg).Tag, (*arg).Block, out, changed = s.tag, b, append(out, *arg), true
			}
		}
		start := b.FirstNonPhi()
		out = append(out, b.Values[:start]...)
		for i, v := range b.Values {
			if i >= start {
				u.convertArgs(v, boxes, convert)
				out = append(out, v)
			}
			if box := boxes[v.ID]; box != nil {
				out = append(out, box)
			}
		}
		b.Values = append(b.Values[:0], out...)
	}
	for _, box := range boxes {
		if box != nil {
			box.Args[0].Type = u.payloads[box.Tag]
		}
	}
	for _, o := range outcomes {
		applyOutcome(o.value, o.outcome)
	}
	return changed || len(outcomes) > 0
}

func (u *unboxer) resultRepr(v *ir.Value) repr {
	switch v.Op {
	case ir.Phi:
		return u.reprOf(u.value(v), v.Type)
	case ir.Param:
		return u.signatures[v.Block.Func.Index].params[v.Aux]
	case ir.Call:
		return u.signatures[v.Aux].result
	case ir.GetGlobal:
		return u.globalReprs[v.Aux]
	}
	return boxed
}

func (u *unboxer) convertArgs(v *ir.Value, boxes []*ir.Value, convert func(**ir.Value, repr)) {
	for i := range v.Args {
		s := boxed
		switch v.Op {
		case ir.Call:
			s = u.signatures[v.Aux].params[i]
		case ir.Return:
			s = u.signatures[v.Block.Func.Index].result
		case ir.SetGlobal:
			s = u.globalReprs[v.Aux]
		}
		convert(&v.Args[i], s)
	}
	if !v.Op.IsTerminator() {
		return
	}
	for _, e := range v.Block.Succs {
		for phi := range e.Block.Phis {
			s := boxed
			if box := boxes[phi.ID]; box != nil {
				s = repr{box.Tag, u.payloads[box.Tag]}
			}
			convert(&phi.Args[e.Index], s)
		}
	}
}

type outcome struct {
	value   *ir.Value
	outcome bool
}

// outcomes returns the tests that the tags decide.
func (u *unboxer) outcomes(f *ir.Func) (decided []outcome) {
	for _, t := range u.tested[f.Index] {
		v := t.value
		tags := u.tags[u.value(v.Args[0])] & t.masks[0]
		switch {
		// In a block that cannot run every set is empty, which would decide a test both ways.
		case u.tags[u.block(v.Block)] == 0:
		case !v.Cond.TestsTag():
			if tags&u.tags[u.value(v.Args[1])]&t.masks[1] == 0 {
				decided = append(decided, outcome{v, v.Cond == ir.Ne})
			}
		case tags&^passing(v.Test()) == 0:
			decided = append(decided, outcome{v, true})
		case tags&passing(v.Test()) == 0:
			decided = append(decided, outcome{v, false})
		}
	}
	return decided
}

// applyOutcome is decideTest for a pass that does not rebuild blocks as it goes.
func applyOutcome(v *ir.Value, outcome bool) {
	if v.Op == ir.Branch && len(v.Block.Succs) == 0 {
		return // a guard before it always fails
	}
	decideTest(v, outcome)
	if v.Op == ir.Trap {
		if i := slices.Index(v.Block.Values, v); i >= 0 {
			v.Block.Values = v.Block.Values[:i+1]
		}
	}
}
