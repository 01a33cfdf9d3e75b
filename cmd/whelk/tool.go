package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/tool/debug"
)

// toolFlags are those of run, and of each command that watches a program as it runs.
type toolFlags struct {
	input *inputFlags
	guest *guestFlags
}

func addToolFlags(c *cobra.Command) toolFlags {
	c.Flags().SetInterspersed(false)
	return toolFlags{addInputFlags(c), addGuestFlags(c)}
}

// request returns the program that the arguments give, and the settings to run it with.
func (t toolFlags) request(args []string) (r load.Request, config vm.Config, err error) {
	r, args, err = t.input.first(args)
	if err == nil {
		config, err = t.guest.config(args)
	}
	return r, config, err
}

// load is request, and then reads and lists the program.
func (t toolFlags) load(ctx context.Context, args []string) (code *debug.Code, config vm.Config, err error) {
	r, config, err := t.request(args)
	if err != nil {
		return nil, config, err
	}
	p, err := load.Read(ctx, r)
	if err == nil {
		code, err = debug.NewCode(p)
	}
	return code, config, err
}
