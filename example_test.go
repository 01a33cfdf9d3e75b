package whelk_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"
	"testing/fstest"
	"time"

	"github.com/whelkvm/whelk"
)

func Example() {
	ctx := context.Background()
	program, err := whelk.Compile(ctx, "greet.snek", []byte(`Sys.println("Hello, " >< Sys.readLine());`), whelk.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range []string{"Ada", "Grace"} {
		if err := program.Run(ctx, whelk.Config{Stdin: strings.NewReader(name), Stdout: os.Stdout}); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// Hello, Ada
	// Hello, Grace
}

func ExampleLimits() {
	program, err := whelk.Compile(context.Background(), "hog.ark", []byte(`(mut s "x") (while true (set s (+ s s)))`), whelk.Options{})
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Second)
	defer cancel()
	err = program.Run(ctx, whelk.Config{Limits: whelk.Limits{Memory: 16 << 20}})
	if limit, reached := errors.AsType[*whelk.LimitError](err); reached {
		fmt.Println("out of", limit.Resource)
	}
	// Output: out of memory
}

func ExampleInstance_Call() {
	const source = `
		let total: i32 = 0;
		fn add(n: i32) -> i32 { total += n; return total; }`
	ctx := context.Background()
	program, err := whelk.Compile(ctx, "sum.sn", []byte(source), whelk.Options{})
	if err != nil {
		log.Fatal(err)
	}
	instance, err := program.Start(ctx, whelk.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer instance.Close()
	fmt.Println(instance.Call(ctx, "add", whelk.Int(40)))
	fmt.Println(instance.Call(ctx, "add", whelk.Int(2)))
	// Output:
	// 40 <nil>
	// 42 <nil>
}

func ExampleFunc() {
	shout := whelk.Func{
		Name: "shout", Params: []whelk.Type{whelk.StringType}, Result: whelk.StringType,
		Call: func(_ context.Context, _ *whelk.Instance, args []whelk.Value) (whelk.Value, error) {
			return whelk.String(strings.ToUpper(string(args[0].(whelk.String)))), nil
		},
	}
	ctx := context.Background()
	program, err := whelk.Compile(ctx, "shout.ark", []byte(`(print (shout "quiet"))`), whelk.Options{Funcs: []whelk.Func{shout}})
	if err == nil {
		err = program.Run(ctx, whelk.Config{Stdout: os.Stdout})
	}
	if err != nil {
		log.Fatal(err)
	}
	// Output: QUIET
}

func ExampleOptions_imports() {
	files := fstest.MapFS{"lib/square.snek": {Data: []byte(`let square = func(n) { n * n };`)}}
	ctx := context.Background()
	program, err := whelk.Compile(ctx, "main.snek", []byte(`import "lib/square"; Sys.println(square(12));`), whelk.Options{Imports: files})
	if err == nil {
		err = program.Run(ctx, whelk.Config{Stdout: os.Stdout})
	}
	if err != nil {
		log.Fatal(err)
	}
	// Output: 144
}

func ExampleCompileError() {
	_, err := whelk.Compile(context.Background(), "typo.sn", []byte("fn main() { let count = 1; println(cuont); }"), whelk.Options{})
	if rejected, is := errors.AsType[*whelk.CompileError](err); is {
		for _, d := range rejected.Diagnostics {
			fmt.Println(d.Position, d.Kind, d.Hint)
		}
	}
	// Output: typo.sn:1:36 UNKNOWN_VARIABLE did you mean count?
}

func ExampleTrapError() {
	const source = `func share(n: int): int { return 12 / n; }
func main(): void { print(share(0)); }`
	ctx := context.Background()
	program, err := whelk.Compile(ctx, "share.lang", []byte(source), whelk.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if trap, is := errors.AsType[*whelk.TrapError](program.Run(ctx, whelk.Config{})); is {
		fmt.Println(trap.Message)
		for _, frame := range trap.Stack {
			fmt.Println("in", frame.Function, "on line", frame.Position.Line)
		}
	}
	// Output:
	// division by zero
	// in share on line 1
	// in main on line 2
}
