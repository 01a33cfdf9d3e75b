package syntax

import (
	"strings"

	"github.com/whelkvm/whelk/internal/format/ark/bytecode"
	"github.com/whelkvm/whelk/internal/format/ark/number"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// Parse reads all of f, reporting every syntax error that it can tell apart.
func Parse(f *source.File, report *source.Report) *File {
	r := &reader{scanner: newScanner(f, report)}
	for r.items(0, false); r.more(); r.items(0, false) {
		r.Offset++
		stray := &Node{Kind: Bad, At: r.From(r.Offset - 1)}
		report.Errorf(stray.At, source.SyntaxError, "This '%s' closes nothing", stray.At.Text())
		r.open = append(r.open, stray)
	}
	return &File{Extent: ast.Extent{At: f.Span(0, len(f.Text))}, Forms: r.open, Nodes: r.count, Plain: !r.usesMacros, Unfinished: r.unfinished}
}

type reader struct {
	scanner
	// open holds the items so far of all the forms that are not yet closed.
	open []*Node
	// depth counts the forms around the offset, and deepest the levels down to
	// the lowest node of the expression being read.
	depth, deepest int
	// abandoned is set once the rest of the file has been skipped.
	abandoned  bool
	usesMacros bool

	// count is the number of nodes so far, and imports that of the keywords import.
	count, imports int
	nodes          seq.Slab[Node]
	lists          seq.Slab[*Node]
}

func (r *reader) node() *Node {
	r.count++
	return r.nodes.New()
}

// keep returns a copy of items.
func (r *reader) keep(items ...*Node) []*Node { return r.lists.Clone(items) }

func isCloser(c byte) bool { return c == ')' || c == ']' || c == '}' }

// items adds to r.open up to a closing bracket or the end of the file. The
// form's own items start at index first.
func (r *reader) items(first int, mayLeadWithOperator bool) {
	for r.more() && !isCloser(r.Rest()[0]) {
		n := r.expression(mayLeadWithOperator && len(r.open) == first)
		r.open = append(r.open, n)
	}
}

// expression reads a primary and the fields that follow it.
func (r *reader) expression(mayBeOperator bool) *Node {
	r.Report.Cancel.Check()
	outer, imports := r.deepest, r.imports
	r.deepest = r.depth
	n := r.primary()
	switch {
	case n.Kind == Field:
		r.Report.Errorf(n.At, source.SyntaxError, "The field .%s follows nothing", n.Text)
		n.Kind = Bad
	case n.Kind == Name && !mayBeOperator && bytecode.Operator(n.Text) != nil:
		n.ReportMisplacedOperator(r.Report)
		n.Kind = Bad
	}
	n.HasImport = r.imports > imports
	for r.more() && r.atField() && r.reach(r.deepest+1) {
		field := r.node()
		r.word(field)
		field.HasImport = n.HasImport
		field.Items, field.At = r.keep(n), n.At.To(field.At)
		n = field
	}
	r.deepest = max(r.deepest, outer)
	return n
}

// ReportMisplacedOperator reports n as an operator where a value belongs.
func (n *Node) ReportMisplacedOperator(report *source.Report) {
	n.Errorf(report, source.SyntaxError, "The operator %s can only come straight after '('", n.Text).
		WithHint("operators are not values, and no variable can have the name of one")
}

func (r *reader) atField() bool {
	rest := r.Rest()
	if rest[0] != '.' || strings.HasPrefix(rest, "...") {
		return false
	}
	_, isNumber := number.Parse(rest[:wordLength(rest)])
	return !isNumber
}

// reach notes that the tree has a node at the given depth. If that is too deep
// it gives up on the file, whose brackets would no longer match.
func (r *reader) reach(depth int) bool {
	r.deepest = max(r.deepest, depth)
	if depth > scan.MaxNesting {
		r.Report.Errorf(r.File.Span(r.Offset, r.Offset+1), source.LimitExceeded,
			"Nested more deeply than the limit of %d levels", scan.MaxNesting)
		r.Offset, r.abandoned = len(r.File.Text), true
	}
	return !r.abandoned
}

func (r *reader) primary() *Node {
	n := r.node()
	n.Kind, n.At = Bad, r.File.Span(r.Offset, r.Offset+1)
	if !r.reach(r.depth) {
		return n
	}
	r.depth++
	switch rest := r.Rest(); {
	case rest[0] == '(':
		r.bracketed(n, Form, "")
	case rest[0] == '[':
		r.bracketed(n, Form, List)
	case rest[0] == '{':
		r.bracketed(n, Form, Begin)
	case rest[0] == '\'':
		r.quotation(n)
	case startsMacro(rest):
		r.usesMacros = true
		r.macro(n)
	default:
		r.atom(n)
		switch n.Text {
		case Import:
			r.imports++
		case Symcat, Argcount:
			r.usesMacros = true
		}
	}
	r.depth--
	return n
}

// implied returns the head that a short form stands for.
func (r *reader) implied(word string, at source.Span) *Node {
	n := r.node()
	n.Kind, n.Text, n.At = wordKind(word), word, at
	return n
}

// bracketed reads from an opening bracket to a closing one of any shape.
func (r *reader) bracketed(n *Node, kind Kind, head string) {
	first := len(r.open)
	if head != "" {
		r.open = append(r.open, r.implied(head, n.At))
	}
	r.Offset++
	opener, whole := n.At, r.From(int(n.At.Start))
	r.items(first, kind == Form)
	n.Kind, n.Items, n.Unclosed = kind, r.keep(r.open[first:]...), !r.more()
	r.open = r.open[:first]
	if !n.Unclosed {
		r.Offset++
		whole = r.From(int(whole.Start))
	} else if len(n.Items) > 0 {
		whole = whole.To(n.Items[len(n.Items)-1].At)
	}
	n.At = whole
	if n.Unclosed && !r.unfinished && !r.abandoned {
		r.Report.Errorf(opener, source.SyntaxError, "This '%s' is never closed", opener.Text())
		r.unfinished = true
	}
}

func (r *reader) quotation(n *Node) {
	r.Offset++
	if !r.more() || isCloser(r.Rest()[0]) {
		r.Report.Errorf(n.At, source.SyntaxError, "Expected an expression after the quote")
		return
	}
	quoted := r.expression(false)
	n.Kind, n.Items, n.At = Form, r.keep(r.implied(Quote, n.At), quoted), n.At.To(quoted.At)
}

func (r *reader) macro(n *Node) {
	r.Offset++
	if !r.more() || r.Rest()[0] != '{' {
		r.Report.Errorf(n.At, source.SyntaxError, "Expected '{' after '!', which starts a macro").
			WithHint("to negate a value, write (not x)")
		return
	}
	r.bracketed(n, Macro, "")
}
