package check

import (
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
	"github.com/whelkvm/whelk/internal/source/ast"
)

var hostResults = map[exchange.Kind]*Type{exchange.Nil: Void, exchange.Bool: Bool, exchange.Int: I32, exchange.String: String}

// hostCall checks a call of a function of the embedding program, whose lists
// have no fixed length: any array of the right elements fits one.
func (c *checker) hostCall(e *ast.Call, f *Func, want *Type) *Type {
	counted := c.countArguments(e, f, len(f.host.Params))
	for i, arg := range e.Args {
		if got := c.value(arg); counted && got != invalid && !crosses(got, &f.host.Params[i]) {
			c.mismatch(arg.Span(), passing, got, spellHostType(&f.host.Params[i]))
		}
	}
	result := c.hostResult(e, &f.host.Result, want)
	if !f.called && result != invalid {
		f.called = true
		f.Index = len(c.Intrinsics)
		c.Intrinsics = append(c.Intrinsics, bytecode.Intrinsic{Name: f.host.Name, Params: len(f.host.Params), Result: result.ID()})
	}
	return result
}

func (c *checker) hostResult(e *ast.Call, result *exchange.Type, want *Type) *Type {
	switch {
	case hostResults[result.Kind] != nil:
		return hostResults[result.Kind]
	case want == invalid:
	case result.Kind != exchange.List:
		c.mismatch(e.Span(), "%s returns a %s, which Snail does not have", e.Name().Text(), result.Kind)
	case want != nil && crosses(want, result):
		return want
	default:
		c.mismatch(e.Span(), "%s returns a %s, which can go only where such an array is expected", e.Name().Text(), spellHostType(result)).
			WithHint("store it with a let that gives the array's type")
	}
	return invalid
}

// crosses reports whether a value of type t can be taken as one of the host's type.
func crosses(t *Type, host *exchange.Type) bool {
	switch {
	case host == nil || host.Kind == exchange.Nil: // it takes anything
		return true
	case host.Kind == exchange.List:
		return t.IsArray() && crosses(t.Elem, host.Elem)
	case host.Kind == exchange.Int:
		return t.isInteger()
	}
	return t == hostResults[host.Kind]
}

func spellHostType(t *exchange.Type) string {
	if t.Kind == exchange.List && t.Elem != nil {
		return "list of " + spellHostType(t.Elem)
	}
	return t.Kind.String()
}
