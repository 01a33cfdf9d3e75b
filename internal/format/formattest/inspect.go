package formattest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// An inspector looks for broken promises in a document.
type inspector struct {
	*ast.Document
	file   *source.File
	faults []string
	// valid says that the file has no error, and cutShort that it reached a limit.
	valid, cutShort bool
	// starts and ends hold the offsets of the tokens that are not comments.
	starts, ends map[int32]bool
	// named holds the places that the table of names lists.
	named map[source.Span]bool
}

// inspect describes each way in which the document of a file, whose diagnostics
// are in report, falls short of what package ast promises.
func inspect(doc *ast.Document, file *source.File, report *source.Report) (faults []string) {
	in := &inspector{Document: doc, file: file, valid: !report.Failed(),
		starts: map[int32]bool{}, ends: map[int32]bool{}, named: map[source.Span]bool{}}
	in.cutShort = slices.ContainsFunc(report.Diagnostics(), func(d *source.Diagnostic) bool { return d.Kind == source.LimitExceeded })
	in.tokens()
	in.names()
	in.tree()
	return in.faults
}

func (in *inspector) faultf(at source.Span, format string, args ...any) {
	in.faults = append(in.faults, fmt.Sprintf("%s: %.60q ", at.Position(), at.Text())+fmt.Sprintf(format, args...))
}

func contains(outer, inner source.Span) bool {
	return outer.File == inner.File && outer.Start <= inner.Start && inner.End <= outer.End
}

// tokens checks that the tokens hold all of the text but its blanks, and so every comment.
func (in *inspector) tokens() {
	end := 0
	gap := func(next int) {
		if next < end || strings.Trim(in.file.Text[end:next], " \t\n\v\f") != "" {
			in.faultf(in.file.Span(min(end, next), max(end, next)), "is in no token, or in two")
		}
	}
	for _, t := range in.Tokens {
		gap(int(t.Span.Start))
		end = int(t.Span.End)
		if t.Text == "" || t.Text != t.Span.Text() {
			in.faultf(t.Span, "is a token with the text %q", t.Text)
		}
		if t.Kind != scan.Comment {
			in.starts[t.Span.Start] = true
			in.ends[t.Span.End] = true
		}
	}
	gap(len(in.file.Text))
}

func (in *inspector) names() {
	listed := map[*ast.Decl]bool{}
	for _, d := range in.Names.Decls {
		if listed[d] || d.At.Text() != d.Name || d.Name == "" {
			in.faultf(d.At, "is listed twice, or is not the name %q that it declares", d.Name)
		}
		listed[d] = true
		in.named[d.At] = true
		if d.Type != nil {
			_ = d.Type.String() // it must not panic
		}
	}
	for _, use := range in.Names.Uses {
		in.named[use.At] = true
		switch d := use.Decl; {
		case d == nil:
			if in.valid {
				in.faultf(use.At, "is unknown, but no error says so")
			}
		case d.Name != use.At.Text():
			in.faultf(use.At, "stands for %s", d.Name)
		case d.At.File != nil && !listed[d]:
			in.faultf(use.At, "stands for a declaration that is not listed")
		case d.Scope.File == use.At.File && !contains(d.Scope, use.At):
			in.faultf(use.At, "is outside the scope of its declaration at %s", d.At.Position())
		}
	}
}

func (in *inspector) tree() {
	if in.Root.Span() != in.file.Span(0, len(in.file.Text)) {
		in.faultf(in.Root.Span(), "is the root, but not the whole file")
	}
	ids := map[int]bool{}
	var leaves []source.Span
	ast.Walk(in.Root, func(n ast.Node) bool {
		if x, isExpr := n.(ast.Expr); isExpr {
			if ids[x.ID()] {
				in.faultf(n.Span(), "has the ID of another expression")
			}
			ids[x.ID()] = true
		}
		if _, isName := n.(*ast.Name); isName && in.valid && !in.named[n.Span()] {
			in.faultf(n.Span(), "is not in the table of names")
		}
		if in.children(n) == 0 {
			leaves = append(leaves, n.Span())
		}
		return true
	})
	if in.cutShort {
		return
	}
	in.covered(spans(ast.Children(in.Root)), "is in no statement", func(t scan.Token) bool { return t.Kind != scan.Comment })
	if in.valid {
		in.covered(leaves, "is in no leaf", func(t scan.Token) bool { return t.Kind != scan.Comment && t.Kind != scan.Symbol })
	}
}

// children checks the spans of the children of n, and counts them.
func (in *inspector) children(n ast.Node) int {
	children := ast.Children(n)
	room := n.Span()
	for _, child := range children {
		at := child.Span()
		if !contains(room, at) {
			in.faultf(at, "is a %T that is out of order, or outside its %T", child, n)
		}
		if !in.cutShort && (!in.starts[at.Start] || !in.ends[at.End] || at.Start >= at.End) {
			in.faultf(at, "is a %T that is not made of whole tokens", child)
		}
		room.Start = at.End
	}
	return len(children)
}

func spans(nodes []ast.Node) (all []source.Span) {
	for _, n := range nodes {
		all = append(all, n.Span())
	}
	return all
}

// covered checks that each of the chosen tokens lies within one of the spans, which are in order.
func (in *inspector) covered(spans []source.Span, complaint string, chosen func(scan.Token) bool) {
	for _, t := range in.Tokens {
		for len(spans) > 0 && spans[0].End <= t.Span.Start {
			spans = spans[1:]
		}
		if chosen(t) && (len(spans) == 0 || !contains(spans[0], t.Span)) {
			in.faultf(t.Span, "%s", complaint)
		}
	}
}
