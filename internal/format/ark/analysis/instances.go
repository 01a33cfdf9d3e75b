package analysis

import (
	"cmp"
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
)

// One abstract value stands for a parameter in all calls. So a function such as
// list:map would mix up the lists and the callbacks of all its callers, and each
// would get the others' types back. Instead every call of a generic function by its
// name has an instance of its own: another Function for the same page.

const (
	// The most instructions in a generic function that calls a parameter, and in one that does not.
	largestHigherOrder = 200
	largestLeaf        = 80
	// largestNest is how many instructions one instance may have, with those for its own calls.
	largestNest = 2000
	// All the instances together may have spareInstructions more than the program
	// has. Ordinary code needs a fraction of its own size, so it leaves more for the rest.
	spareInstructions = 4000
)

// findGenerics finds the names that can only ever mean one generic function.
func (p *Program) findGenerics() {
	changes := make([]int, len(p.Symbols))
	p.instanceBudget = spareInstructions
	for _, code := range p.Pages {
		p.instanceBudget += len(code.Instrs)
		for i := range code.Instrs {
			if in := &code.Instrs[i]; in.Op == bytecode.Let || in.Op == bytecode.Mut || in.Op == bytecode.Store || in.Op == bytecode.Del {
				changes[in.Arg()]++
			}
		}
	}
	for s := range p.Top.steps {
		if s.Op != bytecode.Let || changes[s.Arg()] != 1 || slices.Contains(presetNames, p.Symbols[s.Arg()]) {
			continue
		}
		if load := s.Operands[0].producer; load != nil && load.Op == bytecode.LoadConst && p.Constants[load.Arg()].Kind == bytecode.FunctionConstant {
			if f := p.Functions[p.Constants[load.Arg()].Page]; f.isGeneric(s.Arg()) {
				p.Names[s.Arg()].generic = f
			}
		}
	}
}

var sequenceOps = []*isa.Op{bytecode.At, bytecode.Head, bytecode.Tail, bytecode.Len, bytecode.Empty, bytecode.Append, bytecode.Concat}

// isGeneric reports whether f, which has a name, is small and either calls a
// parameter, or works on sequences and uses nothing but its arguments.
func (f *Function) isGeneric(name int) bool {
	instrs := f.Code.Instrs
	if len(f.Fields) > 0 || len(instrs) > largestHigherOrder {
		return false
	}
	binds := func(among []isa.Instr, symbol int) bool {
		return slices.ContainsFunc(among, func(in isa.Instr) bool {
			return (in.Op == bytecode.Mut || in.Op == bytecode.Let) && in.Arg() == symbol
		})
	}
	closed, usesSequences := true, false
	for i, in := range instrs {
		if in.Op == bytecode.LoadSymbol {
			if i+1 < len(instrs) && instrs[i+1].Op == bytecode.Call && binds(instrs[:f.Arity], in.Arg()) {
				return true
			}
			closed = closed && (in.Arg() == name || binds(instrs, in.Arg()))
		}
		usesSequences = usesSequences || slices.Contains(sequenceOps, in.Op)
	}
	return closed && usesSequences && len(instrs) <= largestLeaf
}

// instanceFor returns the instance that a LOAD_SYMBOL in f is to give, or nil.
func (p *Program) instanceFor(f *Function, load *Step) *Function {
	generic, call := p.Names[load.Arg()].generic, load.Result.Consumer
	if generic == nil || call == nil || call.Op != bytecode.Call || call.Callee() != load.Result {
		return nil
	}
	var outermost *Function
	for outer := f; outer != nil; outer = outer.instanceIn {
		if outer.Page == generic.Page {
			return outer // recursion stays within an instance
		} else if outer.instanceIn != nil {
			outermost = outer
		}
	}
	size := len(generic.Code.Instrs)
	if size > p.instanceBudget || outermost != nil && outermost.instanceSizes+size > largestNest {
		return nil
	}
	instance := &Function{Page: generic.Page, Arity: generic.Arity, Code: generic.Code, instanceIn: f}
	cmp.Or(outermost, instance).instanceSizes += size
	p.instanceBudget -= size
	p.Functions = append(p.Functions, instance)
	return instance
}

// callInstance makes the result of a LOAD_SYMBOL an instance, if it is to be one.
func (p *Program) callInstance(f *Function, load *Step) {
	if instance := p.instanceFor(f, load); instance != nil {
		load.Result.Abstract = p.newAbstract()
		load.Result.Tags, load.Result.Functions = Plain, []*Function{instance}
	}
}
