package macro

import (
	"cmp"
	"context"
	"fmt"

	"github.com/whelkvm/whelk/internal/format"
	"github.com/whelkvm/whelk/internal/format/ark/syntax"
	"github.com/whelkvm/whelk/internal/source"
	"github.com/whelkvm/whelk/internal/source/scan"
)

// The limits on the expansion of one program.
const (
	// MaxNodes is how many nodes macros may make, besides NodesPerSourceNode for
	// each node in the source.
	MaxNodes           = 500_000
	NodesPerSourceNode = 16
	// Most of those are dropped on the way. What stays costs far more, since it is
	// compiled: that may be MaxAtoms, or AtomsPerSourceNode for each node if that is more.
	MaxAtoms           = 100_000
	AtomsPerSourceNode = 2
	// stepsPerNode sets the limit on compile-time evaluation, which takes time but
	// keeps no memory. It counts each of MaxNodes and each node in the source.
	stepsPerNode = 32
	// bytesPerNode is how much text, or how much of a list of items, counts as one node.
	bytesPerNode = 64
	itemBytes    = 8
	// stepsPerPoll is how often the context is consulted.
	stepsPerPoll = 1 << 14
)

// A budget bounds expansion. It panics with an exhausted when any part runs out.
type budget struct {
	ctx              context.Context
	limit, nodes     int
	mostAtoms, atoms int
	mostSteps, steps int
	depth            int
	current          activeUse
}

// An activeUse is the innermost macro being expanded, and where it was used.
type activeUse struct {
	macro *definition
	node  *syntax.Node
}

type exhausted struct {
	at     *syntax.Node
	reason string
}

func newBudget(in *format.Input, sourceNodes int) budget {
	limit := MaxNodes + NodesPerSourceNode*sourceNodes
	limit = min(limit, cmp.Or(in.MaxGrowth, limit))
	return budget{
		ctx: in.Context, limit: limit,
		mostAtoms: max(MaxAtoms, AtomsPerSourceNode*sourceNodes), mostSteps: stepsPerNode * min(limit, MaxNodes+sourceNodes),
	}
}

// spend accounts for new nodes, made for n.
func (b *budget) spend(n *syntax.Node, nodes int) {
	b.nodes += nodes
	if b.nodes > b.limit {
		panic(exhausted{n, fmt.Sprintf("Macros expand to more than the limit of %d nodes", b.limit)})
	}
}

// keepAtom accounts for an atom that a macro adds to the program.
func (b *budget) keepAtom(n *syntax.Node) {
	b.atoms++
	if b.atoms > b.mostAtoms {
		panic(exhausted{n, fmt.Sprintf("Macros expand to more than the limit of %d names, numbers and strings", b.mostAtoms)})
	}
}

// descend enters the items of n; ascend leaves them.
func (b *budget) descend(n *syntax.Node) {
	b.depth++
	b.steps++
	switch {
	case b.depth > scan.MaxNesting:
		panic(exhausted{n, fmt.Sprintf("Macros nest more deeply than the limit of %d levels", scan.MaxNesting)})
	case b.steps > b.mostSteps:
		panic(exhausted{n, fmt.Sprintf("Macros take more than the limit of %d steps to expand", b.mostSteps)})
	case b.steps%stepsPerPoll == 0 && b.ctx.Err() != nil:
		panic(exhausted{n, fmt.Sprintf("The expansion of macros was stopped: %v", context.Cause(b.ctx))})
	}
}

func (b *budget) ascend() { b.depth-- }

// reportExhaustion, when deferred, turns the end of the budget into a diagnostic.
func (e *expander) reportExhaustion() {
	r := recover()
	if r == nil {
		return
	}
	end, ok := r.(exhausted)
	if !ok {
		panic(r)
	}
	if m := e.current.macro; m != nil {
		e.report.Errorf(e.current.node.Place(), source.LimitExceeded, "%s", end.reason).
			WithNote(m.name.At, "while expanding the macro %s, defined here", m.name.Text).
			WithHint("a macro that uses itself needs a !{if ...} that ends the recursion")
	} else {
		end.at.Errorf(e.report, source.LimitExceeded, "%s", end.reason)
	}
}
