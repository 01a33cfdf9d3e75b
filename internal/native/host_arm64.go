package native

import (
	"github.com/whelkvm/whelk/internal/native/arm64"
	"github.com/whelkvm/whelk/internal/native/target"
)

func hostTarget() (target.Target, error) { return arm64.Target{}, nil }
