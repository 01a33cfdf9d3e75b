// Package macro expands ArkScript's macros.
//
// Expansion walks the tree once, in source order, and expands each result again
// where it lands. It is not hygienic. Trees are never changed: a macro's body is
// copied, marked with the use that it came from, and its arguments are shared.
//
// A short program can ask for an endless or enormous expansion, so all work is
// charged to a budget, which bounds time, memory and the depth of the result.
package macro

import (
	"slices"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// Error is the kind of the diagnostics about macros.
const Error source.Kind = "MACRO_ERROR"

// A Scope is what expansion has learnt from the forms so far. The zero value
// has no macros.
type Scope struct {
	macros seq.Overlay[string, *definition]
	// arities has the number of parameters of the latest function bound to each name.
	arities seq.Overlay[string, int]
}

// Expand returns the program with no macros left in it, and the scope at its
// end. Later forms may go on from either scope, but not from both. The definitions
// and uses of macros go to names.
func Expand(in *format.Input, p *syntax.File, outer Scope, names *syntax.Recorder) (forms []*syntax.Node, end Scope) {
	e := &expander{
		Scope:  Scope{macros: outer.macros.Next(), arities: outer.arities.Next()},
		budget: newBudget(in, p.Nodes),
		report: in.Report,
		names:  names,
	}
	defer e.reportExhaustion()
	for _, form := range p.Forms {
		e.expand(form, spliced)
	}
	return e.done, e.Scope
}

type expander struct {
	Scope
	budget
	report *source.Report
	names  *syntax.Recorder
	// done holds the expanded items so far of all the forms being expanded.
	done []*syntax.Node
	// local holds the definitions made in those forms, to be dropped at their ends.
	local []*definition
}

// A position says what becomes of a block that a macro expands to.
type position bool

const (
	whole   position = false // it stays one block
	spliced position = true  // its forms join those around it
)

// expand appends what n becomes to e.done.
func (e *expander) expand(n *syntax.Node, at position) {
	if e.current.macro != nil {
		e.spend(n, 1)
	}
	switch n.Kind {
	case syntax.Name:
		if m := e.macros.Get(n.Text); m != nil && !m.callable {
			e.names.Use(n, m.decl)
			e.use(m, n, nil, at)
			return
		}
	case syntax.Macro:
		if branch := e.directive(n); branch != nil {
			e.descend(n)
			e.branch(branch, at)
			e.ascend()
		}
		return
	case syntax.Field:
		e.descend(n)
		if object := e.single(n.Items[0]); object != n.Items[0] {
			n = n.With(object)
		}
		e.ascend()
	case syntax.Form:
		if len(n.Items) > 0 {
			e.descend(n)
			e.form(n, at)
			e.ascend()
			return
		}
	}
	if e.current.macro != nil {
		e.keepAtom(n)
	}
	e.done = append(e.done, n)
}

// single expands n where exactly one node must stand.
func (e *expander) single(n *syntax.Node) *syntax.Node {
	first := len(e.done)
	e.expand(n, whole)
	if len(e.done) == first {
		return n.Block()
	}
	return e.take(first)[0]
}

// take removes the nodes from index first on. They are valid until the next expansion.
func (e *expander) take(first int) []*syntax.Node {
	taken := e.done[first:]
	e.done = e.done[:first]
	return taken
}

// form expands the head of n, which decides whether n is a macro call, and
// then either that call or the other items.
func (e *expander) form(n *syntax.Node, at position) {
	first, locals := len(e.done), len(e.local)
	e.expand(n.Items[0], spliced)
	fixed := false
	if len(e.done) > first {
		head := e.done[first]
		if e.isCallable(head) {
			e.closeScope(locals)
			e.spend(n, 1+len(n.Items)*itemBytes/bytesPerNode)
			e.call(n.With(slices.Concat(e.take(first), n.Items[1:])...), at)
			return
		}
		fixed = head.Kind == syntax.Keyword && syntax.HasFixedParts(head.Text)
	}
	for _, item := range n.Items[1:] {
		if !fixed {
			e.expand(item, spliced)
			continue
		}
		e.noteArity(e.done[first:], item) // a function may ask for its own
		part := e.single(item)
		e.noteArity(e.done[first:], part)
		e.done = append(e.done, part)
	}
	e.closeScope(locals)
	if items := e.take(first); !slices.Equal(items, n.Items) {
		n = n.With(slices.Clone(items)...)
	}
	e.done = append(e.done, n)
}

// noteArity records the number of parameters if a form that starts with the
// given items binds a name to value, and that is a function.
func (e *expander) noteArity(start []*syntax.Node, value *syntax.Node) {
	if len(start) != 2 || !start[0].Is(syntax.Let) && !start[0].Is(syntax.Mut) && !start[0].Is(syntax.Set) {
		return
	}
	for value.StartsWith(syntax.Begin) && len(value.Items) == 2 {
		value = value.Items[1]
	}
	if value.StartsWith(syntax.Fun) && len(value.Items) > 1 && value.Items[1].Kind == syntax.Form {
		e.arities.Set(start[1].Text, len(value.Items[1].Items))
	}
}

func (e *expander) isCallable(head *syntax.Node) bool {
	if head.Kind != syntax.Name {
		return false
	}
	m := e.macros.Get(head.Text)
	return m != nil && m.callable || head.Text == syntax.Symcat || head.Text == syntax.Argcount
}

// call expands a form whose head is callable.
func (e *expander) call(n *syntax.Node, at position) {
	if m := e.macros.Get(n.Items[0].Text); m != nil && m.callable {
		e.names.Use(n.Items[0], m.decl)
		e.use(m, n, n.Items[1:], at)
	} else {
		e.expand(e.evaluate(n), at)
	}
}

// use expands n, which is a use of m with the given arguments.
func (e *expander) use(m *definition, n *syntax.Node, args []*syntax.Node, at position) {
	outer := e.current
	e.current = activeUse{m, n}
	e.descend(n)
	if result := e.instantiate(m, n, args); result != nil {
		e.expandResult(result, at)
	}
	e.ascend()
	e.current = outer
}

// expandResult expands what a macro gave, splicing it if it is a block.
func (e *expander) expandResult(result *syntax.Node, at position) {
	chosen := result.Kind == syntax.Macro
	for result != nil && result.Kind == syntax.Macro {
		result = e.directive(result)
	}
	switch {
	case result == nil:
	case at == spliced && result.StartsWith(syntax.Begin):
		for _, form := range result.Items[1:] {
			e.expand(form, spliced)
		}
	case chosen:
		e.branch(result, at)
	default:
		e.expand(result, at)
	}
}

// branch expands what a !{if ...} has chosen. If that is a block, the macros that
// it defines belong to the form around the !{if ...}, and so outlast the block.
func (e *expander) branch(n *syntax.Node, at position) {
	if !n.StartsWith(syntax.Begin) || len(n.Items) == 1 {
		e.expand(n, at)
		return
	}
	first := len(e.done)
	for _, item := range n.Items {
		e.expand(item, spliced)
	}
	if items := e.take(first); len(items) > 1 {
		e.done = append(e.done, n.With(slices.Clone(items)...))
	}
}
