package tier

import (
	"maps"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A region is the code that a unit takes over from the function of its anchor. For
// the entry of a function it has only inputs: the parameters.
type region struct {
	// blocks are those of a loop, the header first, and those beyond it that only trap.
	blocks []*ir.Block
	// inputs are the header's phis, and then what the blocks use from before the loop.
	inputs []*ir.Value
	// varies counts the inputs, at the front, that are unlikely to be the same each time.
	varies int
	// outputs are the values of the loop that are used beyond it.
	outputs []*ir.Value
	// exitSize bounds the stores that save those.
	exitSize int
}

func newRegion(a *anchor) *region {
	f, p := a.function, a.function.plan()
	if a.header == nil {
		return &region{inputs: f.Entry().Values[:len(f.Params)], varies: len(f.Params)}
	}
	r, inside := new(region), loopBlocks(a.header)
	copied, exits := maps.Clone(inside), 0
	for b := range inside {
		for _, e := range b.Succs {
			// The optimiser can make a guard of a branch to a trap only if it sees the trap.
			if e.Block.Terminator().Op == ir.Trap {
				copied[e.Block] = true
			} else if !inside[e.Block] {
				exits++
			}
		}
	}
	var steady []*ir.Value
	r.inputs = slices.Clone(a.header.Values[:a.header.FirstNonPhi()])
	listed := make([]bool, f.NumValues())
	for _, b := range f.Blocks[a.header.ID:] {
		if copied[b] {
			r.blocks = append(r.blocks, b)
		}
		p.eachUse(b, 0, func(v *ir.Value, _ int32) {
			switch {
			case listed[v.ID]:
				return
			case inside[v.Block] && !inside[b]:
				r.outputs = append(r.outputs, v)
			case copied[v.Block] || !copied[b]:
				return
			case p.blocks[v.Block.ID].loop != nil:
				r.inputs = append(r.inputs, v)
			default:
				steady = append(steady, v)
			}
			listed[v.ID] = true
		})
	}
	r.varies, r.inputs, r.exitSize = len(r.inputs), append(r.inputs, steady...), exits*len(r.outputs)
	return r
}

// restateConstantFields tells the optimiser, given the values of the inputs, of each constant that
// the function put in an immutable field of one as it made it. That is mostly the length of an array.
func (r *region) restateConstantFields(b *ir.Builder, inputs []*ir.Value) {
	objects, blocks := map[*ir.Value]*ir.Value{}, []*ir.Block{}
	for i, v := range r.inputs {
		object := inputs[i]
		if v.Op == ir.Box && v.Args[0].Op == ir.Alloc {
			v, object = v.Args[0], b.Unbox(v.Tag, ir.I64, object)
		}
		if v.Op == ir.Alloc {
			objects[v] = object
			if !slices.Contains(blocks, v.Block) {
				blocks = append(blocks, v.Block)
			}
		}
	}
	for _, block := range blocks {
		for _, v := range block.Values {
			if v.Op != ir.Store || objects[v.Args[0]] == nil || v.Args[0].Block != block || !b.Func.Program.Has(v.Class, ir.Immutable) {
				continue
			}
			if stored := v.Args[2]; stored.Op == ir.Const && stored.Type.IsInt() && v.Args[1].IsConst(0) && v.Width == ir.Whole {
				field := b.Load(stored.Type, ir.Field(objects[v.Args[0]], v.Aux, v.Class))
				b.Guard(b.CompareConst(ir.Eq, field, stored.Aux), wrongAssumption)
			}
		}
	}
}

// loopBlocks returns the blocks that are on a way round from a header, and do not come before it.
func loopBlocks(header *ir.Block) map[*ir.Block]bool {
	search := func(edges func(*ir.Block) []ir.Edge, allowed func(*ir.Block) bool) map[*ir.Block]bool {
		found, work := map[*ir.Block]bool{header: true}, []*ir.Block{header}
		for i := 0; i < len(work); i++ {
			for _, e := range edges(work[i]) {
				if !found[e.Block] && allowed(e.Block) {
					found[e.Block], work = true, append(work, e.Block)
				}
			}
		}
		return found
	}
	leadBack := search(func(b *ir.Block) []ir.Edge { return b.Preds }, func(b *ir.Block) bool { return b.ID > header.ID })
	// In a graph that is not reducible, some of those are reached only from elsewhere.
	return search(func(b *ir.Block) []ir.Edge { return b.Succs }, func(b *ir.Block) bool { return leadBack[b] })
}

// A copier copies blocks of one function into another.
type copier struct {
	*ir.Builder
	values []*ir.Value // by the ID of the original
	blocks map[*ir.Block]*ir.Block
}

func newCopier(from, to *ir.Func) *copier {
	to.Positions = slices.Clip(from.Positions)
	return &copier{ir.NewBuilder(to), make([]*ir.Value, from.NumValues()), map[*ir.Block]*ir.Block{}}
}

func (c *copier) value(v *ir.Value) *ir.Value {
	if v.Op.IsConstant() {
		return c.Func.Constant(v.Op, v.Type, v.Aux)
	}
	return c.values[v.ID]
}

// copyBlocks copies some blocks, which are in order, with their macros. The values from
// elsewhere must have their copies. An edge that leaves them goes to the block that exit returns.
func (c *copier) copyBlocks(blocks []*ir.Block, exit func(from *ir.Block, e ir.Edge) *ir.Block) {
	for _, old := range blocks {
		b := c.Func.NewBlock()
		b.Cold, c.blocks[old] = old.Cold, b
		for _, v := range old.Values {
			if v.Op == ir.Param {
				continue
			}
			clone := b.Append(c.Func.Clone(v))
			if v.Op == ir.Phi {
				clone.Args = clone.Args[:0]
			}
			for i, arg := range clone.Args {
				clone.Args[i] = c.value(arg)
			}
			c.values[v.ID] = clone
		}
	}
	for _, old := range blocks {
		for _, e := range old.Succs {
			if c.blocks[e.Block] == nil {
				c.blocks[old].Link(exit(old, e))
				continue
			}
			c.blocks[old].Link(c.blocks[e.Block])
			for phi := range e.Block.Phis {
				c.values[phi.ID].Args = append(c.values[phi.ID].Args, c.value(phi.Args[e.Index]))
			}
		}
	}
	for _, m := range blocks[0].Func.Macros {
		if c.blocks[m.Call.Block] != nil {
			c.Func.Macros = append(c.Func.Macros, ir.Macro{Call: c.values[m.Call.ID], Expand: m.Expand})
		}
	}
}

// copyFunc returns a loose copy of a function.
func copyFunc(f *ir.Func) *ir.Func {
	clone := f.Program.NewLooseFunc(f.Name, f.Params, f.Result)
	clone.Compact = f.Compact
	c := newCopier(f, clone)
	for i := range f.Params {
		c.values[f.Param(i).ID] = clone.Param(i)
	}
	c.copyBlocks(f.Blocks, nil)
	c.Jump(c.blocks[f.Entry()])
	clone.Sweep()
	return clone
}

// copyLoop makes a loop the body of a function, given the values of its inputs and the top of the
// baseline frame. It returns the block that tests, before each iteration, whether the unit should be left.
func (r *region) copyLoop(c *copier, p *plan, inputs []*ir.Value, top *ir.Value) (test *ir.Block) {
	header, entry := r.blocks[0], c.Block
	for i, v := range r.inputs {
		c.values[v.ID] = inputs[i]
	}
	// exit makes a block that leaves the frame as it would be at the start of another.
	dominators := ir.NewDominators(header.Func)
	exit := func(from, to *ir.Block, phiValue func(phi *ir.Value) *ir.Value) *ir.Block {
		b, start := c.Func.NewBlock(), p.blocks[to.ID].start
		b.Cold = to.Cold
		c.Start(b)
		save := func(v, value *ir.Value) {
			if value.Type == ir.I32 {
				value = c.Unary(ir.ZeroExt, value)
			}
			c.Store(ir.Field(top, int64(p.values[v.ID].offset), ir.Internal), value)
		}
		for _, v := range r.outputs {
			if at := p.values[v.ID]; at.from < start && start <= at.to && dominators.Dominates(v.Block, from) {
				save(v, c.value(v))
			}
		}
		for phi := range to.Phis {
			save(phi, c.value(phiValue(phi)))
		}
		c.Return(c.I32(to.ID))
		return b
	}
	c.copyBlocks(r.blocks, func(from *ir.Block, e ir.Edge) *ir.Block {
		return exit(from, e.Block, func(phi *ir.Value) *ir.Value { return phi.Args[e.Index] })
	})
	test, rest := c.blocks[header], c.Func.NewBlock()
	c.Start(entry)
	c.Jump(test)
	phis := test.FirstNonPhi()
	for i, phi := range test.Values[:phis] {
		phi.Args = append(phi.Args, inputs[i])
	}
	rest.Insert(0, test.Values[phis:]...)
	rest.TakeSuccs(test)
	test.Values = test.Values[:phis]
	leave := exit(header, header, func(phi *ir.Value) *ir.Value { return phi })
	leave.Cold = true
	c.Start(test)
	c.Branch(c.CompareConst(ir.Eq, c.Load(ir.I32, ir.Field(c.Data(vm.LeaveOffset), 0, ir.Internal)), 0), rest, leave)
	return test
}
