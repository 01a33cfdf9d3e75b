package snail

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// stateAtTrap runs a module until it fails, and describes the innermost call.
func stateAtTrap(t *testing.T, m format.Module) string {
	t.Helper()
	program, err := m.Lift(lifter.Options{Observe: true})
	if err != nil {
		t.Fatal(err)
	}
	executable, err := engine.Compile(t.Context(), program.Program, engine.Options{Unoptimised: true, Validate: true})
	if err != nil {
		t.Fatal(err)
	}
	machine, err := vm.New(executable.Image, vm.Config{Limits: vm.Limits{Memory: 8 << 20, Stack: 1 << 20}, Stdout: io.Discard, Stress: true})
	if err != nil {
		t.Fatal(err)
	}
	defer machine.Close()
	if executable.Run(t.Context(), machine) == nil {
		t.Fatal("the program did not fail")
	}
	snapshot := machine.Views()[len(machine.Views())-1].Snapshot(machine)
	state := strings.Join(snapshot.Stack, " ") + " |"
	for _, v := range snapshot.Variables {
		state += fmt.Sprintf(" %s=%s", v.Name, v.Value)
	}
	return state
}

func TestViews(t *testing.T) {
	m := mustCompile(t, `
		let names = ["a", "b"];
		let again = names[0] += "!";
		fn f(n: i32, x: i32) {
			if (n) { let gone = 1; }
			let x = "inner" + x;
			for (let i = 0; i < 1; i += 1) {
				let late = [x, "" + n / i];
			}
		}
		fn main() { f(7, -3); }`)
	const stack, globals = `["", ""] "" 7 0 |`, ` names=["a!", "b"] again="a!"`
	if got, want := stateAtTrap(t, m), stack+` n=7 x="inner-3" i=0`+globals; got != want {
		t.Errorf("from source:\n got %s\nwant %s", got, want)
	}
	if got, want := stateAtTrap(t, rebuilt(t, m)), stack+` local0=7 local1=-3 local2=0 local3="inner-3"`+globals; got != want {
		t.Errorf("from its file:\n got %s\nwant %s", got, want)
	}
}

func TestViewsStayShort(t *testing.T) {
	got := stateAtTrap(t, mustCompile(t, "fn main() { let big: [[i32; 100]; 100]; println([1 / 0"+repeat(600, ", #")+"]); }"))
	if !strings.HasPrefix(got, "... ") || !strings.HasSuffix(got, "0, ...], ...]") || len(got) > 2500 {
		t.Errorf("got %s", got)
	}
}
