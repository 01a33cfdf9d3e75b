package load

import (
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

// A Problem is a diagnostic as JSON shows it.
type Problem struct {
	Extent
	Severity string      `json:"severity"`
	Kind     source.Kind `json:"kind"`
	Message  string      `json:"message"`
	Hint     string      `json:"hint,omitempty"`
	Notes    []Remark    `json:"notes,omitempty"`
}

// A Remark is a note on a problem.
type Remark struct {
	Extent
	Message string `json:"message"`
}

// An Extent is a span in lines and columns.
type Extent struct {
	File      string `json:"file"`
	Line      int    `json:"line,omitempty"`
	Column    int    `json:"column,omitempty"`
	EndLine   int    `json:"endLine,omitempty"`
	EndColumn int    `json:"endColumn,omitempty"`
}

// ProblemOf converts a diagnostic.
func ProblemOf(d *source.Diagnostic) Problem {
	p := Problem{Extent: ExtentOf(d.Span), Severity: "error", Kind: d.Kind, Message: d.Message, Hint: d.Hint}
	if d.Warning {
		p.Severity = "warning"
	}
	p.Notes = seq.Map(d.Notes, func(note source.Note) Remark { return Remark{ExtentOf(note.Span), note.Message} })
	return p
}

// ExtentOf converts a span.
func ExtentOf(at source.Span) Extent {
	start, end := at.Position(), source.Span{File: at.File, Start: at.End, End: at.End}.Position()
	return Extent{start.File, start.Line, start.Column, end.Line, end.Column}
}
