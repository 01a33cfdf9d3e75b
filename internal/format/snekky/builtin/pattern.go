package builtin

import (
	"errors"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Go's parser of patterns knows nothing of lookaround and backreferences. So each
// is shown to it as a capture, and a table says what the captures stand for.
type capture struct {
	kind captureKind
	// group is the number that the pattern knows a group by, or refers to.
	group int

	behind, negated bool     // of a lookaround
	inside          *program // likewise

	spelling string // of a backreference
	flags    syntax.Flags
}

type captureKind uint8

const (
	ownGroup captureKind = iota
	lookaround
	backreference
	iteration // the body of a loop, which the backtracker adds
)

// parsePattern parses a pattern under some of the flags i, m and s. The table of
// captures is nil if they are all the pattern's own, and so Go can match it.
func parsePattern(pattern, modes string) (*syntax.Regexp, []capture, error) {
	plain, captures := disguise(pattern)
	plain = "(?" + modes + ")" + plain
	tree, err := syntax.Parse(plain, syntax.Perl)
	if fault, found := errors.AsType[*syntax.Error](err); found && fault.Expr == plain {
		fault.Expr = pattern
	}
	if err != nil || !slices.ContainsFunc(captures, func(c capture) bool { return c.kind != ownGroup }) {
		return tree, nil, err
	}
	numbers, groups := map[string]int{}, 0
	for i, name := range tree.CapNames() {
		if captures[i].kind == ownGroup {
			captures[i].group = groups
			numbers[`\k<`+name+`>`], numbers[`\`+string(rune('0'+groups))] = groups, groups
			groups++
		}
	}
	for i, c := range captures {
		if c.kind == backreference {
			captures[i].group = numbers[c.spelling]
			if captures[i].group == 0 {
				return nil, nil, &syntax.Error{Code: "reference to a group that the pattern lacks", Expr: c.spelling}
			}
		}
	}
	return tree, captures, nil
}

// disguise returns a pattern with captures in place of what Go's syntax lacks.
func disguise(pattern string) (plain string, captures []capture) {
	var out strings.Builder
	captures = []capture{{}} // the whole match
	for rest := pattern; rest != ""; {
		token := rest[:tokenSize(rest)]
		rest = rest[len(token):]
		switch {
		case slices.Contains(lookarounds, token):
			captures = append(captures, capture{kind: lookaround, behind: token[2] == '<', negated: strings.HasSuffix(token, "!")})
			token = "(?P<lookaround>" // a plain bracket would join a "?" after it
		case isBackreference(token, rest):
			captures = append(captures, capture{kind: backreference, spelling: token})
			token = "()"
		case token == "(" && (!strings.HasPrefix(rest, "?") || strings.HasPrefix(rest, "?<") || strings.HasPrefix(rest, "?P<")):
			captures = append(captures, capture{})
		}
		out.WriteString(token)
	}
	return out.String(), captures
}

var lookarounds = []string{"(?=", "(?!", "(?<=", "(?<!"}

// isBackreference knows \1 to \9 and \k<name>. An escape with more digits is octal.
func isBackreference(token, rest string) bool {
	if len(token) == 2 && token[0] == '\\' && '1' <= token[1] && token[1] <= '9' {
		return token[1] > '7' || rest == "" || rest[0] < '0' || rest[0] > '7'
	}
	return strings.HasPrefix(token, `\k<`) && token != `\k<>`
}

// tokenSize measures the first token of a pattern, taking whole the parts in
// which a bracket or a digit has no meaning of its own.
func tokenSize(pattern string) int {
	for _, opening := range lookarounds {
		if strings.HasPrefix(pattern, opening) {
			return len(opening)
		}
	}
	switch {
	case strings.HasPrefix(pattern, `\Q`):
		return through(pattern, `\E`)
	case strings.HasPrefix(pattern, `\k<`):
		return through(pattern, ">")
	case pattern[0] == '\\':
		return min(2, len(pattern))
	case pattern[0] == '[':
		return classSize(pattern)
	}
	return 1
}

// through returns the size of text up to the end of closer, or all of it.
func through(text, closer string) int {
	_, rest, _ := strings.Cut(text, closer)
	return len(text) - len(rest)
}

func classSize(pattern string) int {
	rest := strings.TrimPrefix(strings.TrimPrefix(pattern[1:], "^"), "]") // which is a member if it comes first
	for rest != "" && rest[0] != ']' {
		switch {
		case strings.HasPrefix(rest, "[:") && strings.Contains(rest[2:], ":]"):
			rest = rest[2+through(rest[2:], ":]"):]
		case rest[0] == '\\':
			rest = rest[min(2, len(rest)):]
		default:
			rest = rest[1:]
		}
	}
	return len(pattern) - len(strings.TrimPrefix(rest, "]"))
}

// parsingWork bounds, in characters, what Go's parser will do beyond reading a pattern.
// It copies and sorts a table for each Unicode class, and to ignore case it visits every character of a range.
func parsingWork(pattern, modes string) (work int) {
	const unicodeClass = 2048
	work = unicodeClass * (strings.Count(pattern, `\p`) + strings.Count(pattern, `\P`))
	folds := strings.Contains(modes, "i")
	for rest := pattern; rest != ""; {
		token := rest[:tokenSize(rest)]
		rest = rest[len(token):]
		if token == "(" && strings.HasPrefix(rest, "?") {
			flags := rest[:len(rest)-len(strings.TrimLeft(rest, "?imsU"))]
			folds = folds || strings.Contains(flags, "i")
		} else if token[0] == '[' && folds {
			work += widthOfRanges(token)
		}
	}
	return work
}

// widthOfRanges bounds the characters in the ranges of a class, up to the last one that has a case.
func widthOfRanges(class string) (width int) {
	last := rune(unicode.CaseRanges[len(unicode.CaseRanges)-1].Hi)
	var low, dash rune // the two members before this one
	for class != "" {
		c, size := classMember(class)
		// Go sees that a range with all the letters has nothing to gain.
		if dash == '-' && (low > 'A' || c < last) {
			width += int(max(0, min(c, last)-low))
		}
		low, dash, class = dash, c, class[size:]
	}
	return width
}

// classMember reads a character. Only \x{...} can be an escape for one beyond 511, so the others need not be exact.
func classMember(text string) (c rune, size int) {
	if strings.HasPrefix(text, `\x{`) {
		size = through(text, "}")
		code, _ := strconv.ParseInt(strings.TrimSuffix(text[3:size], "}"), 16, 32)
		return rune(code), size
	}
	if text[0] == '\\' {
		return '\\', min(2, len(text))
	}
	return utf8.DecodeRuneInString(text)
}
