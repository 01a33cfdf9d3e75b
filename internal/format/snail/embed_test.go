package snail

import (
	"bytes"
	"context"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

func integer(n int64) exchange.Value { return exchange.Value{Kind: exchange.Int, Int: n} }
func word(s string) exchange.Value   { return exchange.Value{Kind: exchange.String, Text: s} }
func listOf(items ...exchange.Value) exchange.Value {
	return exchange.Value{Kind: exchange.List, Items: items}
}

var (
	yes         = exchange.Value{Kind: exchange.Bool, Int: 1}
	intType     = exchange.Type{Kind: exchange.Int}
	stringType  = exchange.Type{Kind: exchange.String}
	stringsType = exchange.Type{Kind: exchange.List, Elem: &stringType}
)

// constantHost returns a function that records its arguments and gives one result.
func constantHost(name string, params []exchange.Type, t exchange.Type, result exchange.Value, got *[]exchange.Value) *exchange.Function {
	return &exchange.Function{Name: name, Params: params, Result: t, Call: func(_ context.Context, args []exchange.Value) (exchange.Value, error) {
		*got = args
		return result, nil
	}}
}

func TestIntrinsicsFromGo(t *testing.T) {
	var got []exchange.Value
	params := []exchange.Type{intType, {Kind: exchange.Bool}, stringsType, {}}
	setup := formattest.Setup{Stress: true, Hosts: []*exchange.Function{
		constantHost("words", params, stringsType, listOf(word("a"), word("b")), &got),
		constantHost("huge", nil, intType, integer(1<<31), new([]exchange.Value)),
	}}
	m := formattest.Compile(t, Format, `fn main() {
		let w: [string; 3] = words(-1, 4 && 9, ["x" + 1], [[2]]);
		println(w);
		println(huge());
	}`, setup.Hosts...)
	file := rebuilt(t, m)
	for _, m := range []format.Module{m, file} {
		result := formattest.Compare(t, m, setup)
		if result.Output != "[a, b]\n" || result.Message() != "the result of huge: 2147483648 is out of range for i32" {
			t.Errorf("printed %q and ended with %q", result.Output, result.Message())
		}
		if diff := cmp.Diff([]exchange.Value{integer(-1), yes, listOf(word("x1")), listOf(listOf(integer(2)))}, got); diff != "" {
			t.Error(diff)
		}
	}

	if _, err := file.Lift(lifter.Options{}); err == nil || !strings.Contains(err.Error(), `unknown intrinsic "words"`) {
		t.Errorf("without its hosts, the file gives %v", err)
	}
	params[0] = stringType
	if got := formattest.Compare(t, file, setup).Message(); got != "argument 1 of words: got i32, want string" {
		t.Errorf("with another host, the file ends with %q", got)
	}
}

// instance runs a module's entry, and returns a way to call its functions afterwards.
func instance(t *testing.T, m format.Module, hosts ...*exchange.Function) func(string, ...exchange.Value) (exchange.Value, error) {
	setup := formattest.Setup{Hosts: hosts, Limits: vm.Limits{Memory: 4 << 20}}
	machine, executable, program := formattest.Start(t, m, setup, formattest.Mode{Lift: lifter.Options{Embedded: true}, Stress: true}, new(bytes.Buffer))
	t.Cleanup(machine.Close)
	if err := executable.Run(t.Context(), machine); err != nil {
		t.Fatal(err)
	}
	return func(name string, args ...exchange.Value) (result exchange.Value, err error) {
		if failure := machine.Run(t.Context(), func() { result, err = program.Call(machine, name, args) }); failure != nil {
			return result, failure
		}
		return result, err
	}
}

func TestCallsFromGo(t *testing.T) {
	var call func(string, ...exchange.Value) (exchange.Value, error)
	back := &exchange.Function{Name: "back", Call: func(context.Context, []exchange.Value) (exchange.Value, error) {
		return call("add", integer(100))
	}}
	call = instance(t, formattest.Compile(t, Format, `
		let total = 1;
		fn add(n: i32) -> i32 { return total += n; }
		fn around() -> i32 { let before = total; back(); return total - before; }
		fn swap(pair: [string; 2]) -> [string; 2] { return [pair[1], pair[0]]; }
		fn both(b: bool) -> [bool; 1] { return [b && 7]; }
		fn shared() -> [[i32; 30000]; 4] { let row: [i32; 30000]; return [row, row, row, row]; }`, back), back)

	for _, test := range []struct {
		name  string
		args  []exchange.Value
		want  exchange.Value
		fault string
	}{
		{name: "add", args: []exchange.Value{integer(2)}, want: integer(3)},
		{name: "add", args: []exchange.Value{integer(-5)}, want: integer(-2)},
		{name: "around", want: integer(100)},
		{name: "swap", args: []exchange.Value{listOf(word("a"), word("b"))}, want: listOf(word("b"), word("a"))},
		{name: "both", args: []exchange.Value{yes}, want: listOf(yes)},
		{name: "absent", fault: "no such function"},
		{name: "add", fault: "must be 1, not 0"},
		{name: "add", args: []exchange.Value{word("1")}, fault: "argument 1 of add: got string, want i32"},
		{name: "add", args: []exchange.Value{yes}, fault: "got bool, want i32"},
		{name: "both", args: []exchange.Value{integer(1)}, fault: "got int, want bool"},
		{name: "swap", args: []exchange.Value{listOf()}, fault: "length 0, want 2"},
		{name: "shared", fault: "memory limit"},
		{name: "add", args: []exchange.Value{integer(2)}, want: integer(100)},
	} {
		got, err := call(test.name, test.args...)
		if test.fault != "" && (err == nil || !strings.Contains(err.Error(), test.fault)) {
			t.Errorf("%s: got error %v, want %s", test.name, err, test.fault)
		} else if test.fault == "" && (err != nil || !cmp.Equal(got, test.want)) {
			t.Errorf("%s: got %v and error %v, want %v", test.name, got, err, test.want)
		}
	}
}

func TestCallsIntoFiles(t *testing.T) {
	call := instance(t, rebuilt(t, mustCompile(t, "fn second(a: [i32; 2]) -> i32 { return a[1]; }")))
	if got, err := call("second", listOf(integer(1), integer(2))); err != nil || got.Int != 2 {
		t.Errorf("got %v and error %v", got, err)
	}
	if _, err := call("second", listOf(integer(1))); err == nil || !strings.Contains(err.Error(), "index 1 is out of range") {
		t.Errorf("a short list gave %v", err)
	}

	m, err := translate(Format.Assemble, `.function "bad", params 0, returns void, locals 0`+"\nADD")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := instance(t, m)("bad"); err == nil || !strings.Contains(err.Error(), "cannot be called") {
		t.Errorf("a miscompiled function gave %v", err)
	}
}
