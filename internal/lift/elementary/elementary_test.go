package elementary_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/ir/irtest"
	"github.com/whelkvm/whelk/internal/lift/elementary"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/lift/tagged"
	"github.com/whelkvm/whelk/internal/runtime/mathlib"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

type function struct {
	emit func(e elementary.Emitter, x, y *ir.Value) *ir.Value
	inGo func(x, y float64) float64
}

func unary(emit func(elementary.Emitter, *ir.Value) *ir.Value, inGo func(float64) float64) function {
	return function{
		func(e elementary.Emitter, x, _ *ir.Value) *ir.Value { return emit(e, x) },
		func(x, _ float64) float64 { return inGo(x) },
	}
}

var functions = map[string]function{
	"Exp": unary(elementary.Emitter.Exp, mathlib.Exp), "Ln": unary(elementary.Emitter.Ln, mathlib.Ln),
	"Sin": unary(elementary.Emitter.Sin, mathlib.Sin), "Cos": unary(elementary.Emitter.Cos, mathlib.Cos),
	"Round": unary(elementary.Emitter.Round, math.Round), "Pow": {elementary.Emitter.Pow, mathlib.Pow},
}

// arguments has enough random pairs that another order of rounding would show in some result.
func arguments() (pairs [][2]float64) {
	edges := []float64{0.5 - 0x1p-54, 1<<52 + 1, 19, 650, 651, 0x1p-27, 0x1p1000, math.Pi}
	for _, bits := range irtest.Edges(ir.F64) {
		edges = append(edges, math.Float64frombits(bits))
	}
	for _, x := range edges {
		for _, y := range edges {
			pairs = append(pairs, [2]float64{x, y})
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	number := func() float64 { return math.Ldexp(random.Float64()-0.25, random.IntN(16)-5) }
	for range 100_000 {
		pairs = append(pairs, [2]float64{number(), number()}, [2]float64{1 + number()/4096, number()})
	}
	return pairs
}

func TestResultsHaveTheBitsOfMathlib(t *testing.T) {
	pairs := arguments()
	for name, f := range functions {
		for _, options := range []engine.Options{{Validate: true}, {Kind: engine.Interp}} {
			p := tagged.NewProgram(tagged.Language{}, lifter.Options{})
			stub := p.NewFunc(name, []ir.Type{ir.F64, ir.F64}, ir.F64)
			p.Define(stub, func(e tagged.Emitter, args []*ir.Value) *ir.Value {
				return f.emit(elementary.Emitter{Emitter: e}, args[0], args[1])
			})
			p.Entry, p.OpenWorld = p.NewFunc("main", nil, ir.Void), true
			p.Define(p.Entry, func(tagged.Emitter, []*ir.Value) *ir.Value { return nil })
			handle := p.Handle(stub)
			run(t, p.Program, options, func(m *vm.Machine) {
				for _, pair := range pairs {
					x, y := pair[0], pair[1]
					got, want := math.Float64frombits(m.Call(handle, math.Float64bits(x), math.Float64bits(y))), f.inGo(x, y)
					if math.Float64bits(got) != math.Float64bits(want) && (!math.IsNaN(got) || !math.IsNaN(want)) {
						t.Errorf("%+v: %s of %v and %v is %v, want %v", options, name, x, y, got, want)
						return
					}
				}
			})
		}
	}
}

func run(t *testing.T, p *ir.Program, options engine.Options, calls func(*vm.Machine)) {
	executable, err := engine.Compile(t.Context(), p, options)
	if err != nil {
		t.Fatal(err)
	}
	m, err := vm.New(executable.Image, vm.Config{})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	if err := m.Run(t.Context(), func() { calls(m) }); err != nil {
		t.Fatal(err)
	}
}
