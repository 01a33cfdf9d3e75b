package source

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/cancel"
)

// A Kind is the stable name of a class of diagnostics.
type Kind string

// The kinds that the languages share. A language may add its own.
const (
	SyntaxError        Kind = "SYNTAX_ERROR"
	EncodingError      Kind = "ENCODING_ERROR"
	UnknownOperator    Kind = "UNKNOWN_OPERATOR"
	UnknownType        Kind = "UNKNOWN_TYPE"
	UnknownVariable    Kind = "UNKNOWN_VARIABLE"
	RedeclaredVariable Kind = "REDECLARED_VARIABLE"
	TypeMismatch       Kind = "TYPE_MISMATCH"
	NotAnArray         Kind = "NOT_AN_ARRAY"
	InvalidAssignment  Kind = "INVALID_ASSIGNMENT"
	DeadCode           Kind = "DEAD_CODE"
	SemanticError      Kind = "SEMANTIC_ERROR"
	ImportError        Kind = "IMPORT_ERROR"
	LimitExceeded      Kind = "LIMIT_EXCEEDED"
	BadBytecode        Kind = "BAD_BYTECODE"
	InternalError      Kind = "INTERNAL_ERROR"
	Unused             Kind = "UNUSED"
)

// A Diagnostic is one error or warning about a program.
type Diagnostic struct {
	Span    Span
	Kind    Kind
	Warning bool
	Message string
	Hint    string
	Notes   []Note
}

// A Note points at a second place that explains a diagnostic.
type Note struct {
	Span    Span
	Message string
}

// WithHint adds advice to d.
func (d *Diagnostic) WithHint(format string, args ...any) *Diagnostic {
	d.Hint = fmt.Sprintf(format, args...)
	return d
}

// WithNote adds a related place to d.
func (d *Diagnostic) WithNote(at Span, format string, args ...any) *Diagnostic {
	d.Notes = append(d.Notes, Note{at, fmt.Sprintf(format, args...)})
	return d
}

// Count spells a number of things for a message: "1 operand", "2 operands".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

// MaxDiagnostics is how many errors, and how many warnings, a Report keeps.
const MaxDiagnostics = 200

// A Report collects the diagnostics of one compilation. The zero value is empty.
type Report struct {
	// Cancel is here because the report goes to every stage of a front end.
	Cancel cancel.Token

	list             []*Diagnostic
	errors, warnings int
	muted            bool
}

// Errorf records an error.
func (r *Report) Errorf(at Span, kind Kind, format string, args ...any) *Diagnostic {
	if r.muted {
		return new(Diagnostic)
	}
	r.errors++
	if r.errors == MaxDiagnostics+1 {
		r.list = append(r.list, &Diagnostic{Span: at, Kind: LimitExceeded,
			Message: fmt.Sprintf("More than %d errors: the rest are not shown", MaxDiagnostics)})
	}
	return r.add(r.errors, &Diagnostic{Span: at, Kind: kind}, format, args)
}

// MuteIf runs check, and drops its errors if a fault that has been reported
// makes them doubtful. So a checker can still resolve the names in such code.
func (r *Report) MuteIf(doubtful bool, check func()) {
	outer := r.muted
	r.muted = outer || doubtful
	check()
	r.muted = outer
}

// Warnf records a warning.
func (r *Report) Warnf(at Span, kind Kind, format string, args ...any) *Diagnostic {
	r.warnings++
	return r.add(r.warnings, &Diagnostic{Span: at, Kind: kind, Warning: true}, format, args)
}

func (r *Report) add(count int, d *Diagnostic, format string, args []any) *Diagnostic {
	if count <= MaxDiagnostics {
		d.Message = fmt.Sprintf(format, args...)
		r.list = append(r.list, d)
	}
	return d
}

// Errors returns the number of errors so far.
func (r *Report) Errors() int { return r.errors }

// Failed reports whether there is an error.
func (r *Report) Failed() bool { return r.errors > 0 }

// Full reports whether further errors would be dropped, so that work may stop.
func (r *Report) Full() bool { return r.errors > MaxDiagnostics }

// Diagnostics returns the errors and then the warnings, each in source order.
// Dead code leads the errors, since it is often the cause of others.
func (r *Report) Diagnostics() []*Diagnostic {
	fileOrder := map[*File]int{}
	for _, d := range r.list {
		if _, seen := fileOrder[d.Span.File]; !seen {
			fileOrder[d.Span.File] = len(fileOrder)
		}
	}
	sorted := slices.Clone(r.list)
	slices.SortStableFunc(sorted, func(a, b *Diagnostic) int {
		return cmp.Or(a.rank()-b.rank(), fileOrder[a.Span.File]-fileOrder[b.Span.File], int(a.Span.Start-b.Span.Start))
	})
	return sorted
}

func (d *Diagnostic) rank() int {
	switch {
	case d.Warning:
		return 2
	case d.Kind == DeadCode:
		return 0
	}
	return 1
}
