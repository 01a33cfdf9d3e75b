package sourcetest

import (
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/source"
)

// dollars reports each "$x" outside a comment.
func dollars(f *source.File, report *source.Report) {
	offset := 0
	for line := range strings.Lines(f.Text) {
		code, _, _ := strings.Cut(line, "//")
		for i, c := range code {
			if c == '$' {
				report.Errorf(f.Span(offset+i, offset+i+2), source.SyntaxError, "No money here").WithHint("spend it")
			}
		}
		offset += len(line)
	}
}

func TestCompare(t *testing.T) {
	for _, test := range []struct {
		name, text string
		mismatches int
	}{
		{"clean", "a\n", 0},
		{"kind only", "$a // ### SYNTAX_ERROR", 0},
		{"all parts", "$a // ### SYNTAX_ERROR `$a` money | spend", 0},
		{"hint only", "$a // ### SYNTAX_ERROR | spend", 0},
		{"two on a line", "$a $b // ### SYNTAX_ERROR `$b` ### SYNTAX_ERROR `$a`", 0},
		{"unexpected", "$a", 1},
		{"missing", "a // ### SYNTAX_ERROR", 1},
		{"one expectation for two", "$a $a // ### SYNTAX_ERROR", 1},
		{"wrong line", "$a\n// ### SYNTAX_ERROR", 2},
		{"wrong kind", "$a // ### UNUSED", 2},
		{"wrong carets", "$a // ### SYNTAX_ERROR `$`", 2},
		{"wrong message", "$a // ### SYNTAX_ERROR gold", 2},
		{"wrong hint", "$a // ### SYNTAX_ERROR money | save", 2},
	} {
		if got := Compare("t", test.text, dollars); len(got) != test.mismatches {
			t.Errorf("%s: got %q, want %d mismatches", test.name, got, test.mismatches)
		}
	}
}

func TestProgramsKeepTheirLineNumbers(t *testing.T) {
	got := Compare("t", "a\nb\n---\nc\n---\nd // ### UNUSED\n", dollars)
	if len(got) != 1 || got[0] != "t:6: missing UNUSED" {
		t.Errorf("got %q", got)
	}
}
