//go:build !amd64 && !arm64

package native

import (
	"fmt"
	"runtime"

	"github.com/whelkvm/whelk/internal/engine/native/target"
	"github.com/whelkvm/whelk/internal/runtime/vm"
)

func hostTarget() (target.Target, error) {
	return nil, fmt.Errorf("%w for %s", ErrUnavailable, runtime.GOARCH)
}

// Without a target there is no Code, so this is never called.
func run(*vm.Machine, *vm.Context, uint64) {}
