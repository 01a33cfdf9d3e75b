package profile

import (
	"testing"
	"time"

	pprof "github.com/google/pprof/profile"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

func profileOf(t *testing.T, name, text string) *pprof.Profile {
	program, err := load.Read(t.Context(), load.Request{Name: name, Data: []byte(text)})
	if err != nil {
		t.Fatal(err)
	}
	p, err := Run(t.Context(), program, engine.Auto, vm.Config{})
	if err != nil {
		t.Fatal(err)
	}
	parsed, err := pprof.ParseData(p.Pprof())
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func TestTimeInABuiltinLandsOnItsCaller(t *testing.T) {
	p := profileOf(t, "nap.ark", "(let nap (fun ()\n  (sys:sleep 200)))\n(nap)\n(mut n 0)\n(while (< n 100000) (set n (+ n 1)))")
	var asleep time.Duration
	for _, s := range p.Sample {
		inner, outer := s.Location[0].Line[0], s.Location[len(s.Location)-1].Line[0]
		if inner.Function.Name == "nap" && inner.Function.Filename == "nap.ark" && inner.Line == 2 && outer.Line == 3 {
			asleep += time.Duration(s.Value[1])
		}
	}
	if asleep < 200*time.Millisecond {
		t.Errorf("the line that sleeps has %v in\n%v", asleep, p)
	}
}

func TestSamplesReachEveryLineOfALoop(t *testing.T) {
	p := profileOf(t, "loop.sn", `fn main() {
		let a = 1; let b = 1;
		for (let i = 0; i < 3000000; i += 1) {
			a = a * 3 + i;
			b = b * 5 + a;
		}
		println(b);
	}`)
	seen := map[int64]bool{}
	for _, s := range p.Sample {
		seen[s.Location[0].Line[0].Line] = true
	}
	if !seen[3] || !seen[4] || !seen[5] {
		t.Errorf("the samples fell on the lines %v", seen)
	}
}
