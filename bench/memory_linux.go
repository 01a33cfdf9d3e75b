package main

import (
	"fmt"
	"os"
	"strings"
	"syscall"
)

// peakMemory reads a finished process's peak. Linux starts that figure at the
// parent's own, so one that is no higher is only a bound.
func peakMemory(state *os.ProcessState) memory {
	peak := int64(state.SysUsage().(*syscall.Rusage).Maxrss) //nolint:unconvert // 32 bits on some systems
	status, _ := os.ReadFile("/proc/self/status")
	_, line, _ := strings.Cut(string(status), "VmHWM:")
	var own int64
	if _, err := fmt.Sscan(line, &own); err != nil {
		return memory{}
	}
	return memory{peak << 10, peak <= own}
}
