package source

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

const (
	ruleLength = 32
	// excerptReach is how many bytes of a long line are shown on each side of a fault.
	excerptReach = 160
)

// Render lays d out as text that ends in a newline, with ANSI colours if asked.
func (d *Diagnostic) Render(colour bool) string {
	title, rule, ink := "ERROR:", "=", "\x1b[1;31m"
	if d.Warning {
		title, rule, ink = "WARNING:", "~", "\x1b[1;33m"
	}
	paint := func(text string) string {
		if colour {
			return ink + text + "\x1b[0m"
		}
		return text
	}
	var lines []string
	excerpt := func(at Span) {
		if at.File != nil && at.File.Text != "" {
			line, carets := at.Excerpt()
			lines = append(lines, line, paint(carets))
		}
	}
	rule = strings.Repeat(rule, ruleLength)

	lines = append(lines, strings.TrimSpace(paint(title)+" "+Printable(d.Span.Position().String())))
	excerpt(d.Span)
	lines = append(lines, paint(string(d.Kind)), rule, Printable(d.Message))
	if d.Hint != "" {
		lines = append(lines, "Hint: "+Printable(d.Hint))
	}
	for _, note := range d.Notes {
		lines = append(lines, "Note: "+Printable(note.Span.Position().String()+": "+note.Message))
		excerpt(note.Span)
	}
	return strings.Join(append(lines, rule, ""), "\n")
}

// Excerpt returns the first line of s and a line of carets to print under it.
// The carets line up whatever the tab stops are, and under wide characters.
func (s Span) Excerpt() (line, carets string) {
	text := s.LineText()
	start := min(s.LineOffset(), len(text))
	end := min(start+int(s.End-s.Start), len(text))
	before, fault, after := text[:start], text[start:end], text[end:]
	if len(before) > excerptReach {
		before = "..." + before[runeStart(before, len(before)-excerptReach):]
	}
	if len(fault) > excerptReach {
		fault, after = fault[:runeStart(fault, excerptReach)], "..."
	} else if len(after) > excerptReach {
		after = after[:runeStart(after, excerptReach)] + "..."
	}
	before, fault = Printable(before), Printable(fault)
	marks := underline(fault, "^")
	if !strings.Contains(marks, "^") {
		marks = "^"
	}
	return before + fault + Printable(after), underline(before, " ") + marks
}

// runeStart moves offset i back to the start of a character.
func runeStart(text string, i int) int {
	for limit := max(0, i-utf8.UTFMax); i > limit && !utf8.RuneStart(text[i]); {
		i--
	}
	return i
}

// underline returns a mark for each terminal cell of text, keeping its tabs.
func underline(text, mark string) string {
	var b strings.Builder
	for _, r := range text {
		if r == '\t' {
			b.WriteByte('\t')
		} else {
			b.WriteString(strings.Repeat(mark, cells(r)))
		}
	}
	return b.String()
}

func cells(r rune) int {
	if unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf) {
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}

// Printable replaces the bytes of text that a terminal would obey or garble.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r != '\t' && (unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)) {
			return utf8.RuneError
		}
		return r
	}, text)
}
