package suite

import (
	"encoding/xml"
	"fmt"
	"path/filepath"
	"strings"
	"time"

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

type junitCounts struct {
	Tests    int     `xml:"tests,attr"`
	Failures int     `xml:"failures,attr"`
	Errors   int     `xml:"errors,attr"`
	Skipped  int     `xml:"skipped,attr"`
	Time     seconds `xml:"time,attr"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string     `xml:"name,attr"`
	Class   string     `xml:"classname,attr"`
	Time    seconds    `xml:"time,attr"`
	Failure *junitNote `xml:"failure"`
	Skipped *junitNote `xml:"skipped"`
}

type junitNote struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

type seconds time.Duration

func (s seconds) MarshalText() ([]byte, error) {
	return fmt.Appendf(nil, "%.3f", time.Duration(s).Seconds()), nil
}

// JUnit returns the results as JUnit XML, with a test suite for each folder.
func JUnit(results []Result) ([]byte, error) {
	var report struct {
		XMLName xml.Name      `xml:"testsuites"`
		Suites  []*junitSuite `xml:"testsuite"`
	}
	suites := map[string]*junitSuite{}
	for _, r := range results {
		folder := filepath.ToSlash(filepath.Dir(r.Name))
		if suites[folder] == nil {
			suites[folder] = &junitSuite{Name: folder}
			report.Suites = append(report.Suites, suites[folder])
		}
		suites[folder].add(r)
	}
	text, err := xml.MarshalIndent(report, "", "  ")
	return []byte(xml.Header + string(text) + "\n"), err
}

func (s *junitSuite) add(r Result) {
	c := junitCase{Name: filepath.Base(r.Name), Class: s.Name, Time: seconds(r.Time)}
	switch r.Verdict {
	case Failed:
		c.Failure = &junitNote{r.Reason, r.Detail}
		s.Failures++
	case Skipped:
		c.Skipped = &junitNote{Message: r.Reason}
		s.Skipped++
	}
	s.Cases, s.Tests, s.Time = append(s.Cases, c), s.Tests+1, s.Time+c.Time
}
