package lift

import (
	"fmt"
	"testing"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/compile"
	"github.com/whelkvm/whelk/internal/source"
)

func TestIntrinsicsAreThoseOfTheLibrary(t *testing.T) {
	for _, known := range intrinsics {
		text := fmt.Appendf(nil, `(import "String.ark") (print %s)`, known.name)
		m := compile.Compile(&format.Input{File: source.NewFile("test.ark", text), Report: new(source.Report)})
		found := false
		for page := range m.Pages {
			if m.PageName(page) != known.name {
				continue
			}
			found = true
			if got := intrinsicOf(m, page); got == nil || got.name != known.name {
				t.Errorf("if it still does the same, its entry starts {%q, %#x, %q", known.name, outlineOf(m.Pages[page]), digestOf(m, page))
			}
		}
		if !found {
			t.Errorf("the library lacks %s", known.name)
		}
	}
}
