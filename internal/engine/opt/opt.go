// Package opt optimises the IR, and lowers it to what the engines run.
//
// The passes are in one table. Each takes swept functions and leaves them
// swept, and takes time about in proportion to their size. None changes what a
// program prints, how it fails, or its stack traces; they change only how much
// time, stack and memory it needs. Nothing here depends on the engine.
package opt

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/whelkvm/whelk/internal/ir"
)

// A pass works on each function, perhaps on several at once, or on the whole program.
type pass struct {
	name    string
	each    func(*optimiser, *ir.Func)
	whole   func(*optimiser) error
	when    func(*optimiser, *ir.Func) bool // nil means every function
	lowers  bool                            // the engines cannot do without it
	dynamic bool                            // it is only for programs with tagged values
}

var passes = []pass{
	{name: "lowermemory", each: lowerMemory, lowers: true},
	{name: "callgraph", whole: analyseCalls},
	{name: "simplify", each: simplify},
	{name: "jumpthread", each: threadJumps},
	{name: "globals", whole: constifyGlobals},
	{name: "tags", whole: inferTags, dynamic: true},
	{name: "callgraph", whole: analyseCalls},
	{name: "ipcp", whole: propagateArguments},
	{name: "inline", whole: inlineCalls},
	{name: "callgraph", whole: analyseCalls},
	{name: "globals", whole: constifyGlobals},
	{name: "ipcp", whole: propagateArguments},
	{name: "promote", each: promoteGlobals, when: hasLoops},
	{name: "tags", whole: refineTags, dynamic: true},
	{name: "jumpthread", each: threadJumps, when: isHot},
	{name: "version", each: versionLoops, when: hasLoops},
	{name: "peel", each: peelLoops, when: hasLoops},
	{name: "tags", whole: refineTags, dynamic: true},
	{name: "ranges", each: applyRanges, when: isHot},
	{name: "lowerfloats", each: lowerFloats, lowers: true},
	{name: "licm", each: hoistInvariants, when: hasLoops},
	{name: "loopbce", each: predicateLoops, when: hasLoops},
	{name: "loopidiom", each: replaceLoopIdioms, when: hasLoops},
	{name: "ifconvert", each: convertIfs, when: isHot},
	{name: "loopforward", each: forwardLoopStores, when: hasLoops},
	{name: "rotate", each: rotateLoops, when: hasLoops},
	{name: "unroll", each: unrollLoops, when: hasLoops},
	{name: "taildup", each: duplicateLatches, when: hasLoops},
	{name: "sink", each: sinkValues, when: isHot},
	{name: "lowerallocs", each: lowerAllocs, when: isHot},
	{name: "lowerglobals", each: lowerGlobals, lowers: true},
	{name: "polls", each: addPolls, lowers: true},
}

// Options choose how much is done.
type Options struct {
	// Unoptimised runs only the passes that the engines cannot do without.
	Unoptimised bool
	// Validate checks the program after every pass.
	Validate bool
	// Observe, if set, is called before the first pass and after each, with words that say which.
	Observe func(stage string)
}

// An optimiser is what the passes know about a program.
type optimiser struct {
	ctx     context.Context
	program *ir.Program
	funcs   []summary // by index
	// relocated has the offsets of the static words that hold addresses.
	relocated map[int64]bool
	// initialised says of each global that its first value is never read.
	initialised []bool
	newCalls    atomic.Bool // an indirect call has become direct since calls were last studied
	gvns        sync.Pool   // of *numbering
	dynamic     bool
	size        int // in values, when the calls were last studied
}

// Run rewrites a program.
func Run(ctx context.Context, p *ir.Program, options Options) error {
	o := newOptimiser(ctx, p)
	check := func(stage string) error {
		if options.Observe != nil {
			options.Observe(stage)
		}
		if !options.Validate {
			return nil
		} else if err := p.Validate(); err != nil {
			return fmt.Errorf("%s: %w", stage, err)
		}
		return nil
	}
	if err := check("as lifted"); err != nil {
		return err
	}
	for _, pass := range passes {
		if options.Unoptimised && !pass.lowers || pass.dynamic && !o.dynamic {
			continue
		}
		if err := o.run(pass); err != nil {
			return err
		}
		if err := check("after " + pass.name); err != nil {
			return err
		}
	}
	return nil
}

func newOptimiser(ctx context.Context, p *ir.Program) *optimiser {
	declareHosts(p)
	o := &optimiser{ctx: ctx, program: p, relocated: make(map[int64]bool, len(p.Static.Relocations)), initialised: make([]bool, len(p.Globals))}
	for _, offset := range p.Static.Relocations {
		o.relocated[offset] = true
	}
	return o
}

func (o *optimiser) run(p pass) error {
	if p.whole != nil {
		return p.whole(o)
	}
	return o.each(func(f *ir.Func) {
		if p.when == nil || p.when(o, f) {
			p.each(o, f)
		}
	})
}

func (o *optimiser) each(work func(*ir.Func)) error { return ir.Each(o.ctx, o.program.Funcs, work) }

// A function with more values than this gets only the passes that cold code
// does. So does one that nests loops more deeply, since work on them grows with
// the square of their depth.
const (
	largestFunc = 25000
	deepestLoop = 40
)

func hasLoops(_ *optimiser, f *ir.Func) bool { return f.HasCycle() && !isHuge(f) }

// isHot reports whether any code in f may run many times.
func isHot(o *optimiser, f *ir.Func) bool {
	return (o.funcs[f.Index].repeats || f.HasCycle()) && !isHuge(f)
}

func isHuge(f *ir.Func) bool {
	size, backEdges := 0, 0
	for _, b := range f.Blocks {
		size += len(b.Values)
		if size > largestFunc {
			return true
		}
		for _, e := range b.Succs {
			if e.Block.ID <= b.ID {
				backEdges++
			}
		}
	}
	return backEdges > deepestLoop &&
		slices.ContainsFunc(ir.NewLoops(ir.NewDominators(f)).All, func(l *ir.Loop) bool { return l.Depth > deepestLoop })
}

// simplify folds and numbers values, and clears away what that leaves unused.
func simplify(o *optimiser, f *ir.Func) {
	for range 3 {
		cfgChanged := numberValues(o, f)
		removeDead(f)
		if tidied := simplifyCFG(f); !cfgChanged && !tidied || !isHot(o, f) {
			return
		}
	}
}
