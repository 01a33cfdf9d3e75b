// Package cancel stops a compilation whose context has ended.
//
// Every stage checks a Token in its innermost shared loop: for each token, expression,
// instruction or block. A check that finds the context done panics, so that no stage has to
// pass an error up, and whoever began the work recovers that with Cause. Only work whose
// results are all thrown away may be stopped like this.
package cancel

import (
	"context"
	"sync"
)

// A Token says whether some work is still wanted. The zero Token always does.
type Token struct{ ctx context.Context }

// When returns a token that stops work when a context ends.
func When(ctx context.Context) Token {
	if ctx.Done() == nil {
		return Token{}
	}
	return Token{ctx}
}

// Stopped reports whether Check would panic.
func (t Token) Stopped() bool { return t.ctx != nil && t.ctx.Err() != nil }

// Check does not return if the context has ended. It costs a few nanoseconds.
func (t Token) Check() {
	if t.ctx != nil {
		t.check()
	}
}

// CheckAt is Check for step i of a loop whose steps take no longer than a check does. It skips most.
func (t Token) CheckAt(i int) {
	const stride = 64
	if i%stride == 0 {
		t.Check()
	}
}

type stop struct{ cause error }

func (t Token) check() {
	if t.Stopped() {
		panic(stop{context.Cause(t.ctx)})
	}
}

// Cause returns why the context ended, given what was recovered from a Check. For any other panic it is nil.
func Cause(recovered any) error {
	s, _ := recovered.(stop)
	return s.cause
}

// Once is sync.OnceValues for work that can be stopped. The next caller then starts it again.
func Once[T any](work func(Token) (T, error)) func(Token) (T, error) {
	var (
		turn   sync.Mutex
		done   bool
		result T
		err    error
	)
	return func(t Token) (T, error) {
		turn.Lock()
		defer turn.Unlock()
		if !done {
			result, err = work(t)
			done = true
		}
		return result, err
	}
}
