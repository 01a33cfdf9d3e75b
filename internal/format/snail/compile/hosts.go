package compile

import (
	"github.com/whelkvm/whelk/internal/format/snail/bytecode"
	"github.com/whelkvm/whelk/internal/format/snail/syntax"
	"github.com/whelkvm/whelk/internal/runtime/exchange"
)

var hostResults = map[exchange.Kind]*typ{exchange.Nil: voidType, exchange.Bool: boolType, exchange.Int: i32Type, exchange.String: stringType}

// hostCall checks a call of a function of the embedding program, whose lists
// have no fixed length: any array of the right elements fits one.
func (c *checker) hostCall(e *syntax.Call, fn *function, want *typ) *typ {
	counted := c.countArguments(e, fn, len(fn.host.Params))
	for i, arg := range e.Args {
		if got := c.value(arg); counted && got != invalid && !crosses(got, &fn.host.Params[i]) {
			c.mismatch(arg.Span(), passing, got, spellHostType(&fn.host.Params[i]))
		}
	}
	result := c.hostResult(e, &fn.host.Result, want)
	if !fn.called && result != invalid {
		fn.called, fn.index = true, len(c.intrinsics)
		c.intrinsics = append(c.intrinsics, bytecode.Intrinsic{Name: fn.host.Name, Params: len(fn.host.Params), Result: result.id()})
	}
	return result
}

func (c *checker) hostResult(e *syntax.Call, result *exchange.Type, want *typ) *typ {
	switch {
	case hostResults[result.Kind] != nil:
		return hostResults[result.Kind]
	case want == invalid:
	case result.Kind != exchange.List:
		c.mismatch(e.Span(), "%s returns a %s, which Snail does not have", e.Func.Text, result.Kind)
	case want != nil && crosses(want, result):
		return want
	default:
		c.mismatch(e.Span(), "%s returns a %s, which can go only where such an array is expected", e.Func.Text, spellHostType(result)).
			WithHint("store it with a let that gives the array's type")
	}
	return invalid
}

// crosses reports whether a value of type t can be taken as one of the host's type.
func crosses(t *typ, host *exchange.Type) bool {
	switch {
	case host == nil || host.Kind == exchange.Nil: // it takes anything
		return true
	case host.Kind == exchange.List:
		return t.isArray() && crosses(t.elem, host.Elem)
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
