package formattest

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/ast"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// damagedCopies is how many damaged copies of each source file are tried.
const damagedCopies = 24

// Documents checks what f.Check makes of every source file of the format below
// the folder root, and of damaged copies of each. The document must be sound,
// and whatever is reported of it must be what the compiler reports.
func Documents(t *testing.T, f *format.Format, root string) {
	files := 0
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != f.SourceExt {
			return err
		}
		files++
		text, err := os.ReadFile(path)
		whole := checkDocument(t, f, path, string(text))
		if files == 1 { // a file that reaches a limit has a document too
			for _, endless := range []string{"(", "{", "[", "\x00;"} {
				checkDocument(t, f, path, string(text)+"\n"+strings.Repeat(endless, scan.MaxNesting+1))
			}
		}
		random := rand.New(rand.NewPCG(uint64(len(text)), 0))
		for i := 0; i < damagedCopies && len(whole.Tokens) > 0 && !t.Failed(); i++ {
			checkDocument(t, f, path, damage(whole.Tokens, random))
		}
		return err
	})
	if err != nil || files == 0 {
		t.Fatalf("%d files were found below %s (error: %v)", files, root, err)
	}
}

func checkDocument(t *testing.T, f *format.Format, path, text string) *ast.Document {
	in := Input(t, filepath.Dir(path), filepath.Base(path), []byte(text))
	doc := f.Check(in)
	faults := inspect(doc, in.File, in.Report)

	compiled := Input(t, filepath.Dir(path), filepath.Base(path), []byte(text))
	f.Compile(compiled)
	if got, want := render(in.Report), render(compiled.Report); got != want {
		faults = append(faults, fmt.Sprintf("checking reports\n%s\nbut compiling reports\n%s", got, want))
	}
	if len(faults) > 0 {
		t.Errorf("%s, or a copy of it:\n%s\nin\n%s", path, strings.Join(faults[:min(len(faults), 5)], "\n"), text)
	}
	return doc
}

func render(report *source.Report) string {
	var text strings.Builder
	for _, d := range report.Diagnostics() {
		text.WriteString(d.Render(false))
	}
	return text.String()
}

// damage returns the text of a file as it might be in the middle of an edit.
func damage(tokens []scan.Token, random *rand.Rand) string {
	i := random.IntN(len(tokens))
	at, text := tokens[i].Span, tokens[i].Span.File.Text
	other := tokens[random.IntN(len(tokens))].Text
	switch random.IntN(5) {
	case 0:
		return text[:at.Start+random.Int32N(at.End-at.Start+1)]
	case 1:
		return text[:at.Start] + text[at.End:]
	case 2:
		return text[:at.Start] + other + text[at.End:]
	case 3:
		return text[:at.Start] + other + " " + text[at.Start:]
	}
	return text[:at.Start] + text[tokens[min(i+random.IntN(12), len(tokens)-1)].Span.End:]
}

// Names checks the table of names that f.Check gives for a text, which may be
// faulty. Each wanted line is a declaration and the lines of its uses, as in
// "parameter n 1: int <- 2 2 5"; or else "undeclared x <- 3" for a builtin or a
// host function, and "unknown x <- 3".
func Names(t *testing.T, f *format.Format, text string, want ...string) {
	t.Helper()
	kinds := map[ast.DeclKind]string{ast.Variable: "variable", ast.Constant: "constant", ast.Parameter: "parameter", ast.Function: "function", ast.Macro: "macro"}
	typed := func(text string, d *ast.Decl) string {
		if d.Type != nil && d.Type.String() != "" {
			text += ": " + d.Type.String()
		}
		return text
	}
	describe := func(d *ast.Decl) string {
		var formals []string
		for _, p := range d.Formals {
			formals = append(formals, typed(p.Name, p))
		}
		name := d.Name
		if len(formals) > 0 {
			name += "(" + strings.Join(formals, ", ") + ")"
		}
		return typed(fmt.Sprint(kinds[d.Kind], " ", name, " ", d.At.Line()), d)
	}
	names := checkDocument(t, f, "test"+f.SourceExt, text).Names
	uses := map[string][]int{}
	for _, d := range names.Decls {
		uses[describe(d)] = nil
	}
	for _, use := range names.Uses {
		key := "unknown " + use.At.Text()
		if use.Decl != nil && use.Decl.At.File == nil {
			key = "undeclared " + use.Decl.Name
		} else if use.Decl != nil {
			key = describe(use.Decl)
		}
		uses[key] = append(uses[key], use.At.Line())
	}
	var got []string
	for key, lines := range uses {
		if len(lines) > 0 {
			key += " <- " + strings.Trim(fmt.Sprint(slices.Sorted(slices.Values(lines))), "[]")
		}
		got = append(got, key)
	}
	slices.Sort(got)
	want = slices.Sorted(slices.Values(want))
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}
