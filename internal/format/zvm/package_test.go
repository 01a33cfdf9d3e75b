package zvm_test

import (
	"testing"

	"github.com/whelkvm/whelk"
)

func TestMemoryAsLargeAsTheLimitLeavesRoomForTheStack(t *testing.T) {
	program, err := whelk.Compile(t.Context(), "open.asm", []byte(".memtotal 0x100000\nCALL f\nf: LDFP -1\nHALT"), whelk.Options{})
	if err == nil {
		err = program.Run(t.Context(), whelk.Config{Limits: whelk.Limits{Memory: 1 << 20}})
	}
	if err != nil {
		t.Error(err)
	}
}
