package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"
)

const (
	// scale is how many times its size an idiom has in its second trial.
	scale = 10
	// steepest is the growth at which that trial is stopped, being far from linear.
	steepest = 2.5 * scale
	// shortestLimit keeps a disturbance from stopping the trial of a quick idiom.
	shortestLimit = time.Second
	// cliffMemory stops an idiom before it exhausts the machine.
	cliffMemory = "--max-memory=2GiB"
)

// sizeLine finds an idiom's size: the last number on the line whose comment is "scaled".
var sizeLine = regexp.MustCompile(`(?m)(\d+)[;)] (?://|#) scaled\r?$`)

// A cliff holds the trials of an idiom, NAME/NAME.EXT, and of its near twin,
// NAME/twin.EXT, which gives the same output in a way that is known to be fast.
// Where the language has no other way, the twin is in Lua.
type cliff struct {
	name, format string
	idiom        *trial
	twin         *trial // nil if it is in Lua, and Lua is absent
	scaled       *trial // nil if the idiom did not finish at its own size
}

func measureCliffs(o *options, scratch string) ([]cliff, error) {
	var all []cliff
	for _, p := range o.cliffs.chosenPrograms() {
		for _, l := range o.languages() {
			if !exists(p.stem + l.ext) {
				continue
			}
			log.Print(p.name)
			c, err := measureCliff(o, p, l, scratch)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", p.stem+l.ext, err)
			}
			all = append(all, c)
		}
	}
	return all, nil
}

func measureCliff(o *options, p program, l language, scratch string) (cliff, error) {
	larger := filepath.Join(scratch, p.name+l.ext)
	if err := writeScaled(larger, p.stem+l.ext); err != nil {
		return cliff{}, err
	}
	whelk := func(source string) []string { return []string{o.whelk, "run", "--engine=native", cliffMemory, source} }
	c := cliff{name: p.name, format: l.format, idiom: &trial{command: whelk(p.stem + l.ext), want: p.output}}

	twin := filepath.Join(filepath.Dir(p.stem), "twin")
	if exists(twin + l.ext) {
		c.twin = &trial{command: whelk(twin + l.ext), want: p.output}
	} else if lua, err := exec.LookPath(lua54Program); err == nil {
		c.twin = &trial{command: []string{lua, twin + ".lua"}, want: p.output}
	}
	trials := []*trial{c.idiom}
	if c.twin != nil {
		trials = append(trials, c.twin)
	}
	o.takeTurns(trials)

	if c.idiom.finished() {
		c.scaled = &trial{command: whelk(larger), anyOutput: true}
		limit := min(o.limit, max(steepest*c.idiom.time, shortestLimit))
		schedule{runs: o.runs, limit: limit}.takeTurns([]*trial{c.scaled})
	}
	return c, nil
}

func writeScaled(path, idiom string) error {
	source, err := os.ReadFile(idiom)
	if err != nil {
		return err
	}
	larger, err := scaleUp(string(source))
	if err != nil {
		return err
	}
	return os.WriteFile(path, []byte(larger), 0o666)
}

// scaleUp returns an idiom's source with its size multiplied by scale.
func scaleUp(source string) (string, error) {
	found := sizeLine.FindAllStringSubmatchIndex(source, -1)
	if len(found) != 1 {
		return "", errors.New(`exactly one line must give a size, with the comment "scaled"`)
	}
	start, end := found[0][2], found[0][3]
	size, err := strconv.Atoi(source[start:end])
	if err != nil {
		return "", err
	}
	return source[:start] + strconv.Itoa(size*scale) + source[end:], nil
}
