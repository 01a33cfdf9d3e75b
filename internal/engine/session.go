package engine

import (
	"context"

	"github.com/whelkvm/whelk/internal/engine/tier"
	"github.com/whelkvm/whelk/internal/ir"
)

// A Session compiles one program that grows, for one machine. It always runs in tiers,
// since only they leave the program as it was lifted.
type Session struct {
	Options Options
	code    *tier.Code
}

// Compile takes in what the program has gained, and returns what runs its present
// Entry. That takes the place of the last executable; see vm.Machine.Extend.
func (s *Session) Compile(ctx context.Context, p *ir.Program) (e *Executable, err error) {
	defer Contain(&err)
	// An entry has no place in the table, or units would have to allow for all that the old ones write.
	entry := tier.HandleOf(p.Entry)
	if s.code != nil {
		return &Executable{Image: s.code.Grow(), entry: entry}, nil
	}
	e, err = compileInTiers(ctx, p, entry, s.Options)
	if err == nil {
		s.code = e.Image.Code.(*tier.Code)
	}
	return e, err
}
