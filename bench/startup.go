package main

import (
	"log"
	"os"
	"path/filepath"
	"strconv"
)

// helloRuns is high because a run is short, and so easily disturbed.
const helloRuns = 200

// shapes are the generated programs.
var shapes = []struct {
	name     string
	generate func(language, int) (string, int)
	lines    int
}{
	{"10,000 lines", language.manyFunctions, 10_000},
	{"100,000 lines", language.manyFunctions, 100_000},
	{"one function, 2,000 lines", language.oneFunction, 2_000}, // about the most that ArkScript can hold
	{"one function, 10,000 lines", language.oneFunction, 10_000},
	{"one function, 100,000 lines", language.oneFunction, 100_000},
}

// A startUp holds the trials of programs that do next to nothing once compiled.
type startUp struct {
	languages []language
	emptyGo   *trial
	hello     []*trial   // by language
	generated [][]*trial // by shape, then by language
}

func measureStartUp(o *options, scratch string) (*startUp, error) {
	empty, err := goBuild(".", "./peers/empty", scratch)
	if err != nil {
		return nil, err
	}
	s := &startUp{languages: o.languages(), emptyGo: &trial{command: []string{empty}}}
	trials := func(name string, generate func(language) (string, int)) (all []*trial) {
		log.Print(name)
		for _, l := range s.languages {
			text, result := generate(l)
			path := filepath.Join(scratch, "generated"+l.ext)
			all = append(all, &trial{command: []string{o.whelk, "run", path}, want: strconv.Itoa(result),
				err: os.WriteFile(path, []byte(text), 0o666)})
		}
		return all
	}

	s.hello = trials("hello world", func(l language) (string, int) { return l.hello, 42 })
	schedule{runs: helloRuns, limit: o.limit}.takeTurns(append([]*trial{s.emptyGo}, s.hello...))
	for _, shape := range shapes {
		all := trials(shape.name, func(l language) (string, int) { return shape.generate(l, shape.lines) })
		o.takeTurns(all)
		s.generated = append(s.generated, all)
	}
	return s, nil
}
