package source

import (
	"iter"
	"strings"
)

// longestSuggestion bounds the cost of comparing two names.
const longestSuggestion = 64

// Suggest gives d a hint that names the candidate nearest to a mistyped name,
// if one is near enough.
func (d *Diagnostic) Suggest(name string, candidates ...iter.Seq[string]) *Diagnostic {
	if d.Message == "" { // dropped by its Report: not worth a search
		return d
	}
	if near := Nearest(name, candidates...); near != "" {
		d.WithHint("did you mean %s?", near)
	}
	return d
}

// Nearest returns the candidate that name is most likely a mistyping of, or "".
// The answer does not depend on the order of the candidates.
func Nearest(name string, candidates ...iter.Seq[string]) string {
	if len(name) > longestSuggestion {
		return ""
	}
	best, bound := "", min((len(name)+1)/3, 3)
	for _, group := range candidates {
		for c := range group {
			if c == name || len(c) > longestSuggestion || len(c) > len(name)+bound || len(name) > len(c)+bound {
				continue
			}
			d := editDistance(strings.ToLower(name), strings.ToLower(c))
			if d < bound || d == bound && (best == "" || c < best) {
				best, bound = c, d
			}
		}
	}
	return best
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b string) int {
	n := len(b) + 1
	rows := make([]int, 3*n)
	older, last, row := rows[:n], rows[n:2*n], rows[2*n:]
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, last, row = last, row, older
		row[0] = i
		for j := 1; j < n; j++ {
			row[j] = min(last[j], row[j-1], last[j-1]) + 1
			if a[i-1] == b[j-1] {
				row[j] = min(row[j], last[j-1])
			}
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[n-1]
}
