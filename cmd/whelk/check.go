package main

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/seq"
	"github.com/whelkvm/whelk/internal/source"
)

func newCheck() *cobra.Command {
	c := &cobra.Command{
		Use:   "check [flags] FILE...",
		Short: "Compile or verify programs without running them",
		Long: `Compile source files and verify bytecode files, without running anything, and
show all errors and warnings. The exit status is 0 if there is no error.

With --json, stdout gets an array with an object for each diagnostic.`,
		Example: `  whelk check *.sn
  whelk check --json submission.lang`,
		SuggestFor: []string{"verify", "lint", "vet", "validate"},
	}
	asJSON := c.Flags().Bool("json", false, "write the diagnostics to stdout as JSON")
	input := addInputFlags(c)
	c.RunE = func(c *cobra.Command, args []string) error { return check(c, input, args, *asJSON) }
	return c
}

func check(c *cobra.Command, input *inputFlags, args []string, asJSON bool) error {
	governCollector(defaultMemory)
	if c.Flags().Changed("eval") && len(args) > 0 {
		return usagef("check takes -e or files, not both")
	}
	status, all := 0, []load.Problem{}
	for i := range max(len(args), 1) {
		r, _, err := input.first(args[i:])
		var diagnostics []*source.Diagnostic
		if err == nil {
			diagnostics, err = diagnose(c.Context(), r)
		}
		if err != nil {
			status = max(status, report(c, err))
			all = append(all, load.Problem{Extent: load.Extent{File: r.Name}, Severity: "error", Kind: "INPUT_ERROR", Message: err.Error()})
		} else if len(diagnostics) > 0 && !diagnostics[0].Warning {
			status = max(status, load.StatusRejected)
		}
		if !asJSON {
			showDiagnostics(diagnostics)
		}
		all = append(all, seq.Map(diagnostics, load.ProblemOf)...)
	}
	if asJSON {
		return errors.Join(writeJSON(all), exitWith(status))
	}
	return exitWith(status)
}

// diagnose returns the errors and then the warnings of a program.
func diagnose(ctx context.Context, r load.Request) ([]*source.Diagnostic, error) {
	p, err := verified(ctx, r)
	if rejection, rejected := errors.AsType[*load.Rejection](err); rejected {
		return rejection.Diagnostics, nil
	} else if err != nil {
		return nil, err
	}
	return p.Warnings, nil
}

func writeJSON(diagnostics []load.Problem) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(diagnostics); err != nil {
		return err
	}
	return writeOutput(text.String())
}
