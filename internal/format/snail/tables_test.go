package snail

import (
	"fmt"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/lift/lifter"
)

// numbered joins so many copies of a pattern, each with its number.
func numbered(pattern string, count int) string {
	parts := make([]string, count)
	for i := range parts {
		parts[i] = fmt.Sprintf(pattern, i)
	}
	return strings.Join(parts, ", ")
}

// An observed run makes every literal in line, so this also compares the steps of the two ways.
func TestALongLiteralMakesNewArraysEachTime(t *testing.T) {
	got := formattest.Run(t, Format, `
		let names = [`+numbered(`["n%d", ""]`, 50)+`];
		fn make() -> [[i32; 2]; 50] { return [`+numbered("[%d, -%[1]d]", 50)+`]; }
		fn main() {
			let first = make();
			first[3][0] = 9;
			let second = make();
			println(first[3]);
			println(second[3]);
			println(names[49]);
			let mixed = [[`+numbered("%d", 130)+`], [first[3][0], `+numbered("%d", 129)+`]];
			println(mixed[0][129] + mixed[1][0]);
			println(second[50]);
		}`, formattest.Setup{Stress: true})
	if got.Output != "[9, -3]\n[3, -3]\n[n49, ]\n138\n" || got.Message() != "index 50 is out of range for an array of length 50" {
		t.Errorf("got %q and %q", got.Output, got.Message())
	}
}

func TestTheCodeOfALiteralDoesNotGrowWithIt(t *testing.T) {
	size := func(rows int) int {
		lifted, err := formattest.Compile(t, Format, "fn main() { println(["+numbered("[%d, 1]", rows)+"]); }").Lift(lifter.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return lifted.Size()
	}
	if short, long := size(100), size(1000); short != long {
		t.Errorf("100 rows take %d values, and 1,000 take %d", short, long)
	}
}
