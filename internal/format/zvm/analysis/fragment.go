package analysis

import (
	"slices"

	"github.com/whelkvm/whelk/internal/bytecode/isa"
	"github.com/whelkvm/whelk/internal/format/zvm/bytecode"
)

const (
	// longestEnter is the most zeros that ENTER pushes in registers. Each is a
	// store at every exit, so beyond a few dozen a loop in memory is smaller.
	longestEnter = 64
	// spillAllowance bounds the stores at a fragment's exits: so many for each
	// instruction, and as many again for the first 64.
	spillAllowance = 8
	// spareBudget is how many instructions even the smallest program may have twice.
	spareBudget = 1 << 11
	// searchForRet is how far past an open routine's start its RET is looked for.
	// It only improves a guess, and the bound keeps many calls linear.
	searchForRet = 1 << 10
)

// A Fragment is open code that keeps words of the stack in registers between
// its start and its exits. Its cells are those words, numbered from sp at the start.
//
// An edge is inside the fragment if Heights has its target, at the height that
// the edge brings. Any other edge is an exit.
type Fragment struct {
	Start   int
	Heights map[int]int
	// InMemory marks the instructions that need the stack in memory. Each is an
	// exit; the two words that such a CALL saves are cells.
	InMemory map[int]bool
	// Cells holds those that it uses, and whether it writes each. Lowest and
	// Highest bound sp, and so the cells.
	Cells           map[int]bool
	Lowest, Highest int

	// Anchored says that sp - fp must be Depth at the start, so that slot n is
	// cell n - Depth. Otherwise Slots holds the slots that it uses, and whether
	// it writes each, and they must all lie below the cells.
	Anchored bool
	Depth    int
	Slots    map[int]bool

	exits []entryPoint
}

// An entryPoint is a place where open code may be taken up, with a guess at sp - fp.
type entryPoint struct {
	index, depth int
	guessed      bool
	// once says that it is in the top level's own code, which only a loop runs twice.
	once bool
}

// A fragmentFinder is the region formation of a binary translator: it covers the
// open code with single-entry fragments, starting one at each exit of another. It
// need not be sound, since a fragment tests its assumptions whenever it is entered.
type fragmentFinder struct {
	*Program
	queue []entryPoint
	// started holds the entry points that have been taken, without their guesses.
	started map[entryPoint]bool
	covered []bool
	inLoop  []bool
	// loopEnds holds the last backward jump to each instruction that has one.
	loopEnds map[int]int
	// budget is how many more instructions may be copied into a second fragment.
	budget int
}

func findFragments(p *Program, taken []int) (fragments []*Fragment) {
	c := &fragmentFinder{Program: p, started: map[entryPoint]bool{}, covered: make([]bool, p.End()),
		inLoop: make([]bool, p.End()), loopEnds: map[int]int{}, budget: p.End() + spareBudget}
	c.findLoops()
	cover := func(e entryPoint) {
		for c.queue = append(c.queue, e); len(c.queue) > 0; c.queue = c.queue[1:] {
			if f := c.take(c.queue[0]); f != nil {
				fragments = append(fragments, f)
			}
		}
	}
	cover(entryPoint{index: p.Top.Start, guessed: true, once: true})
	for _, start := range taken {
		if !p.Routines[start].Closed {
			cover(entryPoint{index: start, guessed: p.Instrs[start].Op == bytecode.Enter})
		}
	}
	// What follows open code and is not reached may be reached by a forged return.
	for i := 1; i < p.End(); i++ {
		if c.covered[i-1] && !c.covered[i] && p.Routines[i] == nil {
			cover(entryPoint{index: i})
		}
	}
	return fragments
}

// findLoops takes a loop to run from the target of a backward jump to the last such jump.
func (c *fragmentFinder) findLoops() {
	for i, in := range c.Instrs {
		if in.Op.Jumps() && c.Target(i) <= i {
			c.loopEnds[c.Target(i)] = i
		}
	}
	end := -1
	for i := range c.inLoop {
		if last, starts := c.loopEnds[i]; starts {
			end = max(end, last)
		}
		c.inLoop[i] = i <= end
	}
}

// take follows the code from an entry point, and returns a fragment if that is
// worth compiling. It is anchored only if it would be of no use otherwise.
func (c *fragmentFinder) take(e entryPoint) *Fragment {
	if e.index == c.End() {
		return nil
	}
	repeats := !e.once || c.inLoop[e.index]
	key := entryPoint{index: e.index, once: !repeats}
	if c.started[key] {
		return nil
	}
	c.started[key] = true
	f := c.grow(e, false)
	if e.guessed && (f.hasLeaveInMemory(c.Instrs) || !f.slotsBelowCells(e.depth)) {
		f = c.grow(e, true)
	}
	for i := range f.Heights {
		if c.covered[i] {
			c.budget--
		}
		c.covered[i] = true
	}
	c.queue = append(c.queue, f.exits...)
	if !repeats {
		return nil
	}
	return f
}

func (f *Fragment) hasLeaveInMemory(instrs []isa.Instr) bool {
	for i := range f.InMemory {
		if instrs[i].Op == bytecode.Leave {
			return true
		}
	}
	return false
}

// slotsBelowCells reports whether the slots lie below the cells when sp - fp is depth.
func (f *Fragment) slotsBelowCells(depth int) bool {
	for slot := range f.Slots {
		if slot >= depth+f.Lowest {
			return false
		}
	}
	return true
}

// A fragmentBuilder adds instructions to a fragment. One that starts a loop takes in the
// whole loop and no more; any other stops at a loop, or on joining another.
type fragmentBuilder struct {
	*fragmentFinder
	*Fragment
	from entryPoint
	work []int
}

func (c *fragmentFinder) grow(e entryPoint, anchored bool) *Fragment {
	f := &Fragment{Start: e.index, Anchored: anchored, Depth: e.depth,
		Heights: map[int]int{e.index: 0}, InMemory: map[int]bool{}, Cells: map[int]bool{}, Slots: map[int]bool{}}
	g := &fragmentBuilder{fragmentFinder: c, Fragment: f, from: e, work: []int{e.index}}
	for ; len(g.work) > 0; g.work = g.work[1:] {
		g.add(g.work[0])
	}
	return f
}

// flow follows an edge, into the fragment if that is possible and worthwhile.
func (g *fragmentBuilder) flow(to, height int) {
	if known, seen := g.Heights[to]; seen && known == height {
		return
	} else if !seen && g.admits(to) {
		g.Heights[to], g.work = height, append(g.work, to)
		return
	}
	g.exit(to, height)
}

func (g *fragmentBuilder) admits(i int) bool {
	spills := (len(g.exits) + len(g.InMemory) + len(g.work)) * (len(g.Cells) + len(g.Slots))
	if i == g.End() || spills > spillAllowance*(64+len(g.Heights)) {
		return false
	}
	rejoins := g.covered[i] && (g.JumpsTo(i) > 0 || g.started[entryPoint{index: i}])
	if end, isLoop := g.loopEnds[g.Start]; isLoop {
		return g.Start <= i && i <= end && (!rejoins || g.budget > 0)
	}
	_, startsLoop := g.loopEnds[i]
	return !startsLoop && !rejoins
}

func (g *fragmentBuilder) exit(to, height int) {
	g.exits = append(g.exits, entryPoint{to, g.Depth + height, g.from.guessed, g.from.once})
}

func (g *fragmentBuilder) add(i int) {
	in, height := g.Instrs[i], g.Heights[i]
	pops, pushes, continues, inRegisters := g.effectHere(i, height)
	if !inRegisters {
		g.InMemory[i] = true
		g.guessExits(i, height)
		pops, pushes, continues = 0, bytecode.SavedWords, false
		if in.Op != bytecode.Call {
			return
		}
	}
	for cell := height - pops; cell < height; cell++ {
		note(g.Cells, cell, false)
	}
	for cell := height - pops; cell < height-pops+pushes; cell++ {
		note(g.Cells, cell, true)
	}
	if writes := in.Op == bytecode.StFP; writes || in.Op == bytecode.LdFP {
		g.noteSlot(in.Arg(), writes)
	}
	g.Lowest = min(g.Lowest, height-pops)
	height += pushes - pops
	g.Highest = max(g.Highest, height)
	if continues {
		g.flow(i+1, height)
	}
	if in.Op.Jumps() {
		g.flow(g.Target(i), height)
	}
}

func note(words map[int]bool, at int, writes bool) { words[at] = words[at] || writes }

func (g *fragmentBuilder) noteSlot(slot int, writes bool) {
	if !g.Anchored {
		note(g.Slots, slot, writes)
		return
	}
	note(g.Cells, slot-g.Depth, writes)
	g.Lowest = min(g.Lowest, slot-g.Depth)
}

// effectHere is effect for every instruction, and says too whether it can run in registers.
func (g *fragmentBuilder) effectHere(i, height int) (pops, pushes int, continues, inRegisters bool) {
	in := g.Instrs[i]
	pops, pushes, continues = g.effect(in)
	switch in.Op {
	case bytecode.Ret:
		return 0, 0, false, false
	case bytecode.Enter:
		return pops, pushes, true, pushes <= longestEnter
	case bytecode.Leave:
		frame := g.Depth + height
		return frame, 0, true, g.Anchored && frame >= 0 && frame <= longestEnter
	case bytecode.LdFP, bytecode.StFP:
		return pops, pushes, true, !g.Anchored || in.Arg() < g.Depth+height-pops
	case bytecode.Call:
		// The words that the callee only reads count as popped and pushed back.
		callee := g.Callee(i)
		return callee.Params, callee.Params - callee.Args + 1, callee.Returns, callee.Closed
	case bytecode.CallI:
		if len(g.Indirect) == 0 {
			return 0, 0, false, false
		}
		g.guessExits(i, height) // for a target that is not among them
		return g.Indirect[0].Args + 1, 1, true, true
	}
	return pops, pushes, continues, true
}

// guessExits notes where control is likely to go after an instruction that runs in memory.
func (g *fragmentBuilder) guessExits(i, height int) {
	switch in := g.Instrs[i]; in.Op {
	case bytecode.Enter:
		g.exit(i+1, height+in.Arg())
	case bytecode.Leave:
		g.exits = append(g.exits, entryPoint{index: i + 1, guessed: true, once: g.from.once})
	case bytecode.Call:
		g.exits = append(g.exits, entryPoint{index: g.Target(i), guessed: true})
		ahead := g.Instrs[g.Target(i):min(g.Target(i)+searchForRet, g.End())]
		if ret := slices.IndexFunc(ahead, func(in isa.Instr) bool { return in.Op == bytecode.Ret }); ret >= 0 {
			height -= ahead[ret].Arg()
		}
		g.exit(i+1, height+1)
	case bytecode.CallI:
		g.exits = append(g.exits, entryPoint{index: i + 1, once: g.from.once})
	}
}
