package engine_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/ir/irtest"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Each program is run in all these ways. The arguments choose its inputs.
var configs = []vm.Config{
	{Args: []string{"plain"}}, {Args: []string{"again"}},
	{Args: []string{"collecting"}, Stress: true}, {Args: []string{"polling"}, Quantum: 20},
}

func TestRandomPrograms(t *testing.T) {
	for seed := range seeds.Take(t, 100) {
		if testing.Verbose() { // a fault in machine code ends the process, with no chance to report
			t.Log("seed", seed)
		}
		if os.Getenv("WHELK_SEED") != "" {
			for _, f := range irtest.Generate(seed).Funcs {
				t.Log(f)
			}
		}
		agree(t, engines, func() *ir.Program { return irtest.Generate(seed) }, configs...)
	}
}

// agree checks that some engines run a program as the evaluator does.
func agree(t *testing.T, engines []engine.Options, build func() *ir.Program, configs ...vm.Config) {
	t.Helper()
	p := build()
	if err := p.Validate(); err != nil {
		t.Fatal(err)
	}
	reference, entry := irtest.Reference(p)
	wanted := make([]string, len(configs))
	for i, config := range configs {
		config.Stress = false
		wanted[i] = transcript(t, reference, config, func(m *vm.Machine) error {
			return m.Run(t.Context(), func() { m.Call(entry) })
		})
	}
	for _, o := range engines {
		e := compile(t, build(), o)
		for i, config := range configs {
			got := transcript(t, e.Image, config, func(m *vm.Machine) error { return e.Run(t.Context(), m) })
			if got != wanted[i] {
				t.Fatalf("%+v, with arguments %q: %s", o, config.Args, firstDifference(got, wanted[i]))
			}
		}
	}
}

func compile(t *testing.T, p *ir.Program, o engine.Options) *engine.Executable {
	t.Helper()
	o.Validate = true
	e, err := engine.Compile(t.Context(), p, o)
	if err != nil {
		t.Fatalf("%+v: %v", o, err)
	}
	return e
}

// transcript returns what a run prints, and then how it fails.
func transcript(t *testing.T, image *vm.Image, config vm.Config, run func(*vm.Machine) error) string {
	t.Helper()
	var output bytes.Buffer
	config.Stdout, config.Limits = &output, vm.Limits{Memory: 256 << 20, Stack: 4 << 20}
	m, err := vm.New(image, config)
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	if failure, failed := errors.AsType[*vm.Failure](run(m)); failed {
		if failure.Kind != vm.Trapped {
			t.Fatal(failure)
		}
		fmt.Fprintln(&output, failure.Message, failure.Trace)
	}
	return output.String()
}

func firstDifference(got, want string) string {
	gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want, "\n")
	i := 0
	for i < len(gotLines)-1 && i < len(wantLines)-1 && gotLines[i] == wantLines[i] {
		i++
	}
	return fmt.Sprintf("line %d is\n%s\nwant\n%s", i+1, gotLines[i], wantLines[i])
}
