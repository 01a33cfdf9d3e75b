package snekky

import (
	"testing"

	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/format/lifter"
)

func TestConformance(t *testing.T) {
	formattest.Cases(t, Format, "../../../testdata/conformance/snekky")
}

// An observed run lifts each instruction by itself and assumes nothing, so it
// checks the analyses as the other modes check the engines.
func TestRandomPrograms(t *testing.T) {
	for seed := range formattest.Seeds(t, 20) {
		text := generate(seed)
		want := formattest.Run(t, Format, text, formattest.Setup{Stress: true})
		plain := formattest.Mode{Lift: lifter.Options{Observe: true, Steps: true}}
		got := formattest.RunIn(t, formattest.Compile(t, Format, text), formattest.Setup{}, plain)
		if got.Output != want.Output || got.Message() != want.Message() || got.Failure == nil && got.Steps != want.Steps {
			t.Fatalf("observed, it gave %+v, not %+v:\n%s", got, want, text)
		}
	}
}
