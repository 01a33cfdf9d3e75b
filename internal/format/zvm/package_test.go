package zvm_test

import (
	"testing"

	"github.com/whelkvm/whelk"
)

func TestMemoryAsLargeAsTheLimitLeavesRoomForTheStack(t *testing.T) {
	program, err := whelk.Compile(t.Context(), "open.asm", []byte(".memtotal 0x100000\nCALL f\nf: LDFP -1\nHALT"), whelk.Options{})
	if err == nil {
		err = program.Run(t.Context(), whelk.Config{Limits: whelk.Limits{Memory: 1 << 20}})
	}
	if err != nil {
		t.Error(err)
	}
}

// BenchmarkRun measures a whole run of a small program that is already compiled.
func BenchmarkRun(b *testing.B) {
	for name, text := range map[string]string{
		"static.zm": `println("hello");`,
		"heap.zm":   `let s := "n = " + text(42); println(s);`,
		"open.asm":  "CALL f\nf: LDFP -1\nSYSCALL 2\nHALT",
	} {
		program, err := whelk.Compile(b.Context(), name, []byte(text), whelk.Options{})
		if err != nil {
			b.Fatal(err)
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := program.Run(b.Context(), whelk.Config{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
