package suite

import (
	"bytes"
	"fmt"
	"strings"
)

const (
	// A diff looks at twice this many lines from the first difference on, and
	// reports on the first half. That bounds its work whatever a program prints.
	mostCompared = 200
	contextLines = 2
	// longestRun is how many lines in a row are shown from one side, to leave room for the other.
	longestRun = 10
)

// difference returns the first line at which two outputs differ, and a diff from there.
func difference(want, got []byte) (line int, text string) {
	same := 0
	for same < min(len(want), len(got)) && want[same] == got[same] {
		same++
	}
	line = bytes.Count(want[:same], []byte{'\n'}) + 1
	start, first := bytes.LastIndexByte(want[:same], '\n')+1, line
	for ; first > max(line-contextLines, 1); first-- {
		start = bytes.LastIndexByte(want[:start-1], '\n') + 1
	}
	var b strings.Builder
	fmt.Fprintf(&b, "--- expected\n+++ actual\n@@ line %d @@\n", first)
	for _, r := range align(firstLines(want[start:]), firstLines(got[start:])) {
		r.writeTo(&b)
	}
	return line, b.String()
}

func firstLines(text []byte) (lines []string) {
	for line := range bytes.Lines(text) {
		lines = append(lines, string(line))
		if len(lines) == 2*mostCompared {
			break
		}
	}
	return lines
}

// A stretch is lines that were expected (-), were not (+), or are on both sides (a space).
type stretch struct {
	mark  byte
	lines []string
}

// align splits two texts into stretches, along their longest common subsequence.
func align(want, got []string) (stretches []stretch) {
	// common[i][j] is the length of that subsequence for want[i:] and got[j:].
	common := make([][2*mostCompared + 1]int16, len(want)+1)
	for i := len(want) - 1; i >= 0; i-- {
		for j := len(got) - 1; j >= 0; j-- {
			common[i][j] = max(common[i+1][j], common[i][j+1])
			if want[i] == got[j] {
				common[i][j] = common[i+1][j+1] + 1
			}
		}
	}
	add := func(mark byte, line string) {
		if n := len(stretches); n == 0 || stretches[n-1].mark != mark {
			stretches = append(stretches, stretch{mark: mark})
		}
		last := &stretches[len(stretches)-1]
		last.lines = append(last.lines, line)
	}
	for i, j := 0, 0; i < len(want) || j < len(got); {
		both := i < len(want) && j < len(got)
		// Among equal lines a removal could always go first; an addition that brings the sides together does.
		rejoins := both && j+1 < len(got) && want[i] == got[j+1] && common[i][j+1] == common[i][j]
		switch {
		case both && want[i] == got[j] && max(i, j) >= mostCompared:
			return stretches
		case both && want[i] == got[j]:
			add(' ', want[i])
			i, j = i+1, j+1
		case j == len(got) || both && common[i+1][j] >= common[i][j+1] && !rejoins:
			add('-', want[i])
			i++
		default:
			add('+', got[j])
			j++
		}
	}
	return stretches
}

func (s stretch) writeTo(b *strings.Builder) {
	head, tail := longestRun, 0
	if s.mark == ' ' {
		head, tail = contextLines, contextLines
	}
	for i, line := range s.lines {
		if i < head || i >= len(s.lines)-tail {
			b.WriteString(string(s.mark) + line)
			if !strings.HasSuffix(line, "\n") {
				b.WriteString("\n\\ No newline at the end\n")
			}
		} else if i == head {
			b.WriteString("...\n")
		}
	}
}
