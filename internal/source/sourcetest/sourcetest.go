// Package sourcetest checks a compiler's diagnostics against source files that
// hold the expected ones in comments, beside the faulty lines:
//
//	println(cuont);  // ### UNKNOWN_VARIABLE `cuont` Unknown variable | did you mean count?
//
// An expectation is "###" and a kind, then three optional parts: in backquotes,
// exactly the text that the carets mark; a piece of the message; and after a
// " | ", a piece of the hint. It may stand in a comment of any syntax, and a
// line may have several. Every diagnostic must be expected, warnings included.
//
// A line of just "---" divides a file into programs that are compiled apart.
package sourcetest

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/source"
)

// A Compiler reports the diagnostics of a file.
type Compiler func(*source.File, *source.Report)

// Run checks each file that matches the glob pattern, as a subtest.
func Run(t *testing.T, pattern string, compile Compiler) {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files match %s (error: %v)", pattern, err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			for _, mismatch := range Compare(filepath.ToSlash(path), string(data), compile) {
				t.Error(mismatch)
			}
		})
	}
}

// Compare compiles the programs in text, and describes each diagnostic that is
// unexpected or missing.
func Compare(name, text string, compile Compiler) (mismatches []string) {
	for _, program := range programs(text) {
		file, report := source.NewFile(name, []byte(program)), new(source.Report)
		compile(file, report)
		awaited := expectations(file.Text)
		for _, d := range report.Diagnostics() {
			if i := slices.IndexFunc(awaited, func(e expectation) bool { return d.Span.File == file && e.matches(d) }); i >= 0 {
				awaited = slices.Delete(awaited, i, i+1)
			} else {
				mismatches = append(mismatches, "unexpected "+d.Render(false))
			}
		}
		for _, e := range awaited {
			mismatches = append(mismatches, fmt.Sprintf("%s:%d: missing %s", name, e.line, e.written))
		}
	}
	return mismatches
}

// programs splits text, and pads each part so that its lines keep their numbers.
func programs(text string) []string {
	parts := strings.Split(text, "\n---\n")
	linesAbove := 0
	for i, part := range parts {
		parts[i] = strings.Repeat("\n", linesAbove) + part
		linesAbove += strings.Count(part, "\n") + 2
	}
	return parts
}

type expectation struct {
	line                  int
	written               string
	kind                  source.Kind
	quoted, message, hint string
}

var expectationSyntax = regexp.MustCompile("^([A-Z_]*)(?: +(`[^`]*`))?(.*)")

func expectations(text string) (all []expectation) {
	for i, line := range strings.Split(text, "\n") {
		for _, written := range strings.Split(line, "### ")[1:] {
			e := expectation{line: i + 1, written: strings.TrimSpace(written)}
			parts := expectationSyntax.FindStringSubmatch(e.written)
			e.kind, e.quoted = source.Kind(parts[1]), parts[2]
			e.message, e.hint, _ = strings.Cut(parts[3], " | ")
			e.message = strings.TrimSpace(e.message)
			all = append(all, e)
		}
	}
	return all
}

func (e expectation) matches(d *source.Diagnostic) bool {
	return d.Span.Line() == e.line && d.Kind == e.kind &&
		(e.quoted == "" || e.quoted == "`"+d.Span.Text()+"`") &&
		strings.Contains(d.Message, e.message) && strings.Contains(d.Hint, e.hint)
}
