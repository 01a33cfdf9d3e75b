package macro

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/source/ast"
)

// A definition is one macro. It is not changed once made.
type definition struct {
	name     *syntax.Node
	decl     *ast.Decl // nil unless names are recorded
	callable bool
	// params gives the position of each parameter. If variadic, the last takes
	// all the arguments that are left.
	params   map[string]int
	variadic bool
	body     *syntax.Node
	// shadowed is the definition of the same name that this one shadows.
	shadowed *definition
}

// directive carries out a !{...} form. If that chooses a branch, it returns it.
func (e *expander) directive(n *syntax.Node) *syntax.Node {
	items := n.Items
	switch {
	case len(items) > 0 && items[0].Is(syntax.If):
		return e.choose(n)
	case len(items) != 2 && len(items) != 3:
		n.Errorf(e.report, Error, "Expected !{name value}, !{name (parameters) body}, !{if ...} or !{undef name}")
	case items[0].Is("undef") && len(items) == 2:
		if name := e.name(items[1]); name != nil && e.macros.Get(name.Text) != nil {
			e.names.Use(name, e.macros.Get(name.Text).decl)
			e.undefine(e.macros.Get(name.Text))
		}
	default:
		e.define(items)
	}
	return nil
}

func (e *expander) choose(n *syntax.Node) *syntax.Node {
	switch {
	case len(n.Items) != 3 && len(n.Items) != 4:
		n.Errorf(e.report, Error, "Expected !{if condition then} or !{if condition then else}")
	case isTrue(e.evaluate(n.Items[1])):
		return n.Items[2]
	case len(n.Items) == 4:
		return n.Items[3]
	}
	return nil
}

// name returns the name that n is or makes, or nil after reporting that there is none.
func (e *expander) name(n *syntax.Node) *syntax.Node {
	if n.StartsWith(syntax.Symcat) {
		n = e.evaluate(n)
	}
	if n.Kind == syntax.Name {
		return n
	}
	if n.Kind != syntax.Bad {
		n.Errorf(e.report, Error, "Expected the name of a macro")
	}
	return nil
}

func (e *expander) define(items []*syntax.Node) {
	m := &definition{name: e.name(items[0]), callable: len(items) == 3, body: items[len(items)-1]}
	if m.name == nil || m.callable && !e.declareParams(m, items[1]) {
		return
	}
	m.decl = e.names.Declare(m.name, ast.Macro)
	m.shadowed = e.macros.Get(m.name.Text)
	e.macros.Set(m.name.Text, m)
	e.local = append(e.local, m)
}

func (e *expander) declareParams(m *definition, list *syntax.Node) bool {
	if list.Kind != syntax.Form {
		list.Errorf(e.report, Error, "Expected the parameters of the macro %s, in brackets", m.name.Text)
		return false
	}
	e.spend(list, len(list.Items))
	m.params = make(map[string]int, len(list.Items))
	for i, p := range list.Items {
		m.variadic = p.Kind == syntax.Spread
		switch _, twice := m.params[p.Text]; {
		case p.Kind != syntax.Name && !m.variadic:
			p.Errorf(e.report, Error, "Expected the name of a parameter")
		case m.variadic && i < len(list.Items)-1:
			p.Errorf(e.report, Error, "Only the last parameter can be a spread")
		case twice:
			p.Errorf(e.report, Error, "The macro %s has two parameters named %s", m.name.Text, p.Text)
		default:
			m.params[p.Text] = i
			continue
		}
		return false
	}
	return true
}

// undefine removes m, if it is still visible, in favour of what it hid.
func (e *expander) undefine(m *definition) {
	if e.macros.Get(m.name.Text) == m {
		e.macros.Set(m.name.Text, m.shadowed)
	}
}

// closeScope drops all but the given number of local definitions.
func (e *expander) closeScope(kept int) {
	for _, m := range slices.Backward(e.local[kept:]) {
		e.undefine(m)
	}
	e.local = e.local[:kept]
}
