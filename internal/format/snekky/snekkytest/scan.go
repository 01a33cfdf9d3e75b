package snekkytest

import (
	"regexp"
	"slices"
	"strings"
)

var (
	tokenPattern = regexp.MustCompile(`//.*|"(?:\\.|[^"\\])*"|0x[0-9a-fA-F]+|\d+(?:\.\d+)?|[\w$]+|\.\.\.?|=>|><|&&|\|\||(?:<<|>>|[-+*/%&|^=!<>])=?|\S`)
	escapes      = strings.NewReplacer(`\"`, `"`, `\\`, `\`, `\/`, "/", `\n`, "\n", `\r`, "\r", `\t`, "\t", `\b`, "\b", `\f`, "\f")
)

// tokens are the spellings of the tokens that are still to be read.
type tokens []string

func scan(text string) tokens {
	return slices.DeleteFunc(tokenPattern.FindAllString(text, -1), func(token string) bool { return strings.HasPrefix(token, "//") })
}

// peek returns a token that lies so many ahead, or "" at the end.
func (t tokens) peek(ahead int) string {
	if ahead >= len(t) {
		return ""
	}
	return t[ahead]
}

func (t *tokens) next() string {
	token := (*t)[0]
	*t = (*t)[1:]
	return token
}

func (t *tokens) accept(token string) bool {
	found := t.peek(0) == token
	if found {
		t.next()
	}
	return found
}

func (t *tokens) expect(token string) {
	if !t.accept(token) {
		panic("expected " + token + " before " + strings.Join((*t)[:min(8, len(*t))], " "))
	}
}

// list reads items, with commas between them, up to and including a closer.
func (t *tokens) list(closer string, item func()) {
	for !t.accept(closer) {
		item()
		t.accept(",")
	}
}

// unquote returns the text of a string, or a name as it is.
func unquote(token string) string {
	return escapes.Replace(strings.TrimSuffix(strings.TrimPrefix(token, `"`), `"`))
}
