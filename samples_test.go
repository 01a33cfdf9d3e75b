package whelk_test

import (
	"context"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/whelkvm/whelk"
)

// The Go samples in the manual are parts of the tests below.
func TestGoSamplesAreTheOnesThatRun(t *testing.T) {
	data, err := os.ReadFile("samples_test.go")
	if err != nil {
		t.Fatal(err)
	}
	flat := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	samples := regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(pages(t)["docs/embedding.md"], -1)
	for _, found := range samples {
		if !strings.Contains(flat(string(data)), flat(found[1])) {
			t.Errorf("no test runs\n%s", found[1])
		}
	}
	if len(samples) == 0 {
		t.Error("found no samples")
	}
}

func TestSampleRun(t *testing.T) {
	var output strings.Builder
	source, input := []byte(`Sys.println(Sys.readLine() >< "!");`), strings.NewReader("kelp\n")
	err := func(ctx context.Context) error {
		program, err := whelk.Compile(ctx, "rule.snek", source, whelk.Options{})
		if err != nil {
			return err
		}
		ctx, cancel := context.WithTimeout(ctx, time.Minute)
		defer cancel()
		return program.Run(ctx, whelk.Config{
			Stdin:  input,
			Stdout: &output,
			Limits: whelk.Limits{Memory: 64 << 20, Output: 1 << 20},
		})
	}(t.Context())
	if err != nil || output.String() != "kelp!\n" {
		t.Errorf("printed %q, %v", &output, err)
	}
}

func TestSampleCalls(t *testing.T) {
	ctx, name := t.Context(), "shop.sn"
	source := []byte(`fn price(item: string, count: i32) -> i32 { return count * rate(item); }`)
	lookUp := func(ctx context.Context, item string) (int, error) { return len(item), ctx.Err() }
	rate := whelk.Func{
		Name:   "rate",
		Params: []whelk.Type{whelk.StringType},
		Result: whelk.IntType,
		Call: func(ctx context.Context, _ *whelk.Instance, args []whelk.Value) (whelk.Value, error) {
			n, err := lookUp(ctx, string(args[0].(whelk.String)))
			return whelk.Int(n), err
		},
	}
	program, err := whelk.Compile(ctx, name, source, whelk.Options{Funcs: []whelk.Func{rate}})
	if err != nil {
		t.Fatal(err)
	}
	err = func() error {
		instance, err := program.Start(ctx, whelk.Config{})
		if err != nil {
			return err
		}
		defer instance.Close()
		price, err := instance.Call(ctx, "price", whelk.String("kelp"), whelk.Int(3))
		if price != whelk.Int(12) {
			t.Errorf("the price is %v", price)
		}
		return err
	}()
	if err != nil {
		t.Error(err)
	}
}
