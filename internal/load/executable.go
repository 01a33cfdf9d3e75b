package load

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"github.com/whelkvm/whelk/internal/cancel"
	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

// The limits that a run has unless it is given others.
const (
	DefaultMemory = 1 << 30
	DefaultStack  = 128 << 20
)

// WithDefaults fills in the limits that cannot be left open.
func WithDefaults(l vm.Limits) vm.Limits {
	l.Memory = cmp.Or(l.Memory, DefaultMemory)
	l.Stack = cmp.Or(l.Stack, max(1, min(DefaultStack, l.Memory/2)))
	return l
}

// A Variant is one way to compile a program. Its flags are those of lifter.Options.
type Variant struct {
	Engine engine.Kind
	// Steps is implied by a limit on steps, and Embedded by having hosts.
	Steps, Embedded, Observe, Sample bool

	meterMemory bool
}

// An Executable is a program that has been compiled in one variant.
type Executable struct {
	*engine.Executable
	// Call is as in lifter.Program.
	Call func(m *vm.Machine, name string, args []exchange.Value) (exchange.Value, error)
}

// A cache holds what has been made from a program's module.
type cache struct {
	variants sync.Map // from a Variant to its *slot
	// spare is what Prepare lifted. Compiling uses it up.
	spare atomic.Pointer[spareLift]
	// linearMemory is the size of the program's linear memory, once lifted is set.
	linearMemory atomic.Int64
	lifted       atomic.Bool
}

type spareLift struct {
	variant Variant
	program *lifter.Program
}

// A slot holds one executable. Whoever has the turn may compile it.
type slot struct {
	ready atomic.Pointer[Executable]
	turn  chan struct{}
}

// Prepare verifies the program by lifting it, knowing its hosts, and keeps the
// result for the first run.
func (p *Program) Prepare(ctx context.Context) error { return p.prepare(ctx, Variant{}) }

func (p *Program) prepare(ctx context.Context, v Variant) error {
	return await(ctx, func() error {
		lifted, err := p.Lift(ctx, v)
		if err == nil {
			p.spare.Store(&spareLift{p.lifting(v), lifted})
		}
		return err
	})
}

// lifting returns the part of a variant that decides how the program is lifted.
func (p *Program) lifting(v Variant) Variant {
	v.Engine, v.Embedded = engine.Auto, v.Embedded || len(p.hosts) > 0
	return v
}

// Lift verifies the program and returns it in the IR, for the caller to use up.
func (p *Program) Lift(ctx context.Context, v Variant) (lifted *lifter.Program, err error) {
	defer engine.Contain(&err)
	v = p.lifting(v)
	if spare := p.spare.Swap(nil); spare != nil && spare.variant == v {
		return spare.program, nil
	}
	lifted, err = p.Module.Lift(lifter.Options{
		Steps: v.Steps, Observe: v.Observe, Sample: v.Sample, MeterMemory: v.meterMemory, Embedded: v.Embedded, Hosts: p.hosts,
		Cancel: cancel.When(ctx),
	})
	if err != nil {
		return nil, p.reject(source.BadBytecode, err)
	}
	lifted.Cancel, lifted.Options.Cancel = cancel.Token{}, cancel.Token{} // it outlives this context
	p.linearMemory.Store(lifted.Static.MemorySize)
	p.lifted.Store(true)
	return lifted, nil
}

// Start returns a machine that has not run yet, and the executable that it was
// made for. The machine must be closed. Limits of 0 get their defaults.
func (p *Program) Start(ctx context.Context, v Variant, config vm.Config) (*vm.Machine, *Executable, error) {
	config.Limits = WithDefaults(config.Limits)
	v.Steps = v.Steps || config.Limits.Steps > 0
	if !p.lifted.Load() {
		if err := p.prepare(ctx, v); err != nil {
			return nil, nil, err
		}
	}
	// Charging for all of a linear memory that only just fits would leave no room for the heap.
	v.meterMemory = p.linearMemory.Load() > config.Limits.Memory/2
	e, err := p.executable(ctx, v)
	if err != nil {
		return nil, nil, err
	}
	if process := processOf(ctx); process != nil {
		config.Overhead = process.Overhead()
	}
	m, err := vm.New(e.Image, config)
	return m, e, p.Explain(err)
}

// Run runs the program from start to end on a machine of its own. An exit with
// status 0 is no error.
func (p *Program) Run(ctx context.Context, v Variant, config vm.Config) error {
	m, e, err := p.Start(ctx, v, config)
	if err != nil {
		return err
	}
	defer m.Close()
	return Fault(p.Explain(e.Run(ctx, m)))
}

// executable compiles a variant, unless that has been done. A failure is not
// remembered, since it may be only this caller's context that has ended.
func (p *Program) executable(ctx context.Context, v Variant) (*Executable, error) {
	found, known := p.variants.Load(v)
	if !known {
		found, _ = p.variants.LoadOrStore(v, &slot{turn: make(chan struct{}, 1)})
	}
	s := found.(*slot)
	if e := s.ready.Load(); e != nil {
		return e, nil
	}
	select {
	case s.turn <- struct{}{}:
	case <-ctx.Done():
		return nil, interruption(ctx)
	}
	err := await(ctx, func() error {
		defer func() { <-s.turn }()
		if s.ready.Load() != nil {
			return nil
		}
		e, err := p.compile(ctx, v)
		s.ready.Store(e)
		return err
	})
	return s.ready.Load(), err
}

func (p *Program) compile(ctx context.Context, v Variant) (*Executable, error) {
	lifted, err := p.Lift(ctx, v)
	if err != nil {
		return nil, err
	}
	call := lifted.Call
	e, err := engine.Compile(ctx, lifted.Program, engine.Options{Kind: v.Engine, Unoptimised: v.Observe})
	if err != nil {
		return nil, err
	}
	return &Executable{e, call}, nil
}
