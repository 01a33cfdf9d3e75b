package debug

import (
	"errors"
	"slices"
	"testing"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

const division = `fn ratio(a: i32, b: i32) -> i32 {
    return a / b;
}
fn main() {
    println(ratio(7, 0));
}`

func start(t *testing.T, observe func(*Run) bool) *Run {
	p, err := load.Read(t.Context(), load.Request{Name: "ratio.sn", Data: []byte(division)})
	if err != nil {
		t.Fatal(err)
	}
	code, err := NewCode(p)
	if err != nil {
		t.Fatal(err)
	}
	r, err := code.Start(t.Context(), engine.Auto, vm.Config{}, observe)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return r
}

func TestAFailureLeavesTheCallsAsTheyWere(t *testing.T) {
	r := start(t, func(*Run) bool { return true })
	if err := r.Execute(t.Context()); load.Status(err) != load.StatusRunTime || r.Depth() != 3 {
		t.Fatalf("%v at depth %d", err, r.Depth())
	}
	inner, outer := r.Instruction(0), r.Instruction(1)
	if inner.Text != "DIV" || SourceLine(inner.Location) != "return a / b;" || outer.Spelling() != "CALL 0 ; ratio" {
		t.Errorf("at %+v, called by %+v", inner, outer)
	}
	if stack := r.Snapshot(0).Stack; !slices.Equal(stack, []string{"7", "0"}) {
		t.Errorf("the stack is %q", stack)
	}
}

func TestTheObserverCanEndARun(t *testing.T) {
	r := start(t, func(r *Run) bool { return r.Steps < 3 })
	if err := r.Execute(t.Context()); !errors.Is(err, ErrAbandoned) || r.Steps != 3 {
		t.Errorf("%v after %d steps", err, r.Steps)
	}
}
