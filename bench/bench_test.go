package main

import (
	"bytes"
	"encoding/xml"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// TestMain lets the test binary stand in for a contender, when it is given a part to play.
func TestMain(m *testing.M) {
	switch os.Args[len(os.Args)-1] {
	case "answer":
		fmt.Print("4\n2\n")
	case "fail":
		fmt.Fprint(os.Stderr, "out\n====\nof luck")
		os.Exit(70)
	case "hang":
		time.Sleep(time.Hour)
	default:
		m.Run()
		return
	}
	os.Exit(0)
}

func TestTrials(t *testing.T) {
	play := func(part, want string, limit time.Duration) *trial {
		run := &trial{command: []string{os.Args[0], part}, want: want}
		schedule{runs: 2, limit: limit}.takeTurns([]*trial{run})
		return run
	}
	if got := play("answer", "42", time.Minute); got.err != nil || got.time <= 0 {
		t.Errorf("the right output gives %+v", got)
	}
	if got := play("answer", "43", time.Minute); fmt.Sprint(got.err) != `printed "4 2", not "43"` {
		t.Errorf("the wrong output gives %v", got.err)
	}
	unchecked := &trial{command: []string{os.Args[0], "answer"}, anyOutput: true}
	unchecked.run(time.Minute)
	if !unchecked.finished() {
		t.Errorf("an output that is not checked gives %+v", unchecked)
	}
	if got := play("fail", "", time.Minute); fmt.Sprint(got.err) != "exit status 70: out of luck" {
		t.Errorf("a failure gives %v", got.err)
	}
	if got := play("hang", "", 50*time.Millisecond); got.err != nil || got.seconds() != "more than 0.05" {
		t.Errorf("a hang gives %+v", got)
	}
}

func sampleResults() *results {
	native, interp := &contender{name: "ktvm", class: whelkNative}, &contender{name: "ktvm", class: whelkInterp}
	c, goja := &contender{name: gcc, class: yardstick}, &contender{name: "goja", class: goEngine}
	missing := &contender{name: luaJIT, class: yardstick, absent: errors.New("not installed")}
	took := func(seconds time.Duration) *trial {
		return &trial{time: seconds * time.Second, memory: memory{bytes: 3 << 20}}
	}
	return &results{kernels: standings{contenders: []*contender{native, interp, c, missing, goja}, rows: []row{
		{"a", map[*contender]*trial{native: took(1), c: took(2), interp: took(2), goja: {time: 4 * time.Second, stopped: true}}},
		{"b<", map[*contender]*trial{native: took(8), c: took(1)}},
		{"c", map[*contender]*trial{native: {err: errors.New("wrong")}, c: took(1)}},
	}}}
}

func TestMarkdown(t *testing.T) {
	var page strings.Builder
	r := sampleResults()
	r.write(&page)
	for _, want := range []string{
		"LuaJIT was skipped: not installed.",
		"| seconds | ktvm | gcc -O2 |\n|---|--:|--:|\n| a | 1.000 | 2.000 |",
		"| c | failed | 1.000 |",
		"| ktvm | **2.00** (8.00, b<) |",
		"| a | 3.0 | 3.0 |",
		"| a | 2.000 | more than 4 |\n| b< | – | – |",
		"| ktvm | **≤ 0.50** (≤ 0.50, a) |",
	} {
		if !strings.Contains(page.String(), want) {
			t.Errorf("%q is not in\n%s", want, &page)
		}
	}
	if got := r.failures(); len(got) != 1 {
		t.Errorf("the failures are %v", got)
	}
}

func TestChartIsWellFormedAndToScale(t *testing.T) {
	svg := sampleResults().kernels.chart()
	var err error
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); err == nil; {
		_, err = decoder.Token()
	}
	if !errors.Is(err, io.EOF) || !bytes.Contains(svg, fmt.Appendf(nil, `width="%.1f"`, longestBar/8.0)) {
		t.Errorf("got %v from\n%s", err, svg)
	}
}

func TestGeneratedProgramsHaveTheirStatedLength(t *testing.T) {
	for _, l := range append(slices.Clone(languages), twinLanguage) {
		for _, shape := range shapes {
			text := shape.generate(l, shape.lines).text
			if lines := strings.Count(text, "\n"); text != "" && (lines < shape.lines*94/100 || lines > shape.lines*101/100) {
				t.Errorf("%s in %s has %d lines", shape.name, l.format, lines)
			}
		}
	}
}

func TestApplicationsAndCliffsHaveTablesOfTheirOwn(t *testing.T) {
	took := func(seconds time.Duration, mib int64) *trial {
		return &trial{time: seconds * time.Second, memory: memory{bytes: mib << 20}}
	}
	own, peer := &contender{name: "ark", class: whelkNative}, &contender{name: node, class: yardstick}
	r := sampleResults()
	r.applications = standings{[]*contender{own, peer}, []row{
		{"near", map[*contender]*trial{own: took(1, 1), peer: took(8, 1)}},
		{"far", map[*contender]*trial{own: took(2, 1), peer: took(1, 1)}},
	}}
	r.cliffs = []cliff{
		{"flat", "ark", took(2, 30), took(1, 10), took(18, 30)},
		{"steep", "ark", took(2, 10), nil, &trial{time: 50 * time.Second, stopped: true}},
		{"large", "ark", took(1, 10), took(1, 10), &trial{err: errors.New("full"), outOfMemory: true}},
		{"endless", "ark", &trial{time: time.Minute, stopped: true}, took(2, 10), nil},
		{"wrong", "ark", took(1, 10), &trial{err: errors.New("wrong")}, took(10, 10)},
	}
	var page strings.Builder
	r.write(&page)
	for _, want := range []string{
		"## Applications\n\n| seconds | ark | Node |",
		"| ark | **0.50** (2.00, far) |",
		"| ktvm | **2.00** (8.00, b<) |",
		"| flat | ark | 2.000 | 1.000 | 2.0× | 3.0× | 9.0× |",
		"| steep | ark | 2.000 | – | – | – | more than 25.0× |",
		"| large | ark | 1.000 | 1.000 | 1.0× | 1.0× | over the memory limit |",
		"| endless | ark | more than 60 | 2.000 | more than 30.0× | – | – |",
		"| wrong | ark | 1.000 | failed | – | – | 10.0× |",
	} {
		if !strings.Contains(page.String(), want) {
			t.Errorf("%q is not in\n%s", want, &page)
		}
	}
	if got := r.failures(); len(got) != 2 {
		t.Errorf("the failures are %v", got)
	}
}

func TestStartUpIsComparedWithLuaAndColdCodeIsSubtracted(t *testing.T) {
	took := func(ms time.Duration) *trial {
		return &trial{time: time.Millisecond, cpu: ms * time.Millisecond, memory: memory{bytes: 2 << 20}}
	}
	s := &startUp{languages: languages[:2], emptyGo: took(1), hello: []*trial{took(1), took(1)}}
	for range shapes {
		s.generated = append(s.generated, []*trial{took(30), nil})
		s.twins = append(s.twins, took(20))
	}
	r := &results{startUp: s, dilutions: []dilution{
		{"hot", "ark", took(100), []*trial{took(10), took(50)}, []*trial{took(120), {err: errors.New("wrong")}}},
	}}
	var page strings.Builder
	r.write(&page)
	for _, want := range []string{
		"| 10,000 records | 30 (1.5×, 2.0 MiB) | – | 20 (2.0 MiB) |",
		"| hot | ark | 100 | 1.10× | failed |",
	} {
		if !strings.Contains(page.String(), want) {
			t.Errorf("%q is not in\n%s", want, &page)
		}
	}
	if got := r.failures(); len(got) != 1 {
		t.Errorf("the failures are %v", got)
	}
}

func parse(t *testing.T, args string) *options {
	t.Helper()
	o, err := parseFlags(flag.NewFlagSet("bench", flag.ContinueOnError), strings.Fields(args))
	if err != nil {
		t.Fatal(err)
	}
	return o
}

func TestNamingProgramsChoosesTheirParts(t *testing.T) {
	for args, want := range map[string]string{
		"":                                 "native interp startup applications cliffs cold",
		"-kernels fib":                     "native interp startup",
		"-kernels fib -parts native":       "native",
		"-applications life -cliffs bytes": "applications cliffs",
	} {
		if got := strings.Join(parse(t, args).parts, " "); got != want {
			t.Errorf("%q runs %s, not %s", args, got, want)
		}
	}
	if got := parse(t, "-applications life").applications.chosenPrograms(); len(got) != 1 || got[0].name != "life" {
		t.Errorf("the applications are %v", got)
	}
}

func TestEveryApplicationIsInEveryLanguage(t *testing.T) {
	o := parse(t, "")
	for _, c := range enterApplications(o, t.TempDir()) {
		for _, p := range o.applications.programs {
			if !exists(p.stem + c.ext) {
				t.Errorf("%s has no %s file", p.name, c.ext)
			}
		}
	}
}

func TestEveryCliffHasASizeAndATwin(t *testing.T) {
	for _, p := range parse(t, "").cliffs.programs {
		i := slices.IndexFunc(languages, func(l language) bool { return exists(p.stem + l.ext) })
		if i < 0 {
			t.Fatalf("%s has no idiom", p.name)
		}
		ext, twin := languages[i].ext, filepath.Join(filepath.Dir(p.stem), "twin")
		if exists(twin+ext) == exists(twin+".lua") {
			t.Errorf("%s must have exactly one twin", p.name)
		}
		if err := writeScaled(filepath.Join(t.TempDir(), "larger"), p.stem+ext); err != nil {
			t.Errorf("%s: %v", p.name, err)
		}
	}
}

func TestScaleUp(t *testing.T) {
	for source, want := range map[string]string{
		"let a1 = 25; // scaled\nlet b = 3;\n":     "let a1 = 250; // scaled\nlet b = 3;\n",
		"(let b 3)\n(let size 7) # scaled\n":       "(let b 3)\n(let size 70) # scaled\n",
		"let size = 7;\n":                          "",
		"(let a 1) # scaled\n(let b 2) # scaled\n": "",
	} {
		if got, err := scaleUp(source); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gives %q, %v", source, got, err)
		}
	}
}
