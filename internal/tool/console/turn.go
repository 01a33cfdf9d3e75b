package console

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"sync/atomic"
	"time"
)

// grace is how long a guest has to stop by itself, once asked.
const grace = 300 * time.Millisecond

// A Turn is the time from one prompt to the next, in which a guest runs.
type Turn struct {
	console *Console
	asked   atomic.Pointer[error]
	end     context.CancelFunc
	ended   chan struct{}
}

// Begin starts a turn, which must be ended. At Ctrl-C on a terminal, or when
// limit is done, the guest is asked to stop. If it does not, because it is in a
// builtin, force is called.
func (c *Console) Begin(limit context.Context, force context.CancelCauseFunc) *Turn {
	ctx, end := context.WithCancel(context.Background())
	t := &Turn{console: c, end: end, ended: make(chan struct{})}
	c.mu.Lock()
	c.guest = ctx
	c.mu.Unlock()
	interrupts := make(chan os.Signal, 1)
	if c.Interactive() {
		signal.Notify(interrupts, os.Interrupt)
	}
	go func() {
		defer close(t.ended)
		defer signal.Stop(interrupts)
		cause := ErrInterrupted
		select {
		case <-ctx.Done():
			return
		case <-limit.Done():
			cause = context.Cause(limit)
		case <-interrupts:
		}
		t.asked.Store(&cause)
		select {
		case <-ctx.Done():
		case <-time.After(grace):
			force(cause)
		}
	}()
	return t
}

// Asked returns why the guest should stop, or nil. It is cheap.
func (t *Turn) Asked() error {
	if cause := t.asked.Load(); cause != nil {
		return *cause
	}
	return nil
}

// End gives the console back to the prompt.
func (t *Turn) End() {
	t.end()
	<-t.ended
	if errors.Is(t.Asked(), ErrInterrupted) {
		t.console.midLine = true // the terminal has echoed ^C
	}
}
