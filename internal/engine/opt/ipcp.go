package opt

import "github.com/whelkvm/whelk/internal/ir"

// Interprocedural constant propagation. A parameter that every call gives the same
// constant is replaced by it, and is no longer passed.
//
//	call g x 3                  call g x
//	call g y 3           =>     call g y
//	func g(a, k): mul a k       func g(a): mul a 3
//
// Only a function without a handle has all its calls in view. A recursive call that
// passes the parameter on gives it no new value, and so does not count.

func propagateArguments(o *optimiser) error {
	p := o.program
	calls := make([][]*ir.Value, len(p.Funcs))
	for _, f := range p.Funcs {
		for v := range f.Values {
			if v.Op == ir.Call {
				calls[v.Aux] = append(calls[v.Aux], v)
			}
		}
	}
	changed := make([]bool, len(p.Funcs))
	components := o.callComponents()
	for i := range components { // callers first, so that constants pass down a chain of calls
		for _, f := range components[len(components)-1-i] {
			if !f.HasHandle() && len(calls[f.Index]) > 0 && isHot(o, f) {
				changed[f.Index] = specialise(f, calls[f.Index])
			}
		}
	}
	return o.simplifyChanged(changed)
}

func (o *optimiser) simplifyChanged(changed []bool) error {
	return o.each(func(f *ir.Func) {
		if changed[f.Index] {
			f.Sweep()
			simplify(o, f)
		}
	})
}

// specialise removes the parameters of f that are constant.
func specialise(f *ir.Func, calls []*ir.Value) (changed bool) {
	entry := f.Entry()
	for i := len(f.Params) - 1; i >= 0; i-- {
		param := f.Param(i)
		c := commonArgument(param, calls)
		if c.op == ir.Invalid {
			continue
		}
		for _, call := range calls {
			call.Args = append(call.Args[:i], call.Args[i+1:]...)
		}
		// The parameter moves behind the others, and becomes an ordinary value.
		last := len(f.Params) - 1
		copy(entry.Values[i:], entry.Values[i+1:last+1])
		entry.Values[last], f.Params = param, append(f.Params[:i], f.Params[i+1:]...)
		for j := i; j < last; j++ {
			entry.Values[j].Aux = int64(j)
		}
		c.assign(param)
		changed = true
	}
	return changed
}

// commonArgument returns the constant that all the calls pass for a parameter, if there is one.
func commonArgument(param *ir.Value, calls []*ir.Value) (common constant) {
	for _, call := range calls {
		if arg := call.Args[param.Aux].Resolve(); arg != param {
			c := constantOf(arg)
			if c.op == ir.Invalid || common.op != ir.Invalid && c != common {
				return constant{}
			}
			common = c
		}
	}
	return common
}
