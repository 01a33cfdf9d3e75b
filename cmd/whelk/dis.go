package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/bytecode/listing"
	"github.com/whelkvm/whelk/internal/engine"
	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/source"
)

func newDis() *cobra.Command {
	c := &cobra.Command{
		Use:   "dis [flags] FILE",
		Short: "List a program's bytecode, IR or machine code",
		Long: `List a program's bytecode, as text that whelk build turns back into the same file.
A faulty file is listed as far as it decodes, with the fault marked.

--ir and --native show what the bytecode becomes, after optimisation. --passes
shows each function as it is lifted, and again after every pass that changes it.`,
		Example: `  whelk dis primes.slime
  whelk dis --native primes.sn
  whelk dis --passes --func main primes.sn`,
		SuggestFor: []string{"disassemble", "disasm", "dump", "list"},
	}
	showIR := c.Flags().Bool("ir", false, "list the optimised intermediate representation")
	showPasses := c.Flags().Bool("passes", false, "list the IR after each pass of the optimiser; implies --ir")
	only := c.Flags().String("func", "", "with --passes, list only the function of this `name`")
	showNative := c.Flags().Bool("native", false, "list the machine code for this processor")
	original := c.Flags().Bool("original", false, "list a zvm program for the original assembler")
	input := addInputFlags(c)
	c.RunE = func(c *cobra.Command, args []string) error {
		governCollector(defaultMemory)
		*showIR = *showIR || *showPasses
		if *showIR && *showNative {
			return usagef("choose one of --ir and --native")
		}
		r, err := input.only(args)
		switch {
		case err != nil:
			return err
		case *only != "" && !*showPasses:
			return usagef("--func applies only with --passes")
		case *original && (*showIR || *showNative):
			return usagef("--original applies only to a listing of bytecode")
		case *original:
			return listOriginal(c.Context(), r)
		case *showPasses:
			return listPasses(c.Context(), r, *only)
		case *showIR:
			return listStage(c.Context(), r, engine.ListIR)
		case *showNative:
			return listStage(c.Context(), r, engine.ListNative)
		}
		return listBytecode(c.Context(), r)
	}
	return c
}

func listBytecode(ctx context.Context, r load.Request) error {
	p, err := load.Read(ctx, r)
	if p == nil {
		return err
	}
	lines, fault := p.List()
	return errors.Join(writeOutput(listing.Text(lines)), fault)
}

func listOriginal(ctx context.Context, r load.Request) error {
	p, err := verified(ctx, r)
	if err != nil {
		return err
	}
	if p.Format.ListOriginal == nil {
		return usagef("--original does not apply: %s has no original assembler", p.Format.Name)
	}
	lines, err := p.ListOriginal()
	if err != nil {
		return err
	}
	return writeOutput(listing.Text(lines))
}

func listPasses(ctx context.Context, r load.Request, name string) error {
	wanted := func(f *ir.Func) bool { return name == "" || f.Name == name }
	return listStage(ctx, r, func(ctx context.Context, p *ir.Program) ([]ir.Line, error) {
		if !slices.ContainsFunc(p.Funcs, wanted) {
			return nil, usagef("the program has no function called %q", name)
		}
		return engine.ListPasses(ctx, p, wanted)
	})
}

// listStage lists a later stage, with a comment wherever the source line changes.
func listStage(ctx context.Context, r load.Request, list func(context.Context, *ir.Program) ([]ir.Line, error)) error {
	p, err := load.Read(ctx, r)
	if err != nil {
		return err
	}
	lifted, err := p.Lift(ctx, load.Variant{})
	if err != nil {
		return err
	}
	lines, err := list(ctx, lifted.Program)
	if err != nil {
		return err
	}
	var b strings.Builder
	var last source.Position
	for _, line := range lines {
		if strings.HasPrefix(line.Text, ";") { // each version of a function names its first line again
			last = source.Position{}
		}
		if line.Placed {
			at := load.FrameAt(p.Module, line.Place)
			at.Position.Column = 0
			if at.Position.Line > 0 && at.Position != last {
				last = at.Position
				b.WriteString(listing.SourceComment(at.Position, at.Span.LineText()) + "\n")
			}
		}
		b.WriteString(line.Text + "\n")
	}
	return writeOutput(b.String())
}
