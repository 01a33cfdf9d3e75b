package opt

import (
	"cmp"
	"math"
	"slices"

	"github.com/whelkvm/whelk/internal/ir"
)

// Switch recognition. A long chain of tests of one value against constants becomes
// a binary search.
//
//	b0: branch eq x 1 one b1            b0: branch lt x 9 low high
//	b1: branch eq x 2 two b2     =>     low: branch lt x 5 ...
//	b2: ...
//
// The search takes the edge that the chain would have: that of the first test with
// the key, or else the last one's other edge. Nothing but pure values lies between
// the tests, and those move ahead of the search. So code that counts its steps is left
// as it is. The later tests stay for any case that falls back into the chain, as one
// does that has matched only the first word of a string.

// A shorter chain is quicker as it is: it is mispredicted once, and a search at every other level.
const shortestSearch = 16

func searchChains(o *optimiser, f *ir.Func) {
	if len(f.Blocks) < shortestSearch {
		return
	}
	var (
		chains     [][]link
		dominators = ir.NewDominators(f)
		taken      = make([]bool, len(f.Blocks))
	)
	for _, b := range f.Blocks {
		if taken[b.ID] {
			continue
		}
		chain := chainFrom(b, dominators, taken)
		if len(chain) >= shortestSearch {
			chains = append(chains, chain)
		}
	}
	for _, chain := range chains {
		searchChain(chain)
	}
	if len(chains) > 0 {
		f.Sweep()
		simplify(o, f)
	}
}

// A link is a block that ends by testing a subject against a constant.
type link struct {
	block             *ir.Block
	subject, constant *ir.Value
	// key is an integer, or if the constant is static its offset.
	key     int64
	static  bool
	ifEqual int // which successor
}

func linkOf(b *ir.Block) (l link, found bool) {
	end := b.Terminator()
	if end.Op != ir.Branch || !end.Cond.Equates() {
		return l, false
	}
	l = link{block: b, subject: end.Args[0], constant: end.Args[1]}
	if end.Cond == ir.Ne {
		l.ifEqual = 1
	}
	c := l.constant
	if c.Op == ir.Box && c.Args[0].Op == ir.Data {
		c = c.Args[0]
	}
	l.key, l.static = c.Aux, c.Op == ir.Data
	if c.Op == ir.Const && c.Type == ir.F64 {
		l.key = ir.Truncate(c.Float())
		return l, float64(l.key) == c.Float() && math.Abs(c.Float()) < 1<<53
	}
	return l, l.static || c.Op == ir.Const
}

// chainFrom returns the longest chain that starts at a block, and notes its blocks as taken.
func chainFrom(b *ir.Block, dominators *ir.Dominators, taken []bool) (chain []link) {
	first, found := linkOf(b)
	for l := first; found; {
		chain, taken[l.block.ID] = append(chain, l), true
		next := l.block.Succs[1-l.ifEqual].Block
		l, found = linkOf(next)
		// Keys can be compared only if they are of one sort.
		found = found && l.subject == first.subject && l.static == first.static && l.constant.Tag == first.constant.Tag &&
			!taken[next.ID] && dominators.Dominates(b, next) && onlyTests(next)
	}
	return chain
}

// onlyTests reports whether a block does nothing but branch, and heads no loop.
func onlyTests(b *ir.Block) bool {
	return !slices.ContainsFunc(b.Values[:len(b.Values)-1], func(v *ir.Value) bool { return !v.IsPure() }) &&
		!slices.ContainsFunc(b.Preds, func(e ir.Edge) bool { return e.Block.ID >= b.ID })
}

func searchChain(chain []link) {
	first, last := chain[0], chain[len(chain)-1]
	var cases []ir.Case
	for _, l := range chain {
		if l.block != first.block {
			end := len(l.block.Values) - 1
			for _, v := range l.block.Values[:end] {
				first.block.AppendBeforeEnd(v)
			}
			l.block.Values = l.block.Values[end:]
		}
		// A block on the edge has no phis, so the search may go there too.
		c := ir.Case{Key: l.key, To: l.block.SplitEdge(l.ifEqual)}
		if l.static {
			c.Key -= first.key
		}
		cases = append(cases, c)
	}
	otherwise := last.block.SplitEdge(1 - last.ifEqual)
	slices.SortStableFunc(cases, func(a, b ir.Case) int { return cmp.Compare(a.Key, b.Key) })
	cases = slices.CompactFunc(cases, func(a, b ir.Case) bool { return a.Key == b.Key })

	b := ir.NewBuilder(first.block.Func)
	b.SetPos(first.block.Terminator().Pos)
	first.block.Unlink()
	first.block.Values = first.block.Values[:len(first.block.Values)-1]
	b.Start(first.block)
	b.Switch(keyOf(b, first, otherwise), cases, otherwise)
}

// keyOf returns the subject as an integer, after going to a block if it is a float that is not whole.
func keyOf(b *ir.Builder, first link, otherwise *ir.Block) *ir.Value {
	bits := func(v *ir.Value) *ir.Value {
		if v.Type == ir.Tagged {
			return b.Bitcast(ir.I64, v)
		}
		return v
	}
	switch x := first.subject; {
	case first.static:
		return b.Binary(ir.Sub, bits(x), bits(first.constant))
	case x.Type == ir.F64:
		whole := b.Unary(ir.FloatToInt, x)
		b.BranchIf(b.Compare(ir.Ne, b.Unary(ir.IntToFloat, whole), x), otherwise)
		return whole
	default:
		return bits(x)
	}
}
