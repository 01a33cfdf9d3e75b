package main

import (
	"fmt"
	"os"
	"os/signal"

	"github.com/spf13/cobra"

	"github.com/whelkvm/whelk/internal/load"
	"github.com/whelkvm/whelk/internal/tool/play"
)

// usualPort is tried first, because a browser keeps the page's drafts by port.
const usualPort = 7435

func newPlay() *cobra.Command {
	c := &cobra.Command{
		Use:   "play [flags]",
		Short: "Edit, run and step through programs in a browser",
		Long: `Serve a page on which to edit, run and step through programs, and to see the
bytecode, IR and machine code that each line becomes. Open the address that is
printed, and press Ctrl-C to stop.

Only this computer can connect. Programs run under limits, with no permissions.`,
		Example: `  whelk play
  whelk play --port=8080`,
		SuggestFor:            []string{"playground", "serve", "web"},
		DisableFlagsInUseLine: true,
	}
	port := c.Flags().Uint16("port", usualPort, "the `port` to listen on, or 0 for any; if the default is taken, any will do")
	c.RunE = func(c *cobra.Command, args []string) error {
		if len(args) > 0 {
			return &complaint{load.StatusUsage, "play takes no file", "start whelk play, and drop the file on the page"}
		}
		listener, err := play.Listen(*port)
		if err != nil && !c.Flags().Changed("port") {
			listener, err = play.Listen(0)
		}
		if err != nil {
			return &complaint{load.StatusUsage, err.Error(), "--port=0 takes any free port"}
		}
		defer listener.Close()
		ctx, stop := signal.NotifyContext(c.Context(), os.Interrupt)
		defer stop()
		if err := writeOutput(fmt.Sprintf("http://%s/\n", listener.Addr())); err != nil {
			return err
		}
		fmt.Fprintln(os.Stderr, "Open that address in a browser. Ctrl-C stops the server.")
		return play.Serve(ctx, listener)
	}
	return c
}
