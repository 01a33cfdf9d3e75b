package ir

// A Var is a variable of a function: what code that is not yet in SSA form
// assigns to. One that is read before it is written is all zero bits.
type Var int32

// NewVar adds a variable.
func (f *Func) NewVar(t Type) Var {
	f.varTypes = f.slabs.types.Append(f.varTypes, t)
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

// PromoteVars replaces all variables with SSA values and the phis that those need, and sweeps.
func (f *Func) PromoteVars() { f.promoteVars(false) }

// With maySpill, variables that would need too many phis are kept in memory instead.
func (f *Func) promoteVars(maySpill bool) {
	f.SortBlocks()
	if len(f.varTypes) > 0 {
		buildSSA(f, maySpill)
		f.varTypes = f.varTypes[:0]
	}
	f.sweepValues()
}
