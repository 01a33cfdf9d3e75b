package builtin

import (
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An automaton is a lazy DFA, which says whether a pattern matches with one lookup
// for each byte of the text. A state is a set of the pattern's instructions, and a
// transition is worked out when it is first taken. It gives up at a character beyond
// ASCII, or if it would need too many states, and Go's matcher then starts afresh.
type automaton struct {
	program *syntax.Prog
	// charge counts memory towards the limit.
	charge      func(size int64)
	states      []matchState
	transitions [][endOfText + 1]stateID // of each state, by byte
	ids         map[matchState]stateID
}

// A matchState is the instructions that wait at a position, and as much of the
// character before it as ^, $ and \b can tell.
type matchState struct {
	waiting string // in order, and two bytes each
	before  rune
}

// A stateID is one of these, or the index of a state plus initial.
type stateID uint8

const (
	unexplored stateID = iota
	accepted
	rejected
	abandoned
	initial
)

const (
	endOfText  = utf8.RuneSelf
	mostStates = 256 - int(initial)
	// largestAutomaton bounds the size of a pattern, and so the time to work out a transition.
	largestAutomaton = 2000
)

func newAutomaton(tree *syntax.Regexp, charge func(int64)) *automaton {
	program, _ := syntax.Compile(tree.Simplify()) // it never fails
	a := &automaton{program: program, charge: charge, ids: map[matchState]stateID{}}
	a.intern(matchState{before: -1})
	return a
}

// search returns accepted, rejected or abandoned.
func (a *automaton) search(m *vm.Machine, text string) stateID {
	const pollEvery = 1 << 16
	state := initial
	for i := 0; state >= initial; i++ {
		c := byte(endOfText)
		if i < len(text) {
			c = text[i]
			if c >= utf8.RuneSelf {
				return abandoned
			}
		}
		next := a.transitions[state-initial][c]
		if next == unexplored {
			m.Poll()
			next = a.follow(a.states[state-initial], rune(c))
			a.transitions[state-initial][c] = next
		} else if i%pollEvery == 0 {
			m.Poll()
		}
		state = next
	}
	return state
}

// follow works out where a character, or the end of the text, leads.
func (a *automaton) follow(from matchState, c rune) stateID {
	if c == endOfText {
		c = -1
	}
	work := []uint32{uint32(a.program.Start)} // a match may begin anywhere
	for pc := range slices.Chunk([]byte(from.waiting), 2) {
		work = append(work, uint32(binary.LittleEndian.Uint16(pc)))
	}
	seen, waits := make([]bool, len(a.program.Inst)), make([]bool, len(a.program.Inst))
	for ; len(work) > 0; work = work[1:] {
		if seen[work[0]] {
			continue
		}
		seen[work[0]] = true
		switch in := &a.program.Inst[work[0]]; in.Op {
		case syntax.InstMatch:
			return accepted
		case syntax.InstFail:
		case syntax.InstAlt, syntax.InstAltMatch:
			work = append(work, in.Out, in.Arg)
		case syntax.InstNop, syntax.InstCapture:
			work = append(work, in.Out)
		case syntax.InstEmptyWidth:
			if in.MatchEmptyWidth(from.before, c) {
				work = append(work, in.Out)
			}
		default:
			waits[in.Out] = waits[in.Out] || c >= 0 && in.MatchRune(c)
		}
	}
	var waiting []byte
	for pc, waits := range waits {
		if waits {
			waiting = binary.LittleEndian.AppendUint16(waiting, uint16(pc))
		}
	}
	switch {
	case c < 0 || waiting == nil && a.program.StartCond()&syntax.EmptyBeginText != 0:
		return rejected
	case syntax.IsWordChar(c):
		c = 'a'
	case c != '\n':
		c = ' '
	}
	return a.intern(matchState{string(waiting), c})
}

func (a *automaton) intern(state matchState) stateID {
	const stateCost = 512 // its transitions, and the slack of the tables
	if id, found := a.ids[state]; found {
		return id
	} else if len(a.states) == mostStates {
		return abandoned
	}
	a.charge(int64(stateCost + len(state.waiting)))
	a.ids[state] = initial + stateID(len(a.states))
	a.states = append(a.states, state)
	a.transitions = append(a.transitions, [endOfText + 1]stateID{})
	return a.ids[state]
}
