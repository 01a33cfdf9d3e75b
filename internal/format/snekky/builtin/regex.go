package builtin

import (
	"io"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/whelkvm/whelk/internal/runtime/dynamic"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

const (
	// Compiling a pattern cannot be interrupted, so its bytes, its parsingWork and its sizeOf are bounded.
	longestPattern, mostParsingWork, largestPattern = 16 << 10, 3 << 19, 1 << 17
	// The compiled patterns that a machine keeps, by number, by estimated size, and as a share of the memory limit.
	cachedRegexes, cachedRegexBytes, cachedRegexShare = 256, 4 << 20, 8
	// quickSearch bounds the size of a pattern times that of a text which are
	// searched in one go. Beyond it the search is slower, but can be interrupted.
	quickSearch = 1 << 20
)

// The fields of a regex object.
const (
	patternField = iota
	flagsField
)

var regexConstructors = []Builtin{
	{"compile", "ss", aHash, 0, func(r *runtime, _ value, a args) value {
		r.compiled(a)
		return r.newObject(regexGroup, a[0], a[1]).Value()
	}},
}

var regexMembers = []Builtin{
	{"match", "s", aBoolean, 0, func(r *runtime, self value, a args) value {
		return dynamic.Bool(r.compiled(fields(self)).matches(r.m, a[0].AsString().View()))
	}},
	{"replace", "ss", aString, 0, replaceMatches},
}

type regexKey struct{ pattern, flags string }

// A regex is a compiled pattern.
type regex interface {
	matches(m *vm.Machine, text string) bool
	// find returns the bounds of the first match from an offset on and then those
	// of its groups, which are -1 for one that took no part; or nil.
	find(m *vm.Machine, text string, from int) []int
}

func (r *runtime) compiled(state []value) regex {
	key := regexKey{state[patternField].AsString().View(), state[flagsField].AsString().View()}
	if r.latestRegex == nil || r.latestRegex.key != key {
		if r.regexes[key] == nil {
			r.compileRegex(state)
		}
		r.latestRegex = r.regexes[key]
	}
	return r.latestRegex.regex
}

// A cachedRegex has its own copy of its key.
type cachedRegex struct {
	regex
	key regexKey
}

func (r *runtime) compileRegex(state []value) {
	key := regexKey{r.short(state[patternField], "the pattern"), r.short(state[flagsField], "the flags")}
	if len(key.pattern) > longestPattern {
		r.m.Trapf("the pattern is longer than the limit of %d bytes", longestPattern)
	}
	modes := r.modes(key.flags)
	if parsingWork(key.pattern, modes) > mostParsingWork {
		r.m.Trapf("Regex.compile: the pattern has too many Unicode classes, or too many wide ranges that ignore case")
	}
	tree, captures, err := parsePattern(key.pattern, modes)
	r.check("Regex.compile", err)
	size := 1 + sizeOf(tree)
	if size > largestPattern {
		r.m.Trapf("Regex.compile: the pattern is too large once its repeats are written out")
	}
	r.m.Poll()
	r.makeRoomForRegex(int64(len(key.flags) + size*(256+64*tree.MaxCap())))
	if captures != nil {
		r.regexes[key] = &cachedRegex{newBacktracker(tree, captures), key}
		return
	}
	x, err := newLinear("((?"+modes+":"+key.pattern+"))", size, strings.Contains(key.flags, "g"), r.m.Poll)
	r.check("Regex.compile", err)
	x.tester = r.lazyAutomaton(tree, size, false)
	x.finder = r.lazyAutomaton(tree, size, true)
	r.regexes[key] = &cachedRegex{x, key}
}

// lazyAutomaton returns a function that makes an automaton when it is first called. That
// gives nil if the pattern is too large, or there was no room.
func (r *runtime) lazyAutomaton(tree *syntax.Regexp, size int, anchored bool) func() *automaton {
	var made *automaton
	untried := size <= largestAutomaton
	return func() *automaton {
		if untried {
			untried = false
			program, _ := syntax.Compile(tree.Simplify()) // it never fails
			made = newAutomaton(program, anchored, r.affordRegex)
		}
		return made
	}
}

func (r *runtime) affordRegex(cost int64) bool {
	fits := r.regexesHaveRoom(cost)
	if fits {
		r.chargeRegex(cost)
	}
	return fits
}

// modes returns the flags that change what a pattern matches.
func (r *runtime) modes(flags string) string {
	if unknown := strings.Trim(flags, "gimsu"); unknown != "" {
		r.m.Trapf("Regex.compile: unknown flag %.1q; the flags are g, i, m and s", unknown)
	}
	return strings.NewReplacer("g", "", "u", "").Replace(flags)
}

// sizeOf estimates the number of instructions that a pattern compiles to.
func sizeOf(tree *syntax.Regexp) int {
	size := 2 + len(tree.Rune)
	if tree.Op == syntax.OpCharClass {
		size = 2 + len(tree.Rune)/32
	}
	for _, part := range tree.Sub {
		size += sizeOf(part)
	}
	if tree.Op == syntax.OpRepeat {
		size *= max(tree.Min, tree.Max, 1)
	}
	return size
}

func (r *runtime) regexesHaveRoom(cost int64) bool {
	return r.regexBytes+cost <= min(cachedRegexBytes, r.m.Limits().Memory/cachedRegexShare)
}

func (r *runtime) makeRoomForRegex(cost int64) {
	if r.regexes == nil || len(r.regexes) == cachedRegexes || !r.regexesHaveRoom(cost) {
		r.m.Refund(r.regexBytes)
		r.regexes, r.latestRegex, r.regexBytes = map[regexKey]*cachedRegex{}, nil, 0
	}
	r.chargeRegex(cost)
}

func (r *runtime) chargeRegex(cost int64) {
	r.m.Charge(cost)
	r.regexBytes += cost
}

// A pollingReader lets a search be interrupted.
type pollingReader struct {
	io.RuneReader
	m *vm.Machine
}

func (p pollingReader) ReadRune() (c rune, size int, err error) {
	p.m.Poll()
	return p.RuneReader.ReadRune()
}

// A linear is a pattern that Go matches in time proportional to the text. In both
// of its forms group 1 is the match.
type linear struct {
	first *regexp.Regexp
	// later skips a character first, so that a search from within a text sees
	// what comes before, as ^ and \b must. It is nil without the flag g.
	later *regexp.Regexp
	size  int
	// These are faster, but may be nil or give up.
	tester, finder func() *automaton
}

func newLinear(group string, size int, global bool, poll func()) (x *linear, err error) {
	x = &linear{size: size}
	x.first, err = regexp.Compile(group)
	if err == nil && global {
		poll()
		x.later, err = regexp.Compile("(?s:.)" + group)
	}
	return x, err
}

func (x *linear) matches(m *vm.Machine, text string) bool {
	if x.tester() != nil {
		outcome := x.tester().search(m, text)
		if outcome != abandoned {
			return outcome == accepted
		}
	}
	if x.size*len(text) <= quickSearch {
		return x.first.MatchString(text)
	}
	return x.first.MatchReader(pollingReader{strings.NewReader(text), m})
}

func (x *linear) find(m *vm.Machine, text string, from int) (bounds []int) {
	form := x.first
	if from > 0 {
		_, before := utf8.DecodeLastRuneInString(text[:from])
		form, from = x.later, from-before
	}
	if rest := text[from:]; x.size*len(rest) <= quickSearch {
		bounds = form.FindStringSubmatchIndex(rest)
	} else {
		bounds = form.FindReaderSubmatchIndex(pollingReader{strings.NewReader(rest), m})
	}
	for i := range bounds {
		if bounds[i] >= 0 {
			bounds[i] += from
		}
	}
	return bounds[min(2, len(bounds)):]
}

// findWhole is find for a caller that has no use for the groups.
func (x *linear) findWhole(m *vm.Machine, text string, from int) []int {
	if x.finder() != nil {
		start, end, outcome := x.finder().find(m, text, from)
		switch outcome {
		case accepted:
			return []int{start, end}
		case rejected:
			return nil
		}
	}
	return x.find(m, text, from)
}

func replaceMatches(r *runtime, self value, a args) value {
	x, s, out := r.compiled(fields(self)), a[0].AsString(), r.m.NewText()
	global := strings.Contains(fields(self)[flagsField].AsString().View(), "g")
	find := x.find
	if plain, is := x.(*linear); is && dynamic.Search(r.m, a[1].AsString().Bytes(), []byte("$"), 0) < 0 {
		find = plain.findWhole
	}
	copied := 0
	for from := 0; from <= s.Len(); {
		bounds := find(r.m, s.View(), from)
		if bounds == nil {
			break
		}
		out.Add(s.Bytes()[copied:bounds[0]])
		expand(out, a[1].AsString().Bytes(), s.Bytes(), bounds)
		copied, from = bounds[1], bounds[1]
		if !global {
			break
		}
		if bounds[0] == bounds[1] { // or the same empty match would be found for ever
			_, size := utf8.DecodeRune(s.Bytes()[from:])
			from += max(size, 1)
		}
	}
	out.Add(s.Bytes()[copied:])
	return r.newString(out.Bytes())
}

// expand writes a replacement, with $1 to $9 for the groups and $$ for a dollar sign.
func expand(out *vm.Text, template, text []byte, bounds []int) {
	for i := 0; i < len(template); i++ {
		var after byte
		if template[i] == '$' && i+1 < len(template) {
			after = template[i+1]
		}
		switch start := 2 * int(after-'0'); {
		case after >= '1' && after <= '9' && start < len(bounds):
			out.Add(text[max(bounds[start], 0):max(bounds[start+1], 0)])
			i++
		case after == '$':
			i++
			fallthrough
		default:
			out.AddByte(template[i])
		}
	}
}
