// Package engine turns a program in the IR into one that a machine can run:
// it optimises, plans the frames, and hands over to a back end.
package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/engine/interp"
	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/engine/native"
	"github.com/whelkvm/whelk/internal/engine/opt"
	"github.com/whelkvm/whelk/internal/engine/tier"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Kind is a choice of back end.
type Kind uint8

// The kinds.
const (
	Auto Kind = iota // native code where the system allows it, else the interpreter
	Native
	Interp
)

// ErrNoNative says that this system cannot run native code.
var ErrNoNative = native.ErrUnavailable

// Tiers says when a program is optimised.
type Tiers uint8

// The choices. All but the first are for tests and measurements.
const (
	BySize   Tiers = iota // Whole for a small program, and AsNeeded for a large one
	Whole                 // all of it, before it runs
	AsNeeded              // the parts that turn out to be hot
	AtOnce                // each part as soon as it has run at all
	Never
)

var policies = [...]tier.Policy{BySize: tier.Balanced, AsNeeded: tier.Balanced, AtOnce: tier.Hasty, Never: tier.Never}

// smallProgram is the size, in values as lifted, up to which optimising everything
// at the start costs no more than finding out what is hot.
const smallProgram = 4000

// Options choose how a program is compiled.
type Options struct {
	Kind  Kind
	Tiers Tiers
	// Unoptimised and Validate are as in package opt.
	Unoptimised, Validate bool
}

// An Executable is a compiled program. It is safe for concurrent use.
type Executable struct {
	Image *vm.Image
	// Native says that all of it is machine code.
	Native bool
	entry  int
}

// Compile compiles a program, which it changes: a program serves only once.
func Compile(ctx context.Context, p *ir.Program, o Options) (e *Executable, err error) {
	defer Contain(&err)
	if o.Unoptimised || o.Tiers == Whole || o.Tiers == BySize && p.Size() <= smallProgram {
		return compileWhole(ctx, p, o)
	}
	return compileInTiers(ctx, p, p.Handle(p.Entry), o)
}

func compileInTiers(ctx context.Context, p *ir.Program, entry int, o Options) (*Executable, error) {
	if o.Kind == Native { // whether that can be had is known only by trying
		if _, err := compileWhole(ctx, emptyProgram(), o); err != nil {
			return nil, err
		}
	}
	image := tier.New(p, policies[o.Tiers], func(ctx context.Context, part *ir.Program) (_ *vm.Image, _ int, err error) {
		defer Contain(&err)
		e, err := compileWhole(ctx, part, o)
		if err != nil {
			return nil, 0, err
		}
		return e.Image, e.entry, nil
	})
	return &Executable{Image: image, entry: entry}, nil
}

func emptyProgram() *ir.Program {
	p := ir.NewProgram()
	p.Entry = p.NewFunc("empty", nil, ir.Void)
	ir.NewBuilder(p.Entry).Return()
	return p
}

func compileWhole(ctx context.Context, p *ir.Program, o Options) (*Executable, error) {
	plans, err := plan(ctx, p, o)
	if err != nil {
		return nil, err
	}
	e := &Executable{Image: p.NewImage(), entry: p.Handle(p.Entry)}
	for _, plan := range plans {
		e.Image.MaxFrame = max(e.Image.MaxFrame, plan.Frame.Size)
	}
	if o.Kind != Interp {
		code, err := native.Compile(ctx, p, plans)
		if err == nil {
			e.Image.Code, e.Native = code, true
			return e, nil
		} else if o.Kind == Native || !errors.Is(err, ErrNoNative) {
			return nil, err
		}
	}
	e.Image.Code = interp.Compile(p, plans)
	return e, nil
}

func plan(ctx context.Context, p *ir.Program, o Options) ([]*layout.Func, error) {
	if err := opt.Run(ctx, p, opt.Options{Unoptimised: o.Unoptimised, Validate: o.Validate}); err != nil {
		return nil, err
	}
	plans := make([]*layout.Func, len(p.Funcs))
	return plans, ir.Each(ctx, p.Funcs, func(f *ir.Func) { plans[f.Index] = layout.Plan(f) })
}

// Contain turns a cancellation, or a fault in whelk, into an error. It must be deferred.
func Contain(err *error) {
	cause := recover()
	if stopped := cancel.Cause(cause); stopped != nil {
		*err = stopped
	} else if cause != nil {
		*err = fmt.Errorf("internal error: %v\n%s", cause, debug.Stack())
	}
}

// Run runs the program on a machine that was made for its image.
func (e *Executable) Run(ctx context.Context, m *vm.Machine) error {
	return m.Run(ctx, func() { m.Call(e.entry) })
}

// ListIR optimises a program, and lists it.
func ListIR(ctx context.Context, p *ir.Program) (lines []ir.Line, err error) {
	defer Contain(&err)
	if _, err := plan(ctx, p, Options{}); err != nil {
		return nil, err
	}
	return p.Lines(), nil
}

// ListPasses lists the wanted functions as they were lifted, and again after each pass that changes them.
func ListPasses(ctx context.Context, p *ir.Program, wanted func(*ir.Func) bool) (lines []ir.Line, err error) {
	defer Contain(&err)
	listed := map[*ir.Func]string{}
	err = opt.Run(ctx, p, opt.Options{Observe: func(stage string) {
		for _, f := range p.Funcs {
			if wanted(f) && f.String() != listed[f] {
				listed[f] = f.String()
				lines = append(lines, ir.Line{}, ir.Line{Text: "; " + stage})
				lines = append(lines, f.Lines()...)
			}
		}
	}})
	return lines[min(1, len(lines)):], err
}

// ListNative compiles a program for this processor, and lists the machine code.
func ListNative(ctx context.Context, p *ir.Program) (lines []ir.Line, err error) {
	defer Contain(&err)
	plans, err := plan(ctx, p, Options{})
	if err != nil {
		return nil, err
	}
	p.Handle(p.Entry)
	return native.List(ctx, p, plans)
}
