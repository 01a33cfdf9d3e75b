package main

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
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
	if got := play("answer", "42", time.Minute); got.err != nil || got.firstOutput <= 0 || got.firstOutput > got.time {
		t.Errorf("the right output gives %+v", got)
	}
	if got := play("answer", "43", time.Minute); fmt.Sprint(got.err) != `printed "4 2", not "43"` {
		t.Errorf("the wrong output gives %v", got.err)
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
	return &results{contenders: []*contender{native, interp, c, missing, goja}, rows: []row{
		{"a", map[*contender]*trial{native: took(1), c: took(2), interp: took(2), goja: {time: 4 * time.Second, stopped: true}}},
		{"b<", map[*contender]*trial{native: took(8), c: took(1)}},
		{"c", map[*contender]*trial{native: {err: errors.New("wrong")}, c: took(1)}},
	}}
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
	svg := sampleResults().chart()
	var err error
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); err == nil; {
		_, err = decoder.Token()
	}
	if !errors.Is(err, io.EOF) || !bytes.Contains(svg, fmt.Appendf(nil, `width="%.1f"`, longestBar/8.0)) {
		t.Errorf("got %v from\n%s", err, svg)
	}
}

func TestGeneratedProgramsHaveTheirStatedLength(t *testing.T) {
	for _, l := range languages {
		for _, shape := range shapes {
			text, _ := shape.generate(l, shape.lines)
			if lines := strings.Count(text, "\n"); lines < shape.lines-10 || lines > shape.lines+10 {
				t.Errorf("%s in %s has %d lines", shape.name, l.format, lines)
			}
		}
	}
}
