// Package source holds program text, positions in it, and diagnostics about it.
//
// A File is decoded once, on the way in: whatever its encoding and line ends
// were, scanners see bytes with LF line ends. The bytes need not be valid
// UTF-8, because comments may be in a legacy code page. A Span is a range of
// those bytes; lines and columns are worked out only when one is shown.
package source

import (
	"fmt"
	"sort"
	"strings"
	"sync"
	"unicode/utf8"
)

// MaxSize is the size of the largest source or bytecode file, in bytes.
const MaxSize = 64 << 20

// A File is the decoded text of one source file. It is safe for concurrent use.
type File struct {
	Name string
	Text string
	// Start is the offset at which scanning begins: past a "#!" line, if any.
	Start int

	indexOnce  sync.Once
	lineStarts []int32
	milestones []milestone
}

// A milestone records the column of an offset far into a long line, so that
// finding a column never means counting from the start of such a line.
type milestone struct{ offset, column int32 }

const milestoneGap = 256 // characters

// NewFile decodes data as a source file.
func NewFile(name string, data []byte) *File {
	f := &File{Name: name, Text: decode(data)}
	if strings.HasPrefix(f.Text, "#!") {
		first, _, _ := strings.Cut(f.Text, "\n")
		f.Start = len(first)
	}
	return f
}

// Span returns the range of f from offset start up to end.
func (f *File) Span(start, end int) Span {
	return Span{File: f, Start: int32(start), End: int32(end)}
}

// Line returns the text of line n, counted from 1, or "" if there is none.
func (f *File) Line(n int) string {
	starts := f.lines()
	if n < 1 || n > len(starts) {
		return ""
	}
	if n == len(starts) {
		return f.Text[starts[n-1]:]
	}
	return f.Text[starts[n-1] : starts[n]-1]
}

func (f *File) lines() []int32 {
	f.indexOnce.Do(func() {
		start := 0
		f.lineStarts = append(f.lineStarts, 0)
		for line := range strings.Lines(f.Text) {
			if len(line) > milestoneGap {
				f.addMilestones(start, line)
			}
			start += len(line)
			if strings.HasSuffix(line, "\n") {
				f.lineStarts = append(f.lineStarts, int32(start))
			}
		}
	})
	return f.lineStarts
}

func (f *File) addMilestones(start int, line string) {
	column := int32(0)
	for i := range line {
		column++
		if column%milestoneGap == 0 {
			f.milestones = append(f.milestones, milestone{int32(start + i), column})
		}
	}
}

// A Span is a range of bytes in a file. The zero Span is nowhere.
type Span struct {
	File       *File
	Start, End int32
}

// To returns the span from the start of s to the end of last.
func (s Span) To(last Span) Span {
	if last.File == s.File {
		s.End = max(s.End, last.End)
	}
	return s
}

// Text returns the text that s covers.
func (s Span) Text() string {
	if s.File == nil {
		return ""
	}
	return s.File.Text[s.Start:s.End]
}

// Line returns the number of the line on which s starts, or 0 for nowhere.
func (s Span) Line() int {
	if s.File == nil {
		return 0
	}
	starts := s.File.lines()
	return sort.Search(len(starts), func(i int) bool { return starts[i] > s.Start })
}

// LineText returns the line on which s starts, or "" for nowhere.
func (s Span) LineText() string {
	if s.File == nil {
		return ""
	}
	return s.File.Line(s.Line())
}

// LineOffset returns the number of bytes before s on its line.
func (s Span) LineOffset() int {
	if s.File == nil {
		return 0
	}
	return int(s.Start - s.File.lines()[s.Line()-1])
}

// Position returns the place where s starts. In a file with no text, such as
// bytecode, that is just the file.
func (s Span) Position() Position {
	if s.File == nil {
		return Position{}
	} else if s.File.Text == "" {
		return Position{File: s.File.Name}
	}
	f, line := s.File, s.Line()
	from := milestone{f.lines()[line-1], 1}
	i := sort.Search(len(f.milestones), func(i int) bool { return f.milestones[i].offset > s.Start })
	if i > 0 && f.milestones[i-1].offset > from.offset {
		from = f.milestones[i-1]
	}
	return Position{File: f.Name, Line: line, Column: int(from.column) + utf8.RuneCountInString(f.Text[from.offset:s.Start])}
}

// A Position names a place as people do. Line and Column count from 1, the
// latter in characters; a Line of 0 means that the place is unknown.
type Position struct {
	File         string
	Line, Column int
}

func (p Position) String() string {
	if p.Line == 0 {
		return p.File
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}
