package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
)

// A program is a kernel, an application or a cliff: a folder with a file for
// each language that has it, and the output that they all give.
type program struct {
	name   string
	stem   string // the path of its files, without an extension
	output string
}

func findPrograms(dir string) ([]program, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("%w (run this from the repository's root with: go run -C bench .)", err)
	}
	var programs []program
	for _, entry := range entries {
		if !entry.IsDir() {
			continue
		}
		stem := filepath.Join(dir, entry.Name(), entry.Name())
		output, err := os.ReadFile(stem + ".out")
		if err != nil {
			return nil, err
		}
		programs = append(programs, program{entry.Name(), stem, string(output)})
	}
	return programs, nil
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// A row holds the trials of one program, for the contenders that have it.
type row struct {
	name   string
	trials map[*contender]*trial
}

// raceAll gives a row for each of the programs.
func raceAll(programs []program, contenders []*contender, s schedule) standings {
	all := standings{contenders: contenders}
	if len(contenders) == 0 {
		return all
	}
	for _, p := range programs {
		log.Print(p.name)
		all.rows = append(all.rows, p.race(contenders, s))
	}
	return all
}

// race runs the program. The Go engines come last, since they are given only as
// long as it takes to show that they are slower than whelk's interpreter.
func (p program) race(contenders []*contender, s schedule) row {
	r := row{p.name, map[*contender]*trial{}}
	var first, last []*trial
	for _, c := range contenders {
		if !exists(p.stem+c.ext) || c.absent != nil {
			continue
		}
		t := &trial{want: p.output}
		t.command, t.err = c.command(p.stem + c.ext)
		r.trials[c] = t
		if c.class == goEngine {
			last = append(last, t)
		} else {
			first = append(first, t)
		}
	}
	s.takeTurns(first)
	for c, t := range r.trials {
		if c.class == whelkInterp && t.err == nil {
			s.patience = max(s.patience, t.time.Round(patienceGrain)+patienceGrain)
		}
	}
	s.limit = min(s.limit, s.patience)
	s.takeTurns(last)
	return r
}
