package ir_test

import (
	"slices"
	"testing"

	"github.com/whelkvm/whelk/internal/ir"
)

// nest returns a function of loops that test at the bottom, each with a counter.
// Some more variables are assigned in the innermost, and never read.
func nest(depth, variables int) *ir.Func {
	p := ir.NewProgram()
	f := p.NewFunc("nest", []ir.Type{ir.I32}, ir.I32)
	b := ir.NewBuilder(f)
	increment := func(x ir.Var) { b.Set(x, b.BinaryConst(ir.Add, b.Get(x), 1)) }
	var counters []ir.Var
	var headers []*ir.Block
	for i := range depth {
		counters, headers = append(counters, f.NewVar(ir.I32)), append(headers, b.NewBlock())
		b.Set(counters[i], b.I32(0))
		b.Jump(headers[i])
		b.Start(headers[i])
	}
	for range variables {
		b.Set(f.NewVar(ir.I32), b.Get(counters[depth-1]))
	}
	for i, header := range slices.Backward(headers) {
		increment(counters[i])
		b.BranchIf(b.Compare(ir.Lt, b.Get(counters[i]), f.Param(0)), header)
	}
	b.Return(b.I32(0))
	b.Finish()
	return f
}

func count(f *ir.Func, op ir.Op) (n int) {
	for v := range f.Values {
		if v.Op == op {
			n++
		}
	}
	return n
}

func TestANestOfLoopsHasOnePhiForEachCounter(t *testing.T) {
	const depth = 3000
	f := nest(depth, 100)
	if phis, spills := count(f, ir.Phi), count(f, ir.Alloc); phis != depth || spills != 0 || f.NumValues() > 10*depth {
		t.Errorf("there are %d phis and %d objects, and %d values were made", phis, spills, f.NumValues())
	}
}

func TestAVariableThatIsOnlyCopiedGetsNoPhi(t *testing.T) {
	f := ir.NewProgram().NewFunc("copies", []ir.Type{ir.I32}, ir.Void)
	b, x, y := ir.NewBuilder(f), f.NewVar(ir.I32), f.NewVar(ir.I32)
	b.Set(x, f.Param(0))
	b.While(func() ir.Test { return b.NonZero(f.Param(0)) }, func() {
		old := b.Get(x)
		b.Set(x, b.Get(y))
		b.Set(y, old)
	})
	b.Return()
	b.Finish()
	if count(f, ir.Phi) != 0 {
		t.Errorf("there are phis in\n%s", f)
	}
}

func TestVariablesThatNeedTooManyPhisAreSpilled(t *testing.T) {
	const size = 1000
	p := ir.NewProgram()
	f := p.NewFunc("square", nil, ir.Void)
	p.Entry = f
	b, variables := ir.NewBuilder(f), make([]ir.Var, size)
	var loops func(depth int)
	loops = func(depth int) {
		if depth > 0 {
			b.Count(b.I32(0), b.I32(1), func(*ir.Value) { loops(depth - 1) })
			return
		}
		for i := range variables {
			variables[i] = f.NewVar(ir.I32)
			b.Set(variables[i], b.BinaryConst(ir.Add, b.Get(variables[i]), 1))
		}
	}
	loops(size)
	b.Return()
	b.Finish()
	if err := p.Validate(); err != nil {
		t.Fatal(err)
	}
	if loads := count(f, ir.Load); loads < size/2 || count(f, ir.Store) != loads || f.NumValues() > 100*size {
		t.Errorf("%d values were made, and %d are loads", f.NumValues(), loads)
	}
}
