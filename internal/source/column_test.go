package source

import (
	"strings"
	"testing"
)

func TestColumnsInLongLines(t *testing.T) {
	long := strings.Repeat("aé漢😀", 3*milestoneGap)
	f := NewFile("long", []byte(long+"\nshort\n"+long))
	want := Position{File: "long", Line: 1, Column: 1}
	for offset, r := range f.Text {
		if got := f.Span(offset, offset).Position(); got != want {
			t.Fatalf("offset %d is at %v, want %v", offset, got, want)
		}
		want.Column++
		if r == '\n' {
			want.Line, want.Column = want.Line+1, 1
		}
	}
}
