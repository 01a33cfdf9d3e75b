package snekky

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

func TestFunctionsOfTheEmbeddingProgram(t *testing.T) {
	echo := func(name string, params int) *exchange.Function {
		return &exchange.Function{Name: name, Params: make([]exchange.Type, params),
			Call: func(_ context.Context, args []exchange.Value) (exchange.Value, error) {
				return exchange.Value{Kind: exchange.List, Items: args}, nil
			}}
	}
	setup := formattest.Setup{Hosts: []*exchange.Function{echo("one", 1), echo("five", 5)}, Stress: true}
	expectOutput(t, `Sys.print([one({k: [null, true]}), five(1, 2, 3, 4, "é"), [five][0](5, 4, 3, 2, 1), [7].map(one)]);`,
		setup, "[[{k: [null, true]}], [1, 2, 3, 4, é], [5, 4, 3, 2, 1], [[7]]]")
	for _, text := range []string{"one(one);", cyclic + "one(a);"} {
		if got := formattest.Run(t, Format, text, setup); got.Status() != 70 {
			t.Errorf("%s ended with %q", text, got.Message())
		}
	}
}

func TestCallByName(t *testing.T) {
	var output bytes.Buffer
	module := formattest.Compile(t, Format, `mut total = 0;
		let add = func(n) { total += n; EventLoop.Future(func(g) { g(total) }).handle(Sys.print); total };
		{ let add = 0; let hidden = func() {}; }`)
	m, executable, program := formattest.Start(t, module, formattest.Setup{}, formattest.Mode{Lift: lifter.Options{Embedded: true}}, &output)
	defer m.Close()
	call := func(name string, args ...exchange.Value) (result exchange.Value, err error) {
		failure := m.Run(t.Context(), func() { result, err = program.Call(m, name, args) })
		return result, errors.Join(failure, err)
	}
	if err := executable.Run(t.Context(), m); err != nil {
		t.Fatal(err)
	}
	if _, err := call("add", exchange.Value{}); err == nil {
		t.Error("added null")
	}
	for _, want := range []float64{2, 4} {
		if got, err := call("add", exchange.Value{Kind: exchange.Int, Int: 2}); err != nil || got.Float != want {
			t.Errorf("got %v and %v, want %v", got, err, want)
		}
	}
	if _, err := call("hidden"); !errors.Is(err, exchange.ErrNoFunction) || output.String() != "24" {
		t.Errorf("got %v, and the output %q", err, &output)
	}
}

func TestIncompleteEntries(t *testing.T) {
	for text, want := range map[string]bool{
		"let f = func() {": true, "[1,": true, `"a`: true, "1 +": true, "if a {} else": true,
		"": false, "1 + 2": false, `"{" // (`: false, "a)": false, "true": false, "#": false,
	} {
		if Format.NewSession(lifter.Options{}).Incomplete(text) != want {
			t.Errorf("%q: want %t", text, want)
		}
	}
}

func TestSnapshotAtAnError(t *testing.T) {
	module := formattest.Compile(t, Format, `let g = {k: "v"}; func(a) { func() { func(b) { [b - null, 5] } }()(2) }(1);`)
	m, executable, _ := formattest.Start(t, module, formattest.Setup{}, formattest.Mode{Lift: lifter.Options{Observe: true}}, new(bytes.Buffer))
	defer m.Close()
	_ = executable.Run(t.Context(), m)
	got := m.Views()[len(m.Views())-1].Snapshot(m)
	want := []vm.Variable{{Name: "b", Value: "2"}, {Name: "a", Value: "1"}, {Name: "g", Value: `{"k": "v"}`, Global: true}}
	if strings.Join(got.Stack, " ") != "5 2 null" || !slices.Equal(got.Variables, want) {
		t.Errorf("got %+v", got)
	}
}
