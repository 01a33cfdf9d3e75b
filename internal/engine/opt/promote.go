package opt

import "github.com/whelkvm/whelk/internal/ir"

// Scalar promotion of globals. A loop that both reads and writes a global keeps it
// in an SSA variable, so that no iteration waits for the last one's store.
//
//	                            first = getglobal g
//	loop: a = getglobal g       loop: a = phi first, b
//	      b = add a i     =>          b = add a i
//	      setglobal g b               setglobal g b
//
// The writes still go to memory, so callees and traps see them. The variable cannot
// go stale, since no call in the loop may write the global.

func promoteGlobals(o *optimiser, f *ir.Func) {
	var written ir.AliasSet
	for v := range f.Values {
		if v.Op == ir.SetGlobal {
			written |= o.writes(v)
		}
	}
	if written == 0 {
		return
	}
	n := newLoopForest(f)
	direct := o.loopWrites(n.Loops, func(v *ir.Value) bool { return v.Op == ir.SetGlobal })
	byCalls := o.loopWrites(n.Loops, func(v *ir.Value) bool { return v.Op != ir.SetGlobal })

	type promotion struct {
		loop   *ir.Loop
		global int64
	}
	vars := map[promotion]ir.Var{}
	// variable returns the variable for a global in the outermost loop that suits.
	variable := func(v *ir.Value) (x ir.Var, found bool) {
		var outermost *ir.Loop
		set := ir.GlobalSet(v.Aux)
		for l := n.Of(v.Block); l != nil && byCalls[l.Index]&set == 0; l = l.Parent {
			outermost = l
		}
		// A global that the loop only reads is left to licm.
		if outermost == nil || direct[outermost.Index]&set == 0 {
			return 0, false
		}
		x, found = vars[promotion{outermost, v.Aux}]
		if !found {
			t := o.program.Globals[v.Aux].Type
			x = f.NewVar(t)
			first := n.preheader(outermost).AppendBeforeEnd(f.NewValue(ir.GetGlobal, t))
			first.Block.AppendBeforeEnd(f.NewSet(x, first))
			first.Aux, vars[promotion{outermost, v.Aux}] = v.Aux, x
		}
		return x, true
	}
	for _, b := range f.Blocks {
		if n.Of(b) == nil {
			continue
		}
		values := b.Values
		b.Values = make([]*ir.Value, 0, len(values))
		for _, v := range values {
			b.Append(v)
			if v.Op != ir.GetGlobal && v.Op != ir.SetGlobal {
				continue
			}
			if x, found := variable(v); found && v.Op == ir.GetGlobal {
				v.Op, v.Aux = ir.GetVar, int64(x)
			} else if found {
				b.Append(f.NewSet(x, v.Args[0]))
			}
		}
	}
	if len(vars) > 0 {
		f.PromoteVars()
		simplify(o, f)
	}
}
