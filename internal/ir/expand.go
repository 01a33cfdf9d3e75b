package ir

import "slices"

// Expand replaces each value that wanted picks with the code that emit builds
// for it, which may branch, and gives the value's result if it has one. It sweeps.
func (f *Func) Expand(wanted func(*Value) bool, emit func(b *Builder, v *Value) *Value) {
	b, changed := NewBuilder(f), false
	for _, block := range f.Blocks {
		first := slices.IndexFunc(block.Values, wanted)
		if first < 0 {
			continue
		}
		changed = true
		rest, exits := slices.Clone(block.Values[first:]), f.NewBlock()
		exits.TakeSuccs(block)
		block.Values = block.Values[:first]
		b.Start(block)
		for i, v := range rest {
			if i > 0 && !wanted(v) {
				b.Block.Append(v)
				continue
			}
			f.CheckCancelled()
			b.SetPos(v.Pos)
			v.ResolveArgs()
			result := emit(b, v)
			if b.Block == nil { // it always traps
				b.Start(f.NewBlock())
			}
			if v.Type != Void && result == nil {
				v.Replace(f.Const(v.Type, 0))
			} else if v.Type != Void {
				v.Replace(result)
			}
		}
		b.Block.TakeSuccs(exits)
	}
	if changed {
		f.PromoteVars()
	}
}

// A Macro is a call that longer, faster code can replace. So a function is lifted
// once, compactly, and only what turns out to be hot is spelt out.
type Macro struct {
	Call   *Value
	Expand Expansion
}

// An Expansion emits code that does just what a call with those arguments does.
// It may add functions, hosts and traps to the program, but neither static data
// nor handles, since the program may be running by then.
type Expansion func(b *Builder, args []*Value) *Value

// AddMacro notes a macro.
func (f *Func) AddMacro(m Macro) { f.Macros = f.slabs.macros.Append(f.Macros, m) }

// ExpandMacros replaces the calls of the macros that are wanted, and forgets all of them.
func (f *Func) ExpandMacros(wanted func(call *Value) bool) {
	if len(f.Macros) == 0 {
		return
	}
	expansions := make([]Expansion, f.values)
	for _, m := range f.Macros {
		expansions[m.Call.ID] = m.Expand
	}
	f.Macros = nil
	f.Expand(func(v *Value) bool { return expansions[v.ID] != nil && wanted(v) },
		func(b *Builder, v *Value) *Value { return expansions[v.ID](b, v.Args) })
}
