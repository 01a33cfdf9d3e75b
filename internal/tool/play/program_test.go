package play

import (
	"encoding/json"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/load"
)

const squares = `fn main() {
    for (let n = 0; n < 3; n += 1) {
        println(n * n);
    }
}`

// build returns the bytecode file of a program.
func build(t *testing.T, name, text string) []byte {
	t.Helper()
	p, err := load.Read(t.Context(), load.Request{Name: name, Data: []byte(text)})
	if err != nil {
		t.Fatal(err)
	}
	file, err := p.Encode(format.EncodeOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestEveryExampleIsOfferedAndRuns(t *testing.T) {
	var offered []example
	if err := json.Unmarshal(send(newServer(time.Minute), "GET", home+"/api/examples", "").Body.Bytes(), &offered); err != nil {
		t.Fatal(err)
	}
	if outputs, _ := filepath.Glob("../../../examples/*.out"); len(outputs) != len(offered) {
		t.Errorf("%d of %d examples are offered", len(offered), len(outputs))
	}
	for _, e := range offered {
		want, _ := os.ReadFile("../../../examples/" + strings.TrimSuffix(e.Name, path.Ext(e.Name)) + ".out")
		if got := ask[result](t, "run", request{Name: e.Name, Text: e.Text}); string(got.Output) != string(want) || got.Ending.Status != 0 {
			t.Errorf("%s printed %q and ended with %+v", e.Name, got.Output, got.Ending)
		}
	}
}

func TestRowsKnowTheirOrigin(t *testing.T) {
	c := ask[compilation](t, "compile", request{Name: "a.sn", Text: squares})
	for name, s := range map[string]stage{"bytecode": c.Bytecode, "IR": c.IR, "machine code": c.Native} {
		if s.Fault != "" && name == "machine code" {
			continue // this processor has no back end
		}
		i := slices.IndexFunc(s.Rows, func(r row) bool { return strings.Contains(strings.ToLower(r.Text), "mul") })
		if i < 0 || s.Rows[i].Line != 3 || !strings.Contains(c.Bytecode.Rows[s.Rows[i].Instruction-1].Text, "MUL") {
			t.Errorf("the %s does not trace its multiplication to line 3: %+v", name, s)
		}
	}
}

func TestFiles(t *testing.T) {
	bytecode := build(t, "a.sn", squares)
	if c := ask[compilation](t, "compile", request{Name: "any name", File: bytecode}); c.Source != nil || len(c.IR.Rows) == 0 || c.Problems != nil {
		t.Errorf("bytecode gave %+v", c)
	}
	if c := ask[compilation](t, "compile", request{Name: "a.slime", File: bytecode[:len(bytecode)-1]}); len(c.Problems) != 1 || c.Problems[0].Kind != "BAD_BYTECODE" {
		t.Errorf("truncated bytecode gave %+v", c)
	}
	if c := ask[compilation](t, "compile", request{Name: "a.sn", File: []byte("\xff\xfef\x00n\x00")}); c.Source == nil || *c.Source != "fn" {
		t.Errorf("faulty UTF-16 source gave %+v", c)
	}
	if c := ask[compilation](t, "compile", request{Name: "a.txt", File: []byte("hello")}); len(c.Problems) != 1 || !strings.Contains(c.Problems[0].Message, "unknown format") {
		t.Errorf("a text of no language gave %+v", c)
	}
}

func TestProgramsAreConfined(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("beside.ark", []byte(`(print "imported")`), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ name, text, want string }{
		{"a.ark", `(import "beside.ark")`, "beside.ark"},
		{"a.ark", `(print (io:readFile "beside.ark"))`, "--allow-files"},
		{"a.sn", `fn main() { while (true) { println("flood"); } }`, "output limit of 256 KiB"},
		{"a.sn", `fn main() { main(); println(1); }`, "stack overflow"},
		{"a.lang", `func main(): void { let a: int[] = int[100000000]; printArray(a); }`, "memory limit of 256 MiB"},
		{"a.sn", strings.Repeat(" ", mostProgramBytes+1), "limit of 512 KiB"},
	} {
		if e := ask[result](t, "run", request{Name: c.name, Text: c.text}).Ending; e.Status == 0 || !strings.Contains(e.Report, c.want) {
			t.Errorf("%.60s ended with %+v, want %q", c.text, e, c.want)
		}
	}
	if e := ask[stretch](t, "trace", request{Name: "a.ark", Text: `(io:readFile "beside.ark")`}).Ending; e == nil || !strings.Contains(e.Report, "--allow-files") {
		t.Errorf("a traced program that reads a file ended with %+v", e)
	}
}

func TestALongListingIsCut(t *testing.T) {
	var s stage
	for range 3 {
		s.add(row{Text: strings.Repeat("x", mostListingBytes/2)})
	}
	s.add(row{Text: "short"})
	if len(s.Rows) != 1 || s.Omitted != 3 {
		t.Errorf("%d rows, and %d omitted", len(s.Rows), s.Omitted)
	}
}

// spell returns all that a step shows.
func (s *stretch) spell(i int) string {
	texts := func(list int) (texts []string) {
		for _, item := range s.Lists[list] {
			texts = append(texts, s.Texts[item])
		}
		return texts
	}
	at := s.Steps[i]
	return fmt.Sprintf("%s %v %v %q", s.Sites[s.Lists[at.Calls][0]].Where, texts(at.Stack), texts(at.Locals), s.Output[:at.Printed])
}

func TestATraceShowsTheStateBeforeEachStep(t *testing.T) {
	s := ask[stretch](t, "trace", request{Name: "a.sn", Text: squares})
	var steps []string
	for i := range s.Steps {
		steps = append(steps, s.spell(i))
	}
	if want := `a.sn:3 [2 2] [n 2] "0\n1\n"`; !slices.Contains(steps, want) || s.Seen != int64(len(steps)) || s.Ending == nil {
		t.Errorf("no %s among %d steps:\n%s", want, s.Seen, strings.Join(steps, "\n"))
	}
}

func TestALongRunComesInStretches(t *testing.T) {
	r := request{Name: "a.sn", Text: `fn main() { let n = 0; while (true) { n += 1; } }`}
	first := ask[stretch](t, "trace", r)
	r.From = stretchSteps - 1
	later := ask[stretch](t, "trace", r)
	if len(first.Steps) != stretchSteps || first.Seen != mostSteps || first.Ending != nil || later.Seen != r.From+stretchSteps {
		t.Fatalf("recorded %d of %d steps, and then saw %d", len(first.Steps), first.Seen, later.Seen)
	}
	if got, want := later.spell(0), first.spell(stretchSteps-1); got != want {
		t.Errorf("one step is both %s and %s", got, want)
	}
}
