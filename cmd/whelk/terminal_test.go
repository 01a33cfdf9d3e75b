//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
)

// The keys of a terminal.
const (
	keyUp, keyLeft   = "\x1b[A", "\x1b[D"
	keyCtrlC, keyEOF = "\x03", "\x04"
)

// A terminal is whelk on a pseudo-terminal.
type terminal struct {
	t       *testing.T
	command *exec.Cmd
	keys    *os.File
	screen  chan string
	unseen  string
}

func openTerminal(t *testing.T, home string, args ...string) *terminal {
	command := exec.CommandContext(t.Context(), "whelk", args...)
	command.Env = append(os.Environ(), "TERM=xterm", "NO_COLOR=1", "HOME="+home, "XDG_CACHE_HOME="+home)
	keys, err := pty.StartWithSize(command, &pty.Winsize{Rows: 24, Cols: 200})
	if err != nil {
		t.Skip("there is no pseudo-terminal:", err)
	}
	t.Cleanup(func() { keys.Close() })
	screen := make(chan string, 1024)
	go func() {
		defer close(screen)
		for data := make([]byte, 4096); ; {
			n, err := keys.Read(data)
			screen <- string(data[:n])
			if err != nil {
				return
			}
		}
	}()
	return &terminal{t: t, command: command, keys: keys, screen: screen}
}

// press types some keys, and waits for each text in turn.
func (term *terminal) press(keys string, texts ...string) {
	term.t.Helper()
	if _, err := term.keys.WriteString(keys); err != nil {
		term.t.Fatal(err)
	}
	for _, text := range texts {
		for !strings.Contains(term.unseen, text) {
			select {
			case more, open := <-term.screen:
				term.unseen += more
				if !open {
					term.t.Fatalf("after %q it ended with %q, before %q", keys, term.unseen, text)
				}
			case <-time.After(30 * time.Second):
				term.t.Fatalf("after %q it shows %q, and never %q", keys, term.unseen, text)
			}
		}
		_, term.unseen, _ = strings.Cut(term.unseen, text)
	}
}

func (term *terminal) leave() {
	term.t.Helper()
	term.press(keyEOF)
	if err := term.command.Wait(); err != nil {
		term.t.Error(err)
	}
}

func TestThePromptOnATerminal(t *testing.T) {
	t.Parallel()
	const prompt = "\nsnekky> "
	home := t.TempDir()
	term := openTerminal(t, home, "repl", "snekky")
	term.press("", prompt)
	term.press("mut n = 40;\r", prompt)
	term.press("n 2"+keyLeft+"+\r", "\n42\r", prompt)
	term.press("[n,\r", "\n......  ")
	term.press("abandoned"+keyCtrlC, prompt)
	term.press(keyUp+keyUp+"0\r", "\n60\r", prompt)

	// Ctrl-C stops a loop, a sleep and a read, and the next keys go to the prompt.
	for _, endless := range []string{"while true { n += 1; }", "Sys.sleep(1000);", "Sys.readLine();"} {
		term.press(`Sys.println(6 * 9); `+endless+"\r", "\n54\r")
		term.press(keyCtrlC, "INTERRUPTED", prompt)
		term.press("n >= 40\r", "\ntrue\r", prompt)
	}
	term.press("Sys.println(6 * 9); [Sys.readLine()]\r", "\n54\r")
	term.press("typed\r", "[typed]", prompt)
	term.press("Sys.print(7 * 7);\r", "\n49\r"+prompt)
	term.leave()

	term = openTerminal(t, home, "repl", "snekky")
	term.press("", prompt)
	term.press(keyUp+"\r", "\n49\r", prompt)
	term.leave()
}

func TestTheDebuggerOnATerminal(t *testing.T) {
	t.Parallel()
	const prompt = "\n(whelk) "
	term := openTerminal(t, t.TempDir(), "debug", "--format=ark", "-e", "(mut count 0)\n(set count 5)\n(print (* 6 9))\n(while true (set count (+ count 1)))")
	term.press("", "(mut count 0)", prompt)
	term.press("next\r", "(set count 5)", prompt)
	term.press("\r", "(print (* 6 9))", prompt)
	term.press("pr\tco\t\r", "count = 5", prompt)
	term.press("c\r", "\n54\r")
	term.press(keyCtrlC, "Paused: interrupted", "(while true", prompt)
	term.press(keyUp+keyUp+"\r", "count = ", prompt)
	term.leave()
}

func TestProgressOnATerminal(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, text := range map[string]string{"a.ark": "(print 1)", "a.out": "2\n", "b.ark": "(while true {})", "b.out": ""} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	term := openTerminal(t, dir, "test", "--timeout=1m", dir)
	term.press("", "[0/2]", "FAIL", "[1/2] 1 failed")
	term.press(keyCtrlC, "interrupted after 0 passed, 1 failed")
	if err := term.command.Wait(); exitCode(err) != statusInterrupted {
		t.Error(err)
	}
}
