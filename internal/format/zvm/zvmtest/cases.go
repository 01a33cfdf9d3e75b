package zvmtest

import (
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
	"github.com/whelkvm/whelk/internal/format/zvm/compile"
	"github.com/whelkvm/whelk/internal/source"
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
		t.Errorf("%s: %s at offset %d with status %d and output\n%.500q\nwant status %d and output\n%.500q",
			c.Name, o.Ending, o.Offset, status, o.Output, c.Status, c.Output)
	}
}

// Assemble returns the image of a text that must be valid assembly.
func Assemble(t testing.TB, text string) *bytecode.Image {
	t.Helper()
	return translate(t, bytecode.Assemble, text, 0)
}

// Compile returns the image of a text that must be valid ZManLang.
func Compile(t testing.TB, text string, memory int64) *bytecode.Image {
	t.Helper()
	return translate(t, compile.Compile, text, memory)
}

func translate(t testing.TB, by func(*source.File, int64, *source.Report) *bytecode.Image, text string, memory int64) *bytecode.Image {
	t.Helper()
	report := new(source.Report)
	m := by(source.NewFile("test", []byte(text)), memory, report)
	if m == nil {
		t.Fatalf("%s\nin\n%.4000s", report.Diagnostics()[0].Render(false), text)
	}
	return m
}
