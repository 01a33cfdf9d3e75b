package suite

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

const (
	// leeway is how long a process may outlast its own time limit, before it is killed.
	leeway = 5 * time.Second
	// mostMessages is how many bytes of a program's stderr are kept.
	mostMessages = 8 << 10
)

// A Verdict is what became of a program.
type Verdict uint8

// The verdicts.
const (
	Passed Verdict = iota
	Failed
	Updated // its results have become the expected ones
	Skipped // nothing is expected of it
)

// A Result is the verdict on one program.
type Result struct {
	Name    string
	Verdict Verdict
	// Reason is a line, and Detail any number of them. Both are safe to print.
	Reason, Detail string
	Time           time.Duration
}

// A Runner runs cases.
type Runner struct {
	// Command runs the program whose name is added to it. It must limit the
	// program's output, and its time to Timeout.
	Command []string
	Timeout time.Duration
	Jobs    int
	// Save, if set, writes the files that make a case expect what its first program did.
	Save func(path string, data []byte) error
}

// Run yields the results of the cases, in their order, until the context ends.
func (r *Runner) Run(ctx context.Context, cases []*Case) iter.Seq[Result] {
	return func(yield func(Result) bool) {
		var (
			workers sync.WaitGroup
			taken   atomic.Int64
		)
		ctx, cancel := context.WithCancel(ctx)
		defer workers.Wait()
		defer cancel()
		done := seq.Map(cases, func(*Case) chan []Result { return make(chan []Result, 1) })
		for range min(r.Jobs, len(cases)) {
			workers.Go(func() {
				for i := int(taken.Add(1)) - 1; i < len(cases); i = int(taken.Add(1)) - 1 {
					done[i] <- r.runCase(ctx, cases[i])
				}
			})
		}
		for _, results := range done {
			for _, result := range <-results {
				if ctx.Err() != nil || !yield(result) {
					return
				}
			}
		}
	}
}

func (r *Runner) runCase(ctx context.Context, c *Case) (results []Result) {
	if len(c.Programs) == 0 {
		return []Result{{Name: c.Stem + outputExt, Verdict: Failed, Reason: "there is no program beside it"}}
	}
	for i, program := range c.Programs {
		result, started := Result{Verdict: Skipped, Reason: "it has no " + outputExt + " file"}, time.Now()
		if c.Recorded || r.Save != nil {
			var err error
			result, err = r.runProgram(ctx, c.Stem, program, r.Save != nil && i == 0)
			if err != nil {
				result = Result{Verdict: Failed, Reason: source.Printable(err.Error())}
			}
		}
		result.Name, result.Time = program, time.Since(started)
		results = append(results, result)
	}
	return results
}

// An outcome is what a program does, or should do.
type outcome struct {
	output   []byte
	status   int
	messages string
}

func (r *Runner) runProgram(ctx context.Context, stem, program string, update bool) (Result, error) {
	want, err := expected(stem)
	recorded := err == nil
	if !recorded && (!update || !errors.Is(err, fs.ErrNotExist)) {
		return Result{}, err
	}
	got, err := r.execute(ctx, program, stem+inputExt)
	if err != nil {
		return Result{}, err
	}
	result := judge(want, got)
	// What a program has done when a limit stops it is seldom what it is meant to do.
	cutShort := got.status == load.StatusLimit && want.status != load.StatusLimit
	if update && !cutShort && (result.Verdict == Failed || !recorded) {
		return Result{Verdict: Updated, Reason: fmt.Sprintf("status %d, %d bytes of output", got.status, len(got.output))}, r.record(stem, got)
	}
	return result, nil
}

func expected(stem string) (want outcome, err error) {
	if text, err := readFile(stem + statusExt); err == nil {
		want.status, err = strconv.Atoi(strings.TrimSpace(string(text)))
		if err != nil {
			return want, fmt.Errorf("%s does not hold a number", stem+statusExt)
		}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return want, err
	}
	want.output, err = readFile(stem + outputExt)
	return want, err
}

// readFile refuses a device or a pipe, which might never end.
func readFile(path string) ([]byte, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	return os.ReadFile(path)
}

func (r *Runner) execute(ctx context.Context, program, input string) (outcome, error) {
	stdin, err := readFile(input)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return outcome{}, err
	}
	ctx, cancel := context.WithDeadline(ctx, time.Now().Add(r.Timeout).Add(leeway))
	defer cancel()
	var (
		stdout bytes.Buffer
		stderr head
	)
	command := exec.CommandContext(ctx, r.Command[0], slices.Concat(r.Command[1:], []string{filepath.Base(program)})...)
	command.Dir, command.WaitDelay = filepath.Dir(program), time.Second
	command.Stdin, command.Stdout, command.Stderr = bytes.NewReader(stdin), &stdout, &stderr
	if err := command.Run(); command.ProcessState == nil || !command.ProcessState.Exited() {
		return outcome{}, fmt.Errorf("it did not run to an end: %w", err)
	} else if ctx.Err() != nil {
		return outcome{}, ctx.Err()
	}
	return outcome{stdout.Bytes(), command.ProcessState.ExitCode(), string(stderr)}, nil
}

// A head keeps the start of what is written to it.
type head []byte

func (h *head) Write(text []byte) (int, error) {
	*h = append(*h, text[:min(len(text), mostMessages-len(*h))]...)
	return len(text), nil
}

func (r *Runner) record(stem string, got outcome) error {
	if err := r.Save(stem+outputExt, got.output); err != nil {
		return err
	} else if got.status != 0 {
		return r.Save(stem+statusExt, fmt.Appendf(nil, "%d\n", got.status))
	} else if err := os.Remove(stem + statusExt); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
