package check

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/std"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

// reportUnknown reports a name that nothing binds, with the likeliest cause.
func (c *checker) reportUnknown(n *syntax.Node) {
	if c.report.Full() {
		return
	}
	what := "name"
	if n.Kind == syntax.Field {
		what = "field"
	}
	d := n.Errorf(c.report, source.UnknownVariable, "Unknown %s: %s", what, n.Text)
	switch n.Text {
	case "append!", "concat!", "pop", "pop!", "async", "await", "$", "$if":
		d.WithHint("%s came after ArkScript 3.1.0, which is the version that whelk implements", n.Text)
	case syntax.List, "append", "concat":
		d.WithHint("%s is not a value: it can only come straight after '('", n.Text)
	default:
		if file := std.FileDefining(n.Text); file != "" {
			d.WithHint("add (import %q)", file)
		} else {
			d.Suggest(n.Text, c.knownNames)
		}
	}
}

// knownNames yields the names that a mistyped one may have been meant for.
func (c *checker) knownNames(yield func(string) bool) {
	names := []string{syntax.List, "append", "concat", syntax.While, syntax.Begin, syntax.Import, syntax.Quote}
	for b := range bytecode.Builtins {
		names = append(names, b.String())
	}
	for _, op := range bytecode.Set.Ops {
		if spelling := bytecode.Spelling(op); len(spelling) > 2 {
			names = append(names, spelling)
		}
	}
	names = append(names, slices.DeleteFunc(slices.Collect(c.bound.Keys), std.IsPrivate)...)
	slices.Values(names)(yield)
}
