// Package native compiles the IR to machine code, and runs it.
package native

import (
	"context"
	"errors"

	"github.com/whelkvm/whelk/internal/ir"
	"github.com/whelkvm/whelk/internal/layout"
	"github.com/whelkvm/whelk/internal/vm"
)

// ErrUnavailable says that this system cannot run native code.
var ErrUnavailable = errors.New("native code is not available on this system")

// Compile translates the planned functions of a program, given by index.
func Compile(context.Context, *ir.Program, []*layout.Func) (vm.Code, error) {
	return nil, ErrUnavailable
}

// List is Compile, for people to read.
func List(context.Context, *ir.Program, []*layout.Func) ([]ir.Line, error) {
	return nil, ErrUnavailable
}
