package ir

// A Var is a variable of a function: what code that is not yet in SSA form
// assigns to. One that is read before it is written is all zero bits.
type Var int32

// NewVar adds a variable.
func (f *Func) NewVar(t Type) Var {
	f.varTypes = append(f.varTypes, t)
	return Var(len(f.varTypes) - 1)
}

// NewGet returns a read of a variable, in no block yet.
func (f *Func) NewGet(x Var) *Value {
	v := f.NewValue(GetVar, f.varTypes[x])
	v.Aux = int64(x)
	return v
}

// NewSet returns an assignment, in no block yet.
func (f *Func) NewSet(x Var, value *Value) *Value {
	v := f.NewValue(SetVar, Void, value)
	v.Aux = int64(x)
	return v
}

// PromoteVars replaces all variables with SSA values and phis, and sweeps.
// Some of the phis may be unused.
func (f *Func) PromoteVars() {
	if len(f.varTypes) > 0 {
		f.SortBlocks()
		d := NewDominators(f)
		f.rename(d, f.placePhis(d))
		f.varTypes = f.varTypes[:0]
	}
	f.Sweep()
}

// placePhis puts phis on the iterated dominance frontier of each variable's
// assignments. It returns how many each block got; their Aux is the variable.
func (f *Func) placePhis(d *Dominators) []int32 {
	assigned, crosses := f.findAssignments()
	frontiers := d.Frontiers()
	phis := make([][]*Value, len(f.Blocks))
	hasPhi, queued := make([]int32, len(f.Blocks)), make([]int32, len(f.Blocks))
	for x, work := range assigned {
		if !crosses[x] {
			continue
		}
		stamp := int32(x + 1)
		for _, id := range work {
			queued[id] = stamp
		}
		for len(work) > 0 {
			id := work[len(work)-1]
			work = work[:len(work)-1]
			for _, join := range frontiers[id] {
				if hasPhi[join] == stamp {
					continue
				}
				phi := f.NewValue(Phi, f.varTypes[x])
				phi.Aux, phi.Args = int64(x), f.newArgs(len(f.Blocks[join].Preds))
				hasPhi[join], phis[join] = stamp, append(phis[join], phi)
				if queued[join] != stamp {
					queued[join], work = stamp, append(work, join)
				}
			}
		}
	}
	for id, added := range phis {
		hasPhi[id] = int32(len(added))
		if len(added) > 0 {
			f.Blocks[id].Insert(0, added...)
		}
	}
	return hasPhi
}

// findAssignments returns the blocks that assign to each variable, and whether
// it is ever read in a block that has not assigned to it.
func (f *Func) findAssignments() (assigned [][]int32, crosses []bool) {
	assigned, crosses = make([][]int32, len(f.varTypes)), make([]bool, len(f.varTypes))
	for v := range f.Values {
		if v.Op != GetVar && v.Op != SetVar {
			continue
		}
		if blocks := assigned[v.Aux]; len(blocks) > 0 && blocks[len(blocks)-1] == v.Block.ID {
			continue
		}
		if v.Op == GetVar {
			crosses[v.Aux] = true
		} else {
			assigned[v.Aux] = append(assigned[v.Aux], v.Block.ID)
		}
	}
	return assigned, crosses
}

func (f *Func) rename(d *Dominators, phiCounts []int32) {
	type change struct {
		x   int64
		old *Value
	}
	var changes []change
	current, marks := make([]*Value, len(f.varTypes)), make([]int32, len(f.Blocks))
	read := func(x int64) *Value {
		if current[x] == nil {
			return f.Const(f.varTypes[x], 0)
		}
		return current[x]
	}
	assign := func(x int64, v *Value) {
		changes, current[x] = append(changes, change{x, current[x]}), v
	}
	d.Walk(func(b *Block) {
		marks[b.ID] = int32(len(changes))
		for i, v := range b.Values {
			switch {
			case i < int(phiCounts[b.ID]):
				assign(v.Aux, v)
			case v.Op == GetVar:
				v.Replace(read(v.Aux))
			case v.Op == SetVar:
				assign(v.Aux, v.Args[0])
				v.Delete()
			}
		}
		for _, e := range b.Succs {
			for _, phi := range e.Block.Values[:phiCounts[e.Block.ID]] {
				phi.Args[e.Index] = read(phi.Aux)
			}
		}
	}, func(b *Block) {
		for i := len(changes) - 1; i >= int(marks[b.ID]); i-- {
			current[changes[i].x] = changes[i].old
		}
		changes = changes[:marks[b.ID]]
	})
	for _, b := range f.Blocks {
		for _, phi := range b.Values[:phiCounts[b.ID]] {
			phi.Aux = 0
		}
	}
}
