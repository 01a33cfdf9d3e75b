package native

import (
	"github.com/whelkvm/whelk/internal/engine/native/arm64"
	"github.com/whelkvm/whelk/internal/engine/native/target"
)

func hostTarget() (target.Target, error) { return arm64.Target{}, nil }
