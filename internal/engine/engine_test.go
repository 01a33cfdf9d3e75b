package engine_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/heap"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var printHost = &ir.Host{Name: "print", Params: []ir.Type{ir.I64}, Call: func(m *vm.Machine, args []uint64) uint64 {
	m.PrintInt(int64(args[0]))
	m.PrintString("\n")
	return 0
}}

var (
	engines = []engine.Options{
		{Kind: engine.Interp, Unoptimised: true}, {Kind: engine.Auto, Unoptimised: true}, {Kind: engine.Interp, Tiers: engine.Whole},
		{Tiers: engine.Whole}, {Tiers: engine.Never}, {Kind: engine.Interp, Tiers: engine.AtOnce}, {Tiers: engine.AtOnce},
	}
	unoptimised = engines[:2]
)

func run(t *testing.T, p *ir.Program, o engine.Options, config vm.Config) (string, *vm.Failure) {
	t.Helper()
	e := compile(t, p, o)
	var output bytes.Buffer
	config.Stdout, config.Limits = &output, vm.Limits{Memory: 8 << 20, Stack: 1 << 20}
	m, err := vm.New(e.Image, config)
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	failure, _ := errors.AsType[*vm.Failure](e.Run(t.Context(), m))
	return output.String(), failure
}

// trees builds complete binary trees again and again, and counts their nodes.
func trees(depth int32, rounds int64) *ir.Program {
	const children ir.AliasClass = 1
	p := ir.NewProgram()
	p.DeclareClass(children, "children", 0)
	build, count := p.NewFunc("build", []ir.Type{ir.I32}, ir.I64), p.NewFunc("count", []ir.Type{ir.I64}, ir.I64)

	b := ir.NewBuilder(build)
	b.If(b.CompareConst(ir.Eq, build.Param(0), 0), func() { b.Return(b.I64(0)) }, nil)
	lower := b.BinaryConst(ir.Sub, build.Param(0), 1)
	left, right, node := b.Call(build, lower), b.Call(build, lower), b.Alloc(b.I64(16), heap.Scanned)
	b.Store(ir.Field(node, 0, children), left)
	b.Store(ir.Field(node, 8, children), right)
	b.Return(node)
	b.Finish()

	b = ir.NewBuilder(count)
	b.If(b.CompareConst(ir.Eq, count.Param(0), 0), func() { b.Return(b.I64(0)) }, nil)
	below := func(offset int64) *ir.Value {
		return b.Call(count, b.Load(ir.I64, ir.Field(count.Param(0), offset, children)))
	}
	b.Return(b.BinaryConst(ir.Add, b.Binary(ir.Add, below(0), below(8)), 1))
	b.Finish()

	p.Entry = p.NewFunc("main", nil, ir.Void)
	b = ir.NewBuilder(p.Entry)
	total, kept := p.Entry.NewVar(ir.I64), b.Call(build, b.I32(depth))
	b.Count(b.I64(0), b.I64(rounds), func(*ir.Value) {
		b.Set(total, b.Binary(ir.Add, b.Get(total), b.Call(count, b.Call(build, b.I32(depth)))))
	})
	b.CallHost(printHost, b.Binary(ir.Add, b.Get(total), b.Call(count, kept)))
	b.Return()
	b.Finish()
	return p
}

func TestCollectorKeepsWhatFramesHold(t *testing.T) {
	for _, o := range engines {
		if output, failure := run(t, trees(14, 99), o, vm.Config{}); output != "1638300\n" || failure != nil {
			t.Errorf("%+v: %q, %v", o, output, failure)
		}
		if output, failure := run(t, trees(5, 9), o, vm.Config{Stress: true}); output != "310\n" || failure != nil {
			t.Errorf("%+v, stressed: %q, %v", o, output, failure)
		}
	}
}

func TestLimits(t *testing.T) {
	for _, o := range engines {
		if _, failure := run(t, trees(20, 1), o, vm.Config{}); failure == nil || failure.Kind != vm.MemoryLimit {
			t.Errorf("%+v: a tree of 16 MiB gave %v", o, failure)
		}
		if _, failure := run(t, trees(-1, 1), o, vm.Config{}); failure == nil || failure.Kind != vm.StackOverflow {
			t.Errorf("%+v: endless recursion gave %v", o, failure)
		}
	}
}
