package ark_test

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/ark"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
)

func spell(v exchange.Value) string {
	switch v.Kind {
	case exchange.Float:
		return fmt.Sprint(v.Float)
	case exchange.String:
		return v.Text
	case exchange.List:
		var items []string
		for _, item := range v.Items {
			items = append(items, spell(item))
		}
		return fmt.Sprint(items)
	}
	return v.Kind.String()
}

const embedded = `
	(mut who "global")
	(mut log [1 2])
	(let fixed (append [1] 2))
	(let ask (fun () who))
	(let same (fun (x) x))
	(let note (fun (x) {(set log (append log x)) log}))
	(let fails (fun (who) {(ask) (set log (list:setAt (list:setAt log 0 7) 99 0))}))
	(let breaks (fun () (set fixed (list:setAt fixed 0 9))))
	(let state (fun () [who log fixed]))
	(let outer (fun (who) [(back "ask") (back "fail") (ask)]))
	(let fail (fun () (fails "inner")))
	(let leak (fun () (back same)))
	(let closure (fun (&who) (+ who "'s copy")))
	(let function (fun () ask))`

func TestGoCallsTheProgram(t *testing.T) {
	for _, options := range []lifter.Options{{Embedded: true}, {Embedded: true, Observe: true}} {
		var call func(name string, args ...exchange.Value) string
		back := &exchange.Function{Name: "back", Params: make([]exchange.Type, 1),
			Call: func(_ context.Context, args []exchange.Value) (exchange.Value, error) {
				return exchange.Value{Kind: exchange.String, Text: call(args[0].Text)[:5]}, nil
			}}
		m, executable, program := formattest.Start(t, formattest.Compile(t, ark.Format, embedded, back),
			formattest.Setup{Hosts: []*exchange.Function{back}}, formattest.Mode{Lift: options, Stress: true}, new(bytes.Buffer))
		call = func(name string, args ...exchange.Value) string {
			var result exchange.Value
			var refusal error
			if err := m.Run(t.Context(), func() { result, refusal = program.Call(m, name, args) }); err != nil {
				return "trap: " + err.Error()
			} else if refusal != nil {
				return refusal.Error()
			}
			return spell(result)
		}
		if err := executable.Run(t.Context(), m); err != nil {
			t.Fatal(err)
		}
		three, word := exchange.Value{Kind: exchange.Int, Int: 3}, exchange.Value{Kind: exchange.String, Text: "local"}
		for _, c := range [][2]string{
			{call("note", three), "[1 2 3]"},
			{call("same", exchange.Value{Kind: exchange.Map, Keys: []string{"k"}, Items: []exchange.Value{{}}}), "[[k nil]]"},
			{call("closure"), "global's copy"},
			{call("fails", word), "trap: list:setAt: index 99"},
			{call("breaks"), "trap: fixed is a constant"},
			{call("state"), "[global [1 2 3] [1 2]]"},
			{call("outer", word), "[local trap: local]"},
			{call("leak"), "trap: back: a function cannot be passed to Go"},
			{call("function"), "a function cannot be passed to Go"},
			{call("same"), "same takes 1 argument, but is given 0"},
			{call("who"), `who is the String "global", not a function`},
			{call("x"), "the program has no such function"},
		} {
			if !strings.HasPrefix(c[0], c[1]) {
				t.Errorf("%+v: got %s, want %s", options, c[0], c[1])
			}
		}
		m.Close()
	}
}

func TestIncompleteEntries(t *testing.T) {
	session := ark.Format.NewSession(lifter.Options{})
	for text, want := range map[string]bool{"(print": true, `"open`: true, "{[1]": true, "(print 1)": false, "1)": false, "# (": false} {
		if session.Incomplete(text) != want {
			t.Errorf("Incomplete(%q) is not %t", text, want)
		}
	}
}

func TestSnapshotsShowEachCall(t *testing.T) {
	module := formattest.Compile(t, ark.Format, `(mut g [1 "a"]) (mut k 2) (let f (fun (p &k) {"left" (/ p 0)})) 5 (f 3)`)
	m, executable, _ := formattest.Start(t, module, formattest.Setup{}, formattest.Mode{Lift: lifter.Options{Observe: true}}, new(bytes.Buffer))
	defer m.Close()
	if err := executable.Run(t.Context(), m); err == nil || len(m.Views()) != 2 {
		t.Fatalf("ended with %v", err)
	}
	for i, want := range []string{
		`{[5 3 Closure<1>] [{g [1 "a"] true} {k 2 true} {f Closure<1> true}]}`,
		`{["left" 3 0] [{p 3 false} {k 2 false} {g [1 "a"] true} {f Closure<1> true}]}`,
	} {
		if got := fmt.Sprint(m.Views()[i].Snapshot(m)); got != want {
			t.Errorf("call %d is %s, want %s", i, got, want)
		}
	}
}
