package opt

import (
	"math"
	"testing"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/ir/irtest"
)

func TestTheShortCutOfFmodIsExact(t *testing.T) {
	for _, a := range irtest.Edges(ir.F64) {
		for _, b := range irtest.Edges(ir.F64) {
			x, y := math.Float64frombits(a), math.Float64frombits(b)
			if got, want := fmod(x, y), math.Mod(x, y); math.Float64bits(got) != math.Float64bits(want) && !(math.IsNaN(got) && math.IsNaN(want)) {
				t.Errorf("fmod(%v, %v) is %v, want %v", x, y, got, want)
			}
		}
	}
}
