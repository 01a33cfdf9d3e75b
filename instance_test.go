package whelk_test

import (
	"context"
	"errors"
	"io"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/whelkvm/whelk"
)

func TestCall(t *testing.T) {
	each(t, "guests/library.*", func(t *testing.T, g guest) {
		in := g.start(t, whelk.Config{})
		wantCall(t, in, g.number(-1), "add", whelk.Int(2), whelk.Int(-3))
		wantCall(t, in, whelk.List{g.number(5), g.number(6)}, "pair", whelk.Int(5))
		if g.ext == ".lang" {
			return
		}
		wantCall(t, in, whelk.String("hi Åsa"), "greet", whelk.String("Åsa"))
		wantCall(t, in, g.number(41), "bump")
		wantCall(t, g.start(t, whelk.Config{}), g.number(41), "bump")
		wantCall(t, in, g.number(42), "bump")
	})
}

func TestCallsThatAreRefused(t *testing.T) {
	cycle := whelk.List{nil}
	cycle[0] = cycle
	each(t, "guests/library.*", func(t *testing.T, g guest) {
		in := g.start(t, whelk.Config{})
		if _, err := in.Call(t.Context(), "missing"); !errors.Is(err, whelk.ErrNoFunction) {
			t.Errorf("a missing function: %v", err)
		}
		one := whelk.Int(1)
		for _, args := range [][]whelk.Value{{one}, {one, one, one}, {one, whelk.Map{}}, {one, nil}, {one, cycle}, {one, &one}} {
			if _, err := in.Call(t.Context(), "add", args...); err == nil || errors.Is(err, whelk.ErrNoFunction) {
				t.Errorf("%d arguments, the last a %T: %v", len(args), args[len(args)-1], err)
			}
		}
		wantCall(t, in, g.number(2), "add", one, one)
		in.Close()
		if _, err := in.Call(t.Context(), "add", one, one); err == nil {
			t.Error("a closed instance was called")
		}
	})
}

func TestValuesCrossBothWays(t *testing.T) {
	each(t, "guests/library.*k", func(t *testing.T, g guest) {
		in := g.start(t, whelk.Config{Limits: whelk.Limits{Memory: 16 << 20}})
		values := whelk.List{nil, whelk.Bool(true), whelk.Bool(false), whelk.Float(-2.5), whelk.String(""), whelk.List{whelk.List{}}}
		if g.ext == ".snek" {
			values = append(values, whelk.Map{"b": whelk.Map{}, "a": whelk.List{whelk.String("x")}})
		}
		wantCall(t, in, values, "same", values)
		_, err := in.Call(t.Context(), "quit", whelk.Int(0))
		if as[*whelk.ExitError](t, err).Status != 0 {
			t.Error(err)
		}
		_, err = in.Call(t.Context(), "shared", whelk.Int(60))
		wantLimit(t, err, whelk.Memory)
	})
}

func TestTrapHasTheStack(t *testing.T) {
	each(t, "guests/library.*", func(t *testing.T, g guest) {
		in := g.start(t, whelk.Config{})
		_, err := in.Call(t.Context(), "outer", whelk.Int(0))
		trap := as[*whelk.TrapError](t, err)
		if len(trap.Stack) != 2 || trap.Error() != trap.Stack[0].Position.String()+": "+trap.Message {
			t.Fatalf("%v in %v", trap, trap.Stack)
		}
		for i, function := range []string{"fail", "outer"} {
			if f := trap.Stack[i]; f.Function != function || f.Position.File != g.name || f.Position.Line != 4+i {
				t.Errorf("call %d is %+v", i, f)
			}
		}
		wantCall(t, in, g.number(2), "outer", whelk.Int(1))
	})
}

// host returns the function that the callers call. It doubles 1, which their top levels ask for.
func host(call func(context.Context, *whelk.Instance, whelk.Int) (whelk.Value, error)) whelk.Func {
	return whelk.Func{
		Name: "host", Syscall: 10, Params: []whelk.Type{whelk.IntType}, Result: whelk.IntType,
		Call: func(ctx context.Context, caller *whelk.Instance, args []whelk.Value) (whelk.Value, error) {
			if n := args[0].(whelk.Int); n != 1 {
				return call(ctx, caller, n)
			}
			return whelk.Int(2), nil
		},
	}
}

func TestFunc(t *testing.T) {
	each(t, "guests/caller.*", func(t *testing.T, g guest) {
		var out strings.Builder
		if err := g.compile(t, host(nil)).Run(t.Context(), whelk.Config{Stdout: &out}); err != nil || strings.TrimSpace(out.String()) != "3" {
			t.Errorf("printed %q, %v", &out, err)
		}
	})
}

func TestFuncThatFails(t *testing.T) {
	each(t, "guests/caller.*", func(t *testing.T, g guest) {
		in := g.start(t, whelk.Config{}, host(func(_ context.Context, _ *whelk.Instance, n whelk.Int) (whelk.Value, error) {
			switch n {
			case 2:
				return nil, io.ErrNoProgress
			case 3:
				panic(io.ErrNoProgress)
			case 4:
				panic("oops")
			case 5:
				return whelk.String("five"), nil
			}
			runtime.Goexit()
			return nil, nil
		}))
		for i, want := range []string{"host: " + io.ErrNoProgress.Error(), "host: panic: ", "host: panic: oops", "host: the result has type string"} {
			_, err := in.Call(t.Context(), "relay", whelk.Int(i+2))
			if trap := as[*whelk.TrapError](t, err); !strings.HasPrefix(trap.Message, want) || errors.Is(err, io.ErrNoProgress) != (i < 2) || trap.Stack[0].Function != "relay" {
				t.Errorf("got %q in %v, want %q", trap.Message, trap.Stack, want)
			}
		}
		exited := make(chan struct{})
		go func() {
			defer close(exited)
			_, _ = in.Call(t.Context(), "relay", whelk.Int(6))
		}()
		<-exited
		wantCall(t, in, g.number(3), "relay", whelk.Int(1))
	})
}

func TestArgumentsAreCheckedInDynamicLanguages(t *testing.T) {
	each(t, "guests/caller.*k", func(t *testing.T, g guest) {
		in := g.start(t, whelk.Config{}, host(nil))
		for _, arg := range []whelk.Value{whelk.Float(1.5), whelk.Float(1e30), whelk.String("1"), nil} {
			_, err := in.Call(t.Context(), "relay", arg)
			if trap := as[*whelk.TrapError](t, err); !strings.Contains(trap.Message, "argument 1") {
				t.Errorf("%v: %v", arg, trap)
			}
		}
	})
}

func TestFuncCallsBack(t *testing.T) {
	each(t, "guests/caller.*", func(t *testing.T, g guest) {
		in := g.start(t, whelk.Config{}, host(func(ctx context.Context, caller *whelk.Instance, n whelk.Int) (whelk.Value, error) {
			return caller.Call(ctx, "relay", n-1)
		}))
		_, err := in.Call(t.Context(), "relay", whelk.Int(0))
		if trap := as[*whelk.TrapError](t, err); !strings.HasPrefix(trap.Message, "stack overflow") {
			t.Errorf("endless calls back: %.200v", trap)
		}
		wantCall(t, in, g.number(102), "relay", whelk.Int(100))
	})
}

func TestACallBackSharesTheLimits(t *testing.T) {
	spin := host(func(_ context.Context, caller *whelk.Instance, _ whelk.Int) (whelk.Value, error) {
		_, _ = caller.Call(context.Background(), "spin")
		return whelk.Int(0), nil
	})
	each(t, "guests/caller.*", func(t *testing.T, g guest) {
		_, err := g.start(t, whelk.Config{Limits: whelk.Limits{Steps: 1000}}, spin).Call(t.Context(), "relay", whelk.Int(2))
		wantLimit(t, err, whelk.Steps)

		in := g.start(t, whelk.Config{}, spin)
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		defer cancel()
		_, err = in.Call(ctx, "relay", whelk.Int(2))
		wantLimit(t, err, whelk.Time)
	})
}

func TestCloseWaitsForTheCall(t *testing.T) {
	each(t, "guests/caller.*", func(t *testing.T, g guest) {
		in := g.start(t, whelk.Config{}, host(func(_ context.Context, caller *whelk.Instance, n whelk.Int) (whelk.Value, error) {
			caller.Close()
			return n, nil
		}))
		wantCall(t, in, g.number(8), "relay", whelk.Int(7))
	})
}

func TestSharingAnInstanceFailsSafely(t *testing.T) {
	each(t, "guests/caller.*", func(t *testing.T, g guest) {
		in := g.start(t, whelk.Config{}, host(func(_ context.Context, _ *whelk.Instance, n whelk.Int) (whelk.Value, error) {
			runtime.Gosched()
			return n, nil
		}))
		done := make(chan struct{})
		for i := 2; i < 6; i++ {
			go func() {
				defer func() { done <- struct{}{} }()
				for range 200 {
					got, err := in.Call(t.Context(), "relay", whelk.Int(i))
					if err == nil && got != g.number(i+1) || err != nil && !strings.Contains(err.Error(), "another goroutine") {
						t.Errorf("relay(%d) = %v, %v", i, got, err)
					}
				}
			}()
		}
		for range 4 {
			<-done
		}
	})
}

func TestFuncWithLists(t *testing.T) {
	ints := whelk.ListOf(whelk.IntType)
	reverse := whelk.Func{Name: "reverse", Params: []whelk.Type{ints}, Result: ints,
		Call: func(_ context.Context, _ *whelk.Instance, args []whelk.Value) (whelk.Value, error) {
			list := args[0].(whelk.List)
			return whelk.List{list[1], list[0]}, nil
		}}
	for name, source := range map[string]string{
		"lists.sn":   `fn main() { let r: [i32; 2] = reverse([1, 2]); println(r); }`,
		"lists.snek": `Sys.println(reverse([1, 2]));`,
	} {
		var out strings.Builder
		program, err := whelk.Compile(t.Context(), name, []byte(source), whelk.Options{Funcs: []whelk.Func{reverse}})
		if err == nil {
			err = program.Run(t.Context(), whelk.Config{Stdout: &out})
		}
		if err != nil || out.String() != "[2, 1]\n" {
			t.Errorf("%s printed %q, %v", name, &out, err)
		}
	}
}
