package builtin

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/dev/seeds"
	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// backtrack returns the bounds of a match and its groups.
func backtrack(t *testing.T, m *vm.Machine, pattern, text string) (bounds []int) {
	t.Helper()
	tree, captures, err := parsePattern(pattern, "")
	if err != nil || captures == nil {
		t.Fatalf("%s is not for the backtracker: %v", pattern, err)
	}
	if err := m.Run(t.Context(), func() { bounds = newBacktracker(tree, captures).find(m, text, 0) }); err != nil {
		t.Fatal(err)
	}
	return bounds
}

func idleMachine(t *testing.T) *vm.Machine {
	p := ir.NewProgram()
	p.Entry = p.NewFunc("main", nil, ir.Void)
	b := ir.NewBuilder(p.Entry)
	b.Return()
	b.Finish()
	executable, err := engine.Compile(t.Context(), p, engine.Options{Kind: engine.Interp})
	if err != nil {
		t.Fatal(err)
	}
	m, err := vm.New(executable.Image, vm.Config{Limits: vm.Limits{Memory: 64 << 20, Stack: 1 << 20}})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	return m
}

func TestLookaroundAndBackreferences(t *testing.T) {
	m := idleMachine(t)
	for _, c := range []struct{ pattern, text, want string }{
		{`a(?=b)`, "acab", "[2 3]"},
		{`a(?!b)`, "abac", "[2 3]"},
		{`(?<!a)b`, "abcb", "[3 4]"},
		{`(?<=^ab+é)c`, "abbéc", "[5 6]"},
		{`(?<=abc|abd)x`, "abdx", "[3 4]"},
		{`(?<=(\d+)(\d+))$`, "1053", "[4 4 0 1 1 4]"},
		{`(?<=\1(ab))c`, "abcababc", "[7 8 5 7]"},
		{`(?<=a(?=b))b`, "ab", "[1 2]"},
		{`(?=(a+))a*b\1`, "baaabac", "[3 6 3 4]"},
		{`(?:(?=(a))b|a)`, "a", "[0 1 -1 -1]"},
		{`(?!(a)b)a`, "ac", "[0 1 -1 -1]"},
		{`(?:(?=a*)b|(?=a*)a){2}`, "aa", "[0 2]"},
		{`(?=a*){2}a`, "a", "[0 1]"},
		{`(?i)(k)\1`, "k\u212a", "[0 4 0 1]"},
		{`((?i)k)\1`, "kK", "[]"},
		{`(a)?b\1`, "b", "[]"},
		{`(a*)\1*b`, "b", "[0 1 0 0]"},
		{`^(a*)*b\1$`, "aaaba", "[0 5 2 3]"},
		{`(?=a)(?:|a)+?$`, "aa", "[0 2]"},
		{`^(a\1?){3}$`, "aaaaaa", "[0 6 3 6]"},
		{`(?<q>['"]).*?\k<q>`, `"it's"`, "[0 6 0 1]"},
		{`[]((?=]\Q(\1\E[[:alpha:](](b)\1\101`, `((\1(bbA`, "[0 8 5 6]"},
	} {
		if got := fmt.Sprint(backtrack(t, m, c.pattern, c.text)); got != c.want {
			t.Errorf("%s in %q gave %s, want %s", c.pattern, c.text, got, c.want)
		}
	}
}

// randomPattern returns a pattern in Go's syntax.
func randomPattern(r *rand.Rand, depth int) string {
	forms := []string{"a", "b", "é", ".", "[^a]", `\b`, "^", "$", "", "ab", "##", "##", "(#|#)", "(?:#|#)", "(#)*", "(?:#)+?", "(#){1,2}", "(?i:#)?"}
	if depth == 0 {
		forms = forms[:10]
	}
	form := forms[r.IntN(len(forms))]
	for range strings.Count(form, "#") {
		form = strings.Replace(form, "#", randomPattern(r, depth-1), 1)
	}
	return form
}

// hasEmptyLoop reports whether the body of a loop may read nothing. Go then orders
// its choices otherwise, and only the start of the match must agree.
func hasEmptyLoop(pattern string) bool {
	tree, _ := syntax.Parse(strings.NewReplacer(`\b`, "", "^a", "b", "^", "", "$", "").Replace(pattern), syntax.Perl)
	for work := []*syntax.Regexp{tree}; len(work) > 0; work = append(work[1:], work[0].Sub...) {
		if op := work[0].Op; (op == syntax.OpStar || op == syntax.OpPlus) && regexp.MustCompile(work[0].Sub[0].String()).MatchString("") {
			return true
		}
	}
	return false
}

func TestBacktrackerAgreesWithGo(t *testing.T) {
	m := idleMachine(t)
	for seed := range seeds.Take(t, 2000) {
		r := rand.New(rand.NewPCG(seed, 0))
		pattern, text := randomPattern(r, 4), ""
		for range r.IntN(7) {
			text += []string{"a", "a", "b", "A", "é", " ", "\n"}[r.IntN(7)]
		}
		got, want := backtrack(t, m, "(?=)"+pattern, text), regexp.MustCompile(pattern).FindStringSubmatchIndex(text)
		if got != nil && want != nil && hasEmptyLoop(pattern) {
			got, want = got[:1], want[:1]
		}
		if !slices.Equal(got, want) {
			t.Fatalf("%s in %q gave %v, want %v", pattern, text, got, want)
		}
		if got, want := backtrack(t, m, "(?<="+pattern+")$", text) != nil, regexp.MustCompile(pattern+"$").MatchString(text); got != want {
			t.Fatalf("%s behind the end of %q gave %t", pattern, text, got)
		}
	}
}

func FuzzPattern(f *testing.F) {
	f.Add(`(?<=a[](])(?P<n>b)\k<n>\1\Q(`)
	f.Fuzz(func(t *testing.T, pattern string) {
		tree, captures, err := parsePattern(pattern, "")
		if _, refusal := regexp.Compile(pattern); refusal == nil && (err != nil || captures != nil) {
			t.Fatalf("Go takes %q, but it gave %v and %v", pattern, captures, err)
		}
		if captures != nil && tree.MaxCap() != len(captures)-1 {
			t.Fatalf("%q has %d captures, not %d", pattern, tree.MaxCap(), len(captures)-1)
		}
	})
}
