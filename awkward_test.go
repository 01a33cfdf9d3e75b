package whelk_test

import (
	"context"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/whelkvm/whelk"
)

// This file generates programs that are awkward to compile: deep, long or wide, or
// with many of one thing for each of another. All of the awkward part runs, and can
// be made hot by running it for many rounds.

// A language spells the few constructs that the shapes are made of.
type language struct {
	ext string
	// program takes the helpers, the body of work(n), and the number of rounds. In work, n is 1 and s is 0.
	program string
	// function takes a name, the parameters, and an expression to return.
	function, parameter string
	// declare and assign take a name and a value; count a name; when and while a test.
	declare, assign, count, when, while string
	and, or, exit                       string
}

var languages = []language{{
	ext:      ".snek",
	program:  "%slet work=func(n){mut s=0;%sreturn s;};mut t=0;for let r in 0...%d{t=work((r>>30)+1);}Sys.println(t);",
	function: "let %s=func(%s){return %s;};", parameter: "%s",
	declare: "mut %s=%s;", assign: "%s=%s;", count: "for let %s in 0...n{", when: "if %s{", while: "while %s{",
	and: "&&", or: "||", exit: "break;",
}, {
	ext:      ".sn",
	program:  "%sfn work(n:i32)->i32{let s:i32=0;%sreturn s;}fn main(){let t:i32=0;for(let r:i32=0;r<%d;r+=1){t=work(r/1000000+1);}println(t);}",
	function: "fn %s(%s)->i32{return %s;}", parameter: "%s:i32",
	declare: "let %s:i32=%s;", assign: "%s=%s;", count: "for(let %[1]s:i32=0;%[1]s<n;%[1]s+=1){", when: "if(%s){", while: "while(%s){",
	and: "&&", or: "||", exit: "break;",
}, {
	ext:      ".lang",
	program:  "%sfunc work(n:int):int{let s:int=0;%sreturn s;}func main():void{let t:int=0;for(let r:int=0;r<%d;r=r+1){t=work(r/1000000+1);}print(t);}",
	function: "func %s(%s):int{return %s;}", parameter: "%s:int",
	declare: "let %s:int=%s;", assign: "%s=%s;", count: "for(let %[1]s:int=0;%[1]s<n;%[1]s=%[1]s+1){", when: "if(%s){", while: "for(;%s;){",
	and: "&&", or: "||", exit: "return s;",
}, {
	ext:      ".zm",
	program:  "%sfunc work(n){let s:=0;%sreturn s;}let t:=0;let r:=0;while(r<%d){t:=work(r/1000000+1);r:=r+1;}print(t);",
	function: "func %s(%s){return %s;}", parameter: "%s",
	declare: "let %s:=%s;", assign: "%s:=%s;", count: "let %[1]s:=0;while(%[1]s<n){%[1]s:=%[1]s+1;", when: "if(%s){", while: "while(%s){",
	and: " and ", or: " or ", exit: "return s;",
}}

// times joins n copies of a text, in each of which # is its number, @ a name for that, and ^ the name before.
func times(n int, text, separator string) string {
	name := func(i int) string { return string(rune('A'+i%26)) + strconv.FormatInt(int64(i/26), 36) }
	copies := make([]string, n)
	for i := range copies {
		copies[i] = strings.ReplaceAll(strings.ReplaceAll(strings.ReplaceAll(text, "#", strconv.Itoa(i)), "@", name(i)), "^", name(max(i-1, 0)))
	}
	return strings.Join(copies, separator)
}

// sources returns the awkward programs of a language by name, each made of n of something.
func (l language) sources(rounds int) map[string]func(n int) string {
	f := fmt.Sprintf
	set := func(name, value string) string { return f(l.assign, name, value) }
	var (
		bump, shut = set("s", "s+1"), func(n int) string { return strings.Repeat("}", n) }
		declare    = func(n int) string { return times(n, f(l.declare, "@", "n"), "") }
		update     = func(n int) string { return times(n, set("@", "^+n"), "") }
		sum        = func(n int) string { return set("s", times(n, "@", "+")) }
		loop, test = f(l.count, "i"), f(l.when, "s<n")
	)
	bodies := map[string]func(n int) string{
		"nested_counts": func(n int) string { return times(n, f(l.count, "@"), "") + bump + shut(n) },
		"nested_whiles": func(n int) string { return times(n, f(l.while, "s<n"), "") + bump + shut(n) },
		"nested_ifs":    func(n int) string { return times(n, test, "") + times(n, bump+"}", "") },
		"nested_exits": func(n int) string {
			return times(n, f(l.while, "s<n"), "") + bump + times(n, f(l.when, "s<0")+l.exit+"}}", "")
		},
		"nested_operands": func(n int) string { return set("s", times(n, "n+(", "")+"s"+strings.Repeat(")", n)) },
		"nested_tests": func(n int) string {
			return f(l.when, times(n, "s<n"+l.and+"(n<s"+l.or+"(", "")+"s<n"+strings.Repeat("))", n)) + bump + "}"
		},
		"many_nests":           func(n int) string { return times(n, times(30, f(l.while, "s<n"), "")+bump+shut(30)+set("s", "0"), "") },
		"many_loops":           func(n int) string { return times(n, f(l.while, "s<#")+bump+"}", "") },
		"many_ifs":             func(n int) string { return times(n, f(l.when, "s<#")+bump+"}", "") },
		"many_exits":           func(n int) string { return loop + times(n, bump+f(l.when, "s<n")+l.exit+"}", "") + "}" },
		"long_else_if":         func(n int) string { return times(n, f(l.when, "n>#+1")+bump+"}else{", "") + bump + shut(n) },
		"long_and":             func(n int) string { return f(l.when, times(n, "s<n+#", l.and)) + bump + "}" },
		"long_sum":             func(n int) string { return set("s", times(n, "n", "+")) },
		"long_divide":          func(n int) string { return set("s", "n"+times(n, "/n", "")) },
		"variables_in_a_loop":  func(n int) string { return declare(n) + loop + update(n) + "}" + sum(n) },
		"variables_across_ifs": func(n int) string { return declare(n) + times(n, test+set("@", "s")+"}", "") + sum(n) },
		"variables_across_loops": func(n int) string {
			return declare(n) + times(n, f(l.while, "@<2")+set("@", "@+n")+"}", "") + sum(n)
		},
		"variables_in_a_nest": func(n int) string {
			return declare(n) + times(n, f(l.while, "s<n"), "") + bump + update(n) + shut(n) + sum(n)
		},
		"variables_in_a_shallow_nest": func(n int) string {
			return declare(n) + times(30, f(l.while, "s<n"), "") + bump + update(n) + shut(30) + sum(n)
		},
		"variables_in_nested_ifs": func(n int) string { return declare(n) + times(n, test, "") + update(n) + shut(n) + sum(n) },
		"variables_at_exits": func(n int) string {
			return declare(n) + loop + times(n, set("@", "^+n")+f(l.when, "@<0")+l.exit+"}", "") + "}" + sum(n)
		},
		"variables_in_a_ring": func(n int) string {
			ring := strings.SplitAfter(times(n, set("@", "^"), ""), ";")
			slices.Reverse(ring)
			return declare(n) + loop + strings.Join(ring, "") + set("A0", "A0/2") + "}" + sum(n)
		},
	}
	id := f(l.function, "id", f(l.parameter, "x"), "x+1")
	helped := map[string]func(n int) (helpers, body string){
		"nested_calls": func(n int) (string, string) { return id, set("s", times(n, "id(", "")+"n"+strings.Repeat(")", n)) },
		"wide_calls": func(n int) (string, string) {
			width := min(n, 250)
			return f(l.function, "wide", times(width, f(l.parameter, "@"), ","), times(width, "@", "+")),
				times(1+n/width, set("s", "wide("+times(width, "n", ",")+")"), "")
		},
		"chain_of_calls": func(n int) (string, string) {
			chain := times(n+1, f(l.function, "@", f(l.parameter, "x"), "^(x)+1"), "")
			last := times(n+1, "@", " ")
			return strings.Replace(chain, "A0(x)+1", "x", 1), set("s", last[strings.LastIndex(last, " ")+1:]+"(n)")
		},
		"variables_across_calls": func(n int) (string, string) {
			return id, times(n, f(l.declare, "@", "id(n)"), "") + times(n, test+set("s", "id(s)-1")+"}", "") + sum(n)
		},
	}
	if l.ext == ".snek" {
		bodies["conditional_items"] = func(n int) string { return "s=[" + times(n, "s<n&&n<2", ",") + "].length();" }
		bodies["conditional_operands"] = func(n int) string {
			return "s=" + times(n, "if s<n{n}else{s}+(", "") + "n" + strings.Repeat(")", n) + ";"
		}
		bodies["nested_iterators"] = func(n int) string { return "let a=[1];" + times(n, "for let @ in a{", "") + bump + shut(n) }
		bodies["many_iterators"] = func(n int) string { return "let a=[1];" + times(n, "for let b in a{}", "") }
		bodies["many_unpackings"] = func(n int) string { return "let a=[1];" + times(n, "for let[b,c]in a{}", "") }
		bodies["many_methods"] = func(n int) string { return `let a=if n>0{"x"}else{[]};` + times(n, "a.length();", "") }
		bodies["nested_arrays"] = func(n int) string { return "s=" + times(n, "[n,", "") + "n" + strings.Repeat("]", n) + "[0];" }
		bodies["nested_closures"] = func(n int) string { return times(n, "let @=func(){", "") + bump + times(n, "}();", "") }
		bodies["nested_captures"] = func(n int) string { return times(n, "func(@){", "") + sum(n) + times(n, "}(n);", "") }
		bodies["many_captures"] = func(n int) string { return declare(n) + times(n, "func(){@+=^;}();", "") + sum(n) }
		bodies["many_members"] = func(n int) string { return "let o={A0:1};" + times(n, "o.@=o.^;", "") }
		bodies["many_indexes"] = func(n int) string { return "let a=[0];s=" + times(n, "a[s]", "+") + ";" }
		bodies["long_join"] = func(n int) string { return "s=(" + times(n, "n", "><") + `><"").length();` }
		bodies["long_when"] = func(n int) string { return "when s-n{" + times(n, "#=>{s+=1;}", "") + "}" }
	}
	all := map[string]func(n int) string{}
	for name, body := range bodies {
		all[name] = func(n int) string { return f(l.program, "", body(n), rounds) }
	}
	for name, parts := range helped {
		all[name] = func(n int) string {
			helpers, body := parts(n)
			return f(l.program, helpers, body, rounds)
		}
	}
	return all
}

// An assembly spells the same for a listing. Local 0 counts the rounds down.
type assembly struct {
	name string
	// program takes the number of rounds, and the body of the loop over them.
	program string
	// load and store take the number of a local, and the branches a label. They test a number from the stack.
	load, store, add, drop, never, always string
}

var assemblies = []assembly{{
	name:    "snekky",
	program: ".format snekky\n.constant %d\n.constant 1\nConstant 0\nStore 0\ntop:\n%sLoad 0\nConstant 1\nSubtract\nStore 0\nLoad 0\nConstant 1\nLessThan\nJumpFalse top\n",
	load:    "Load %s\n", store: "Store %s\n", add: "Add\n", drop: "Pop\n", never: "Load 0\nConstant 1\nLessThan\nJumpTrue %s\n", always: "Load 0\nConstant 1\nLessThan\nJumpFalse %s\n",
}, {
	name: "snail",
	program: ".format snail\n.const i32 %d\n.const i32 1\n.function \"main\", params 0, returns void, locals 9999\nPUSH_CONST 0\nSTORE_LOCAL 0\ntop:\n%s" +
		"PUSH_LOCAL 0\nPUSH_CONST 1\nSUB\nSTORE_LOCAL 0\nPUSH_LOCAL 0\nJMP_IF_TRUE top\nRET\n.start\nCALL 0\n",
	load: "PUSH_LOCAL %s\n", store: "STORE_LOCAL %s\n", add: "ADD\n", drop: "POP\n",
	never: "PUSH_LOCAL 0\nJMP_IF_FALSE %s\n", always: "PUSH_LOCAL 0\nJMP_IF_TRUE %s\n",
}, {
	name:    "ktvm",
	program: ".format ktvm\n.int %d\n.int 0\n.func main(): void\nPUSH_INT 0\nSTORE_LOCAL 0\ntop:\n%sDEC_LOCAL 0\nLOAD_LOCAL 0\nPUSH_INT 1\nGT_INT\nJUMP_IF_TRUE top\n",
	load:    "LOAD_LOCAL %s\n", store: "STORE_LOCAL %s\n", add: "ADD_INT\n", drop: "POP\n",
	never: "LOAD_LOCAL 0\nPUSH_INT 1\nLT_INT\nJUMP_IF_TRUE %s\n", always: "LOAD_LOCAL 0\nPUSH_INT 1\nGT_INT\nJUMP_IF_TRUE %s\n",
}, {
	name:    "zvm",
	program: ".format zvm\nPUSHI 0\nPUSHI %d\nSTORE32\ntop:\n%sPUSHI 0\nPUSHI 0\nLOAD32\nDEC\nSTORE32\nPUSHI 0\nLOAD32\nJNZ top\nHALT\n",
	load:    "PUSHI %s0\nLOAD32\n", store: "PUSHI %s0\nSWAP\nSTORE32\n", add: "ADD\n", drop: "POP\n", never: "PUSHI 0\nLOAD32\nJZ %s\n", always: "PUSHI 0\nLOAD32\nJNZ %s\n",
}}

func (a assembly) listings(rounds int) map[string]func(n int) string {
	f := fmt.Sprintf
	backwards := func(n int, text string) string {
		copies := strings.Split(times(n, text, "|"), "|")
		slices.Reverse(copies)
		return strings.Join(copies, "")
	}
	var (
		push    = f(a.load, "0")
		declare = func(n int) string { return times(n, push+f(a.store, "1#"), "") }
		use     = func(n int) string { return push + times(n, f(a.load, "1#")+a.add, "") + f(a.store, "1") }
	)
	bodies := map[string]func(n int) string{
		"nested_repeats":    func(n int) string { return times(n, "@:\n"+push+a.drop, "") + backwards(n, f(a.never, "@")) },
		"overlapping_loops": func(n int) string { return times(n, "@:\n"+push+a.drop, "") + times(n, f(a.never, "@"), "") },
		"ladder":            func(n int) string { return times(n, f(a.never, "@"), "") + times(n, "@:\n"+f(a.never, "^"), "") },
		"reversed_ladder":   func(n int) string { return backwards(n, f(a.never, "@")) + times(n, "@:\n"+f(a.never, "^"), "") },
		"variables_on_a_ladder": func(n int) string {
			return declare(n) + times(n, f(a.never, "@"), "") + times(n, "@:\n"+push+f(a.store, "1#")+f(a.never, "^"), "") + use(n)
		},
		"deep_stack": func(n int) string {
			return times(n, push, "") + times(n, f(a.always, "@")+"@:\n", "") + times(n-1, a.add, "") + a.drop
		},
		"deep_stack_in_loops": func(n int) string {
			return times(n, push+"@:\n"+f(a.never, "@"), "") + times(n-1, a.add, "") + a.drop
		},
	}
	all := map[string]func(n int) string{}
	for name, body := range bodies {
		all[name] = func(n int) string { return f(a.program, rounds, body(n)) }
	}
	return all
}

// awkwardPrograms returns every program, by the name of its file. Each is as large as fits in a size.
func awkwardPrograms(size, rounds int) map[string]func() string {
	const deepest = 3000 // so that no nest is refused, even with three levels for each item
	all := map[string]func() string{}
	add := func(suffix string, programs map[string]func(n int) string) {
		for name, program := range programs {
			most := size
			if strings.Contains(name, "nested") || strings.HasSuffix(name, "else_if") || strings.HasSuffix(name, "operands") {
				most = min(most, deepest)
			}
			all[name+suffix] = func() string {
				n := min(most, 100*size/len(program(100)))
				for {
					text := program(max(n, 1))
					if len(text) <= size {
						return text
					}
					n = n*size/len(text) - 1
				}
			}
		}
	}
	for _, l := range languages {
		add(l.ext, l.sources(rounds))
	}
	for _, a := range assemblies {
		add("_"+a.name+".asm", a.listings(rounds))
	}
	return all
}

// eachAwkward visits the programs in the order of their names.
func eachAwkward(size, rounds int, visit func(name string, text func() string)) {
	all := awkwardPrograms(size, rounds)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		visit(name, all[name])
	}
}

// compileAndRun returns the bytes that Go allocated meanwhile. Being refused for a limit is no fault.
func compileAndRun(t testing.TB, name, text string) (allocated float64) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := output(t.Context(), name, text, whelk.Options{}, whelk.Config{})
	runtime.ReadMemStats(&after)
	if err != nil && !strings.Contains(err.Error(), "limit of") {
		t.Fatal(err)
	}
	return float64(after.TotalAlloc - before.TotalAlloc)
}

// largestAwkward is the size up to which the manual gives figures.
const largestAwkward = 128_000

func TestAwkwardProgramsNeedMemoryInStepWithTheirSize(t *testing.T) {
	const bytesPerByte = 3500
	slack := 24 << 20
	sizes := []int{4000, 24_000} // optimised whole, and mostly not
	if testing.Short() {
		sizes = sizes[:1]
		slack *= 3 // the short run is for the race detector, under which a sync.Pool drops much of what it is given
	}
	for _, size := range sizes {
		eachAwkward(size, 1, func(name string, text func() string) {
			if allocated := compileAndRun(t, name, text()); allocated > float64(bytesPerByte*size+slack) {
				t.Errorf("%s, of %d bytes, allocates %.0f MiB", name, size, allocated/(1<<20))
			}
		})
	}
}

// BenchmarkAwkward compiles and runs each program: small enough to be optimised whole,
// large and run once, and large and run until it has been optimised.
func BenchmarkAwkward(b *testing.B) {
	for _, c := range []struct {
		name         string
		size, rounds int
	}{{"small", 4000, 1}, {"cold", largestAwkward, 1}, {"hot", largestAwkward, 4000}} {
		eachAwkward(c.size, c.rounds, func(name string, program func() string) {
			if c.rounds > 1 && name == "nested_captures.snek" {
				return // each round takes time in the square of its size
			}
			b.Run(c.name+"/"+name, func(b *testing.B) {
				for text := program(); b.Loop(); {
					b.ReportMetric(compileAndRun(b, name, text)/(1<<20), "MiB-allocated")
				}
			})
		})
	}
}

// A fuse is a context that ends when it has been asked so often whether it has.
type fuse struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func newFuse(t *testing.T, checks int64) *fuse {
	f := new(fuse)
	f.Context, f.cancel = context.WithCancel(t.Context())
	f.left.Store(checks)
	return f
}

func (f *fuse) Err() error {
	if f.left.Add(-1) == 0 {
		f.cancel()
	}
	return f.Context.Err()
}

// Wherever the context ends, from the scanner to a unit's back end, the work stops and leaves the program fit for another run.
func TestACancelledCompilationStopsAtItsNextCheck(t *testing.T) {
	const plenty, places, mostAfterwards = 1 << 40, 12, 500 // a parser checks once for each open block as it unwinds
	programs := awkwardPrograms(12_000, 2000)
	for _, l := range languages {
		name := "many_loops" + l.ext
		text := []byte(programs[name]())
		run := func(ctx context.Context) (*whelk.Program, error) {
			p, err := whelk.Compile(ctx, name, text, whelk.Options{})
			if err != nil {
				return nil, err
			}
			return p, p.Run(ctx, whelk.Config{})
		}
		whole := newFuse(t, plenty)
		if _, err := run(whole); err != nil {
			t.Fatal(err)
		}
		checks := plenty - whole.left.Load()
		if checks < int64(len(text)) {
			t.Errorf("%s was compiled with only %d checks", name, checks)
		}
		for place := range int64(places) {
			ctx := newFuse(t, 1+place*place*checks/(places*places))
			p, err := run(ctx)
			wantLimit(t, err, whelk.Time)
			if p != nil {
				err = p.Run(t.Context(), whelk.Config{})
				if err != nil {
					t.Errorf("%s, after a cancelled run: %v", name, err)
				}
			}
			if afterwards := -ctx.left.Load(); afterwards > mostAfterwards {
				t.Errorf("%s went on for %d checks", name, afterwards)
			}
		}
	}
}
