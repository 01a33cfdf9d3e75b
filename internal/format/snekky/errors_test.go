package snekky

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/formattest"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

const cyclic = "let a = []; a.push({k: a}); "

func TestRunTimeErrors(t *testing.T) {
	for text, want := range map[string]string{
		`1 + "a";`:                         "an operand of + must be a Number, not a String",
		`if null {}`:                       "a condition must be a Boolean, not null",
		`[]();`:                            "cannot call an Array",
		`let f = func(a) {}; f();`:         "takes 1 argument, but is given 0",
		`[].push(1, 2);`:                   "takes 1 argument, but is given 2",
		`mut f = null; f(); f = func(){};`: "cannot call null",
		`Math.sqrt("4");`:                  "argument 1 of sqrt must be a Number, not a String",
		`["4"].map(Math.sqrt);`:            "argument 1 of sqrt must be a Number, not a String",
		`for 0..true {}`:                   "argument 2 of inclusive must be a Number",
		`for 5 {}`:                         "cannot call null",
		`[1].filter(func(x) { x });`:       "given to filter must be a Boolean, not a Number",
		`[1, 2].sort(func(x, y) {});`:      "given to sort must be a Number, not null",
		`[].shift();`:                      "cannot shift an empty array",
		`[][-1] = 0;`:                      "negative index -1",
		`let h = {}; h[1] = 0;`:            "cannot assign into a Hash with a Number as the index",
		`[][true] = 0;`:                    "cannot assign into an Array with a Boolean as the index",
		`let x = if false { 1 };`:          "a value is needed here",
		`Sys.readLine();`:                  "the input has ended",
		`~/(/;`:                            "missing closing )",
		`~/(?=a/;`:                         "missing closing ): `(?=a`",
		`~/(?=(a))\\2/;`:                   "a group that the pattern lacks: `\\2`",
		`~/a/x;`:                           `unknown flag "x"`,
		`Json.decode("[1,]");`:             "expected a value at byte 3",
		`Json.decode("{\"a");`:             "the end of a string",
		`Json.encode([Sys.print]);`:        "cannot encode a Closure",
		`"abc".toBytes();`:                 "not pairs of hexadecimal digits",
		`Io.Bytes(3).getInt32(0);`:         "lie outside",
		`Io.BytesOutput().writeInt8(128);`: "out of range",
		cyclic + `Sys.print(a);`:           "cannot print data that is cyclic",
		cyclic + `a == a;`:                 "cannot compare data that is cyclic",
		cyclic + `a.clone();`:              "cannot clone data that is cyclic",
		cyclic + `Json.encode(a);`:         "cannot encode data that is cyclic",
		`Json.decode([].fill("[", 0, 20000).join(""));`:               "nested more than 10000 deep",
		`mut f = null; f = func() { [1].map(func(x) { f() }) }; f();`: "stack overflow",
		`let a = []; a.push(a.map); a.map(a.map);`:                    "stack overflow",
		`File.exists("x");`:                          "--allow-files",
		`Http.Client("127.0.0.1:0").request(false);`: "--allow-net",
		`Net.Socket(false).bind("127.0.0.1", 0);`:    "--allow-net",
	} {
		setup := formattest.Setup{Limits: vm.Limits{Stack: 1 << 20}}
		if got := formattest.Run(t, Format, text, setup); got.Status() != 70 || !strings.Contains(got.Message(), want) {
			t.Errorf("%s ended with %d, %q; want %q", text, got.Status(), got.Message(), want)
		}
	}
}

func TestOddBytecodeFailsWhenItRuns(t *testing.T) {
	for text, want := range map[string]string{
		"Load 7":                     "slot 7 is read before",
		"Load 7 / Store 7":           "slot 7 is read before",
		"Return":                     "outside any function",
		"Array 2147483647":           "a value is needed",
		"Array 0 / Array 0 / Hash 1": "the key of a hash must be a String",
		".constant function f, 0 / Constant 0 / Jump e / f: Jump e / e: Call 0":  "from one function to another",
		".constant function f, 0 / Constant 0 / Jump e / f: Array 0 / e: Call 0": "from one function to another",
	} {
		m := Format.Assemble(formattest.Input(t, "", "t.asm", []byte(strings.ReplaceAll(text, " / ", "\n"))))
		if got := formattest.Compare(t, m, formattest.Setup{}); !strings.Contains(got.Message(), want) {
			t.Errorf("%s ended with %q, want %q", text, got.Message(), want)
		}
	}
}

func TestOlderNumberingIsNamedButNeverRefused(t *testing.T) {
	for text, older := range map[string]bool{
		`String.read("x");`: true, `Http.run(Sys.print);`: true, `if false { File.Client(""); }`: true,
		`String.read = Sys.print; String.read("x");`: false, `let s = String; s.read = Sys.print; String.read("x");`: false,
		`String.fromCharCode(65); Sys.print(Http.run);`: false,
	} {
		data, _ := formattest.Compile(t, Format, text).Encode(format.EncodeOptions{Dialect: "headerless"})
		m := decode(t, data).(module)
		got := formattest.Compare(t, m, formattest.Setup{})
		if warned := m.Warning() != nil; warned != older || strings.Contains(got.Message(), "older way") != (older && !strings.HasPrefix(text, "if")) {
			t.Errorf("%s: warned of %v, and ended with %q", text, m.Warning(), got.Message())
		}
	}
}

func TestTraceNamesFunctionsAndLines(t *testing.T) {
	m := formattest.Compile(t, Format, "let shape = {area: func(s) {\ns * s }};\nlet all = func(l) { l.map(shape.area) };\nall([null]);")
	var got []string
	for _, place := range formattest.Compare(t, m, formattest.Setup{}).Failure.Trace.Places {
		at := m.Locate(int(place.Unit), int(place.Offset))
		got = append(got, at.Function+" "+at.Position.String())
	}
	if want := "area test.snek:2:3, all test.snek:3:23, <top level> test.snek:4:1"; strings.Join(got, ", ") != want {
		t.Errorf("got %q, want %s", got, want)
	}
}

const shared = "mut a = [1]; for 0...60 { a = [a, a]; } "

func TestMemoryLimitHoldsInBuiltins(t *testing.T) {
	for _, text := range []string{
		"[].fill(0, 0, 2000000000);", "[][2000000000] = 1;", "Io.Bytes(2000000000);",
		`mut s = "x"; while true { s = s >< s; }`, "let h = {}; for let i in 0...9999999 { h[i >< 0] = i; }",
		shared + "a.clone();", shared + "a.toString();", shared + "Json.encode(a);",
		"while true { EventLoop.scheduleTimeout(1, Sys.time); }",
		`~/^(?=a)(a|b)*$/.match([].fill("aaaaaaaaaaaaaaaa", 0, 9999).join(""));`,
	} {
		got := formattest.Run(t, Format, text, formattest.Setup{Limits: vm.Limits{Memory: 2 << 20}})
		if got.Failure == nil || got.Failure.Kind != vm.MemoryLimit {
			t.Errorf("%s ended with %q", text, got.Message())
		}
	}
}

func TestGarbageIsCollected(t *testing.T) {
	expectOutput(t, `
		let queue = [0];
		mut tail = "";
		for let i in 0...30000 {
			let cycle = {text: "some text " >< i};
			cycle.self = [cycle, func() { cycle }];
			queue.push(cycle);
			queue.shift();
			if i % 100 == 0 { tail = Regex.compile(i >< "", "").replace(cycle.text, "!"); }
			if i % 2 == 0 { i }
		}
		Sys.print(tail);`, formattest.Setup{Limits: vm.Limits{Memory: 2 << 20}}, "some text !")
}

func TestAClosureKeepsOnlyWhatItUses(t *testing.T) {
	expectOutput(t, `
		let make = func(n) {
			let large = [].fill(n, 0, 20000);
			mut count = [1].map(func(i) { large[i] })[0];
			func() { count += 1; count }
		};
		let kept = [];
		for let i in 0...100 { kept.push(make(i)); }
		Sys.print(kept[99]());`, formattest.Setup{Limits: vm.Limits{Memory: 2 << 20}}, "100")
}

// Shapes are never freed, so a program must not be able to fill the heap with them.
func TestShapesTakeLittleOfTheMemory(t *testing.T) {
	expectOutput(t, `
		mut sum = 0;
		for let i in 0...3000 { sum += Json.decode("{\"a" >< i >< "\": 1, \"b\": 2}").b; }
		Sys.print(sum);`, formattest.Setup{Limits: vm.Limits{Memory: 512 << 10}}, "6000")
}

func TestADeepNestOfClosuresRuns(t *testing.T) {
	const depth = 60 // enough for flat closures to be given up
	var text, sum string
	for i := range depth {
		text += fmt.Sprintf("func(v%d) { ", i)
		sum += fmt.Sprintf("v%d + ", i)
	}
	expectOutput(t, "Sys.print("+text+sum+"0"+strings.Repeat(" }", depth)+strings.Repeat("(2)", depth)+");", formattest.Setup{}, "120")
}

// interrupt runs a program, and cancels it soon after it has started.
func interrupt(t *testing.T, text string, setup formattest.Setup) {
	t.Helper()
	m, executable, _ := formattest.Start(t, formattest.Compile(t, Format, text), setup, formattest.Mode{}, new(bytes.Buffer))
	defer m.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if err := executable.Run(ctx, m); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("%s ended with %v", text, err)
	}
}

func TestEndlessBuiltinsCanBeInterrupted(t *testing.T) {
	for _, text := range []string{
		shared + "a == a;", shared + "[a].contains(a);", "Sys.sleep(1 / 0);", "EventLoop.scheduleInterval(0, Sys.time);",
		`~/(a*){999}b/.match([].fill("aaaaaaaaaaaaaaaa", 0, 999999).join(""));`,
		`~/^(a+)+\\1b/.match([].fill("a", 0, 99).join(""));`,
		`~/(?<=b(a+)+)$/.match([].fill("a", 0, 99).join(""));`,
		`~/(?!(?!(a*)*b))/g.replace([].fill("a", 0, 99).join(""), "");`,
		`~/(.*)\\1b/i.match([].fill("aaaaaaaaaaaaaaaa", 0, 9999).join(""));`,
	} {
		interrupt(t, text, formattest.Setup{})
	}
}
