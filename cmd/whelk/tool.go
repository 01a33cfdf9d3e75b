package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/tool/debug"
)

// toolFlags are those of run, for a command that watches a program as it runs.
type toolFlags struct {
	input *inputFlags
	guest *guestFlags
}

func addToolFlags(c *cobra.Command) toolFlags {
	c.DisableFlagsInUseLine, c.Flags().SortFlags = true, false
	c.Flags().SetInterspersed(false)
	return toolFlags{addInputFlags(c), addGuestFlags(c)}
}

// load returns the program that the arguments give, and the settings to run it with.
func (t toolFlags) load(ctx context.Context, args []string) (code *debug.Code, config vm.Config, err error) {
	r, args, err := t.input.first(args)
	if err != nil {
		return nil, config, err
	}
	config, err = t.guest.config(args)
	if err != nil {
		return nil, config, err
	}
	p, err := load.Read(ctx, r)
	if err == nil {
		code, err = debug.NewCode(p)
	}
	return code, config, err
}
