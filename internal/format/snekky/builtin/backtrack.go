package builtin

import (
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// A backtracker matches the patterns that Go's linear matcher cannot: those with
// lookaround or backreferences. It may take exponential time, so it polls at every
// step, and its stack lies in the guest's heap.
//
// The usual library, dlclark/regexp2, can do neither. A search there cannot be
// cancelled, its timeout needs a goroutine that outlives the search, and its
// stacks and its copy of the text are allocated where no limit sees them.
type backtracker struct {
	// captures describes each capture of the parsed pattern, by number.
	captures []capture
	main     *program
	// groups counts the pattern's own groups, and the whole match as group 0.
	groups int
}

// A program is Go's compiled form of a pattern, or of the inside of a lookaround.
type program struct {
	*syntax.Prog
	backward bool
}

func newBacktracker(tree *syntax.Regexp, captures []capture) *backtracker {
	b := &backtracker{captures: captures}
	for _, c := range captures {
		b.groups = max(b.groups, c.group+1)
	}
	b.main = b.compile(tree.Simplify(), false)
	return b
}

func (b *backtracker) compile(tree *syntax.Regexp, backward bool) *program {
	code, _ := syntax.Compile(b.prepare(tree, backward)) // it never fails
	return &program{code, backward}
}

// prepare returns a copy of a tree in which the inside of each lookaround has moved
// to a program of its own, and the body of each loop is a capture. A lookbehind is
// mirrored: it is matched from right to left, and so may have any length.
func (b *backtracker) prepare(original *syntax.Regexp, backward bool) *syntax.Regexp {
	tree := *original
	tree.Sub = slices.Clone(tree.Sub)
	if tree.Op == syntax.OpCapture && b.captures[tree.Cap].kind == lookaround {
		inside := b.compile(tree.Sub[0], b.captures[tree.Cap].behind)
		b.captures[tree.Cap].inside = inside
		tree.Sub[0] = &syntax.Regexp{Op: syntax.OpEmptyMatch}
	}
	for i, part := range tree.Sub {
		tree.Sub[i] = b.prepare(part, backward)
	}
	switch {
	case tree.Op == syntax.OpCapture:
		b.captures[tree.Cap].flags = tree.Flags
	case (tree.Op == syntax.OpStar || tree.Op == syntax.OpPlus) && !alwaysReads(tree.Sub[0]):
		tree.Sub = []*syntax.Regexp{{Op: syntax.OpCapture, Cap: len(b.captures), Sub: tree.Sub}}
		b.captures = append(b.captures, capture{kind: iteration, flags: tree.Flags})
	case tree.Op == syntax.OpConcat && backward:
		slices.Reverse(tree.Sub)
	case tree.Op == syntax.OpLiteral && backward:
		tree.Rune = slices.Clone(tree.Rune)
		slices.Reverse(tree.Rune)
	}
	return &tree
}

func alwaysReads(tree *syntax.Regexp) bool {
	return tree.Op == syntax.OpLiteral || tree.Op == syntax.OpCharClass || tree.Op == syntax.OpAnyChar || tree.Op == syntax.OpAnyCharNotNL
}

// An attempt is one search of a text.
type attempt struct {
	*backtracker
	m    *vm.Machine
	text string
	// registers holds the bounds of each group, and then the position at which
	// each capture was last entered; -1 is no position.
	registers []int
	// trail is the stack of choices left to try and of changes to undo.
	trail *vm.Text
}

// An entry of the trail is a position and, if it is a choice, an instruction to
// go on from, or else the register that held the position.
type entry uint64

const (
	entrySize       = 8
	choice    entry = 1 << 23 // Go refuses a pattern with so many instructions
)

func (e entry) index() int    { return int(e & (choice - 1)) }
func (e entry) position() int { return int(e>>24) - 1 }

func (a *attempt) push(kind entry, index, position int) {
	binary.LittleEndian.PutUint64(a.trail.Extend(entrySize), uint64(entry(position+1)<<24|kind|entry(index)))
}

func (a *attempt) height() int { return len(a.trail.Bytes()) }

func (a *attempt) entryAt(offset int) entry {
	a.m.Poll()
	return entry(binary.LittleEndian.Uint64(a.trail.Bytes()[offset:]))
}

func (a *attempt) set(register, position int) {
	a.push(0, register, a.registers[register])
	a.registers[register] = position
}

func (b *backtracker) matches(m *vm.Machine, text string) bool { return b.find(m, text, 0) != nil }

func (b *backtracker) find(m *vm.Machine, text string, from int) []int {
	defer m.Drop(m.Scope())
	a := &attempt{b, m, text, slices.Repeat([]int{-1}, 2*b.groups+len(b.captures)), m.NewText()}
	for start := from; ; {
		if end, matched := a.run(b.main, start); matched {
			a.registers[0], a.registers[1] = start, end
			return a.registers[:2*b.groups]
		}
		c, next := a.read(start, false)
		if c < 0 {
			return nil
		}
		start = next
	}
}

// read returns the character after or before a position, or -1, and the position beyond it.
func (a *attempt) read(at int, backward bool) (c rune, beyond int) {
	switch {
	case backward && at > 0:
		c, size := utf8.DecodeLastRuneInString(a.text[:at])
		return c, at - size
	case !backward && at < len(a.text):
		c, size := utf8.DecodeRuneInString(a.text[at:])
		return c, at + size
	}
	return -1, at
}

// A thread is an instruction, and the position at which to carry it out.
type thread struct{ pc, at int }

// run matches a program at a position. If it fails, the registers are as they were.
func (a *attempt) run(p *program, start int) (end int, matched bool) {
	base, t := a.height(), thread{p.Start, start}
	for p.Inst[t.pc].Op != syntax.InstMatch {
		a.m.Poll()
		t, matched = a.step(p, t)
		if !matched {
			t, matched = a.backtrack(base)
		}
		if !matched {
			return 0, false
		}
	}
	a.commit(base)
	return t.at, true
}

// backtrack undoes changes down to the latest choice above base, and takes that.
func (a *attempt) backtrack(base int) (t thread, found bool) {
	for a.height() > base {
		e := a.entryAt(a.height() - entrySize)
		a.trail.Truncate(a.height() - entrySize)
		if e&choice != 0 {
			return thread{e.index(), e.position()}, true
		}
		a.registers[e.index()] = e.position()
	}
	return thread{}, false
}

// commit drops the choices above base, since a lookaround that has matched is never
// tried in a second way. What it captured can still be undone.
func (a *attempt) commit(base int) {
	kept := base
	for offset := base; offset < a.height(); offset += entrySize {
		if e := a.entryAt(offset); e&choice == 0 {
			binary.LittleEndian.PutUint64(a.trail.Bytes()[kept:], uint64(e))
			kept += entrySize
		}
	}
	a.trail.Truncate(kept)
}

func (a *attempt) step(p *program, t thread) (next thread, matched bool) {
	in := &p.Inst[t.pc]
	next = thread{int(in.Out), t.at}
	switch in.Op {
	case syntax.InstNop:
		return next, true
	case syntax.InstFail:
		return next, false
	case syntax.InstAlt:
		a.push(choice, int(in.Arg), t.at)
		return next, true
	case syntax.InstEmptyWidth:
		before, _ := a.read(t.at, true)
		after, _ := a.read(t.at, false)
		return next, in.MatchEmptyWidth(before, after)
	case syntax.InstCapture:
		if in.Arg%2 == 0 {
			return a.enter(p, int(in.Arg/2), next)
		}
		return a.leave(p, int(in.Arg/2), next), true
	}
	c, beyond := a.read(t.at, p.backward)
	return thread{next.pc, beyond}, c >= 0 && in.MatchRune(c)
}

// enter carries out the start of a capture, given the thread that follows it.
func (a *attempt) enter(p *program, number int, t thread) (next thread, matched bool) {
	switch c := &a.captures[number]; c.kind {
	case lookaround:
		_, found := a.run(c.inside, t.at)
		return t, found != c.negated
	case backreference:
		t.at, matched = a.repeat(c, t.at, p.backward)
		return t, matched
	}
	a.set(2*a.groups+number, t.at)
	return t, true
}

// leave does the same for the end.
func (a *attempt) leave(p *program, number int, t thread) thread {
	c, entered := &a.captures[number], a.registers[2*a.groups+number]
	switch {
	case c.kind == ownGroup:
		a.set(2*c.group, min(entered, t.at))
		a.set(2*c.group+1, max(entered, t.at))
	case c.kind == iteration && entered == t.at:
		// An iteration that reads nothing is the last. The loop's branch comes
		// next, and its way out is its second choice unless it is lazy.
		branch := &p.Inst[t.pc]
		t.pc = int(branch.Arg)
		if c.flags&syntax.NonGreedy != 0 {
			t.pc = int(branch.Out)
		}
	}
	return t
}

// repeat matches the text of a group again. It fails if the group has not matched.
func (a *attempt) repeat(c *capture, at int, backward bool) (next int, matched bool) {
	start, end := a.registers[2*c.group], a.registers[2*c.group+1]
	from := start
	if backward {
		from = end
	}
	for left := end - start; left > 0; a.m.Poll() {
		want, beyond := a.read(from, backward)
		got, next := a.read(at, backward)
		if got < 0 || got != want && (c.flags&syntax.FoldCase == 0 || !sameLetter(want, got)) {
			return at, false
		}
		left -= max(beyond-from, from-beyond, 1)
		from, at = beyond, next
	}
	return at, start >= 0
}

// sameLetter reports whether d is another case of c.
func sameLetter(c, d rune) bool {
	other := unicode.SimpleFold(c)
	for other != c && other != d {
		other = unicode.SimpleFold(other)
	}
	return other == d
}
