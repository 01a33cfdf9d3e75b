package main

import "runtime/debug"

// governCollector holds Go's collector back while the process is small.
func governCollector(int64) {
	debug.SetGCPercent(800)
}
