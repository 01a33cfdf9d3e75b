package macro

import (
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/source"
)

// A substitution copies a macro's body for one use.
type substitution struct {
	*expander
	macro  *definition
	args   []*syntax.Node // one for each parameter
	origin *syntax.Origin
}

// instantiate returns the body of m as the use n asks for it, or nil after
// reporting that the arguments do not fit.
func (e *expander) instantiate(m *definition, n *syntax.Node, args []*syntax.Node) *syntax.Node {
	required, bound := len(m.params), "exactly"
	if m.variadic {
		required, bound = required-1, "at least"
	}
	if len(args) < required || len(args) > required && !m.variadic {
		n.Errorf(e.report, Error, "The macro %s takes %s %s, but is given %d", m.name.Text, bound, source.Count(required, "argument"), len(args)).
			WithNote(m.name.At, "it is defined here")
		return nil
	}
	if m.variadic {
		args = append(args[:required:required], e.list(n, args[required:]))
	}
	s := substitution{e, m, args, &syntax.Origin{Macro: m.name.Text, Use: n.Place()}}
	return s.copy(m.body)
}

// list returns a list literal that stands where n does.
func (e *expander) list(n *syntax.Node, items []*syntax.Node) *syntax.Node {
	e.spend(n, 2+len(items)*itemBytes/bytesPerNode)
	return n.With(append([]*syntax.Node{n.Word(syntax.List)}, items...)...)
}

// argument returns what the parameter that n names is bound to, or nil.
func (s *substitution) argument(n *syntax.Node) *syntax.Node {
	if i, found := s.macro.params[n.Text]; found {
		return s.args[i]
	}
	return nil
}

func (s *substitution) copy(n *syntax.Node) *syntax.Node {
	if n.Kind == syntax.Name && s.argument(n) != nil {
		return s.argument(n)
	}
	s.spend(n, 1)
	c := n.With()
	c.Origin = s.origin
	if arg := s.argument(n); n.Kind == syntax.Capture && arg != nil && arg.Kind == syntax.Name {
		c.Text = arg.Text
	}
	if len(n.Items) == 0 {
		return c
	}
	s.descend(n)
	c.Items = make([]*syntax.Node, 0, len(n.Items))
	for _, item := range n.Items {
		if arg := s.argument(item); item.Kind == syntax.Spread && n.Kind != syntax.Field && arg != nil && arg.Kind == syntax.Form {
			c.Items = append(c.Items, elements(arg)...)
		} else {
			c.Items = append(c.Items, s.copy(item))
		}
	}
	s.spend(n, len(c.Items)*itemBytes/bytesPerNode)
	if s.inspectsArgument(n) {
		c = s.fold(c)
	}
	s.ascend()
	return c
}

// inspectsArgument reports whether n, in the body, applies something to a
// parameter that is bound to a bracketed form.
func (s *substitution) inspectsArgument(n *syntax.Node) bool {
	if n.Kind != syntax.Form || len(n.Items) < 2 || n.Items[1].Kind != syntax.Name {
		return false
	}
	arg := s.argument(n.Items[1])
	return arg != nil && arg.Kind == syntax.Form
}

// fold carries out len, @, head or tail on the syntax of an argument. Any other
// form stays as it is.
func (s *substitution) fold(n *syntax.Node) *syntax.Node {
	if len(n.Items) < 2 || n.StartsWith("len") && !s.isConstant(n.Items[1]) {
		return n
	}
	if part := s.inspect(n, n.Items[1], n.Items[2:]); part != nil {
		return part
	}
	return n
}

// isConstant reports whether n holds only literals, builtins, operators and macros.
func (e *expander) isConstant(n *syntax.Node) bool {
	e.descend(n)
	defer e.ascend()
	switch n.Kind {
	case syntax.Name:
		_, isBuiltin := bytecode.BuiltinNamed(n.Text)
		return isBuiltin || n.Is(syntax.List) || bytecode.Operator(n.Text) != nil || e.macros.Get(n.Text) != nil
	case syntax.Form:
		return !slices.ContainsFunc(n.Items, func(item *syntax.Node) bool { return !e.isConstant(item) })
	}
	return n.Kind == syntax.Number || n.Kind == syntax.String
}

// elements returns the items of a form, without a leading "list".
func elements(form *syntax.Node) []*syntax.Node {
	if form.StartsWith(syntax.List) {
		return form.Items[1:]
	}
	return form.Items
}

// inspect applies the operator that heads n to the syntax of a form, with any
// further operands. It returns nil if that cannot be done.
func (e *expander) inspect(n, form *syntax.Node, more []*syntax.Node) *syntax.Node {
	items := elements(form)
	switch {
	case n.StartsWith("@") && len(more) == 1 && more[0].Kind == syntax.Number:
		i, length := math.Trunc(more[0].Number), float64(len(items))
		if i < 0 {
			i += length
		}
		if 0 <= i && i < length {
			return items[int(i)]
		}
	case len(more) > 0:
	case n.StartsWith("len"):
		return numberAt(n, float64(len(items)))
	case n.StartsWith("head") && len(items) == 0:
		return n.Word("nil")
	case n.StartsWith("head"):
		return items[0]
	case n.StartsWith("tail"):
		return e.list(n, items[min(1, len(items)):])
	}
	return nil
}
