package analysis

import (
	"cmp"
	"slices"

	"github.com/whelkvm/whelk/internal/format/snekky/bytecode"
)

// A ValueKind says what is known of a value.
type ValueKind uint8

// The kinds of knowledge.
const (
	Unknown   ValueKind = iota
	Constant            // constant number Index, or for a function some closure of it
	Namespace           // namespace number Index
	Member              // what the member Name of namespace Index was when the program began
)

// A Value is what is known of a value before the program runs.
type Value struct {
	Kind  ValueKind
	Index int
	Name  string
}

// ValueAt returns what instruction i is sure to push.
func (p *Program) ValueAt(i int) Value {
	v := p.presumedAt(i)
	if p.MayChange(v) {
		return Value{}
	}
	return v
}

// MayChange reports whether v is a member of a namespace that the program may replace.
func (p *Program) MayChange(v Value) bool {
	return v.Kind == Member && (p.changes.escaped[v.Index] || p.changes.replaced[v])
}

// MayChangeLater reports whether instruction i may run after a later entry has replaced
// a member. What ValueAt says of members there holds only until then.
func (p *Program) MayChangeLater(i int) bool { return p.options.Open && !p.FunctionAt(i).IsTop() }

// Changes are what some code may do to the namespaces. The zero value is nothing.
type Changes struct {
	escaped  []bool         // by namespace
	replaced map[Value]bool // the members that are assigned to
}

// presumedAt is ValueAt for a program that never changes a namespace.
func (p *Program) presumedAt(i int) Value {
	switch p.Opcode(i) {
	case bytecode.PushConstant:
		return Value{Kind: Constant, Index: p.Arg(i)}
	case bytecode.LoadBuiltIn:
		return Value{Kind: Namespace, Index: p.Arg(i)}
	case bytecode.Load:
		if v := p.variableAt[i]; v != nil && v.Value.Kind != Unknown && p.defined(v, i) {
			return v.Value
		}
	case bytecode.LoadIndex:
		if name, read := p.MemberAt(i - 1); read && p.Straight(i-2, 3) && !p.Is(i-2, bytecode.LoadIndex) {
			if target := p.presumedAt(i - 2); target.Kind == Namespace {
				return Value{Member, target.Index, name}
			}
		}
	}
	return Value{}
}

// defined reports whether v holds its Value at instruction i: it has been given
// it, and cannot have gone back to null.
func (p *Program) defined(v *Variable, i int) bool {
	first := v.Stores[0]
	return p.precedes(v.definition, i) && (first == v.definition || p.precedes(first, v.definition) && p.BlockAt(first).Loops == 0)
}

// Replaces reports whether the Load at i can do without its variable, because
// its value is known and the same in every call.
func (p *Program) Replaces(i int) bool {
	if v := p.variableAt[i]; v == nil || v.Value.Kind == Unknown {
		return false
	}
	v := p.ValueAt(i)
	switch v.Kind {
	case Constant:
		f := p.FunctionOf(v.Index)
		return f == nil || f.Outer.IsTop()
	case Namespace:
		return true
	}
	return false
}

// findValues finds the variables that are given one known value, perhaps after
// null, which is how a recursive function is declared.
func (p *Program) findValues() {
	for _, v := range p.Variables {
		if p.isOpen(v) || len(v.Stores) > 2 {
			continue
		}
		if len(v.Stores) == 2 {
			if first := p.stored(v.Stores[0]); first.Kind != Constant || p.Constants[first.Index].Kind != bytecode.Null {
				continue
			}
		}
		v.definition = v.Stores[len(v.Stores)-1]
		v.Value = p.stored(v.definition)
	}
}

// stored returns what the Store at i is presumed to pop.
func (p *Program) stored(i int) Value {
	if p.Straight(i-1, 2) {
		return p.presumedAt(i - 1)
	}
	if i == 0 || p.graph.JumpsTo(i) != 1 {
		return Value{}
	}
	// A function literal lies between its constant and what is done with that.
	literal := p.FunctionAt(i - 1)
	if literal.End == i && literal.Outer == p.FunctionAt(i) && p.Straight(literal.Start-2, 2) {
		return p.presumedAt(literal.Start - 2)
	}
	return Value{}
}

// findEscapes finds the namespaces that the program might change: those that it
// does anything with but read or assign to a member by name, or give a name of its own.
// An assignment by name changes only that member.
func (p *Program) findEscapes() {
	p.changes = cmp.Or(p.options.Changes, new(Changes))
	if p.changes.escaped == nil {
		p.changes.escaped = slices.Repeat([]bool{p.options.Open && p.options.Changes == nil}, len(p.Dialect.Namespaces))
		p.changes.replaced = map[Value]bool{}
	}
	assigned := map[int]string{} // by the instruction that pushes the target
	for i, a := range p.assignments {
		if a.target >= 0 && p.leadsOnlyTo(a.target, i) {
			assigned[a.target] = a.Name
		}
	}
	for i := range p.Code.Instrs {
		p.options.Cancel.CheckAt(i)
		var v Value
		if p.Is(i, bytecode.LoadBuiltIn) {
			v = p.presumedAt(i)
		} else if held := p.variableAt[i]; held != nil && held.Value.Kind == Namespace && p.Is(i, bytecode.Load) {
			v = held.Value
		} else {
			continue
		}
		_, read := p.MemberAt(i + 1)
		named := p.Is(i+1, bytecode.Store) && p.Straight(i, 2) && p.variableAt[i+1].Value == v && (!p.options.Open || !p.isExposed(p.variableAt[i+1]))
		if name, isTarget := assigned[i]; isTarget {
			p.changes.replaced[Value{Member, v.Index, name}] = true
		} else if !named && (!read || !p.Straight(i, 3)) {
			p.changes.escaped[v.Index] = true
		}
	}
	for _, v := range p.Variables {
		if p.MayChange(v.Value) || v.Value.Kind == Member && p.MayChangeLater(v.definition) {
			v.Value = Value{}
		}
	}
}

// Callee returns the function that the Call at i calls unless it is given null,
// if that is known and the arguments are not very many.
func (p *Program) Callee(i int) *Function {
	const mostArguments = 32
	if !p.Is(i, bytecode.Call) || p.Arg(i) > mostArguments || !p.Is(i-1, bytecode.Load) || !p.Straight(i-1, 2) || p.variableAt[i-1] == nil {
		return nil
	}
	return p.functionIn(p.variableAt[i-1].Value)
}

func (p *Program) functionIn(v Value) *Function {
	if v.Kind != Constant {
		return nil
	}
	return p.FunctionOf(v.Index)
}

// findEscapingFunctions spares those whose closures all go straight into a
// variable that is only ever called.
func (p *Program) findEscapingFunctions() {
	for _, i := range p.layout.Closures {
		p.options.Cancel.Check()
		f := p.FunctionOf(p.Arg(i))
		if i != f.Start-2 || !p.Is(f.End, bytecode.Store) {
			f.Escapes = true
			continue
		}
		v := p.variableAt[f.End]
		f.Escapes = f.Escapes || v.definition != f.End || p.functionIn(v.Value) != f || p.isExposed(v) ||
			slices.ContainsFunc(v.Loads, func(load int) bool { return p.Callee(load+1) == nil })
	}
}

// findNumbers finds the variables that are given only the results of arithmetic.
// The optimiser would find them too, but from a good deal more code.
func (p *Program) findNumbers() {
	// Every variable is presumed numeric until it is seen to be given anything else.
	var others []*Variable
	copies := map[*Variable][]*Variable{}
	for _, v := range p.Variables {
		p.options.Cancel.Check()
		v.Numeric = !p.MayBeUnset(v)
		for _, i := range v.Stores {
			if direct := p.Straight(i-1, 2); direct && p.Is(i-1, bytecode.Load) && p.variableAt[i-1] != nil {
				copies[p.variableAt[i-1]] = append(copies[p.variableAt[i-1]], v)
			} else if !direct || !p.givesNumber(i-1) {
				v.Numeric = false
			}
		}
	}
	for v := range copies {
		if !v.Numeric {
			others = append(others, v)
		}
	}
	for i := 0; i < len(others); i++ {
		for _, v := range copies[others[i]] {
			if v.Numeric {
				v.Numeric, others = false, append(others, v)
			}
		}
	}
}

func (p *Program) givesNumber(i int) bool {
	switch opcode := p.Opcode(i); opcode {
	case bytecode.PushConstant:
		return p.Constants[p.Arg(i)].Kind == bytecode.Number
	case bytecode.Call:
		l := p.loops[i+1-LoopStep]
		return l != nil && l.Range != "" && !p.MayChangeLater(i) && l.Advance == i+1-LoopStep
	default:
		return opcode >= bytecode.Add && opcode <= bytecode.Modulo || opcode == bytecode.Negate
	}
}
