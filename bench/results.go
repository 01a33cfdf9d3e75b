package main

import (
	"fmt"
	"math"
	"slices"
)

// The results are all that a run has measured.
type results struct {
	contenders []*contender
	rows       []row
	startUp    *startUp // or nil
}

// inClass returns the contenders of a class that took part.
func (r *results) inClass(class class) []*contender {
	return slices.DeleteFunc(slices.Clone(r.contenders), func(c *contender) bool { return c.class != class || c.absent != nil })
}

// yardsticks returns those of the named ones that took part.
func (r *results) yardsticks(names ...string) []*contender {
	return slices.DeleteFunc(r.inClass(yardstick), func(c *contender) bool { return !slices.Contains(names, c.name) })
}

// A ratio compares one contender's times with another's, over the kernels that both have.
type ratio struct {
	kernels     int
	mean        float64 // geometric
	worst       float64
	worstKernel string
	// A run that was stopped makes the true figures lower, if it was the
	// other's, or else higher.
	lower, higher bool
}

func (r *results) compare(c, other *contender) ratio {
	var q ratio
	logs := 0.0
	for _, row := range r.rows {
		t, base := row.trials[c], row.trials[other]
		if t == nil || base == nil || t.err != nil || base.err != nil {
			continue
		}
		x := t.time.Seconds() / base.time.Seconds()
		logs += math.Log(x)
		if x > q.worst {
			q.worst, q.worstKernel = x, row.kernel
		}
		q.kernels++
		q.lower, q.higher = q.lower || base.stopped, q.higher || t.stopped
	}
	q.mean = math.Exp(logs / float64(max(q.kernels, 1)))
	return q
}

// failures lists the runs that gave an error or the wrong output. A generated
// program may be more than its format can hold, which is no failure.
func (r *results) failures() (all []error) {
	for _, row := range r.rows {
		for _, c := range r.contenders {
			if t := row.trials[c]; t != nil && t.err != nil {
				all = append(all, fmt.Errorf("%v: %w", t.command, t.err))
			}
		}
	}
	if s := r.startUp; s != nil {
		for _, t := range slices.Concat(s.hello, slices.Concat(s.generated...)) {
			if t.err != nil && !t.tooLarge {
				all = append(all, fmt.Errorf("%v: %w", t.command, t.err))
			}
		}
	}
	return all
}
