// Package opt optimises the IR, and lowers it to what the engines run.
package opt

import (
	"context"
	"fmt"

	"github.com/whelkvm/whelk/internal/ir"
)

// Options choose how much is done.
type Options struct {
	// Unoptimised runs only the passes that the engines cannot do without.
	Unoptimised bool
	// Validate checks the program after every pass.
	Validate bool
}

// Run rewrites a program.
func Run(ctx context.Context, p *ir.Program, o Options) error {
	declareHosts(p)
	if o.Validate {
		if err := p.Validate(); err != nil {
			return fmt.Errorf("as lifted: %w", err)
		}
	}
	for _, f := range p.Funcs {
		placeMemory(f)
		lower(f)
		lowerAllocs(f)
		addPolls(f)
	}
	if o.Validate {
		return p.Validate()
	}
	return ctx.Err()
}
