package source

import (
	"slices"
	"strings"
	"testing"
)

func TestDecoding(t *testing.T) {
	for name, test := range map[string]struct{ saved, want string }{
		"UTF-8 with a mark":        {"\xEF\xBB\xBFa é", "a é"},
		"UTF-16LE":                 {"\xFF\xFEa\x00\xE9\x00\r\x00\n\x00", "aé\n"},
		"UTF-16BE with surrogates": {"\xFE\xFF\xD8\x3D\xDE\x00", "😀"},
		"UTF-16LE without a mark":  {"a\x00b\x00", "ab"},
		"UTF-16BE without a mark":  {"\x00a\x00b", "ab"},
		"UTF-16 cut short":         {"\xFF\xFEa\x00b", "a\uFFFD"},
		"mixed line ends":          {"a\r\nb\rc\n\r\r\n", "a\nb\nc\n\n\n"},
		"DOS end mark":             {"a\r\n\x1a", "a\n"},
		"legacy code page":         {"// caf\xE9", "// caf\xE9"},
		"empty":                    {"", ""},
	} {
		if got := NewFile("f", []byte(test.saved)).Text; got != test.want {
			t.Errorf("%s: got %q, want %q", name, got, test.want)
		}
	}
}

// find returns the span of the first occurrence of part in a new file.
func find(text, part string) Span {
	f := NewFile("f", []byte(text))
	i := strings.Index(f.Text, part)
	return f.Span(i, i+len(part))
}

func TestPositions(t *testing.T) {
	at := find("#!/bin/whelk\n\né\tx\n", "x")
	if got := at.Position().String(); got != "f:3:3" {
		t.Errorf("x is at %s", got)
	}
	f := at.File
	if rest := f.Text[f.Start:]; rest != "\n\né\tx\n" {
		t.Errorf("scanning starts at %q", rest)
	}
	if got := []string{f.Line(0), f.Line(2), f.Line(3), f.Line(4), f.Line(5)}; !slices.Equal(got, []string{"", "", "é\tx", "", ""}) {
		t.Errorf("the lines are %q", got)
	}
	if got := f.Span(2, 3).To(f.Span(4, 6)).Text(); got != "/bin" {
		t.Errorf("the joined span holds %q", got)
	}
	if nowhere := (Span{}); nowhere.Line() != 0 || nowhere.Text() != "" || nowhere.Position() != (Position{}) {
		t.Error("the zero span is somewhere")
	}
}

func TestExcerpts(t *testing.T) {
	long := strings.Repeat("é", excerptReach)
	half := long[:excerptReach]
	for name, test := range map[string]struct{ text, fault, line, carets string }{
		"tabs":          {"\ta\tbad", "bad", "\ta\tbad", "\t \t^^^"},
		"wide":          {"漢 字x", "字", "漢 字x", "   ^^"},
		"combining":     {"e\u0301 x", "x", "e\u0301 x", "  ^"},
		"several lines": {"a bc\nd", "bc\nd", "a bc", "  ^^"},
		"line end":      {"ab\nc", "\n", "ab", "  ^"},
		"escape codes":  {"\x1b[2J\u202Ex", "x", "\uFFFD[2J\uFFFDx", "     ^"},
		"long line":     {long + "x" + long, "x", "..." + half + "x" + half + "...", strings.Repeat(" ", 3+excerptReach/2) + "^"},
	} {
		if line, carets := find(test.text, test.fault).Excerpt(); line != test.line || carets != test.carets {
			t.Errorf("%s: got\n%s\n%s\nwant\n%s\n%s", name, line, carets, test.line, test.carets)
		}
	}
}

func TestRender(t *testing.T) {
	at := find("let x;\nlet xy;", "xy")
	d := new(Report).Errorf(at, RedeclaredVariable, "Message %d", 1).WithHint("hint").WithNote(at.File.Span(4, 5), "note")
	const want = `ERROR: f:2:5
let xy;
    ^^
REDECLARED_VARIABLE
================================
Message 1
Hint: hint
Note: f:1:5: note
let x;
    ^
================================
`
	if got := d.Render(false); got != want {
		t.Errorf("got\n%s", got)
	}
	if got := strings.NewReplacer("\x1b[1;31m", "", "\x1b[0m", "").Replace(d.Render(true)); got != want || got == d.Render(true) {
		t.Errorf("colour changes the text, or is missing:\n%s", d.Render(true))
	}
}

func TestReportOrder(t *testing.T) {
	f, r := NewFile("f", []byte("0123")), new(Report)
	r.Warnf(f.Span(0, 1), Unused, "warning")
	if r.Failed() {
		t.Error("a warning fails the report")
	}
	r.Errorf(f.Span(2, 3), TypeMismatch, "second")
	r.Errorf(f.Span(1, 2), SyntaxError, "first")
	r.Errorf(f.Span(3, 4), DeadCode, "dead")
	var got []string
	for _, d := range r.Diagnostics() {
		got = append(got, d.Message)
	}
	if !slices.Equal(got, []string{"dead", "first", "second", "warning"}) {
		t.Errorf("the order is %v", got)
	}
}

func TestReportOverflow(t *testing.T) {
	var r Report
	for range 2 * MaxDiagnostics {
		r.Errorf(Span{}, SyntaxError, "again")
	}
	if all := r.Diagnostics(); !r.Full() || len(all) != MaxDiagnostics+1 || all[MaxDiagnostics].Kind != LimitExceeded {
		t.Errorf("got %d diagnostics, the last being %v", len(all), all[len(all)-1])
	}
}

func TestStrayCharacters(t *testing.T) {
	for text, want := range map[string]string{
		"\xE9": "legacy encoding", "\x00": "zero byte", "“": "Curly quote", "\u00A0": "No-break space",
		"\u200B": "invisible", "ж": "U+0436", "@": "'@'",
	} {
		var r Report
		if size := r.Stray(NewFile("f", []byte("ab"+text)), 2); size != len(text) || !strings.Contains(r.Diagnostics()[0].Message, want) {
			t.Errorf("%q: skipped %d bytes, and said %s", text, size, r.Diagnostics()[0].Message)
		}
	}
}

func TestRequireUTF8(t *testing.T) {
	var r Report
	if !r.RequireUTF8(find("a\uFFFDb", "\uFFFDb")) || r.Failed() {
		t.Error("a real replacement character is refused")
	}
	if r.RequireUTF8(find("ab\xE9c", "b\xE9c")) || r.Diagnostics()[0].Span.Start != 2 {
		t.Error("a legacy byte is accepted or misplaced")
	}
}

func TestNearest(t *testing.T) {
	names := []string{"count", "mount", "length", "i", "Total"}
	for name, want := range map[string]string{
		"cuont": "count", "lenght": "length", "total": "Total", "fount": "count", "j": "", "width": "", "i": "",
	} {
		for range 2 {
			if got := Nearest(name, slices.Values(names)); got != want {
				t.Errorf("Nearest(%s) = %q, want %q", name, got, want)
			}
			slices.Reverse(names)
		}
	}
}
