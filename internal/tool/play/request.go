package play

import (
	"context"
	"io"
	"strings"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A request is a program and its input. As on the command line, bytecode is
// known by its content and source by the extension of its name.
type request struct {
	Name string `json:"name"`
	// The program is File if there is one, and otherwise Text.
	Text  string `json:"text"`
	File  []byte `json:"file"`
	Input string `json:"input"`
	// From is the first step to record, counted from 0. If Depth is positive,
	// recording then waits until no more than that many calls are in progress.
	From  int64 `json:"from"`
	Depth int   `json:"depth"`
}

func (r *request) read(ctx context.Context) (*load.Program, error) {
	data := r.File
	if data == nil {
		data = []byte(r.Text)
	}
	return load.Read(ctx, load.Request{Name: r.Name, Data: data, MaxSize: mostProgramBytes})
}

func (r *request) config(output io.Writer) vm.Config {
	return vm.Config{
		Limits: vm.Limits{Memory: memoryLimit, Stack: stackLimit, Output: outputLimit},
		Stdin:  strings.NewReader(r.Input), Stdout: output,
	}
}

// editorLine returns the line of a location if it is in the program's own text, and otherwise 0.
func editorLine(p *load.Program, at format.Location) int {
	if p.File == nil || at.Span.File != p.File {
		return 0
	}
	return at.Position.Line
}
