package main

import (
	"cmp"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

// helloRuns is high because a run is short, and so easily disturbed.
const helloRuns = 200

// shapes are the generated programs.
var shapes = []struct {
	name, file string
	generate   func(language, int) generated
	lines      int
}{
	{"10,000 ordinary lines", "ordinary", language.ordinary, 10_000},
	{"100,000 ordinary lines", "ordinary", language.ordinary, 100_000},
	{"10,000 records", "records", language.literal, 10_000},
	{"100,000 records", "records", language.literal, 100_000},
	{"one function, 2,000 lines", "function", language.oneFunction, 2_000}, // about the most that ArkScript can hold
	{"one function, 10,000 lines", "function", language.oneFunction, 10_000},
	{"one function, 100,000 lines", "function", language.oneFunction, 100_000},
}

// A startUp holds the trials of programs that do next to nothing once compiled.
type startUp struct {
	languages []language
	emptyGo   *trial
	hello     []*trial   // by language
	generated [][]*trial // by shape, then by language; nil where a language cannot say the program
	twins     []*trial   // by shape; nil if Lua is absent
}

func measureStartUp(o *options, scratch string) (*startUp, error) {
	empty, err := goBuild(".", "./peers/empty", scratch)
	if err != nil {
		return nil, err
	}
	s := &startUp{languages: o.languages(), emptyGo: &trial{command: []string{empty}}}
	dir := cmp.Or(o.keep, scratch)

	log.Print("hello world")
	for _, l := range s.languages {
		s.hello = append(s.hello, generated{l.hello, "42"}.trial(filepath.Join(dir, "hello"+l.ext), o.whelk, "run"))
	}
	schedule{runs: helloRuns, limit: o.limit}.takeTurns(append([]*trial{s.emptyGo}, s.hello...))

	for _, shape := range shapes {
		log.Print(shape.name)
		stem := filepath.Join(dir, fmt.Sprint(shape.file, "-", shape.lines))
		var own []*trial
		for _, l := range s.languages {
			own = append(own, shape.generate(l, shape.lines).trial(stem+l.ext, o.whelk, "run"))
		}
		var twin *trial
		if lua, err := exec.LookPath(lua54Program); err == nil {
			twin = shape.generate(twinLanguage, shape.lines).trial(stem+twinLanguage.ext, lua)
		}
		o.takeTurns(present(slices.Concat(own, []*trial{twin})))
		s.generated = append(s.generated, own)
		s.twins = append(s.twins, twin)
	}
	return s, nil
}

// trial writes the program to a file, and returns the trial of a command on that file.
func (g generated) trial(path string, command ...string) *trial {
	if g.text == "" {
		return nil
	}
	return &trial{command: append(command, path), want: g.output, err: os.WriteFile(path, []byte(g.text), 0o666)}
}

// present returns the trials that are not nil.
func present(trials []*trial) []*trial {
	return slices.DeleteFunc(slices.Clone(trials), func(t *trial) bool { return t == nil })
}
