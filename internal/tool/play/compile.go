package play

import (
	"context"
	"errors"

	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/tool/debug"
)

// A compilation is what a program becomes. The stages that it does not reach are empty.
type compilation struct {
	// Source is the decoded text, if the program came as a file that has one.
	Source   *string        `json:"source,omitempty"`
	Problems []load.Problem `json:"problems,omitempty"`
	Bytecode stage          `json:"bytecode"`
	IR       stage          `json:"ir"`
	Native   stage          `json:"native"`
}

// A stage is a listing.
type stage struct {
	Rows []row `json:"rows,omitempty"`
	// Omitted counts the rows at the end for which there was no room.
	Omitted int `json:"omitted,omitempty"`
	// Fault says why there are no rows.
	Fault string `json:"fault,omitempty"`

	size int
}

// A row is a line of a listing.
type row struct {
	Text string `json:"text"`
	origin
}

// An origin is what something came from: a line in the editor and a row of the
// bytecode. Both count from 1, and are 0 if there is none.
type origin struct {
	Line        int `json:"line,omitempty"`
	Instruction int `json:"instruction,omitempty"`
}

func originOf(code *debug.Code, in *debug.Instruction) origin {
	return origin{editorLine(code.Program, in.Location), in.Row + 1}
}

func (s *stage) add(r row) {
	const framing = 48 // about what JSON adds to a row
	s.size += len(r.Text) + framing
	if s.size > mostListingBytes {
		s.Omitted++
		return
	}
	s.Rows = append(s.Rows, r)
}

func compile(ctx context.Context, r *request) compilation {
	var c compilation
	p, err := r.read(ctx)
	if p != nil {
		err = c.list(ctx, p)
	}
	diagnostics := diagnose(p, err)
	c.Problems = seq.Map(diagnostics, problemOf)
	if r.File != nil {
		c.Source = sourceOf(r.Name, p, diagnostics)
	}
	return c
}

// list fills in the stages. Of a faulty program it lists the bytecode alone.
func (c *compilation) list(ctx context.Context, p *load.Program) error {
	code, err := debug.NewCode(p)
	if err != nil {
		lines, _ := p.List()
		for _, line := range lines {
			c.Bytecode.add(row{Text: line.Text})
		}
		return err
	}
	origins := make([]origin, len(code.Listing))
	for in := range code.Instructions {
		origins[in.Row] = originOf(code, in)
	}
	for i, line := range code.Listing {
		c.Bytecode.add(row{line.Text, origins[i]})
	}
	if err := c.IR.fill(ctx, code, engine.ListIR); err != nil {
		return err
	}
	return c.Native.fill(ctx, code, engine.ListNative)
}

// fill lists a later stage. It fails only if the program cannot be lifted.
func (s *stage) fill(ctx context.Context, code *debug.Code, list func(context.Context, *ir.Program) ([]ir.Line, error)) error {
	lifted, err := code.Program.Lift(ctx, load.Variant{})
	if err != nil {
		return err
	}
	lines, err := list(ctx, lifted.Program)
	if err != nil {
		s.Fault = clip(err.Error(), longestMessage)
	}
	for _, line := range lines {
		r := row{Text: line.Text}
		if line.Placed {
			r.origin = originOf(code, code.At(line.Place))
		}
		s.add(r)
	}
	return nil
}

// diagnose returns the errors and warnings of a program that was read with this result.
func diagnose(p *load.Program, err error) []*source.Diagnostic {
	if err == nil {
		return p.Warnings
	} else if rejection, rejected := errors.AsType[*load.Rejection](err); rejected {
		return rejection.Diagnostics
	}
	return []*source.Diagnostic{{Kind: "INPUT_ERROR", Message: err.Error()}}
}

func problemOf(d *source.Diagnostic) load.Problem {
	p := load.ProblemOf(d)
	p.Message, p.Hint = clip(p.Message, longestMessage), clip(p.Hint, longestMessage)
	for i := range p.Notes {
		p.Notes[i].Message = clip(p.Notes[i].Message, longestMessage)
	}
	return p
}

// sourceOf returns the text of a file, whether or not it compiled, or nil if it is bytecode.
func sourceOf(name string, p *load.Program, diagnostics []*source.Diagnostic) *string {
	if p != nil && p.File != nil {
		return &p.File.Text
	}
	for _, d := range diagnostics {
		if f := d.Span.File; f != nil && f.Name == name && f.Text != "" {
			return &f.Text
		}
	}
	return nil
}
