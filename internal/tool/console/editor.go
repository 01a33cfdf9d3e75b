package console

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/term"
)

const (
	ctrlC = 3
	// finishLine is the keys End and Enter.
	finishLine  = "\x05\r"
	historySize = 1000
)

// An editor edits lines on a raw terminal. It stands between the console and a
// term.Terminal, to which Ctrl-C would mean the end of the input.
type editor struct {
	console     *Console
	terminal    *term.Terminal
	history     *history
	interrupted bool
}

func newEditor(c *Console, name string) *editor {
	e := &editor{console: c, history: loadHistory(name)}
	e.terminal = term.NewTerminal(e, "")
	e.terminal.History, e.terminal.AutoCompleteCallback = e, e.complete
	return e
}

func (e *editor) readLine(prompt string, width, height int) (string, error) {
	e.interrupted = false
	e.terminal.SetPrompt(prompt)
	if width > 0 {
		if err := e.terminal.SetSize(width, height); err != nil {
			return "", err
		}
	}
	line, err := e.terminal.ReadLine()
	if e.interrupted {
		return "", ErrInterrupted
	} else if errors.Is(err, io.EOF) {
		e.console.midLine = true
	}
	return line, err
}

// Read takes one key at a time, and so leaves alone what follows the line.
func (e *editor) Read(into []byte) (int, error) {
	key, err := e.console.take(context.Background(), 1)
	if err == nil && key[0] == ctrlC {
		e.interrupted, key = true, []byte(finishLine)
	}
	return copy(into, key), err
}

func (e *editor) Write(text []byte) (int, error) { return e.console.out.Write(text) }

func (e *editor) Len() int { return len(e.history.lines) }

func (e *editor) At(back int) string { return e.history.lines[e.Len()-1-back] }

func (e *editor) Add(line string) {
	if !e.interrupted && strings.TrimSpace(line) != "" && (e.Len() == 0 || e.At(0) != line) {
		e.history.add(line)
	}
}

// complete makes Tab finish a word as far as it can, or indent if there is no list of words.
func (e *editor) complete(line string, at int, key rune) (edited string, cursor int, handled bool) {
	if key != '\t' {
		return "", 0, false
	}
	added := "    "
	if e.console.Complete != nil {
		start := strings.LastIndexByte(line[:at], ' ') + 1
		added = completion(line[start:at], e.console.Complete(strings.Fields(line[:start])))
	}
	return line[:at] + added + line[at:], at + len(added), true
}

// completion returns what follows a prefix in all the words that start with it.
func completion(prefix string, words []string) string {
	var rests []string
	for _, word := range words {
		if rest, matches := strings.CutPrefix(word, prefix); matches {
			rests = append(rests, rest+" ")
		}
	}
	if len(rests) == 0 {
		return ""
	}
	common, last := slices.Min(rests), slices.Max(rests)
	for !strings.HasPrefix(last, common) {
		common = common[:len(common)-1]
	}
	return strings.ToValidUTF8(common, "")
}

// A history is the lines that have been typed, oldest first. They are kept in
// the user's cache folder if that can be written, and quietly not if it cannot.
type history struct {
	lines []string
	path  string
}

func loadHistory(name string) *history {
	cache, err := os.UserCacheDir()
	if err != nil {
		return new(history)
	}
	h := &history{path: filepath.Join(cache, "whelk", name+".history")}
	_ = os.MkdirAll(filepath.Dir(h.path), 0o700)
	text, _ := os.ReadFile(h.path)
	h.lines = strings.FieldsFunc(string(text), func(r rune) bool { return r < ' ' })
	if len(h.lines) > 2*historySize {
		h.lines = h.lines[len(h.lines)-historySize:]
		_ = os.WriteFile(h.path, []byte(strings.Join(h.lines, "\n")+"\n"), 0o600)
	}
	return h
}

func (h *history) add(line string) {
	h.lines = append(h.lines, line)
	if f, err := os.OpenFile(h.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		defer f.Close()
		_, _ = f.WriteString(line + "\n")
	}
}
