package play

import (
	"strings"
	"time"
)

// What a request may hold and use.
const (
	mostAtOnce       = 4
	mostHeaderBytes  = 64 << 10
	mostRequestBytes = 2 << 20
	mostProgramBytes = 512 << 10
	longestName      = 255

	timeLimit   = 10 * time.Second
	memoryLimit = 256 << 20
	stackLimit  = 16 << 20
	outputLimit = 256 << 10
)

// What a reply may hold.
const (
	mostListingBytes = 2 << 20 // for each of the three
	mostTraceBytes   = 2 << 20
	longestMessage   = 500
	longestReport    = 16 << 10
	longestValue     = 200

	// A run is followed for mostSteps, and recorded stretchSteps at a time.
	mostSteps    = 1_000_000
	stretchSteps = 5000
	// A step shows the innermost calls, the top of the stack and the first variables.
	mostCalls     = 24
	mostOperands  = 48
	mostVariables = 256
)

// clip shortens a text that has more than limit bytes.
func clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "") + "…"
}
