package engine_test

import (
	"runtime"
	"strings"
	"sync"
	"testing"

	"golang.org/x/sys/cpu"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Without this, the other tests could pass by comparing the interpreter with itself.
func TestAutoChoosesNativeCodeWhereThereIsABackEnd(t *testing.T) {
	want := runtime.GOARCH == "arm64" || runtime.GOARCH == "amd64" && cpu.X86.HasAVX && cpu.X86.HasBMI2 && cpu.X86.HasFMA
	if got := compile(t, trees(1, 1), engine.Options{Kind: engine.Auto}).Native; got != want {
		t.Errorf("native is %t on %s", got, runtime.GOARCH)
	}
}

// descent calls itself for ever, printing its depth, with so many values live across the call.
func descent(live int, indirect bool) *ir.Program {
	p := ir.NewProgram()
	down := p.NewFunc("down", []ir.Type{ir.I64}, ir.I64)
	b := ir.NewBuilder(down)
	b.CallHost(printHost, down.Param(0))
	held := make([]*ir.Value, live)
	for i := range held {
		held[i] = b.CallHost(sameHost, b.BinaryConst(ir.Add, down.Param(0), int64(i)))
	}
	var result *ir.Value
	if deeper := b.BinaryConst(ir.Add, down.Param(0), 1); indirect {
		result = b.CallIndirect(ir.I64, b.Unary(ir.Trunc, b.CallHost(sameHost, b.I64(int64(p.Handle(down))))), deeper)
	} else {
		result = b.Call(down, deeper)
	}
	for _, v := range held {
		b.CallHost(printHost, v)
	}
	b.Return(b.CallHost(sameHost, result))
	b.Finish()
	p.Entry = p.NewFunc("main", nil, ir.Void)
	b = ir.NewBuilder(p.Entry)
	b.Call(down, b.I64(0))
	b.Return()
	return p
}

var sameHost = &ir.Host{Name: "same", Params: []ir.Type{ir.I64}, Result: ir.I64,
	Call: func(_ *vm.Machine, args []uint64) uint64 { return args[0] }}

func TestEnginesOverflowTheStackAtTheSameDepth(t *testing.T) {
	for i, live := range []int{0, 1, 2, 40, 600, 5000} {
		for _, optimised := range []bool{true, false} {
			depths := map[int]bool{}
			for _, kind := range []engine.Kind{engine.Interp, engine.Auto} {
				for _, quantum := range []int64{0, 1000} {
					o := engine.Options{Kind: kind, Unoptimised: !optimised}
					output, failure := run(t, descent(live, i%2 == 1), o, vm.Config{Quantum: quantum})
					if failure == nil || failure.Kind != vm.StackOverflow {
						t.Fatalf("%d live, %+v: %v", live, o, failure)
					}
					depths[strings.Count(output, "\n")] = true
				}
			}
			if len(depths) != 1 || depths[0] {
				t.Errorf("%d live, optimised %t: the depths are %v", live, optimised, depths)
			}
		}
	}
}

// sprawl is a loop whose body is megabytes of machine code, with branches and guards across it.
func sprawl() *ir.Program {
	p := ir.NewProgram()
	p.Entry = p.NewFunc("main", nil, ir.Void)
	b, trap := ir.NewBuilder(p.Entry), &vm.Trap{Message: "the last pass"}
	total := p.Entry.NewVar(ir.I64)
	b.Count(b.I64(0), b.I64(5), func(i *ir.Value) {
		b.Guard(b.CompareConst(ir.Ne, b.CallHost(sameHost, i), 4), trap)
		b.If(b.NonZero(b.CallHost(sameHost, i)), func() {
			for k := range int64(40_000) {
				b.Set(total, b.CallHost(sameHost, b.BinaryConst(ir.Add, b.Get(total), k*0x123456789ABCD)))
			}
		}, nil)
		b.CallHost(printHost, b.Get(total))
	})
	b.Return()
	b.Finish()
	return p
}

func TestBranchesReachAcrossAHugeFunction(t *testing.T) {
	agree(t, unoptimised, sprawl, vm.Config{Quantum: 100})
}

// burrow makes Go's stack grow, collects Go's garbage, and returns the depth of Go's stack trace.
func burrow(depth int) int {
	if depth > 0 {
		return burrow(depth - 1)
	}
	runtime.GC()
	return runtime.Callers(0, make([]uintptr, 1<<16))
}

func TestGoMayMoveAndWalkItsStackDuringARequest(t *testing.T) {
	build := func() *ir.Program {
		p := ir.NewProgram()
		p.Entry = p.NewFunc("main", nil, ir.Void)
		b := ir.NewBuilder(p.Entry)
		host := &ir.Host{Name: "burrow", Params: []ir.Type{ir.I64}, Result: ir.I64, Call: func(_ *vm.Machine, args []uint64) uint64 {
			return uint64(burrow(int(args[0])) - burrow(0))
		}}
		b.Count(b.I64(0), b.I64(4), func(i *ir.Value) { b.CallHost(printHost, b.CallHost(host, b.BinaryConst(ir.Mul, i, 5000))) })
		b.Return()
		b.Finish()
		return p
	}
	var group sync.WaitGroup
	for _, o := range engines {
		group.Go(func() {
			if output, failure := run(t, build(), o, vm.Config{}); output != "0\n5000\n10000\n15000\n" || failure != nil {
				t.Errorf("%+v: %q, %v", o, output, failure)
			}
		})
	}
	group.Wait()
}
