package main

import (
	"fmt"
	"math"
	"slices"
)

// The results are all that a run has measured.
type results struct {
	kernels, applications standings
	cliffs                []cliff
	dilutions             []dilution
	startUp               *startUp // or nil
}

// The standings are the trials of some programs by the same contenders.
type standings struct {
	contenders []*contender
	rows       []row
}

// inClass returns the contenders of a class that took part.
func (s *standings) inClass(class class) []*contender {
	return slices.DeleteFunc(slices.Clone(s.contenders), func(c *contender) bool { return c.class != class || c.absent != nil })
}

// yardsticks returns those of the named ones that took part.
func (s *standings) yardsticks(names ...string) []*contender {
	return slices.DeleteFunc(s.inClass(yardstick), func(c *contender) bool { return !slices.Contains(names, c.name) })
}

// A ratio compares one contender's times with another's, over the programs that both have.
type ratio struct {
	programs     int
	mean         float64 // geometric
	worst        float64
	worstProgram string
	// A run that was stopped makes the true figures lower, if it was the
	// other's, or else higher.
	lower, higher bool
}

func (s *standings) compare(c, other *contender) ratio {
	var q ratio
	logs := 0.0
	for _, row := range s.rows {
		t, base := row.trials[c], row.trials[other]
		if t == nil || base == nil || t.err != nil || base.err != nil {
			continue
		}
		x := t.time.Seconds() / base.time.Seconds()
		logs += math.Log(x)
		if x > q.worst {
			q.worst, q.worstProgram = x, row.name
		}
		q.programs++
		q.lower, q.higher = q.lower || base.stopped, q.higher || t.stopped
	}
	q.mean = math.Exp(logs / float64(max(q.programs, 1)))
	return q
}

// trials returns every trial, in the order of the tables.
func (s *standings) trials() (all []*trial) {
	for _, row := range s.rows {
		for _, c := range s.contenders {
			if t := row.trials[c]; t != nil {
				all = append(all, t)
			}
		}
	}
	return all
}

// failures lists the runs that gave an error or the wrong output. It is no
// failure for a generated program to be more than its format can hold, or for
// a cliff to reach the memory limit.
func (r *results) failures() (all []error) {
	note := func(t *trial) {
		if t.err != nil {
			all = append(all, fmt.Errorf("%v: %w", t.command, t.err))
		}
	}
	for _, t := range slices.Concat(r.kernels.trials(), r.applications.trials()) {
		note(t)
	}
	for _, c := range r.cliffs {
		for _, t := range []*trial{c.idiom, c.twin, c.scaled} {
			if t != nil && !t.outOfMemory {
				note(t)
			}
		}
	}
	for _, d := range r.dilutions {
		for _, t := range d.trials() {
			note(t)
		}
	}
	if s := r.startUp; s != nil {
		for _, t := range present(slices.Concat(s.hello, s.twins, slices.Concat(s.generated...))) {
			if !t.tooLarge {
				note(t)
			}
		}
	}
	return all
}
