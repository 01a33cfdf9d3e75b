// Package console is the dialogue of an interactive tool: prompts, line editing
// and history on a terminal, plain lines from anything else, and Ctrl-C.
//
// The tool and its guest share one input and one output. The guest is handed a
// line at a time, so it never takes what was meant for the prompt, and the
// terminal is raw only while a line is being edited.
package console

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"sync"

	"golang.org/x/term"

	"github.com/whelkvm/whelk/internal/runtime/vm"
	"github.com/whelkvm/whelk/internal/source"
)

// ErrInterrupted stands for Ctrl-C.
var ErrInterrupted = errors.New("interrupted")

// A Console is an input and an output. It is an io.Writer.
type Console struct {
	// Complete, if set, returns the words that may follow the given ones.
	Complete func(before []string) []string

	in      *os.File
	out     io.Writer
	editor  *editor // nil unless a person is typing
	midLine bool

	mu       sync.Mutex // held while reading
	guest    context.Context
	unread   []byte
	arriving chan arrival // a read that is still blocked
}

type arrival struct {
	data []byte
	err  error
}

// Open returns a console. On a terminal its history is kept under the given name.
func Open(in *os.File, out io.Writer, name string) *Console {
	c := &Console{in: in, out: out, guest: context.Background()}
	if vm.IsTerminal(in) && vm.IsTerminal(out) {
		c.editor = newEditor(c, name)
	}
	return c
}

// Interactive reports whether a person is typing.
func (c *Console) Interactive() bool { return c.editor != nil }

func (c *Console) Write(text []byte) (int, error) {
	if len(text) > 0 {
		c.midLine = text[len(text)-1] != '\n'
	}
	return c.out.Write(text)
}

// EndLine ends the line that the guest has left unfinished, if it has.
func (c *Console) EndLine() {
	if c.midLine {
		_, _ = c.Write([]byte{'\n'}) // the next write will fail too, and say so
	}
}

// ReadLine returns the next line, without its end. Only a person is prompted.
// The error is io.EOF at the end of the input, and ErrInterrupted for Ctrl-C.
func (c *Console) ReadLine(prompt string) (string, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.Interactive() {
		c.EndLine()
		if os.Getenv("TERM") != "dumb" {
			return c.edit(prompt)
		} else if _, err := io.WriteString(c.out, prompt); err != nil {
			return "", err
		}
	}
	var line []byte
	for !bytes.HasSuffix(line, []byte{'\n'}) {
		part, err := c.take(context.Background(), source.MaxSize)
		if errors.Is(err, io.EOF) && len(line) > 0 {
			break
		} else if err != nil {
			return "", err
		}
		line = append(line, part...)
		if len(line) > source.MaxSize {
			return "", errors.New("a line is longer than " + vm.Size(source.MaxSize))
		}
	}
	return strings.TrimRight(string(line), "\r\n"), nil
}

func (c *Console) edit(prompt string) (string, error) {
	fd := int(c.in.Fd())
	cooked, err := term.MakeRaw(fd)
	if err != nil {
		return "", err
	}
	width, height, _ := term.GetSize(fd) // 0 leaves the size as it was
	line, err := c.editor.readLine(prompt, width, height)
	return line, errors.Join(err, term.Restore(fd, cooked))
}

// take returns at most a line of input, or nothing if the context ends first.
func (c *Console) take(ctx context.Context, most int) ([]byte, error) {
	for len(c.unread) == 0 && ctx.Err() == nil {
		if c.arriving == nil {
			c.arriving = make(chan arrival, 1)
			go func(arriving chan<- arrival) {
				data := make([]byte, 4096)
				n, err := c.in.Read(data)
				arriving <- arrival{data[:n], err}
			}(c.arriving)
		}
		select {
		case a := <-c.arriving:
			c.arriving, c.unread = nil, a.data
			if len(a.data) == 0 && a.err != nil {
				return nil, a.err
			}
		case <-ctx.Done():
		}
	}
	if ctx.Err() != nil {
		return nil, nil //nolint:nilerr // the guest's own context tells it why
	}
	part := c.unread[:min(most, len(c.unread))]
	if end := bytes.IndexByte(part, '\n'); end >= 0 {
		part = part[:end+1]
	}
	c.unread = c.unread[len(part):]
	return part, nil
}

// GuestInput returns the input for a guest, which may read during a Turn.
func (c *Console) GuestInput() io.Reader { return guestInput{c} }

type guestInput struct{ c *Console }

func (g guestInput) Read(into []byte) (int, error) {
	g.c.mu.Lock()
	defer g.c.mu.Unlock()
	part, err := g.c.take(g.c.guest, len(into))
	return copy(into, part), err
}
