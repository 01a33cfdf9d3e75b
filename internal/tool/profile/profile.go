// Package profile measures where a guest's time goes.
//
// The clock is read whenever compiled code stops for Go, and when it goes on.
// That splits the run into time in builtins and the collector, which belongs to
// the instruction that called them, and time in the guest's own code, which
// belongs to wherever its fuel runs out. Fuel is dealt at random and every
// instruction burns the same, so each is as likely to be seen as any other. A
// sample takes all the time that has built up on its side: none is counted twice.
package profile

import (
	"context"
	"encoding/binary"
	"errors"
	"math/rand/v2"
	"time"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/seq"
)

const (
	// mostBetweenPolls is a number of instructions.
	mostBetweenPolls = 4000
	// longestStretch is more than those can take. Whatever the clock shows beyond
	// it, the system has given to other processes.
	longestStretch = 500 * time.Microsecond
	// A sample stands for at least 1/resolution of the run so far, so that
	// their number grows with the logarithm of its length.
	resolution = 2000
	// A sample stands for at least this many times what it costs to take.
	thrift = 10
)

// A Profile is the samples of one run.
type Profile struct {
	Name    string
	Started time.Time
	// Stacks has each call stack once, in order of first appearance.
	Stacks []*Stack
}

// A Stack is a chain of calls, the innermost first, and the samples that saw it.
type Stack struct {
	Frames  []*load.Frame
	Samples int64
	Time    time.Duration
}

// Run runs a program and returns its profile, which is nil if it never began,
// and how it ended, as load.Program.Run does.
func Run(ctx context.Context, p *load.Program, kind engine.Kind, config vm.Config) (*Profile, error) {
	s := &sampler{program: p, stacks: map[string]*Stack{}, frames: map[vm.Place]*load.Frame{}}
	config.Stopped, config.Watch, config.Quantum = s.stopped, s.resuming, mostBetweenPolls*lifter.SampleFuel
	m, executable, err := p.Start(ctx, load.Variant{Engine: kind, Sample: true}, config)
	if err != nil {
		return nil, err
	}
	defer m.Close()
	s.Profile = Profile{Name: p.Name, Started: time.Now()}
	err = p.Explain(executable.Run(ctx, m))
	if f, failed := errors.AsType[*vm.Failure](err); failed {
		s.add(f.Trace.Places, s.lap()) // it may have been in one builtin all along
	}
	return &s.Profile, load.Fault(err)
}

type sampler struct {
	Profile
	program *load.Program
	stacks  map[string]*Stack
	frames  map[vm.Place]*load.Frame
	key     []byte

	// The clock's last reading, and the time on each side that no sample has taken.
	clock, inGuest, inGo time.Duration
	// period is the least time that makes a sample.
	period time.Duration
}

// lap returns the time since it was last called.
func (s *sampler) lap() time.Duration {
	last := s.clock
	s.clock = time.Since(s.Started)
	return s.clock - last
}

func (s *sampler) stopped(*vm.Machine) { s.inGuest += min(s.lap(), longestStretch) }

func (s *sampler) resuming(m *vm.Machine) {
	owed, served := &s.inGo, s.lap()
	if c := m.Context; c.Request == vm.RequestPoll || c.Request == vm.RequestEnter {
		owed, served, c.Fuel = &s.inGuest, 0, rand.Int64N(c.Fuel+1)
	}
	*owed += served
	if *owed > s.period {
		s.add(m.Trace().Places, *owed)
		// One slow sample must not put off the next for long.
		affordable := min(thrift*s.lap(), 2*s.period+time.Microsecond)
		*owed, s.period = 0, max(s.clock/resolution, affordable)
	}
}

func (s *sampler) add(places []vm.Place, spent time.Duration) {
	if len(places) == 0 {
		return
	}
	s.key = s.key[:0]
	for _, place := range places {
		s.key = binary.AppendVarint(binary.AppendVarint(s.key, int64(place.Unit)), int64(place.Offset))
	}
	stack := s.stacks[string(s.key)]
	if stack == nil {
		stack = &Stack{Frames: seq.Map(places, s.frame)}
		s.stacks[string(s.key)], s.Stacks = stack, append(s.Stacks, stack)
	}
	stack.Samples++
	stack.Time += spent
}

func (s *sampler) frame(place vm.Place) *load.Frame {
	if s.frames[place] == nil {
		s.frames[place] = new(load.FrameAt(s.program.Module, place))
	}
	return s.frames[place]
}
