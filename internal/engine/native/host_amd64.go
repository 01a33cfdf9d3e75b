package native

import (
	"fmt"

	"golang.org/x/sys/cpu"

	"github.com/whelkvm/whelk/internal/engine/native/amd64"
	"github.com/whelkvm/whelk/internal/engine/native/target"
)

func hostTarget() (target.Target, error) {
	if !cpu.X86.HasAVX || !cpu.X86.HasBMI2 || !cpu.X86.HasFMA {
		return nil, fmt.Errorf("%w: the processor lacks AVX, BMI2 or FMA", ErrUnavailable)
	}
	return amd64.Target{}, nil
}
