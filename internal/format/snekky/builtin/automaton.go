package builtin

import (
	"encoding/binary"
	"regexp/syntax"
	"slices"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/runtime/vm"
)

// An automaton is a lazy DFA, which matches a pattern with one lookup for each byte of
// the text. A state is a list of the pattern's instructions, and a transition is worked
// out when it is first taken. It gives up at a character beyond ASCII, or if it would
// need too many states, and Go's matcher then starts afresh.
type automaton struct {
	program *syntax.Prog
	// anchored says that it finds the end of the match that starts at a given
	// position. Otherwise it tells only whether there is a match anywhere.
	anchored bool
	// looksBack says that the pattern has \b, \B or a ^ for lines.
	looksBack bool
	// afford counts memory towards the limit, unless it had better not be used.
	afford      func(size int64) bool
	states      []matchState
	transitions [][endOfText + 1]stateID // of each state, by byte
	ids         map[matchState]stateID
}

// A matchState is what is known at a position.
type matchState struct {
	waiting string // the instructions, two bytes each, with the pattern's first choice first
	before  rune   // one of the contexts
	matched bool   // a match ended just before the last character
}

// contexts has a character of each kind that ^ and \b tell apart, and none.
var contexts = [...]rune{-1, ' ', '\n', 'a'}

// contextAfter returns the index in contexts of a character's kind.
func (a *automaton) contextAfter(c rune) int {
	switch {
	case a.looksBack && c == '\n':
		return 2
	case a.looksBack && syntax.IsWordChar(c):
		return 3
	}
	return 1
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

// newAutomaton makes a first state for each of the contexts, in their order, or returns nil.
func newAutomaton(program *syntax.Prog, anchored bool, afford func(int64) bool) *automaton {
	a := &automaton{program: program, anchored: anchored, afford: afford, ids: map[matchState]stateID{}}
	a.looksBack = slices.ContainsFunc(program.Inst, func(in syntax.Inst) bool {
		return in.Op == syntax.InstEmptyWidth && syntax.EmptyOp(in.Arg)&(syntax.EmptyBeginLine|syntax.EmptyWordBoundary|syntax.EmptyNoWordBoundary) != 0
	})
	for _, before := range contexts {
		first := a.intern(matchState{waiting: string(binary.LittleEndian.AppendUint16(nil, uint16(program.Start))), before: before})
		if first == abandoned {
			return nil
		}
	}
	return a
}

// step returns the state that follows another at a position.
func (a *automaton) step(m *vm.Machine, state stateID, text string, at int) stateID {
	m.Poll()
	c := byte(endOfText)
	if at < len(text) {
		c = text[at]
		if c >= utf8.RuneSelf {
			return abandoned
		}
	}
	if a.transitions[state-initial][c] == unexplored {
		next := a.follow(a.states[state-initial], rune(c))
		a.transitions[state-initial][c] = next
	}
	return a.transitions[state-initial][c]
}

// search returns accepted, rejected or abandoned. The automaton must not be anchored.
func (a *automaton) search(m *vm.Machine, text string) stateID {
	state := initial
	for at := 0; state >= initial; at++ {
		// While the state stays the same, no lookup has to wait for the one before.
		row, stop := &a.transitions[state-initial], min(len(text), at+longestRun)
		for at < stop && text[at] < utf8.RuneSelf && row[text[at]] == state {
			at++
		}
		state = a.step(m, state, text, at)
	}
	return state
}

// find is search for an anchored automaton, and gives the bounds of the first match from a position on.
// It tries each start in turn, and gives up if those that fail read so far that the time would not be linear.
func (a *automaton) find(m *vm.Machine, text string, from int) (start, end int, outcome stateID) {
	const stepsPerStart, spareSteps = 8, 256
	budget := spareSteps
	for start = from; start <= len(text) && budget > 0; start++ {
		state := initial
		if start > 0 {
			state += stateID(a.contextAfter(rune(text[start-1])))
		}
		budget += stepsPerStart
		end = -1
		for at := start; state >= initial; at++ {
			state = a.step(m, state, text, at)
			if state == accepted || state >= initial && a.states[state-initial].matched {
				end = at
			}
			budget--
		}
		if state == abandoned {
			return 0, 0, abandoned
		} else if end >= 0 {
			return start, end, accepted
		}
	}
	if start <= len(text) {
		return 0, 0, abandoned
	}
	return 0, 0, rejected
}

// follow works out where a character, or the end of the text, leads.
func (a *automaton) follow(from matchState, c rune) stateID {
	if c == endOfText {
		c = -1
	}
	var stack []uint32
	if !a.anchored {
		stack = append(stack, uint32(a.program.Start))
	}
	for at := len(from.waiting) - 2; at >= 0; at -= 2 {
		stack = append(stack, uint32(binary.LittleEndian.Uint16([]byte(from.waiting[at:at+2]))))
	}
	var waiting []byte
	seen, matched := make([]bool, len(a.program.Inst)), false
	// A match rules out the choices that come after it.
	for len(stack) > 0 && !matched {
		pc := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if seen[pc] {
			continue
		}
		seen[pc] = true
		switch in := &a.program.Inst[pc]; in.Op {
		case syntax.InstMatch:
			matched = true
		case syntax.InstFail:
		case syntax.InstAlt, syntax.InstAltMatch:
			stack = append(stack, in.Arg, in.Out)
		case syntax.InstNop, syntax.InstCapture:
			stack = append(stack, in.Out)
		case syntax.InstEmptyWidth:
			if in.MatchEmptyWidth(from.before, c) {
				stack = append(stack, in.Out)
			}
		default:
			if c >= 0 && in.MatchRune(c) {
				waiting = binary.LittleEndian.AppendUint16(waiting, uint16(in.Out))
			}
		}
	}
	switch {
	case matched && (waiting == nil || !a.anchored):
		return accepted
	case waiting == nil && (c < 0 || a.anchored || a.program.StartCond()&syntax.EmptyBeginText != 0):
		return rejected
	}
	return a.intern(matchState{string(waiting), contexts[a.contextAfter(c)], matched})
}

func (a *automaton) intern(state matchState) stateID {
	const stateCost = 512 // its transitions, and the slack of the tables
	if id, found := a.ids[state]; found {
		return id
	}
	fits := len(a.states) < mostStates && a.afford(int64(stateCost+len(state.waiting)))
	if !fits {
		return abandoned
	}
	a.ids[state] = initial + stateID(len(a.states))
	a.states = append(a.states, state)
	a.transitions = append(a.transitions, [endOfText + 1]stateID{})
	return a.ids[state]
}
