package opt

import (
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// expand replaces each value that wanted picks with the code that emit builds
// for it, which may branch, but must leave a block open and give the value's result,
// if it has one. It sweeps.
func expand(f *ir.Func, wanted func(*ir.Value) bool, emit func(b *ir.Builder, v *ir.Value) *ir.Value) {
	b, changed := ir.NewBuilder(f), false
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
			b.SetPos(v.Pos)
			v.ResolveArgs()
			if result := emit(b, v); v.Type != ir.Void {
				v.Replace(result)
			}
		}
		b.Block.TakeSuccs(exits)
	}
	if changed {
		f.Sweep()
	}
}
