package whelk_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/whelkvm/whelk"
)

func pages(t *testing.T) map[string]string {
	top, _ := filepath.Glob("*.md")
	docs, _ := filepath.Glob("docs/*.md")
	texts := map[string]string{}
	for _, name := range append(top, docs...) {
		data, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		texts[name] = string(data)
	}
	return texts
}

// A sample is a fenced block in one of the languages, and then a block with its output.
var sample = regexp.MustCompile("(?s)```(sn|lang|zm|snek|ark|asm)\n(.*?)```\n(?:\\s*```output\n(.*?)```)?")

func TestSamplesInTheManual(t *testing.T) {
	languages := map[string]bool{}
	for page, text := range pages(t) {
		for i, found := range sample.FindAllStringSubmatch(text, -1) {
			languages[found[1]] = true
			t.Run(page+"/"+strconv.Itoa(i+1), func(t *testing.T) {
				program, err := whelk.Compile(t.Context(), "sample."+found[1], []byte(found[2]), whelk.Options{})
				if err != nil {
					t.Fatalf("%v, in\n%s", err, found[2])
				}
				var output strings.Builder
				err = program.Run(t.Context(), whelk.Config{Stdout: &output})
				// A block cannot show that its last line has no end.
				if err != nil || strings.TrimSuffix(output.String(), "\n") != strings.TrimSuffix(found[3], "\n") {
					t.Errorf("%s\nprinted %q and ended with %v, want %q", found[2], &output, err, found[3])
				}
			})
		}
	}
	if len(languages) != 6 {
		t.Errorf("found samples only in %v", languages)
	}
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	code, link := regexp.MustCompile("(?s)```.*?```|`[^`\n]*`"), regexp.MustCompile(`\]\(([^)#:]+)(#[^)]*)?\)`)
	for page, text := range pages(t) {
		for _, found := range link.FindAllStringSubmatch(code.ReplaceAllString(text, "code"), -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), found[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}
