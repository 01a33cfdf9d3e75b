package ktvm_test

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/format/ktvm"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

var (
	intType   = exchange.Type{Kind: exchange.Int}
	floatType = exchange.Type{Kind: exchange.Float}
	boolType  = exchange.Type{Kind: exchange.Bool}
)

func listType(of exchange.Type) exchange.Type { return exchange.Type{Kind: exchange.List, Elem: &of} }

func goInt(n int64) exchange.Value { return exchange.Value{Kind: exchange.Int, Int: n} }

func goFloat(x float64) exchange.Value { return exchange.Value{Kind: exchange.Float, Float: x} }

func goList(items ...exchange.Value) exchange.Value {
	return exchange.Value{Kind: exchange.List, Items: items}
}

// last returns a Go function that gives back its last argument.
func last(name string, result exchange.Type, params ...exchange.Type) *exchange.Function {
	return &exchange.Function{Name: name, Params: params, Result: result,
		Call: func(_ context.Context, args []exchange.Value) (exchange.Value, error) { return args[len(args)-1], nil }}
}

func TestGoFunctions(t *testing.T) {
	hosts := []*exchange.Function{
		last("flags", listType(boolType), floatType, listType(boolType)),
		last("real", floatType, append(slices.Repeat([]exchange.Type{boolType}, 19), intType)...),
		last("ignore", exchange.Type{}, listType(floatType)),
		last("wrong", intType, boolType),
		last("own", intType, intType),
	}
	compiled := formattest.Compile(t, ktvm.Format, `
		func own(): int { return 7; }
		func main(): void {
			let a: bool[] = bool[2];
			a[1] = true;
			let copy: bool[] = flags(0.5, a);
			copy[0] = true;
			printArray(a);
			printArray(copy);
			ignore(float[3]);
			print(real(`+strings.Repeat("true, ", 19)+`own()));
			wrong(true);
		}`, hosts...)
	for _, module := range []format.Module{compiled, rebuilt(t, compiled, format.EncodeOptions{})} {
		got := formattest.Compare(t, module, formattest.Setup{Hosts: hosts, Stress: true})
		if got.Output != "[false, true][true, true]7.0" || got.Message() != "the result of wrong: got bool, want int" {
			t.Errorf("printed %s and ended with %q", got.Output, got.Message())
		}
	}
}

func TestExternalFunctionsMustMatch(t *testing.T) {
	const text = "func main(): void { f(1); }"
	module := formattest.Compile(t, ktvm.Format, text, last("f", intType, intType))
	for want, hosts := range map[string][]*exchange.Function{
		"no embedding program supplies it":         nil,
		"but supplied as f(argument1: float): int": {last("f", intType, floatType)},
	} {
		if _, err := module.Lift(lifter.Options{Hosts: hosts}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}

	for _, host := range []*exchange.Function{last("f", listType(listType(intType)), intType), last("f", intType, exchange.Type{})} {
		in := formattest.Input(t, "", "test.lang", []byte(text))
		in.Hosts = []*exchange.Function{host}
		ktvm.Format.Compile(in)
		if !in.Report.Failed() || !strings.Contains(in.Report.Diagnostics()[0].Message, "a type that the language lacks") {
			t.Errorf("a function from %v to %v is accepted", host.Params, host.Result)
		}
	}
}

func TestCopiesForGoCountTowardsTheMemoryLimit(t *testing.T) {
	setup := formattest.Setup{Hosts: []*exchange.Function{last("take", exchange.Type{}, listType(boolType))}, Limits: vm.Limits{Memory: 4 << 20}}
	got := formattest.Run(t, ktvm.Format, `func main(): void {
		for (let i: int = 0; i < 50; i = i + 1) take(bool[5000]);
		print(1);
		take(bool[1000000]);
	}`, setup)
	if got.Output != "1" || got.Failure == nil || got.Failure.Kind != vm.MemoryLimit {
		t.Errorf("printed %q and ended with %q", got.Output, got.Message())
	}
}

func TestCallsFromGo(t *testing.T) {
	var (
		m       *vm.Machine
		program *lifter.Program
	)
	back := last("back", floatType, floatType)
	back.Call = func(_ context.Context, args []exchange.Value) (exchange.Value, error) {
		return program.Call(m, "half", args)
	}
	module := formattest.Compile(t, ktvm.Format, `
		func half(x: float): float { return x / 2.0; }
		func halve(a: float[], n: int): float[] {
			for (let i: int = 0; i < n; i = i + 1) a[i] = back(a[i]);
			return a;
		}
		func main(): void {}`, back)
	mode := formattest.Mode{Lift: lifter.Options{Embedded: true}, Stress: true}
	m, _, program = formattest.Start(t, module, formattest.Setup{Hosts: []*exchange.Function{back}}, mode, new(bytes.Buffer))
	defer m.Close()
	call := func(name string, args ...exchange.Value) (result exchange.Value, err error) {
		if failure := m.Run(t.Context(), func() { result, err = program.Call(m, name, args) }); failure != nil {
			return result, failure
		}
		return result, err
	}

	got, err := call("halve", goList(goFloat(3), goInt(5)), goInt(2))
	if diff := cmp.Diff(goList(goFloat(1.5), goFloat(2.5)), got); err != nil || diff != "" {
		t.Error(err, diff)
	}
	for want, args := range map[string][]exchange.Value{
		"the number of arguments to halve must be 2, not 0":    nil,
		"argument 2 of halve: got float, want int":             {goList(), goFloat(1)},
		"argument 1 of halve: got int, want float[]":           {goInt(1), goInt(1)},
		"argument 1 of halve: element 0: got list, want float": {goList(goList()), goInt(1)},
		"index 0 is out of bounds for an array of size 0":      {goList(), goInt(1)},
	} {
		if _, err := call("halve", args...); fmt.Sprint(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := call("back", goInt(1)); fmt.Sprint(err) != "the program has no such function" {
		t.Errorf("got %v", err)
	}
}
