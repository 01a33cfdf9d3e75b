package vm

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/whelkvm/whelk/internal/runtime/exchange"
)

// exportedItem is about what Go holds for one item of a copied list: an
// exchange.Value, and then the embedding package's own value.
const exportedItem = 128

// An Export makes room in Go for copies of guest values. They count towards the
// memory limit until Close, so that a deeply shared list cannot fill Go's heap.
type Export struct {
	m       *Machine
	charged int64
}

// NewExport returns an Export, which must be closed.
func (m *Machine) NewExport() *Export { return &Export{m: m} }

// Close refunds the copies.
func (e *Export) Close() { e.m.Refund(e.charged) }

// Items returns room for the items of a list or map that lies within depth others.
func (e *Export) Items(n, depth int) []exchange.Value {
	if depth >= exchange.MaxDepth {
		e.m.Trapf("a value that is nested more than %d deep cannot pass to Go", exchange.MaxDepth)
	}
	e.charge(int64(n) * exportedItem)
	return make([]exchange.Value, n)
}

// Text returns a copy of a string in guest memory.
func (e *Export) Text(s string) string {
	e.charge(int64(len(s)))
	return strings.Clone(s)
}

func (e *Export) charge(size int64) {
	e.m.Poll()
	e.m.Charge(size)
	e.charged += size
}

// CallGo calls a function of the embedding program, which may call back into
// the guest. An error or a panic becomes a run-time error. If a call back has
// reached a limit or exited, and the function passes that on, it ends this run
// in the same way; one that left the machine damaged does so regardless.
func (m *Machine) CallGo(f *exchange.Function, args []exchange.Value) exchange.Value {
	m.Flush()
	m.ended = nil
	result, err := callGuarded(m.ctx, f, args)
	if inner := m.ended; inner != nil && (inner.Damages() || inner.Kind != Trapped && errors.Is(err, inner)) {
		panic(inner)
	} else if err != nil {
		m.pollContext()
		m.Fail(&Failure{Message: f.Name + ": " + err.Error(), Err: err})
	}
	return result
}

func callGuarded(ctx context.Context, f *exchange.Function, args []exchange.Value) (result exchange.Value, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = panicError(cause)
		}
	}()
	return f.Call(ctx, args)
}

// panicError returns an error for a panic in the embedding program's code.
func panicError(cause any) error {
	if err, isError := cause.(error); isError {
		return fmt.Errorf("panic: %w", err)
	}
	return fmt.Errorf("panic: %v", cause)
}
