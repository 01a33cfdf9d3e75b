package tier_test

import (
	"context"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/engine/tier"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// fillsAnArray makes an array, and stores to its first 100 items with a check of each index.
func fillsAnArray(length int64) *ir.Program {
	const lengths, items ir.AliasClass = 1, 2
	p := ir.NewProgram()
	p.DeclareClass(lengths, "lengths", ir.Immutable|ir.Length)
	p.DeclareClass(items, "items", 0)
	p.Entry = p.NewFunc("main", nil, ir.Void)
	b := ir.NewBuilder(p.Entry)
	array := b.Alloc(b.I64(8+8*length), heap.Leaf)
	b.Store(ir.Field(array, 0, lengths), b.I64(length))
	b.Count(b.I64(0), b.I64(100), func(i *ir.Value) {
		b.Guard(b.Compare(ir.LtU, i, b.Load(ir.I64, ir.Field(array, 0, lengths))), &vm.Trap{Message: "out of bounds"})
		b.Store(ir.Address{Base: array, Index: i, Scale: 3, Offset: 8, Class: items}, i)
	})
	b.Return()
	b.Finish()
	return p
}

// runAtOnce runs a program that changes tier as early as it can, and returns the optimised IR of its units.
func runAtOnce(t *testing.T, p *ir.Program) (units string, err error) {
	t.Helper()
	entry := p.Handle(p.Entry)
	image := tier.New(p, tier.Hasty, func(ctx context.Context, part *ir.Program) (*vm.Image, int, error) {
		e, err := engine.Compile(ctx, part, engine.Options{Tiers: engine.Whole, Validate: true})
		if err != nil {
			return nil, 0, err
		}
		units += part.Entry.String()
		return e.Image, part.Handle(part.Entry), nil
	})
	m, err := vm.New(image, vm.Config{Limits: vm.Limits{Memory: 8 << 20, Stack: 1 << 20}})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	err = m.Run(t.Context(), func() { m.Call(entry) })
	return units, err
}

func TestALoopKnowsTheLengthOfAnArrayMadeBeforeIt(t *testing.T) {
	units, err := runAtOnce(t, fillsAnArray(100))
	if err != nil || !strings.Contains(units, "store items") || strings.Contains(units, "out of bounds") {
		t.Errorf("an array that is long enough gave %v and\n%s", err, units)
	}
	units, err = runAtOnce(t, fillsAnArray(99))
	if err == nil || !strings.Contains(err.Error(), "out of bounds") || units == "" {
		t.Errorf("an array that is too short gave %v and\n%s", err, units)
	}
}
