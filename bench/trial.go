package main

import (
	"context"
	"fmt"
	"os/exec"
	"strings"
	"time"
)

const (
	// enough is the total time after which a trial is not repeated.
	enough = 2 * time.Second
	// patienceGrain makes the limits of the Go engines round numbers.
	patienceGrain = 100 * time.Millisecond
	// limitKind is in whelk's message about a program that its format cannot hold.
	limitKind = "LIMIT_EXCEEDED"
	// memoryKind is in whelk's message about a run that has reached its memory limit.
	memoryKind = "MEMORY_LIMIT"
)

// A schedule says how often and how long programs run.
type schedule struct {
	runs            int
	limit, patience time.Duration
}

// A trial is a command and the best of its runs.
type trial struct {
	command   []string
	want      string // its output; white space does not count, since ktvm cannot print any
	anyOutput bool   // the right output is not known

	time        time.Duration
	cpu         time.Duration // the least of any run, on all threads
	memory      memory
	stopped     bool // at the limit, which time then is
	tooLarge    bool // err is that the format cannot hold the program
	outOfMemory bool // err is that whelk stopped the run at its memory limit
	err         error
	spent       time.Duration
}

// A memory is a peak of resident memory, in bytes; 0 if it is not known.
type memory struct {
	bytes int64
	bound bool // the peak may be anything up to bytes
}

func (s schedule) takeTurns(trials []*trial) {
	for range s.runs {
		for _, t := range trials {
			if t.err == nil && !t.stopped && t.spent < enough {
				t.run(s.limit)
			}
		}
	}
}

func (t *trial) run(limit time.Duration) {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	var stdout, stderr strings.Builder
	cmd := exec.CommandContext(ctx, t.command[0], t.command[1:]...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr

	start := time.Now()
	err := cmd.Run()
	elapsed, isFirst := time.Since(start), t.spent == 0
	t.spent += elapsed
	switch got := stdout.String(); {
	case err != nil && ctx.Err() != nil:
		if isFirst {
			t.stopped = true
			t.time, t.cpu = limit, limit
		}
	case err != nil:
		t.tooLarge = strings.Contains(stderr.String(), limitKind)
		t.outOfMemory = strings.Contains(stderr.String(), memoryKind)
		t.err = fmt.Errorf("%w: %s", err, oneLine(stderr.String()))
	case !t.anyOutput && withoutSpace(got) != withoutSpace(t.want):
		t.err = fmt.Errorf("printed %q, not %q", oneLine(got), oneLine(t.want))
	default:
		if isFirst || elapsed < t.time {
			t.time = elapsed
			t.memory = peakMemory(cmd.ProcessState)
		}
		if cpu := cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(); isFirst || cpu < t.cpu {
			t.cpu = cpu
		}
	}
}

func withoutSpace(text string) string { return strings.Join(strings.Fields(text), "") }
