// Package opt optimises the IR, and lowers it to what the engines run.
//
// The passes are in one table. Each takes swept functions and leaves them
// swept, and takes time about in proportion to their size. None changes what a
// program prints, how it fails, or its stack traces; they change only how much
// time, stack and memory it needs. Nothing here depends on the engine.
//
// A pass has a file of its name, which opens with what it does and why that is
// sound, and a file of cases in testdata. The sketches of IR in those openings
// leave out types. To see the real thing, run whelk dis --passes.
//
// The bounds on sizes are in values, each of which is about one instruction. They
// weigh speed against the size of the code and the time to compile it, and no
// pass needs one to be correct unless its comment says so.
package opt

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/whelkvm/whelk/internal/cancel"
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

// The passes, in order. Those that copy or rewrite code end by simplifying it.
var passes = []pass{
	// First, since the calls that it replaces must be as they were lifted.
	{name: "macros", whole: expandMacros},
	// So that the rest fold linear memory as they do other static data.
	{name: "lowermemory", each: lowerMemory, lowers: true},
	// Every later pass asks its summaries what a call writes and which functions are hot.
	{name: "callgraph", whole: analyseCalls},

	// Functions shrink before they are measured for inlining. Globals that hold
	// functions become constants, and their tags known, which makes calls direct.
	{name: "simplify", each: simplify},
	{name: "jumpthread", each: threadJumps},
	{name: "globals", whole: constifyGlobals},
	{name: "tags", whole: inferTags, dynamic: true},
	{name: "callgraph", whole: analyseCalls}, // to see those direct calls
	{name: "ipcp", whole: propagateArguments},
	{name: "inline", whole: inlineCalls},

	// Once the inlined functions are gone, more globals belong to the entry alone,
	// and fewer calls have to agree on an argument.
	{name: "callgraph", whole: analyseCalls},
	{name: "globals", whole: constifyGlobals},
	{name: "ipcp", whole: propagateArguments},
	// Before the tags, since a phi can be unboxed where its global cannot.
	{name: "promote", each: promoteGlobals, when: hasLoops},
	{name: "tags", whole: refineTags, dynamic: true},
	{name: "jumpthread", each: threadJumps, when: isHot},

	// Peeling gains nothing while a slow path in the loop may write anything, so
	// versioning comes first. The peeled iteration then tests the tags for the rest.
	{name: "version", each: versionLoops, when: hasLoops},
	{name: "peel", each: peelLoops, when: hasLoops},
	// After inlining, which it would hinder, and before the tags, which gain as they do from versioning.
	{name: "superblock", each: formSuperblocks, when: isHot, dynamic: true},
	{name: "tags", whole: refineTags, dynamic: true},
	// Ranges need the phis unboxed, and the remainders of floats not yet lowered.
	{name: "ranges", each: applyRanges, when: isHot},
	// Once the subject of a chain is unboxed, and if it can be an integer.
	{name: "switch", each: searchChains, when: isHot},
	// Before licm, which hoists the tests of an invariant divisor.
	{name: "lowerfloats", each: lowerFloats, lowers: true},

	// From here on a value is invariant just if it is defined outside the loop.
	{name: "licm", each: hoistInvariants, when: hasLoops},
	// A loop is an idiom, and its arms are pure, only without its bounds checks.
	{name: "loopbce", each: predicateLoops, when: hasLoops},
	{name: "loopidiom", each: replaceLoopIdioms, when: hasLoops},
	// This merges the stores of several arms into the one that loopforward needs.
	{name: "ifconvert", each: convertIfs, when: isHot},
	{name: "loopforward", each: forwardLoopStores, when: hasLoops},

	// These hide the induction variable or add back edges, so they follow the
	// passes that need one of each. Unrolling copies the rotated loop.
	{name: "rotate", each: rotateLoops, when: hasLoops},
	{name: "unroll", each: unrollLoops, when: hasLoops},
	{name: "taildup", each: duplicateLatches, when: hasLoops},
	// No later pass adds a store or a call, or moves one. Sinking forgets the tags of boxes.
	{name: "barriers", each: addBarriers, lowers: true},
	// After the last simplifying, which would merge its copies again.
	{name: "sink", each: sinkValues, when: isHot},

	// These two lose what is known of aliasing: that an object is new, and which global is meant.
	{name: "lowerallocs", each: lowerAllocs, when: isHot},
	{name: "lowerglobals", each: lowerGlobals, lowers: true},
	// Only the calls that are still indirect can reach a forwarder.
	{name: "lowercallees", each: lowerCallees, when: mayForward, lowers: true},
	// Last, since fuel is the final size of the code, and a poll would be in the way of the loop passes.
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
	newCalls    atomic.Bool // an indirect call has become direct since the calls were last analysed
	gvns        sync.Pool   // of *gvn
	dynamic     bool
	size        int // in values, when the calls were last analysed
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
	p.Cancel = cancel.When(ctx)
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
// the square of their depth. Both are far beyond what people write by hand.
const (
	largestFunc = 25000
	deepestLoop = 40
)

func hasLoops(_ *optimiser, f *ir.Func) bool { return !f.Compact && f.HasCycle() && !isHuge(f) }

func mayForward(o *optimiser, _ *ir.Func) bool { return o.program.Partial }

// isHot reports whether any code in f may run many times.
func isHot(o *optimiser, f *ir.Func) bool {
	return (o.funcs[f.Index].repeats || f.HasCycle()) && !isHuge(f)
}

// isHuge reports whether f is too large or too deeply nested to be worth the costlier passes.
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
	// Counting the back edges saves finding the loops of nearly every function.
	return backEdges > deepestLoop &&
		slices.ContainsFunc(ir.NewLoops(ir.NewDominators(f)).All, func(l *ir.Loop) bool { return l.Depth > deepestLoop })
}

// simplify runs value numbering, dead code elimination and the simplification of
// the graph. Each edge or phi that goes may let more be folded, so hot code is
// taken round again, but only so often that the time stays linear.
func simplify(o *optimiser, f *ir.Func) {
	for range 3 {
		cfgChanged := numberValues(o, f)
		removeDead(f)
		if tidied := simplifyCFG(f); !cfgChanged && !tidied || !isHot(o, f) {
			return
		}
	}
}
