package main

import (
	"cmp"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"
)

var (
	// hotPrograms are the kernels and applications that are timed after cold code.
	hotPrograms = []string{"fannkuch", "nbody", "raytracer"}
	// coldLines are the amounts of that code.
	coldLines = []int{2_000, 10_000}
)

// A dilution holds the trials that show how much cold code slows a hot program.
type dilution struct {
	name, format string
	hot          *trial
	cold, both   []*trial // by amount of cold code: that code alone, and with the hot program after it
}

func (d dilution) trials() []*trial { return slices.Concat([]*trial{d.hot}, d.cold, d.both) }

func measureDilutions(o *options, scratch string) ([]dilution, error) {
	dir := cmp.Or(o.keep, scratch)
	var all []dilution
	for _, p := range slices.Concat(o.kernels.chosenPrograms(), o.applications.chosenPrograms()) {
		for _, l := range o.languages() {
			if !slices.Contains(hotPrograms, p.name) || !exists(p.stem+l.ext) {
				continue
			}
			log.Print(p.name, l.ext, " after cold code")
			text, err := os.ReadFile(p.stem + l.ext)
			if err != nil {
				return nil, err
			}
			enter := func(g generated, stem string) *trial { return g.trial(filepath.Join(dir, stem+l.ext), o.whelk, "run") }
			hot := generated{string(text), p.output}
			d := dilution{name: p.name, format: l.format, hot: enter(hot, p.name)}
			for _, lines := range coldLines {
				d.cold = append(d.cold, enter(l.ordinary(lines), fmt.Sprint("ordinary-", lines)))
				d.both = append(d.both, enter(l.after(lines, hot), fmt.Sprint(p.name, "-after-", lines)))
			}
			o.takeTurns(d.trials())
			all = append(all, d)
		}
	}
	return all, nil
}
