package play

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A result is what a run printed, and how it ended.
type result struct {
	Output []byte `json:"output,omitempty"`
	Ending ending `json:"ending"`
	// Milliseconds includes compilation.
	Milliseconds float64 `json:"milliseconds"`
}

// An ending is the exit status, and what the command line would write to stderr.
type ending struct {
	Status int    `json:"status"`
	Report string `json:"report,omitempty"`
	// Problem places a failure at the innermost call that is in the editor.
	Problem *load.Problem `json:"problem,omitempty"`
}

func run(ctx context.Context, r *request) result {
	var output bytes.Buffer
	began := time.Now()
	p, err := r.read(ctx)
	if err == nil {
		err = p.Run(ctx, load.Variant{}, r.config(&output))
	}
	return result{output.Bytes(), endingOf(p, err), time.Since(began).Seconds() * 1000}
}

func endingOf(p *load.Program, err error) ending {
	e := ending{Status: load.Status(err)}
	failure, failed := errors.AsType[*load.Failure](err)
	if failed && failure.Kind != vm.Exited {
		e.Report, e.Problem = clip(failure.Render(false), longestReport), place(p, failure)
	} else if !failed && err != nil {
		e.Report = clip(err.Error(), longestReport)
	}
	return e
}

func place(p *load.Program, f *load.Failure) *load.Problem {
	for _, frame := range f.Frames {
		if editorLine(p, frame.Location) > 0 {
			return &load.Problem{Extent: load.ExtentOf(frame.Span), Severity: "error", Message: clip(f.Message, longestMessage)}
		}
	}
	return nil
}
