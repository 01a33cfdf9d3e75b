package snekky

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

// An observed run makes every literal in line, so these also compare the steps of the two ways.
func TestALongLiteralMakesNewObjectsEachTime(t *testing.T) {
	records := numbered(`{id: -%d, name: "n%[1]d", tags: [true, null, []], none: {}, id: 0}, {at: %[1]d}`, 20)
	expectOutput(t, `
		let make = func() { [`+records+`] };
		let first = make();
		first[2].tags[2].push(1);
		first[2].none.a = 2;
		first[3].more = 3;
		first.push(4);
		let second = make();
		Sys.println([first[2], first[3], first.length()]);
		Sys.println([second[2], second[3], second.length(), 1 / second[0].id]);`, formattest.Setup{Stress: true},
		"[{id: -1, name: n1, tags: [true, null, [1]], none: {a: 2}}, {at: 1, more: 3}, 41]\n"+
			"[{id: -1, name: n1, tags: [true, null, []], none: {}}, {at: 1}, 40, -Infinity]\n")
}

func TestConstantsMayBeOnlyPartOfALiteral(t *testing.T) {
	rows := numbered(`[%d, "a"], -1, "b"`, 40)
	expectOutput(t, `
		mut x = 7;
		let mixed = [`+rows+`, x, func() { x }, `+rows+`];
		Sys.println([mixed[117], mixed[118], mixed[119], mixed[120], mixed[121](), mixed[122], mixed.length()]);
		let named = {`+numbered(`k%d: [%[1]d]`, 60)+`, last: x};
		Sys.println([named.k0, named.k59, named.last]);
		let large = {`+numbered(`k%d: %[1]d`, 300)+`, k1: "again"};
		Sys.println([large.k1, large.k299, large.length()]);
		mut sum = [`+rows+`].length();
		for let [n] in [`+numbered("%d", 200)+`] { sum += n; }
		Sys.println(sum);`, formattest.Setup{Stress: true}, "[[39, a], -1, b, 7, 7, [0, a], 242]\n[[0], [59], 7]\n[1, 299, 300]\n20020\n")
}

func TestTheCodeOfALiteralDoesNotGrowWithIt(t *testing.T) {
	size := func(records int) int {
		lifted, err := formattest.Compile(t, Format, "Sys.println(["+numbered(`{id: %d, name: "n%[1]d"}`, records)+"]);").Lift(lifter.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return lifted.Size()
	}
	if short, long := size(100), size(1000); short != long {
		t.Errorf("100 records take %d values, and 1,000 take %d", short, long)
	}
}
