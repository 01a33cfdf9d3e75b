package zvmtest

import (
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
)

// The exit statuses of a program that is refused, and of one that traps.
const (
	Rejected = 65
	Failed   = 70
)

// A Case is a program with its input and expected results.
type Case struct {
	Name           string
	Program, Input []byte
	Output         string
	Status         int
	// Image is the original tools' image of the program, or nil.
	Image []byte
}

// Cases returns the programs that match a pattern, relative to the project's root.
func Cases(t testing.TB, pattern string) (cases []Case) {
	t.Helper()
	_, thisFile, _, _ := runtime.Caller(0)
	paths, err := filepath.Glob(filepath.Join(filepath.Dir(thisFile), "../../../..", pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no files match %s (error: %v)", pattern, err)
	}
	for _, path := range paths {
		sibling := func(ext string) []byte {
			data, _ := os.ReadFile(strings.TrimSuffix(path, filepath.Ext(path)) + ext) // most are optional
			return data
		}
		status, _ := strconv.Atoi(strings.TrimSpace(string(sibling(".exit"))))
		cases = append(cases, Case{Name: filepath.Base(path), Program: sibling(filepath.Ext(path)),
			Input: sibling(".in"), Output: string(sibling(".out")), Status: status, Image: sibling(".zvm")})
	}
	return cases
}

// Conformance returns the conformance cases with the given extension.
func Conformance(t testing.TB, ext string) []Case {
	t.Helper()
	return Cases(t, "testdata/conformance/zvm/*"+ext)
}

// Check fails the test unless o is what c expects.
func (c Case) Check(t testing.TB, o Outcome) {
	t.Helper()
	status := o.Status
	if o.Ending != Exited {
		status = Failed
	}
	if o.Ending == Unfinished || status != c.Status || o.Output != c.Output {
		t.Errorf("%s: %s at offset %d with status %d and output\n%s\nwant status %d and output\n%s",
			c.Name, o.Ending, o.Offset, status, o.Output, c.Status, c.Output)
	}
}
