package opt

import "github.com/whelkvm/whelk/internal/ir"

// A cloner clones regions of blocks within a function. A value that is used outside
// its region then has two definitions, so such uses first become reads of a
// variable, and finish puts the function back in SSA form.
type cloner struct {
	f      *ir.Func
	values []*ir.Value // the latest clones, by ID of the original
	blocks []*ir.Block
	// edit, if set, may change a clone once it is in place, finding its values with cloneOf.
	edit func()
}

// newCloner prepares for clones of some regions. Their numbers are by block ID;
// blocks that will not be cloned have 0.
func newCloner(f *ir.Func, regions []int32) *cloner {
	vars := make([]ir.Var, f.NumValues()) // one more than the variable
	read := func(arg *ir.Value, at *ir.Block) *ir.Value {
		if arg.Block == nil || regions[arg.Block.ID] == 0 || regions[arg.Block.ID] == regions[at.ID] {
			return nil
		} else if vars[arg.ID] == 0 {
			vars[arg.ID] = f.NewVar(arg.Type) + 1
		}
		get := f.NewGet(vars[arg.ID] - 1)
		get.Block = at
		return get
	}
	var out []*ir.Value
	for _, b := range f.Blocks {
		out = out[:0]
		visitReads(b, func(arg **ir.Value) {
			if get := read(*arg, b); get != nil {
				*arg, out = get, append(out, get)
			}
		}, func(v *ir.Value) { out = append(out, v) })
		if len(out) > len(b.Values) {
			b.Values = append(b.Values[:0], out...)
		}
	}
	for _, b := range f.Blocks {
		for i, n := 0, len(b.Values); i < n-1 && regions[b.ID] != 0; i++ {
			if v := b.Values[i]; int(v.ID) < len(vars) && vars[v.ID] != 0 {
				b.AppendBeforeEnd(f.NewSet(vars[v.ID]-1, v))
			}
		}
	}
	return &cloner{f: f}
}

// newLoopCloner makes each loop a region.
func newLoopCloner(f *ir.Func, loops []*ir.Loop) *cloner {
	regions := make([]int32, len(f.Blocks))
	for _, l := range loops {
		for _, b := range allBlocks(nil, l) {
			regions[b.ID] = l.Header.ID
		}
	}
	return newCloner(f, regions)
}

// clone clones blocks, and returns the clone of the first, which is their only
// entry. The given edges to the first lead to its clone instead. Edges from the
// clones to the first lead to the original, unless closed.
func (d *cloner) clone(blocks []*ir.Block, closed bool, entries ...ir.Edge) *ir.Block {
	f, head := d.f, blocks[0]
	d.values = append(d.values, make([]*ir.Value, f.NumValues()-len(d.values))...)
	d.blocks = append(d.blocks, make([]*ir.Block, len(f.Blocks)-len(d.blocks))...)
	for _, b := range blocks {
		clone := f.NewBlock()
		clone.Cold, d.blocks[b.ID] = b.Cold, clone
		for _, v := range b.Values {
			d.values[v.ID] = clone.Append(f.Clone(v))
			if v.Op == ir.Phi {
				// It gets an argument with each edge that is linked to its block.
				d.values[v.ID].Args = d.values[v.ID].Args[:0]
			}
		}
	}
	for _, b := range blocks {
		for _, v := range d.blocks[b.ID].Values {
			for i := 0; i < len(v.Args) && v.Op != ir.Phi; i++ {
				v.Args[i] = d.cloneOf(v.Args[i])
			}
		}
		for _, e := range b.Succs {
			to := e.Block
			if clone := d.blocks[to.ID]; clone != nil && (to != head || closed) {
				to = clone
			}
			d.blocks[b.ID].Link(to)
			addPhiArgs(to, e, d.cloneOf)
		}
	}
	entry := d.blocks[head.ID]
	for _, from := range entries {
		addPhiArgs(entry, from.Block.Succs[from.Index], func(v *ir.Value) *ir.Value { return v })
		from.Block.Redirect(from.Index, entry)
	}
	if d.edit != nil {
		d.edit()
	}
	for _, b := range blocks {
		d.blocks[b.ID] = nil
		for _, v := range b.Values {
			d.values[v.ID] = nil
		}
	}
	return entry
}

func (d *cloner) cloneOf(v *ir.Value) *ir.Value {
	if int(v.ID) < len(d.values) && d.values[v.ID] != nil {
		return d.values[v.ID]
	}
	return v
}

// addPhiArgs gives each phi of a block the argument that its like has on another edge.
func addPhiArgs(to *ir.Block, like ir.Edge, translate func(*ir.Value) *ir.Value) {
	for i, phi := range to.Values {
		if phi.Op != ir.Phi {
			return
		}
		phi.Args = append(phi.Args, translate(like.Block.Values[i].Args[like.Index]))
	}
}

// finish restores SSA form, and simplifies what the clones have made plain.
func (d *cloner) finish(o *optimiser) {
	d.f.PromoteVars()
	simplify(o, d.f)
}

// visitReads goes through the values of a block, calling read for each argument
// and then done. The terminator also reads for the phis of the successors.
func visitReads(b *ir.Block, read func(arg **ir.Value), done func(v *ir.Value)) {
	for _, v := range b.Values {
		for i := 0; i < len(v.Args) && v.Op != ir.Phi; i++ {
			read(&v.Args[i])
		}
		for i := 0; i < len(b.Succs) && v.Op.IsTerminator(); i++ {
			for phi := range b.Succs[i].Block.Phis {
				read(&phi.Args[b.Succs[i].Index])
			}
		}
		done(v)
	}
}
