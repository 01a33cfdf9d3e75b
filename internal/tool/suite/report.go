package suite

import (
	"fmt"
	"path/filepath"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/source"
)

// String gives the verdict in a line, with any details indented below.
func (r Result) String() string {
	text := fmt.Sprintf("%-7s %s", [...]string{Passed: "ok", Failed: "FAIL", Updated: "updated", Skipped: "skipped"}[r.Verdict], source.Printable(r.Name))
	if r.Reason != "" {
		text += ": " + r.Reason
	}
	text += "\n"
	for line := range strings.Lines(r.Detail) {
		text += "    " + line
	}
	return text
}

// A Tally counts the results of each verdict.
type Tally [Skipped + 1]int

func (t Tally) String() string {
	text := fmt.Sprintf("%d passed, %d failed", t[Passed], t[Failed])
	if t[Updated] > 0 {
		text += fmt.Sprintf(", %d updated", t[Updated])
	}
	if t[Skipped] > 0 {
		text += fmt.Sprintf(", %d skipped for want of a %s file", t[Skipped], outputExt)
	}
	return text
}

// JUnit returns the results as JUnit XML, with a test suite for each folder.
// Package xml would add to the start of every process that links it.
func JUnit(results []Result) []byte {
	var folders []string
	within := map[string][]Result{}
	for _, r := range results {
		folder := filepath.ToSlash(filepath.Dir(r.Name))
		if within[folder] == nil {
			folders = append(folders, folder)
		}
		within[folder] = append(within[folder], r)
	}
	text := []byte(`<?xml version="1.0" encoding="UTF-8"?>` + "\n<testsuites>\n")
	for _, folder := range folders {
		text = appendSuite(text, escape(folder), within[folder])
	}
	return append(text, "</testsuites>\n"...)
}

func appendSuite(text []byte, name string, results []Result) []byte {
	var (
		tally Tally
		spent time.Duration
	)
	for _, r := range results {
		tally[r.Verdict]++
		spent += r.Time
	}
	text = fmt.Appendf(text, `  <testsuite name="%s" tests="%d" failures="%d" errors="0" skipped="%d" time="%.3f">`+"\n",
		name, len(results), tally[Failed], tally[Skipped], spent.Seconds())
	for _, r := range results {
		text = fmt.Appendf(text, `    <testcase name="%s" classname="%s" time="%.3f">`, escape(filepath.Base(r.Name)), name, r.Time.Seconds())
		switch r.Verdict {
		case Failed:
			text = fmt.Appendf(text, `<failure message="%s">%s</failure>`, escape(r.Reason), escape(r.Detail))
		case Skipped:
			text = fmt.Appendf(text, `<skipped message="%s"/>`, escape(r.Reason))
		}
		text = append(text, "</testcase>\n"...)
	}
	return append(text, "  </testsuite>\n"...)
}

// escape makes any bytes fit for an attribute or an element.
func escape(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch {
		case strings.ContainsRune("<>&\"\t\n\r", r):
			fmt.Fprintf(&b, "&#%d;", r)
		case r < ' ' || r == 0xFFFE || r == 0xFFFF: // XML has no way to write these
			b.WriteRune(utf8.RuneError)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}
