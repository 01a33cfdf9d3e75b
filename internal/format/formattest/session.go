package formattest

import (
	"bytes"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/engine/tier"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A Prompt runs the entries of one session.
type Prompt struct {
	// Machine is nil until an entry has been accepted.
	Machine *vm.Machine
	// Watch is as in vm.Config.
	Watch func(m *vm.Machine)

	t        testing.TB
	mode     Mode
	session  format.Session
	compiler engine.Session
	code     *tier.Code
	output   bytes.Buffer
}

// NewPrompt starts a session that lasts as long as the test.
func NewPrompt(t testing.TB, f *format.Format, mode Mode) *Prompt {
	mode.Lift.Stoppable, mode.Engine.Validate = true, true
	return &Prompt{t: t, mode: mode, session: f.NewSession(mode.Lift), compiler: engine.Session{Options: mode.Engine}}
}

// Enter runs an entry. It returns what that prints, and why it is rejected or fails, if it does.
func (p *Prompt) Enter(text string) (output, problem string) {
	p.t.Helper()
	in := Input(p.t, "", "entry", []byte(text))
	program := p.session.Enter(in)
	if program == nil {
		return "", in.Report.Diagnostics()[0].Message
	}
	executable, err := p.compiler.Compile(p.t.Context(), program.Program)
	if err == nil {
		err = p.install(executable.Image)
	}
	if err != nil {
		p.t.Fatalf("%v: %v", p.mode, err)
	}
	p.output.Reset()
	failure, _ := errors.AsType[*vm.Failure](executable.Run(p.t.Context(), p.Machine))
	if failure != nil && failure.Kind == vm.Internal {
		p.t.Fatalf("%v: %s: %v", p.mode, text, failure)
	}
	return p.output.String(), Result{Failure: failure}.Message()
}

func (p *Prompt) install(image *vm.Image) (err error) {
	if p.Machine != nil {
		return p.Machine.Extend(image)
	}
	p.code = image.Code.(*tier.Code)
	p.Machine, err = vm.New(image, vm.Config{Limits: vm.Limits{Memory: 64 << 20, Stack: 1 << 20}, Stdout: &p.output, Stress: p.mode.Stress, Watch: p.Watch})
	if err == nil {
		p.t.Cleanup(p.Machine.Close)
	}
	return err
}

// Expect runs an entry, whose output and then problem must be as wanted.
func (p *Prompt) Expect(text, want string) {
	p.t.Helper()
	if output, problem := p.Enter(text); output+problem != want {
		p.t.Errorf("%v: %s gave %q, want %q", p.mode, text, output+problem, want)
	}
}

// SessionModes are the ways in which a session must give the same results.
var SessionModes = []Mode{{}, {Stress: true, Engine: engine.Options{Tiers: engine.AtOnce}}, {Engine: engine.Options{Kind: engine.Interp, Tiers: engine.AtOnce}}}

// Converse runs a session in every mode. Each entry comes with what Expect wants of it.
func Converse(t *testing.T, f *format.Format, entries [][2]string) {
	t.Helper()
	for _, mode := range SessionModes {
		p := NewPrompt(t, f, mode)
		for _, entry := range entries {
			p.Expect(entry[0], entry[1])
		}
	}
}

// mostWork is how much a hot entry may run in the baseline tier.
const mostWork = 5_000_000

// HotEntry checks that the last of some entries, which makes at least a million iterations or
// calls, does nearly all of that in optimised code, and without leaving it for Go.
func HotEntry(t *testing.T, f *format.Format, want string, entries ...string) {
	t.Helper()
	const mostExits = 200_000
	p, exits := NewPrompt(t, f, Mode{}), 0
	p.Watch = func(*vm.Machine) { exits++ }
	last := len(entries) - 1
	for _, text := range entries[:last] {
		p.Expect(text, "")
	}
	p.Expect(entries[last], want)
	if work := p.Machine.Context.Work; work > mostWork || exits > mostExits || p.code.Units() == 0 {
		t.Errorf("%s took %d of work in the baseline tier, %d exits and %d units", entries[last], work, exits, p.code.Units())
	}
}

// StoppedEntry checks that an entry which never ends can be stopped once it has been optimised.
func StoppedEntry(t *testing.T, f *format.Format, endless, after, want string) {
	t.Helper()
	p, polls := NewPrompt(t, f, Mode{}), 0
	p.Watch = func(m *vm.Machine) {
		if p.code.Units() == 0 && m.Context.Work > mostWork {
			m.Trapf("it has not been optimised")
		} else if p.code.Units() == 0 {
			return
		}
		polls++
		if polls == 100 {
			m.Stop(errors.New("enough"))
		} else if polls > 200 {
			m.Trapf("it has not stopped")
		}
	}
	p.Expect(endless, "enough")
	p.Expect(after, want)
}

// SteadyCost checks that entries allocate no more late in a long session than early in it.
// Entry returns the text of one from its number; one that is to be rejected has the word "mistake".
func SteadyCost(t *testing.T, f *format.Format, entry func(n int) string) {
	t.Helper()
	const batch, batches = 200, 10
	p := NewPrompt(t, f, Mode{})
	var costs []uint64
	for first := 0; first < batch*batches; first += batch {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for n := first; n < first+batch; n++ {
			if _, problem := p.Enter(entry(n)); problem != "" && !strings.Contains(entry(n), "mistake") {
				t.Fatalf("%s: %s", entry(n), problem)
			}
		}
		runtime.ReadMemStats(&after)
		costs = append(costs, (after.TotalAlloc-before.TotalAlloc)/batch)
	}
	// A table that doubles its room makes one batch dear, so the cheaper of the last two counts.
	if late := min(costs[batches-1], costs[batches-2]); late > costs[1]*3/2 {
		t.Errorf("the bytes for an entry grow: %d", costs)
	}
}

// TimeEntries times the entries that follow sessions of several lengths.
func TimeEntries(b *testing.B, f *format.Format, entry func(n int) string) {
	for _, earlier := range []int{1, 1000, 10_000} {
		b.Run(fmt.Sprint("after ", earlier), func(b *testing.B) {
			p, n := NewPrompt(b, f, Mode{}), 0
			for ; n < earlier; n++ {
				p.Enter(entry(n))
			}
			b.ReportAllocs()
			for ; b.Loop(); n++ {
				p.Enter(entry(n))
			}
		})
	}
}
