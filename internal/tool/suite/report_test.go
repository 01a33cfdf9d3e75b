package suite

import (
	"encoding/xml"
	"strings"
	"testing"
)

func TestJUnitKeepsAnyTextAsText(t *testing.T) {
	const markup = "\"><a b='&amp;'>]]>\n\t"
	var report struct {
		Cases []struct {
			Name    string `xml:"name,attr"`
			Failure string `xml:"failure"`
		} `xml:"testsuite>testcase"`
	}
	text := JUnit([]Result{{Name: markup, Verdict: Failed, Reason: markup, Detail: markup + "\x00\xff\uffff"}, {Name: "next.sn"}})
	if err := xml.Unmarshal(text, &report); err != nil || len(report.Cases) != 2 {
		t.Fatalf("%v in %s", err, text)
	}
	if c := report.Cases[0]; c.Name != markup || c.Failure != markup+"\ufffd\ufffd\ufffd" {
		t.Errorf("got %q", c)
	}
}

func TestDiffsShowBothSides(t *testing.T) {
	same, many := strings.Repeat("same\n", 1000), strings.Repeat
	for _, c := range []struct{ want, got, diff string }{
		{"a\nb\n", "a\nb", "@@ line 1 @@\n a\n-b\n+b\n\\ No newline at the end\n"},
		{"", "a \n", "@@ line 1 @@\n+a·\n"},
		{"a\nb\nc\n", "b\nc\nd\n", "@@ line 1 @@\n-a\n b\n c\n+d\n"},
		{same + "old\n" + same, same + "new\n" + same, "@@ line 999 @@\n same\n same\n-old\n+new\n same\n same\n...\n same\n same\n"},
		{same, many("same\r\n", 1000), "@@ line 1 @@\n" + many("-same\n", longestRun) + "...\n" + many("+same\\r\n", longestRun) + "...\n"},
	} {
		r := judge(outcome{output: []byte(c.want)}, outcome{output: []byte(c.got)})
		if want := "--- expected\n+++ actual\n" + c.diff; r.Detail != want {
			t.Errorf("got\n%swant\n%s", r.Detail, want)
		}
	}
}
