package suite

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/whelkvm/whelk/internal/source"
)

// How much of a diff or of a program's messages is shown.
const (
	mostLines   = 40
	longestLine = 200
)

func judge(want, got outcome) Result {
	var reasons []string
	detail := excerpt(got.messages)
	if got.status != want.status {
		reasons = append(reasons, fmt.Sprintf("status %d, expected %d", got.status, want.status))
	}
	if !bytes.Equal(got.output, want.output) {
		line, text := difference(want.output, got.output)
		reasons, detail = append(reasons, fmt.Sprintf("the output differs at line %d", line)), excerpt(text)+detail
	}
	if reasons == nil {
		return Result{Verdict: Passed}
	}
	return Result{Verdict: Failed, Reason: strings.Join(reasons, "; "), Detail: detail}
}

// excerpt returns the first lines of a text, fit to print, with white space at their ends made visible.
func excerpt(text string) string {
	var b strings.Builder
	shown := 0
	for line := range strings.Lines(text) {
		shown++
		if shown > mostLines {
			return b.String() + "...\n"
		}
		line = strings.TrimSuffix(line, "\n")
		if len(line) > longestLine {
			line = line[:longestLine] + "..."
		}
		if line != "" && (line[0] == '+' || line[0] == '-') {
			body := strings.TrimRight(line, " \t\r")
			line = body + strings.NewReplacer(" ", "·", "\t", `\t`, "\r", `\r`).Replace(line[len(body):])
		}
		b.WriteString(source.Printable(line) + "\n")
	}
	return b.String()
}
