package engine_test

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/engine/opt"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// Each program in testdata says what it prints, and which passes leave fewer of some op in its loops.
var (
	printsPattern = regexp.MustCompile(`It prints (\d+)\.`)
	savesPattern  = regexp.MustCompile(`The pass (\w+) saves a (\w+)\.`)
)

// inInnermostLoops counts the values with an op in the hot blocks of loops that have no others inside.
func inInnermostLoops(p *ir.Program, op string) (count int) {
	for _, f := range p.Funcs {
		loops, cold := ir.NewLoops(ir.NewDominators(f)), f.ColdBlocks()
		for v := range f.Values {
			if l := loops.Of(v.Block); l != nil && len(l.Children) == 0 && !cold[v.Block.ID] && v.Op.String() == op {
				count++
			}
		}
	}
	return count
}

// saving returns how many fewer values with an op the loops have after a pass than before it.
func saving(t *testing.T, p *load.Program, pass, op string) (saved int) {
	lifted, err := p.Lift(t.Context(), load.Variant{})
	if err != nil {
		t.Fatal(err)
	}
	before := 0
	if err := opt.Run(t.Context(), lifted.Program, opt.Options{Validate: true, Observe: func(stage string) {
		after := inInnermostLoops(lifted.Program, op)
		if stage == "after "+pass {
			saved += before - after
		}
		before = after
	}}); err != nil {
		t.Fatal(err)
	}
	return saved
}

func TestPassesHelpOrdinaryPrograms(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.*")
	if len(paths) == 0 {
		t.Fatal("there are no programs")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			prints, claims := printsPattern.FindStringSubmatch(string(text)), savesPattern.FindAllStringSubmatch(string(text), -1)
			if prints == nil || claims == nil {
				t.Fatal("the program does not say what to expect")
			}
			p, err := load.Read(t.Context(), load.Request{Name: filepath.Base(path), Data: text})
			if err != nil {
				t.Fatal(err)
			}
			for _, claim := range claims {
				if saved := saving(t, p, claim[1], claim[2]); saved < 1 {
					t.Errorf("%s saves %d of %s", claim[1], saved, claim[2])
				}
			}
			var output bytes.Buffer
			err = p.Run(t.Context(), load.Variant{}, vm.Config{Stdout: &output, Limits: load.WithDefaults(vm.Limits{})})
			if got := strings.TrimSpace(output.String()); err != nil || got != prints[1] {
				t.Errorf("it prints %q and gives %v, want %s", got, err, prints[1])
			}
		})
	}
}
