package zvm

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
)

func integer(n int64) exchange.Value { return exchange.Value{Kind: exchange.Int, Int: n} }
func text(s string) exchange.Value   { return exchange.Value{Kind: exchange.String, Text: s} }

func list(items ...exchange.Value) exchange.Value {
	return exchange.Value{Kind: exchange.List, Items: items}
}

var repeatSyscall = &exchange.Function{
	Number: 20, Params: []exchange.Type{{Kind: exchange.String}, {Kind: exchange.Int}}, Result: exchange.Type{Kind: exchange.String},
	Call: func(_ context.Context, args []exchange.Value) (exchange.Value, error) {
		return text(strings.Repeat(args[0].Text, int(args[1].Int))), nil
	},
}

func TestHostSyscalls(t *testing.T) {
	const use = "SYSCALL 20/DUP/ADDI 4/SWAP/LOAD32/SYSCALL 4/HALT/.data/.word 2/.ascii \"ab\""
	for code, want := range map[string]string{
		"PUSHI 0/PUSHI 3/": "ababab",
		"PUSHI 0/PUSHI 2/PUSHI in + 1/CALLI/in: NOP/LDFP -4/LDFP -3/": "abab",
		"PUSHI -1/PUSHI 3/":    "access outside linear memory",
		"PUSHI 0/PUSHI -1/":    "panic",
		"PUSHI 0/PUSHI 40000/": "heap is exhausted",
		"PUSHI 0/":             "underflow",
	} {
		got := formattest.Compare(t, assemble(t, code+use), formattest.Setup{Hosts: []*exchange.Function{repeatSyscall}})
		if got.Output != want && !strings.Contains(got.Message(), want) {
			t.Errorf("%s: %q (%s), want %q", code, got.Output, got.Message(), want)
		}
	}
}

func TestUnfitHostsAreRefused(t *testing.T) {
	for _, host := range []*exchange.Function{{Number: 9}, {Number: 256}, {Number: 10, Result: exchange.Type{Kind: exchange.Float}}} {
		if _, err := assemble(t, "HALT").Lift(lifter.Options{Hosts: []*exchange.Function{host}}); err == nil {
			t.Errorf("%+v was accepted", host)
		}
	}
}

// instance runs a module, and returns a way to call its functions.
func instance(t *testing.T, module format.Module) func(name string, args ...exchange.Value) (exchange.Value, error) {
	m, executable, program := formattest.Start(t, module, formattest.Setup{}, formattest.Mode{Lift: lifter.Options{Embedded: true}}, new(bytes.Buffer))
	t.Cleanup(m.Close)
	if err := executable.Run(t.Context(), m); err != nil && !strings.Contains(err.Error(), "status 0") {
		t.Fatal(err)
	}
	return func(name string, args ...exchange.Value) (result exchange.Value, err error) {
		if failure := m.Run(t.Context(), func() { result, err = program.Call(m, name, args) }); failure != nil {
			return result, failure
		}
		return result, err
	}
}

func TestCallsFromGo(t *testing.T) {
	compiled := instance(t, formattest.Compile(t, Format, `
		let total := 0;
		while (total < 10) { total := total + 1; }
		func add(n) { total := total + n; return total; }
		func greet(name) := {"hello", name + "!"};
		func first(a[]) := a[0] > 0;`))
	assembled := instance(t, assemble(t, "HALT/minus: LDFP -4/LDFP -3/SUB/RET 2/peek: LDFP -1/RET 0"))
	outcome := func(v exchange.Value, err error) string {
		if err != nil {
			return err.Error()
		}
		return fmt.Sprint(v)
	}
	for i, test := range [][2]string{
		{outcome(compiled("add", integer(5))), outcome(integer(15), nil)},
		{outcome(compiled("add", integer(-20))), outcome(integer(-5), nil)},
		{outcome(compiled("greet", text("Go"))), outcome(list(text("hello"), text("Go!")), nil)},
		{outcome(compiled("first", list(integer(1)))), outcome(exchange.Value{Kind: exchange.Bool, Int: 1}, nil)},
		{outcome(compiled("first", list())), "index out of range"},
		{outcome(compiled("first", list(text("x")))), "argument 1 of first: element 0: got string, want int"},
		{outcome(compiled("add", integer(1<<32))), "argument 1 of add: 4294967296 does not fit in 32 bits"},
		{outcome(compiled("add")), "the number of arguments to add must be 1, not 0"},
		{outcome(compiled("entry")), "the program has no such function"},
		{outcome(assembled("minus", integer(2), integer(7))), outcome(integer(-5), nil)},
		{outcome(assembled("peek")), "peek cannot be called: it does not keep to the calling convention"},
	} {
		if test[0] != test[1] {
			t.Errorf("call %d gives %s, want %s", i, test[0], test[1])
		}
	}
}

// lastViews returns the calls of an observed program as it traps.
func lastViews(t *testing.T, module format.Module) (calls []string) {
	m, executable, _ := formattest.Start(t, module, formattest.Setup{}, formattest.Mode{Lift: lifter.Options{Observe: true}}, new(bytes.Buffer))
	defer m.Close()
	if executable.Run(t.Context(), m) == nil {
		t.Fatal("the program does not trap")
	}
	for _, view := range m.Views() {
		s := view.Snapshot(m)
		call := fmt.Sprint(s.Stack)
		for _, v := range s.Variables {
			call += " " + v.Name + "=" + v.Value
		}
		calls = append(calls, call)
	}
	return calls
}

func TestViews(t *testing.T) {
	for _, test := range []struct {
		module format.Module
		want   []string
	}{
		{formattest.Compile(t, Format, `let names := {"a", "b"}; func f(n) { let odd := n % 2 = 1; return 7 / n; } f(0);`),
			[]string{`[0] names=["a","b"]`, `[0 7 0] n=0 odd=false names=["a","b"]`}},
		{assemble(t, "PUSHI 5/CALL f/f: PUSHI -1/LDFP -3/TRAP 1"), []string{"[5]", "[-1 5] fp-3=5"}},
		{assemble(t, "PUSHI 5/CALL f/f: LDFP -2/TRAP 1"), []string{"[5] sp=1 fp=0", "[10] sp=4 fp=3"}},
	} {
		if diff := cmp.Diff(test.want, lastViews(t, test.module)); diff != "" {
			t.Error(diff)
		}
	}
}
