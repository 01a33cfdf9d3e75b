package native

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/whelkvm/whelk/internal/engine/layout"
	"github.com/whelkvm/whelk/internal/engine/native/regalloc"
	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/ir"
)

// A function starts on a cache line, so that its speed does not depend on what comes before it.
const functionAlignment = 64

var errTooLarge = errors.New("the program is too large for the reach of this processor's jumps")

// A linker has the code of a program laid out: the glue, the functions, and the table.
type linker struct {
	target      target.Target
	glue        target.Glue
	parts       []part
	table, size int
}

type part struct {
	target.Object
	regalloc.Result
	offset int
	fits   bool
}

func assemble(ctx context.Context, p *ir.Program, plans []*layout.Func, marks bool) (*linker, error) {
	t, err := hostTarget()
	if err != nil {
		return nil, err
	}
	l := &linker{target: t, glue: t.Glue(), parts: make([]part, len(plans))}
	err = ir.Each(ctx, p.Funcs, func(f *ir.Func) {
		asm, part := t.NewAssembler(), &l.parts[f.Index]
		part.Result = regalloc.Run(plans[f.Index], t.Convention(), asm, marks)
		part.Object, part.fits = asm.Finish()
	})
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(l.parts, func(p part) bool { return !p.fits }) {
		return nil, fmt.Errorf("%w: %w", ErrUnavailable, errTooLarge)
	}
	align := func(offset int) int { return (offset + functionAlignment - 1) &^ (functionAlignment - 1) }
	end := len(l.glue.Code)
	for i := range l.parts {
		l.parts[i].offset = align(end)
		end = l.parts[i].offset + len(l.parts[i].Code)
	}
	l.table = align(end)
	l.size = l.table + 8*len(p.Table)
	return l, nil
}

// link copies the code to its place, and completes its references.
func (l *linker) link(code []byte) error {
	copy(code, l.glue.Code)
	for _, part := range l.parts {
		copy(code[part.offset:], part.Code)
		for _, r := range part.Relocations {
			if !l.target.Patch(code, part.offset+int(r.Offset), l.offsetOf(r.Symbol)) {
				return errTooLarge
			}
		}
	}
	return nil
}

func (l *linker) offsetOf(s target.Symbol) int {
	switch s {
	case target.StopSymbol:
		return l.glue.Stop
	case target.BareStopSymbol:
		return l.glue.BareStop
	case target.TableSymbol:
		return l.table
	}
	return l.parts[s].offset
}
