package opt

import "github.com/whelkvm/whelk/internal/ir"

// Type inference on tags, over the whole program. It decides the tests of tags that
// it can, and unboxes the phis, parameters, results and globals that have only one
// (unbox.go).
//
//	x = phi box(0.0), y                 x = phi 0.0, y
//	branch is x Number fast slow  =>    y = add x 1.0
//	fast: y = box(add unbox(x) 1.0)
//
// Like sparse conditional constant propagation it is optimistic: every set starts
// empty, and grows only along edges that have been shown to run. The sets only grow,
// so they reach a fixed point, at which each covers all that can flow into it. What
// comes from outside the analysis (loads, hosts, callers by handle) may have any tag.

// A node is something that has a set of tags: a value, a global, or a function's
// result. Blocks and edges are nodes too, whose set is empty while they cannot run.
type node int32

// The first nodes never change: one for each tag, and then one with all.
const anyNode node = ir.NumTags

// A flow carries the tags in its mask from one node to another, once its gate has any.
type flow struct {
	from, to, gate node
	mask           ir.Tags
	nextFrom       int32 // the next flow that depends on from, or 0
	nextGate       int32
}

// An inference finds the tags that each value of the program can have. It
// assumes that nothing runs until it sees a path there, so a slow path that the
// tags rule out does not spoil them.
type inference struct {
	*optimiser
	tags     []ir.Tags
	watchers []int32 // by node, the first flow that depends on it
	flows    []flow
	work     []node
	bases    []node // by function: its result, then its blocks with their edges, then its values
	globals  node
	// tested has each test of a tag or of tagged values, by function, with the tags that facts allow.
	tested [][]taggedTest
	// payloads has the type of each tag's payload: Void if none is seen, Tagged if several are.
	payloads [ir.NumTags]ir.Type
}

type taggedTest struct {
	value *ir.Value
	masks [2]ir.Tags
}

func inferTags(o *optimiser) error {
	p := o.program
	in := &inference{optimiser: o, globals: anyNode + 1, tested: make([][]taggedTest, len(p.Funcs))}
	next := in.globals + node(len(p.Globals))
	for _, f := range p.Funcs {
		// Each ID costs a node, even that of a value that is gone.
		if f.NumValues() > 2*f.Size() {
			f.Renumber()
		}
		in.bases, next = append(in.bases, next), next+node(1+3*len(f.Blocks)+f.NumValues())
	}
	in.tags, in.watchers, in.flows = make([]ir.Tags, next), make([]int32, next), make([]flow, 1, o.size)
	for tag := range ir.Tag(anyNode) {
		in.tags[tag] = tag.Set()
	}
	in.tags[anyNode] = ir.AnyTag
	in.seed()
	for _, f := range p.Funcs {
		in.connect(f)
	}
	in.solve()
	return in.apply()
}

// refineTags infers the tags again, unless the program is too large to have had much inlined or peeled.
func refineTags(o *optimiser) error {
	if o.size > 3*cloningProgram {
		return nil
	}
	return inferTags(o)
}

func (in *inference) result(f *ir.Func) node { return in.bases[f.Index] }

func (in *inference) block(b *ir.Block) node { return in.bases[b.Func.Index] + 1 + 3*node(b.ID) }

func (in *inference) edge(b *ir.Block, i int) node { return in.block(b) + 1 + node(i) }

func (in *inference) value(v *ir.Value) node {
	if tag, known := v.KnownTag(); known {
		return node(tag)
	}
	f := v.Block.Func
	return in.bases[f.Index] + node(1+3*len(f.Blocks)) + node(v.ID)
}

// seed gives their tags to what comes from outside.
func (in *inference) seed() {
	p := in.program
	for _, g := range p.Globals {
		if n := in.globals + node(g.Index); g.Shared || p.OpenWorld {
			in.tags[n] = ir.AnyTag
		} else if p.Partial {
			in.tags[n] = g.Tags
		} else if !in.initialised[g.Index] {
			in.tags[n] = ir.TagOf(p.Word(g.Offset)).Set()
		}
	}
	for _, f := range p.Funcs {
		if f.HasHandle() || f == p.Entry {
			in.tags[in.block(f.Entry())] = ir.AnyTag
			for i := range f.Params {
				in.tags[in.value(f.Param(i))] = ir.AnyTag
			}
		}
	}
}

func (in *inference) addFlow(from, to, gate node, mask ir.Tags) {
	fl, index := flow{from: from, to: to, gate: gate, mask: mask}, int32(len(in.flows))
	if from > anyNode {
		fl.nextFrom, in.watchers[from] = in.watchers[from], index
	}
	if gate > anyNode && gate != from {
		fl.nextGate, in.watchers[gate] = in.watchers[gate], index
	}
	in.flows = append(in.flows, fl)
	in.fire(&fl)
}

func (in *inference) fire(fl *flow) {
	if added := in.tags[fl.from] & fl.mask &^ in.tags[fl.to]; added != 0 && in.tags[fl.gate] != 0 {
		in.tags[fl.to] |= added
		if in.watchers[fl.to] != 0 {
			in.work = append(in.work, fl.to)
		}
	}
}

func (in *inference) solve() {
	for len(in.work) > 0 {
		n := in.work[len(in.work)-1]
		in.work = in.work[:len(in.work)-1]
		for i := in.watchers[n]; i != 0; {
			fl := &in.flows[i]
			in.fire(fl)
			if fl.from == n {
				i = fl.nextFrom
			} else {
				i = fl.nextGate
			}
		}
	}
}

// connect adds the flows of a function. Each is masked by what the tests above it have shown.
func (in *inference) connect(f *ir.Func) {
	known := &facts{}
	ir.NewDominators(f).Walk(func(b *ir.Block) {
		known.open()
		if t, found := entryTest(b); found && t.Cond.TestsTag() {
			known.learn(t)
		}
		for _, v := range b.Values {
			in.connectValue(v, known)
		}
		for i := range b.Succs {
			in.connectEdge(b, i, known)
		}
	}, func(*ir.Block) { known.close() })
}

func (in *inference) connectValue(v *ir.Value, known *facts) {
	here := in.block(v.Block)
	flowTo := func(arg *ir.Value, to node) {
		if arg.Type == ir.Tagged {
			in.addFlow(in.value(arg), to, here, known.possibleTags(arg))
		}
	}
	if v.Op.Tests() && v.Args[0].Type == ir.Tagged {
		tests := &in.tested[v.Block.Func.Index]
		*tests = append(*tests, taggedTest{v, [2]ir.Tags{known.possibleTags(v.Args[0]), known.possibleTags(v.Args[1])}})
		if v.Op == ir.Guard && v.Cond.TestsTag() {
			known.learn(v.Test())
		}
	}
	switch v.Op {
	case ir.Param, ir.Phi:
	case ir.Box:
		in.notePayload(v.Tag, v.Args[0].Type)
	case ir.Unbox:
		in.notePayload(v.Tag, v.Type)
	case ir.Select:
		if v.Type == ir.Tagged { // it may be moved above the tests, so they cannot count
			in.addFlow(in.value(v.Args[2]), in.value(v), here, ir.AnyTag)
			in.addFlow(in.value(v.Args[3]), in.value(v), here, ir.AnyTag)
		}
	case ir.SetGlobal:
		flowTo(v.Args[0], in.globals+node(v.Aux))
	case ir.GetGlobal:
		in.addFlow(in.globals+node(v.Aux), in.value(v), anyNode, ir.AnyTag)
	case ir.Return:
		for _, result := range v.Args {
			flowTo(result, in.result(v.Block.Func))
		}
	case ir.Call:
		callee := v.Callee()
		for i, arg := range v.Args {
			flowTo(arg, in.value(callee.Param(i)))
		}
		in.addFlow(anyNode, in.block(callee.Entry()), here, ir.AnyTag)
		in.addFlow(in.result(callee), in.value(v), anyNode, ir.AnyTag)
	default:
		if v.Type == ir.Tagged {
			in.tags[in.value(v)] = known.possibleTags(v)
		}
	}
}

func (in *inference) connectEdge(b *ir.Block, i int, known *facts) {
	edge, to := in.edge(b, i), b.Succs[i]
	t, found := edgeTest(ir.Edge{Block: b, Index: i})
	known.open()
	if found && t.Cond.TestsTag() {
		known.learn(t)
		in.addFlow(in.value(t.A), edge, in.block(b), known.possibleTags(t.A)&passing(t))
	} else {
		in.addFlow(in.block(b), edge, anyNode, ir.AnyTag)
	}
	in.addFlow(edge, in.block(to.Block), anyNode, ir.AnyTag)
	for phi := range to.Block.Phis {
		if arg := phi.Args[to.Index]; phi.Type == ir.Tagged {
			in.addFlow(in.value(arg), in.value(phi), edge, known.possibleTags(arg))
		}
	}
	known.close()
}

func (in *inference) notePayload(tag ir.Tag, t ir.Type) {
	if seen := &in.payloads[tag]; *seen == ir.Void {
		*seen = t
	} else if *seen != t {
		*seen = ir.Tagged
	}
}
