package main

import (
	"fmt"
	"os"
	"path/filepath"
)

// A kernel is one program, in a file for each language that has it.
type kernel struct {
	name   string
	stem   string // the path of its files, without an extension
	output string
}

func findKernels(dir string) ([]kernel, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("%w (run this from the repository's root with: go run -C bench .)", err)
	}
	var kernels []kernel
	for _, entry := range entries {
		if !entry.IsDir() {
			continue
		}
		stem := filepath.Join(dir, entry.Name(), entry.Name())
		output, err := os.ReadFile(stem + ".out")
		if err != nil {
			return nil, err
		}
		kernels = append(kernels, kernel{entry.Name(), stem, string(output)})
	}
	return kernels, nil
}

// A row holds the trials of one kernel, for the contenders that have it.
type row struct {
	kernel string
	trials map[*contender]*trial
}

// race runs the kernel. The Go engines come last, since they are given only as
// long as it takes to show that they are slower than whelk's interpreter.
func (k kernel) race(contenders []*contender, s schedule) row {
	r := row{k.name, map[*contender]*trial{}}
	var first, last []*trial
	for _, c := range contenders {
		if _, err := os.Stat(k.stem + c.ext); err != nil || c.absent != nil {
			continue
		}
		t := &trial{want: k.output}
		t.command, t.err = c.command(k.stem + c.ext)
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
